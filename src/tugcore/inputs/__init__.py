"""Reading numbers, units and tables as people type and save them."""

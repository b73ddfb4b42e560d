"""The explorer: one offline page on which the model follows sliders. `page/` has its parts."""

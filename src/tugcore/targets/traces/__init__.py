"""The user's traces from an optical trap: their pulls, and conditions compared."""

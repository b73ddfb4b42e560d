"""Finding the least sum of squares. `search.py` picks the method that suits an objective."""

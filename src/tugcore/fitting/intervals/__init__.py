"""Confidence intervals by profile likelihood. `table.py` is the way in."""

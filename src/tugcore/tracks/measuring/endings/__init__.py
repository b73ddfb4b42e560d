"""Tracks that end when their cargo lets go. `life_table.py` is the way in."""

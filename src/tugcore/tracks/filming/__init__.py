"""Tracks from a cargo, as a camera would record them. `film.py` is the way in."""

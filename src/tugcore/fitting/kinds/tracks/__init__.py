"""Tracks as a kind of data: `data.py` applies `terms.py` to a model from `motion.py`."""

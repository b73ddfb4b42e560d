"""Fitting motor parameters to measurements."""

"""Cached computations that only the paper needs."""

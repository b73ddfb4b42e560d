"""Cached computations on tracks."""

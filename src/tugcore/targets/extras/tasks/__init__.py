"""Cached computations that only the extra figures need."""

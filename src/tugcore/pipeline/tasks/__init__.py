"""Cached computations on any cargo. Each module has run(settings, needs)."""

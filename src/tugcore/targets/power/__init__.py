"""Experiments that the user plans: the chance that each design shows its change."""

"""Gillespie simulation, filmed and cut into runs and pauses."""

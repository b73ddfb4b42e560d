"""Statistics of simulated runs and pauses."""

"""Parameter sweeps, cached point by point."""

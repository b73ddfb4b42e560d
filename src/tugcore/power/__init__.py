"""How large an experiment must be, from simulated experiments and the real analysis."""

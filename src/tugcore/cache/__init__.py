"""Results stored under a hash of their parameters, seed and source."""

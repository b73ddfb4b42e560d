"""Solutions of the master equation, with no sampling."""

"""The tasks of a set of traces."""

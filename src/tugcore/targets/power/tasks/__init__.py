"""The tasks of a planned experiment."""

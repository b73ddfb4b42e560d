"""The config: its schema, its merging, and the objects that it describes."""

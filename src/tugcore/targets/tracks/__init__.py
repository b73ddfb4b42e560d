"""The user's own tracks: read, measured and drawn."""

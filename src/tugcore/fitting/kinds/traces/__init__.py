"""Force traces as a kind of data."""

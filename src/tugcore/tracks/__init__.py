"""Raw tracks: reading them, filming them from a cargo, and cutting them into runs and pauses."""

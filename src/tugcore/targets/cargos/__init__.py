"""The user's own cargos."""

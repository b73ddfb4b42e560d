"""The straight pieces of tracks: of noisy positions, or of those on a grid of pixels."""

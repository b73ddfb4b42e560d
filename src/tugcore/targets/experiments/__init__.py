"""What sets of tracks and of traces share in the workflow. It is no target of its own."""

"""The readers of files that hold traces."""

"""What a fit says, in a few short sentences for a biologist. `sentences.py` puts them together.

The names of conditions stand in quotes, and so does whatever is to be added to the config.
"""

"""What a fit says, in a few short sentences for a biologist. `sentences.py` puts them together.

Config names stand only in quotes, where a sentence says what to add to the config.
"""

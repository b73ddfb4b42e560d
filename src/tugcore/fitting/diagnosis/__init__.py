"""What else could explain a fit's data: `suspects.py` for a change, `advice.py` for a poor fit."""

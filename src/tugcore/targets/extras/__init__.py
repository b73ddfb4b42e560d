"""Figures that the paper lacks."""

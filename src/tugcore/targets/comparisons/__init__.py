"""Cargos side by side."""

"""The cached steps of a fit."""

"""Fits of motor parameters to measurements."""

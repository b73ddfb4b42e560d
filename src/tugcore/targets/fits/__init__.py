"""Fits of motor parameters to measurements and to tracks."""

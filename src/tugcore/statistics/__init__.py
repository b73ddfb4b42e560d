"""Errors of means and of estimates: blocks, the jackknife over replicates, and pairs."""

"""How far the model misses the data. Nothing here knows what minimises the residuals."""

"""How well our numbers agree with the paper, and with our own baseline."""

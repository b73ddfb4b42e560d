"""A seed for each purpose, so that a fit is never judged on random numbers that it has seen."""

import numpy as np

FINAL_CHECK = "verdict"  # the purpose of the numbers on which a finished fit is judged


def derived_seed(seed: int, purpose: str, index: int = 0) -> int:
    """A seed that is independent of those for any other purpose or index."""
    sequence = np.random.SeedSequence([seed, index, *purpose.encode()])
    return int(sequence.generate_state(1, np.uint64)[0])

"""Whether independent populations agree, by the rank-normalised R̂.

With the mean variance W within populations of n members, and the variance B of their means,

    R̂ = √(((n − 1) / n · W + B) / W)

It is taken of the normal scores of the ranks, and of those of the distance from the median. The
second shows a population that has collapsed (Vehtari et al., Bayesian Anal 16:667, 2021).
"""

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

AGREEING = 1.1  # the usual limit (Gelman and Rubin, Stat Sci 7:457, 1992)
_BLOM = 3 / 8


def r_hat(values: np.ndarray) -> float:
    """From a row for each population."""
    return max(_of_scores(values), _of_scores(np.abs(values - np.median(values))))


def _of_scores(values: np.ndarray) -> float:
    ranks = rankdata(values).reshape(values.shape)
    scores = ndtri((ranks - _BLOM) / (values.size + 1 - 2 * _BLOM))
    members = values.shape[1]
    within = scores.var(axis=1, ddof=1).mean()
    between = scores.mean(axis=1).var(ddof=1)
    return float(np.sqrt((members - 1) / members + between / within)) if within else np.inf

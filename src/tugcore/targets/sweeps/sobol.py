"""The points from which Sobol indices follow (Saltelli et al., Comput Phys Commun 181:259, 2010).

Each sample has two independent points A and B, and for each axis, A with that axis's value from B.
They are numbered sample by sample, so more samples only add points at the end.
"""

import numpy as np

from tugcore.targets.sweeps.settings import AxisSettings

_A_AND_B = 2


def points_a_sample(axes: int) -> int:
    return _A_AND_B + axes


def base_sample(axes: int, samples: int, seed: int) -> np.ndarray:
    """A row a sample: A and then B, as shares of each range."""
    from scipy.stats import qmc  # slow to import

    return np.asarray(qmc.Sobol(_A_AND_B * axes, rng=np.random.default_rng(seed)).random(samples))


def sobol_shares(base: np.ndarray, points: np.ndarray) -> np.ndarray:
    """A row for each of these points."""
    axes = base.shape[1] // _A_AND_B
    sample, place = np.divmod(points, points_a_sample(axes))
    is_from_b = (place[:, None] == 1) | (place[:, None] - _A_AND_B == np.arange(axes))
    return np.where(is_from_b, base[sample, axes:], base[sample, :axes])


def values_at(axis: AxisSettings, shares: np.ndarray) -> np.ndarray:
    """Each listed value is as likely as the others, and so is each whole number of motors."""
    if "values" in axis:
        return np.array(axis["values"], float)[(shares * len(axis["values"])).astype(int)]
    low, high = sorted([axis["start"], axis["stop"]])
    is_count = axis["name"].startswith("n_")
    if is_count:
        low, high = low - 0.5, high + 0.5
    values = low * (high / low) ** shares if axis["scale"] == "log" else low + (high - low) * shares
    return np.floor(values + 0.5) if is_count else values

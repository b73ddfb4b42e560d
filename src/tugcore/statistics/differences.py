"""Whether two computed numbers differ by more than the computing explains."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

EXACT_TOLERANCE = 1e-8  # relative
FALSE_ALARM = 1e-3  # the chance that noise alone makes any of the numbers differ
_ROUNDING = 1e-14  # so that a velocity of zero stays zero
_SAMPLES_TO_APPEAR = 20  # chance puts them all on one side once in 2¹⁹ times


def compared(first: pd.DataFrame, second: pd.DataFrame, batches: int) -> pd.DataFrame:
    """Row by row: `allowed`, the largest difference that means nothing, and `differs`.

    Each table has a value, a stderr from the scatter between so many batches (0 if it is exact),
    and perhaps the count of its samples. With m noisy rows,

        allowed = t(ν, 1 − FALSE_ALARM / 2m) √(s₁² + s₂²),  ν = (s₁² + s₂²)² / (s₁⁴/ν₁ + s₂⁴/ν₂)

    (Welch, Biometrika 34:28, 1947, with Bonferroni's bound). νᵢ is one less than the batches or the
    samples, whichever are fewer. `allowed` is NaN where a value has no error to judge by.
    """
    variances = [side["stderr"] ** 2 for side in (first, second)]
    counts = [side.reindex(columns=["count"])["count"].fillna(np.inf) for side in (first, second)]
    variance = variances[0] + variances[1]
    freedoms = [(count - 1).clip(1, batches - 1) for count in counts]
    freedom = variance**2 / (variances[0] ** 2 / freedoms[0] + variances[1] ** 2 / freedoms[1])
    freedom = freedom.fillna(batches - 1)
    tests = max((variance > 0).sum(), 1)
    sigmas = stdtrit(freedom, 1 - FALSE_ALARM / 2 / tests)
    allowed = sigmas * np.sqrt(variance) + EXACT_TOLERANCE * first["value"].abs() + _ROUNDING

    values = first["value"], second["value"]
    is_one_sided = np.isfinite(values[0]) != np.isfinite(values[1])
    has_appeared = is_one_sided & (np.maximum(*counts) >= _SAMPLES_TO_APPEAR)
    differs = ((values[1] - values[0]).abs() > allowed) | has_appeared
    return pd.DataFrame({"allowed": allowed, "differs": differs})

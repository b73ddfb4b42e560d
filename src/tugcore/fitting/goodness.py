"""Goodness of fit, and the warnings about it.

Planning a workflow imports this, so it imports nothing slow.
"""

from collections.abc import Collection

POOR_FIT = 0.01  # the chance of so large a χ², below which a fit is poor


def chance_of(chi_square: float, freedom: int) -> float:
    """The p-value of a χ². With no freedom left it should be zero, and is judged as with one."""
    from scipy.special import chdtrc

    return float(chdtrc(max(freedom, 1), chi_square))


def poor_fit_warning(chi_square: float, p_value: float, missing: Collection[str]) -> str:
    """A warning if the fit is poor, or the model gave no value for some quantities; else empty."""
    if missing:
        return (
            f"this is a poor fit, as the model has no samples for {', '.join(missing)}; "
            "distrust the intervals"
        )
    if p_value < POOR_FIT:
        return (
            f"this is a poor fit for its errors (chi-square {chi_square:.3g}), "
            "so distrust the intervals"
        )
    return ""


def underdetermined_warning(parameters: int, measurements: int) -> str:
    """A warning if there are more parameters than measurements; else empty."""
    if parameters <= measurements:
        return ""
    return (
        f"{parameters} free parameters but only {measurements} measurements, so many motors fit "
        "equally well; see the intervals"
    )

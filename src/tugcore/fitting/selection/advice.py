"""For a poor fit of tracks: where it misses, and which unused term helps most."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tugcore.fitting.goodness import POOR_FIT, chance_of
from tugcore.fitting.minimisers.least_squares import Patience, descend, exact_residuals
from tugcore.fitting.parameters import MEAN_NUMBERS, MOTOR_NUMBERS, POISSON
from tugcore.fitting.residuals.motion import TugOfWar
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.residuals.poisson import HIGHEST_MEAN
from tugcore.fitting.residuals.terms import NOISE, TERMS
from tugcore.fitting.residuals.tracks import TrackResiduals

_MOST_FOR_POISSON = 7  # motors; with more, trying that term would take longer than the fit
_HIGHER_MEAN = 0.2  # in the logarithm; a trial's Poisson means rise no more, for the same reason
_TRIAL = Patience(least_gain=0.02, most_steps=10)
_CENTRE = 0.4  # of the displacements, the smallest
_TAILS = 0.1  # and the largest


def where_it_misses(distributions: Mapping[str, pd.DataFrame]) -> str:
    """A sentence. `distributions` are the rivals' comparison's, by condition."""
    misses = {}
    for table in distributions.values():
        middle_lag = table["lag"].median()
        for lag, bins in table.groupby("lag"):
            shares = bins[["data", TugOfWar.name]].mul(bins["right"] - bins["left"], axis=0)
            size = (bins["left"] + bins["right"]).abs()
            smaller = shares["data"][size.sort_values().index].cumsum() - shares["data"]
            part = np.select(
                [smaller < _CENTRE, smaller > 1 - _TAILS], ["centre", "tails"], default="flanks"
            )
            for name, sums in shares.loc[smaller.index].groupby(part).sum().iterrows():
                # On the scale of roots, a share scatters about alike whatever its size.
                excess = np.sqrt(sums["data"]) - np.sqrt(max(sums[TugOfWar.name], 0))
                lags = "short" if lag < middle_lag else "long"
                misses[abs(excess)] = (
                    f"It misses most at {lags} lags ({lag:.3g} s), where the tracks have "
                    f"{'more' if excess > 0 else 'fewer'} displacements in the {name}."
                )
    return misses[max(misses)]


def advice_for(objective: Objective, best: np.ndarray) -> str:
    """A sentence; empty unless every condition has tracks."""
    functions = {
        term.condition: term.function
        for term in objective.terms
        if isinstance(term.function, TrackResiduals)
    }
    if len(functions) < len(objective.terms):
        return ""
    in_use = {NOISE.key, *next(iter(functions.values())).data.options.terms}
    cargos = [function.cargo for function in functions.values()]
    has_numbers = any(name in MOTOR_NUMBERS for each in functions.values() for name in each.names)
    is_large = any(
        cargo.n_plus + cargo.n_minus > _MOST_FOR_POISSON
        or max(cargo.n_plus, cargo.n_minus) > HIGHEST_MEAN
        for cargo in cargos
    )
    if has_numbers or is_large:
        in_use.add(POISSON)
    unused = [term.key for term in TERMS if term.key not in in_use]
    shared = [
        name
        for name, is_shared in zip(objective.names, objective.is_shared, strict=True)
        if is_shared
    ]

    now = objective.chi_square(objective.residuals(best))
    gains = {}
    for key in unused:
        larger = Objective({name: each.with_term(key) for name, each in functions.items()}, shared)
        if larger.freedom > 0:
            found = _tried(larger, larger.point_like(objective, best))
            gain = now - larger.chi_square(larger.residuals(found))
            if gain > 0 and chance_of(gain, objective.freedom - larger.freedom) < POOR_FIT:
                gains[key] = gain
    if not gains:
        return f"No unused term helps; tried were {', '.join(unused)}." if unused else ""
    key = max(gains, key=gains.__getitem__)
    line = f"'{key}: true' to the fit"
    if key == POISSON:
        line = "'motor_numbers: poisson' to the fit, in place of any scan"
    measure = "the pooled tracks' chi-square" if objective.has_replicates else "chi-square"
    return (
        f"Of the unused terms, {key} helps most, and lowers {measure} by {gains[key]:.0f}; "
        f"add {line}."
    )


def _tried(objective: Objective, start: np.ndarray) -> np.ndarray:
    is_mean = np.array([name.endswith(MEAN_NUMBERS) for name in objective.names])
    highest = np.minimum(objective.box.high, np.where(is_mean, start + _HIGHER_MEAN, np.inf))
    box = objective.box._replace(high=highest)
    return descend(exact_residuals(objective), box, start, _TRIAL).point

"""For a poor fit: which extension of the model helps most."""

from functools import partial

import numpy as np

from tugcore.fitting.goodness import POOR_FIT, chance_of
from tugcore.fitting.kinds.data import Extension
from tugcore.fitting.minimisers.least_squares import Patience, descend, exact_residuals
from tugcore.fitting.residuals.coordinates import Box
from tugcore.fitting.residuals.objective import Objective
from tugcore.parallel import in_processes

_TRIAL = Patience(least_gain=0.2, least_share=0.01, most_jacobians=6)
_COSTLY_TRIAL = _TRIAL._replace(most_jacobians=2)
_COSTLY_RISE = 0.2  # of a coordinate that it adds, at most; it costs more as those rise


def advice_for(objective: Objective, best: np.ndarray) -> str:
    """A sentence; empty unless every condition's model can be extended alike."""
    by_condition = {
        condition: function.data.extensions(function.cargo, function.free)
        for condition, function, _, _ in objective.parts
    }
    first = next(iter(by_condition.values()))
    keys = [key for key in first if all(key in own for own in by_condition.values())]
    if not keys or not objective.is_exact:
        return ""
    trials = [{name: own[key] for name, own in by_condition.items()} for key in keys]
    gains = in_processes(partial(_gain_of, objective, best), trials, "unused terms")
    if not any(gains):
        return f"No unused term helps; tried were {', '.join(keys)}."
    key = keys[int(np.argmax(gains))]
    measure = "the pooled tracks' chi-square" if objective.has_replicates else "chi-square"
    return (
        f"Of the unused terms, {key} helps most, and lowers {measure} by {max(gains):.0f}; "
        f"add {first[key].line} to the fit."
    )


def _gain_of(objective: Objective, best: np.ndarray, trial: dict[str, Extension]) -> float:
    """In χ². Zero if chance allows as much."""
    larger = objective.of({condition: each.data for condition, each in trial.items()})
    if larger.freedom <= 0:
        return 0.0
    start = larger.point_like(objective, best)
    box, patience = larger.box, _TRIAL
    if any(each.is_costly for each in trial.values()):
        highest = np.where(np.isin(larger.names, objective.names), np.inf, start + _COSTLY_RISE)
        box, patience = Box(box.low, np.minimum(box.high, highest)), _COSTLY_TRIAL
    found = descend(exact_residuals(larger), box, start, patience).point
    before = objective.chi_square(objective.residuals(best))
    gain = before - larger.chi_square(larger.residuals(found))
    is_clear = gain > 0 and chance_of(gain, objective.freedom - larger.freedom) < POOR_FIT
    return gain if is_clear else 0.0

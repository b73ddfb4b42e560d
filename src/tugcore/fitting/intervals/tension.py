"""Whether the data contradict a prior.

A fit follows a prior as far as the data let it. So the prior's residual r scatters less than 1, by
its leverage h in the hat matrix H = J J⁺, and the test is on the studentised residual

    t = r / √(1 − h)

(Cook and Weisberg, Residuals and Influence in Regression, 1982). The data's part of that variance
is the larger of their own, and of the jackknife's between replicates.
"""

import math

import numpy as np

from tugcore.fitting.goodness import POOR_FIT
from tugcore.fitting.intervals.jackknife import independent_sources, linearised
from tugcore.fitting.residuals.objective import Objective
from tugcore.statistics.replicates import Scatter, added
from tugcore.wording import amount, percent

# Where the data say next to nothing, r is only what a search left, and must not be scaled up.
_LEAST_VARIANCE = 0.25
_NO_EFFECT = 1e-6  # of the Jacobian's largest singular value


def contradictions(objective: Objective, best: np.ndarray, events: float, seed: int) -> list[str]:
    """A warning for each prior that is contradicted. A simulation, if any, has `events`."""
    priors = objective.priors
    if not len(priors.columns):
        return []
    jacobian = linearised(objective, best, events, seed).jacobian
    hat = jacobian @ np.linalg.pinv(jacobian, rcond=_NO_EFFECT)
    responses = (np.eye(len(hat)) - hat)[objective.prior_rows]
    by_part = [t.function.deletion_changes() @ responses[:, t.rows].T for t in objective.parts]
    sources = independent_sources(objective, by_part)
    said = []
    for row, (column, residual) in enumerate(zip(priors.columns, priors.at(best), strict=True)):
        pooled = Scatter(max(float(np.sum(responses[row] ** 2)), _LEAST_VARIANCE), math.inf)
        of_priors = Scatter(float(np.sum(responses[row, objective.prior_rows] ** 2)), math.inf)
        between = added([of_priors, *(jack.scatter(rows[:, row]) for rows, jack in sources)])
        p_value = max(pooled.p_value(residual), between.p_value(residual))
        if p_value < POOR_FIT / len(priors.columns):
            said.append(_warning(objective, best, column))
    return said


def _warning(objective: Objective, best: np.ndarray, column: int) -> str:
    parameter = objective.parameters[column]
    assert parameter.prior
    name = objective.names[column]
    value = objective.values_at(best)[column]
    stated = amount(parameter.name, parameter.prior.value)
    pulled = f"{amount(parameter.name, value)}, from {stated}"
    if parameter.name.endswith("_factor"):
        name = f"{parameter.words} in {name.rpartition('/')[0]}".removesuffix(" in ")
        pulled = f"{percent(value)} of what was stated"
    return (
        f"the data contradict the prior of {name}, and pull it to {pulled}; "
        "check that prior, and all that is fixed"
    )

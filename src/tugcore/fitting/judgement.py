"""How good a solution is, on random numbers that no search saw."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.fitting.goodness import chance_of, poor_fit_warning
from tugcore.fitting.kinds.data import Prediction
from tugcore.fitting.parameters import MEAN_NUMBERS
from tugcore.fitting.residuals.objective import Objective, Part
from tugcore.fitting.seeds import FINAL_CHECK, derived_seed
from tugcore.fitting.selection.misfit import reported_chi_squares
from tugcore.fitting.solution import Solution
from tugcore.fitting.study import Study
from tugcore.parallel import in_threads

_FINAL_CHECK_LENGTH = 10  # a fit is judged on a simulation this many times a search's longest


class Judgement(NamedTuple):
    """`Fit` explains the fields that it shows."""

    chi_square: float
    freedom: int
    p_value: float
    scores: pd.DataFrame
    comparisons: dict[str, pd.DataFrame]  # by condition, of those that have one
    missing: list[str]  # observations for which the model has no samples
    warnings: list[str]


def judge(solution: Solution) -> Judgement:
    objective = solution.objective()
    point = solution.point
    predictions = _final_predictions(solution.study, objective, point)
    checked = list(zip(objective.parts, predictions, strict=True))
    residuals = np.concatenate([part.function.residuals_of(each) for part, each in checked])
    chi_squares = reported_chi_squares(objective, point, residuals)

    scores = {}
    comparisons = {}
    missing: set[str] = set()
    for part, prediction in checked:
        scores[part.condition] = _score(part, point, prediction, chi_squares[part.condition])
        comparison = part.function.data.comparison(prediction)
        if comparison is not None:
            comparisons[part.condition] = comparison
            missing.update(comparison.index[comparison["model"].isna()])

    chi_square = sum(chi_squares.values())
    p_value = 0.0 if missing else chance_of(chi_square, objective.freedom)
    said = _capped_velocity_warnings(solution.study, objective, point)
    said += _highest_mean_warnings(objective, point)
    said += _cautions(objective, point)
    said.append(poor_fit_warning(chi_square, p_value, sorted(missing)))
    return Judgement(
        chi_square=chi_square,
        freedom=objective.freedom,
        p_value=p_value,
        scores=pd.DataFrame(scores.values(), index=pd.Index(list(scores), name="condition")),
        comparisons=comparisons,
        missing=sorted(missing),
        warnings=[text for text in said if text],
    )


def _final_predictions(study: Study, objective: Objective, point: np.ndarray) -> list[Prediction]:
    events = _FINAL_CHECK_LENGTH * study.design.effort.stages[-1]

    def predicted(number: int) -> Prediction:
        part = objective.parts[number]
        seed = derived_seed(study.design.seed + number, FINAL_CHECK)
        return part.function.predicted(point[part.columns], events, seed)

    return in_threads(predicted, range(len(objective.parts)))


def _score(
    part: Part, point: np.ndarray, prediction: Prediction, chi_square: float
) -> dict[str, float]:
    function = part.function
    cargo = function.cargo_at(point[part.columns])
    return {
        "chi_square": chi_square,
        "distance": function.data.distance(function.filled(function.residuals_of(prediction))),
        "distance_stderr": function.data.distance_stderr(prediction),
        "measurements": len(function.data.observed),
        "free_parameters": len(part.columns),
        "n_plus": cargo.n_plus,
        "n_minus": cargo.n_minus,
    }


def _cautions(objective: Objective, point: np.ndarray) -> list[str]:
    """Those of the first condition that has any; the others' would say the same."""
    for _, function, columns, _ in objective.parts:
        fitted = [member for parameter in function.parameters for member in parameter.sets]
        said = function.data.cautions(function.cargo_at(point[columns]), fitted)
        if said:
            return said
    return []


def _highest_mean_warnings(objective: Objective, point: np.ndarray) -> list[str]:
    values = objective.values_at(point)
    is_at_bound = np.isclose(point, objective.box.high, rtol=0, atol=1e-3)
    return [
        f"{name} stopped at its bound of {values[column]:.3g}; start from a cargo with more motors"
        for column, name in enumerate(objective.names)
        if name.endswith(MEAN_NUMBERS) and is_at_bound[column]
    ]


def _capped_velocity_warnings(study: Study, objective: Objective, point: np.ndarray) -> list[str]:
    """A warning for each motor that the fit left walking as fast backward as forward."""
    said = []
    for condition, function, columns, _ in objective.parts:
        cargo = function.cargo_at(point[columns])
        fitted = {member for parameter in function.parameters for member in parameter.sets}
        for team, motor in (("plus", cargo.plus), ("minus", cargo.minus)):
            is_fitted = fitted & {f"{team}.forward_velocity", f"{team}.backward_velocity"}
            if is_fitted and np.isclose(motor.backward_velocity, motor.forward_velocity, rtol=1e-3):
                where = f" in {condition}" if study.design.by_condition else ""
                said.append(
                    f"the {team} motor's forward and backward velocities met at "
                    f"{motor.forward_velocity:.3g} µm/s{where}, and neither may pass the other"
                )
    return said

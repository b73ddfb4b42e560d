"""How good a solution is, on random numbers that no search saw."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.fitting.goodness import chance_of, poor_fit_warning
from tugcore.fitting.intervals.tension import contradictions
from tugcore.fitting.kinds.data import Prediction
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
    contradictions: list[str]  # those among them that are of priors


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
    design = solution.study.design
    of_priors = contradictions(objective, point, design.effort.stages[-1], design.seed)
    said = _cautions(solution) + of_priors
    said.append(poor_fit_warning(chi_square, p_value, sorted(missing)))
    return Judgement(
        chi_square=chi_square,
        freedom=objective.freedom,
        p_value=p_value,
        scores=pd.DataFrame(scores.values(), index=pd.Index(list(scores), name="condition")),
        comparisons=comparisons,
        missing=sorted(missing),
        warnings=[text for text in said if text],
        contradictions=of_priors,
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
    return {
        "chi_square": chi_square,
        "distance": function.data.distance(function.filled(function.residuals_of(prediction))),
        "distance_stderr": function.data.distance_stderr(prediction),
        "measurements": len(function.data.observed),
        "free_parameters": len(part.columns),
        **function.model_at(point[part.columns]).numbers,
    }


def _cautions(solution: Solution) -> list[str]:
    """Of the data, only those of the first condition that has any; others would say the same."""
    objective = solution.objective()
    of_models = []
    of_data: list[str] = []
    for condition, function, columns, _ in objective.parts:
        point = solution.point[columns]
        model = function.model_at(point)
        fitted = [member for parameter in function.parameters for member in parameter.sets]
        said = model.cautions(fitted)
        for each, value in zip(
            function.parameters, function.values_at(point).values(), strict=True
        ):
            if each.mean_of not in ("", each.name) and np.isclose(value, each.high, rtol=1e-3):
                said.append(
                    f"{each.name} stopped at its bound of {value:.3g}; start from a cargo with "
                    "more motors"
                )
        where = f"{condition}: " if solution.study.design.by_condition else ""
        of_models += [where + text for text in said]
        of_data = of_data or function.data.cautions(model, fitted)
    return of_models + of_data

"""How good a solution is: on random numbers that no search saw, and beside rival models."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.fitting.goodness import POOR_FIT, chance_of, poor_fit_warning
from tugcore.fitting.parameters import MEAN_NUMBERS
from tugcore.fitting.residuals.measurements import MeasurementResiduals
from tugcore.fitting.residuals.objective import Objective, Term
from tugcore.fitting.seeds import FINAL_CHECK, derived_seed
from tugcore.fitting.selection.advice import advice_for, where_it_misses
from tugcore.fitting.selection.misfit import chi_squares_between_replicates
from tugcore.fitting.selection.rivals import RivalComparison, compare_with_rivals
from tugcore.fitting.solution import Solution
from tugcore.fitting.study import Study

_FINAL_CHECK_LENGTH = 10  # a fit is judged on a simulation this many times a search's longest


class Judgement(NamedTuple):
    """`Fit` explains the fields that it shows."""

    chi_square: float
    freedom: int
    p_value: float
    scores: pd.DataFrame
    comparison: pd.DataFrame | None
    missing: list[str]  # measured quantities for which the model has no samples
    rivals: RivalComparison | None
    advice: str  # for a poor fit of tracks
    warnings: list[str]


def judge(solution: Solution) -> Judgement:
    study = solution.study
    objective = solution.objective()
    scores, comparison = _final_check(study, objective, solution.point)
    for condition, judged in chi_squares_between_replicates(objective, solution.point).items():
        scores.loc[condition, "chi_square"] = judged
    chi_square = float(scores["chi_square"].sum())
    missing = _missing_quantities(comparison)
    p_value = 0.0 if missing else chance_of(chi_square, objective.freedom)
    said = _capped_velocity_warnings(study, objective, solution.point)
    said += _highest_mean_warnings(objective, solution.point)
    said.append(poor_fit_warning(chi_square, p_value, missing))
    rivals = compare_with_rivals(objective, solution.point, scores["chi_square"], study.seed)
    advice = []
    if rivals and p_value < POOR_FIT:
        advice = [where_it_misses(rivals.distributions), advice_for(objective, solution.point)]
    return Judgement(
        chi_square=chi_square,
        freedom=objective.freedom,
        p_value=p_value,
        scores=scores,
        comparison=comparison,
        missing=missing,
        rivals=rivals,
        advice=" ".join(advice).strip(),
        warnings=[text for text in said if text],
    )


def _final_check(
    study: Study, objective: Objective, point: np.ndarray
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Each condition's scores, and the model beside each measurement."""
    events = _FINAL_CHECK_LENGTH * study.effort.stages[-1]
    scores = []
    comparisons = {}
    for number, term in enumerate(objective.terms):
        seed = derived_seed(study.seed + number, FINAL_CHECK)
        score, comparison = _checked(term, point[term.columns], events, seed)
        scores.append(score)
        if comparison is not None:
            comparisons[term.condition] = comparison
    table = pd.DataFrame(scores, index=pd.Index(list(study.conditions), name="condition"))
    return table, study.stacked(comparisons) if comparisons else None


def _checked(
    term: Term, point: np.ndarray, events: float, seed: int
) -> tuple[dict[str, float], pd.DataFrame | None]:
    function = term.function
    comparison = None
    distance_stderr = np.nan
    if isinstance(function, MeasurementResiduals):
        prediction = function.predicted(point, events, seed)
        residuals = function.residuals_of(prediction)
        distance_stderr = function.distance_stderr(prediction)
        columns = {
            "measured": function.values,
            "error": function.errors,
            "model": prediction.value,
            "stderr": prediction.stderr,
            "count": prediction.samples,
        }
        comparison = pd.DataFrame(columns, index=pd.Index(function.quantities, name="quantity"))
    else:
        residuals = function.residuals(point)
    score = {
        "chi_square": function.chi_square(residuals),
        "distance": function.distance(residuals),
        "distance_stderr": distance_stderr,
        "measurements": len(residuals),
        "free_parameters": len(point),
        "n_plus": function.cargo_at(point).n_plus,
        "n_minus": function.cargo_at(point).n_minus,
    }
    return score, comparison


def _missing_quantities(comparison: pd.DataFrame | None) -> list[str]:
    if comparison is None:
        return []
    quantities = comparison.index.get_level_values("quantity")
    return sorted(set(quantities[comparison["model"].isna()]))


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
    for condition, function, columns, _ in objective.terms:
        cargo = function.cargo_at(point[columns])
        fitted = {member for parameter in function.parameters for member in parameter.sets}
        for team, motor in (("plus", cargo.plus), ("minus", cargo.minus)):
            is_fitted = fitted & {f"{team}.forward_velocity", f"{team}.backward_velocity"}
            if is_fitted and np.isclose(motor.backward_velocity, motor.forward_velocity, rtol=1e-3):
                where = f" in {condition}" if study.by_condition else ""
                said.append(
                    f"the {team} motor's forward and backward velocities met at "
                    f"{motor.forward_velocity:.3g} µm/s{where}, and neither may pass the other"
                )
    return said

"""The steps of every fit: search, choose, and on request the solution's intervals.

The library runs them in one process. The workflow runs each as a cached task.
"""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.errors import MissingValueWarning
from tugcore.fitting.goodness import chance_of, poor_fit_warning
from tugcore.fitting.minimisers.search import Found, search_once
from tugcore.fitting.minimisers.stochastic import Progress
from tugcore.fitting.parameters import MotorNumbers
from tugcore.fitting.residuals.measurements import MeasurementResiduals
from tugcore.fitting.residuals.objective import Objective, Term
from tugcore.fitting.result import Fit, Solution
from tugcore.fitting.seeds import FINAL_CHECK, derived_seed
from tugcore.fitting.selection.candidates import rank_candidates
from tugcore.fitting.selection.conclusion import conclude
from tugcore.fitting.selection.rivals import compare_with_rivals
from tugcore.fitting.study import Study
from tugcore.simulation.result import no_samples

_FINAL_CHECK_LENGTH = 10  # a fit is judged on a simulation this many times a search's longest
_CALLER = 3  # the stack level of whoever called fit, fit_tracks or fit_conditions


class Search(NamedTuple):
    """One finished search of a study."""

    numbers: MotorNumbers
    start: int
    found: Found


def run_study(study: Study) -> Fit:
    """Make every search, choose the best, and warn as the fit does."""
    early_warnings = study.warnings()
    for text in early_warnings:
        warnings.warn(text, stacklevel=_CALLER)
    planned = product(study.scan, range(study.effort.starts))
    fit = choose(study, [search(study, numbers, start) for numbers, start in planned])
    missing = _missing_quantities(fit.comparison)
    if missing:
        warnings.warn(no_samples(missing), MissingValueWarning, stacklevel=_CALLER)
    for text in fit.warnings[len(early_warnings) :]:
        warnings.warn(text, stacklevel=_CALLER)
    return fit


def search(
    study: Study,
    numbers: MotorNumbers,
    start: int,
    report: Callable[[str], None] = lambda line: None,
) -> Search:
    """One search, with these motor numbers. `report` gets a line after each stage."""
    found = search_once(study.objective(numbers), study.effort, study.seed, start, report)
    return Search(numbers, start, found)


def choose(study: Study, searches: Sequence[Search]) -> Fit:
    """Take the best search, compare it with other models, and judge it on fresh random numbers."""
    best = min(searches, key=lambda each: each.found.chi_square)
    objective = study.objective(best.numbers)
    point = best.found.point

    which_changed = None
    if study.roles.candidates:
        sharing = partial(study.objective, best.numbers)
        which_changed, point = rank_candidates(
            sharing, point, study.roles.candidates, study.effort, study.seed
        )
    point = objective.capped(point)
    rivals = compare_with_rivals(objective, point, study.seed)

    scores, comparison = _final_check(study, objective, point)
    chi_square = float(scores["chi_square"].sum())
    missing = _missing_quantities(comparison)
    p_value = 0.0 if missing else chance_of(chi_square, objective.freedom)
    conclusion = conclude(
        p_value=p_value,
        freedom=objective.freedom,
        has_measurements=comparison is not None,
        models=rivals.models if rivals else None,
        which_changed=which_changed,
    )
    late_warnings = [
        *_capped_velocity_warnings(study, objective, point),
        poor_fit_warning(chi_square, p_value, missing),
    ]
    return Fit(
        conclusion=conclusion,
        chi_square=chi_square,
        p_value=p_value,
        warnings=[*study.warnings(), *filter(None, late_warnings)],
        scores=scores,
        comparison=comparison,
        which_changed=which_changed,
        rivals=rivals,
        starts=_starts_table(study, searches, best),
        progress=_progress_table(searches),
        solution=Solution(study, best.numbers, point),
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
        "n_plus": function.cargo.n_plus,
        "n_minus": function.cargo.n_minus,
    }
    return score, comparison


def _missing_quantities(comparison: pd.DataFrame | None) -> list[str]:
    if comparison is None:
        return []
    quantities = comparison.index.get_level_values("quantity")
    return sorted(set(quantities[comparison["model"].isna()]))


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


def _starts_table(study: Study, searches: Sequence[Search], best: Search) -> pd.DataFrame:
    given = study.conditions[study.reference].cargo
    return pd.DataFrame(
        {
            "n_plus": each.numbers.get("n_plus", given.n_plus),
            "n_minus": each.numbers.get("n_minus", given.n_minus),
            "start": each.start,
            "chi_square": each.found.chi_square,
            "best": each is best,
        }
        for each in searches
    )


def _progress_table(searches: Sequence[Search]) -> pd.DataFrame:
    rows = [(number, *row) for number, each in enumerate(searches) for row in each.found.progress]
    table = pd.DataFrame(rows, columns=["search", *Progress._fields], dtype=float)
    return table.astype({"search": int, "stage": int})

"""The public `fit` function: several searches, the best of them, and a fresh check of it."""

import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tugcore.errors import InputError, MissingValueWarning, suggest
from tugcore.fitting.joint import Joint
from tugcore.fitting.problem import FINAL_CHECK, Problem, derived_seed, predict
from tugcore.fitting.profile import profile_intervals
from tugcore.fitting.search import Effort, best_of_starts
from tugcore.fitting.settings import METHODS, STAGES, Bounds, free_bounds, goodness, underdetermined
from tugcore.inputs.table import checked_measurement
from tugcore.inputs.vocabulary import quantity_named
from tugcore.model.camera import Camera, camera_or_default
from tugcore.model.cargo import Cargo
from tugcore.model.checks import finite, instance, pair, positive, whole
from tugcore.simulation.result import no_samples
from tugcore.simulation.streams import check_seed


@dataclass(frozen=True, eq=False)
class Fit:
    """The result of `fit`, judged on random numbers that the search never saw.

    Attributes:
        cargo: the best cargo found.
        distance: the sum of squared relative errors.
        chi_square: the sum of squared residuals in units of the measurement errors.
        p_value: the chance of so large a χ². Below 0.01 the fit is poor, and `fit` warns.
        comparison: for each quantity, measured, error, model, stderr and count.
    """

    cargo: Cargo
    distance: float
    chi_square: float
    p_value: float
    comparison: pd.DataFrame = field(repr=False)
    _problem: Problem = field(repr=False)
    _seed: int = field(repr=False)

    def intervals(self, confidence: float = 0.95, events: float = 3e6) -> pd.DataFrame:
        """Profile-likelihood intervals: value, low, high and status of each free parameter."""
        best, events = self._problem.point_of(self.cargo), positive("events", events)
        return interval_table(Joint.alone(self._problem), best, confidence, events, self._seed)


def interval_table(
    joint: Joint, best: np.ndarray, confidence: float, events: float = 0, seed: int = 0, **more: Any
) -> pd.DataFrame:
    if not 0 < finite("confidence", confidence) < 1:
        raise InputError(f"confidence must lie between 0 and 1, not {confidence!r}")
    found = profile_intervals(joint, best, confidence, events, seed, **more)
    rows = [{**interval._asdict(), "status": interval.status} for interval in found]
    return pd.DataFrame(rows).set_index("parameter")


def fit(
    measured: Mapping[str, Any],
    cargo: Cargo,
    free: Iterable[str],
    *,
    bounds: Mapping[str, Sequence[float]] | None = None,
    camera: Camera | None = None,
    measurement_error: float = 0.05,
    starts: int = 3,
    spread: float = 2.0,
    method: str = "least_squares",
    stages: Sequence[float] = STAGES,
    seed: int = 0,
) -> Fit:
    """Fit the `free` parameters of `cargo` to measurements; the others stay as they are.

    Args:
        measured: {quantity: value or (value, error)}, such as a condition of `read_measurements`.
        free: names such as "minus.binding_rate", "binding_rate" (each team has its own),
            "both.binding_rate" (one for both) and "drag".
        bounds: {name: (low, high)}, where the defaults do not suit.
        measurement_error: the relative standard error of a value that has none.
        starts, spread: independent searches, from points a factor of about `spread` around `cargo`.
        method: "least_squares", or the paper's "nelder_mead".
        stages: the events in each simulation, stage by stage.
    """
    limits, seed = free_bounds(cargo, free, {} if bounds is None else bounds), check_seed(seed)
    problem = measured_problem(measured, cargo, limits, camera, measurement_error)
    effort = checked_effort(starts, spread, method, stages)
    if message := underdetermined(len(limits), len(problem.values)):
        warnings.warn(message, stacklevel=2)
    point = best_of_starts(Joint.alone(problem), effort, seed)
    comparison, residuals = judged(problem, point, 10 * effort.stages[-1], seed)
    chi_square = problem.box.cost(residuals)
    p_value = flagged(
        chi_square, len(residuals) - len(limits), comparison.index[comparison["model"].isna()]
    )
    return Fit(
        problem.cargo_at(point),
        problem.distance(residuals),
        chi_square,
        p_value,
        comparison,
        problem,
        seed,
    )


def measured_problem(
    measured: Mapping[str, Any], cargo: Cargo, limits: Bounds, camera: Camera | None, error: float
) -> Problem:
    instance("measured", measured, Mapping | pd.Series, 'a dict such as {"pause_time": 0.6}')
    if not len(measured):
        raise InputError("a fit needs at least one measurement")
    data = {}
    for name, entry in measured.items():
        if (quantity := quantity_named(str(name))) in data:
            raise InputError(f"{quantity} is given twice; keep one value")
        value, own = pair(name, entry) if isinstance(entry, Collection) else (entry, None)
        data[quantity] = checked_measurement(quantity, value, own)
    return Problem(
        cargo, limits, data, camera_or_default(camera), positive("measurement_error", error)
    )


def checked_effort(starts: int, spread: float, method: str, stages: Sequence[float]) -> Effort:
    if str(method) not in METHODS:
        raise InputError(f"unknown method {method!r}; {suggest(method, METHODS)}")
    instance("stages", stages, Sequence | np.ndarray, "a list of numbers")
    if not len(stages):
        raise InputError("a fit needs at least one stage")
    events = [positive("a stage", events) for events in stages]
    return Effort(whole("starts", starts, 1, 1000), positive("spread", spread), method, events)


def judged(
    problem: Problem, point: np.ndarray, events: float, seed: int
) -> tuple[pd.DataFrame, np.ndarray]:
    """The model beside each measurement, and the residuals, on numbers that no search saw."""
    cargo, fresh = problem.cargo_at(point), derived_seed(seed, FINAL_CHECK)
    model, stderr, count = predict(cargo, problem.quantities, problem.camera, events, fresh)
    columns = {"measured": problem.values, "error": problem.errors, "model": model}
    index = pd.Index(problem.quantities, name="quantity")
    comparison = pd.DataFrame({**columns, "stderr": stderr, "count": count}, index)
    return comparison, (model - problem.values) / problem.errors


def flagged(chi_square: float, freedom: int, missing: Collection[str] = ()) -> float:
    """The p-value, after a warning if the fit is poor."""
    if len(missing):
        warnings.warn(no_samples(list(missing)), MissingValueWarning, stacklevel=3)
    p_value, poor = goodness(chi_square, freedom, missing)
    if poor:
        warnings.warn(f"this is {poor}", stacklevel=3)
    return p_value

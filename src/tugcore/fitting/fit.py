"""The public `fit` function: several searches, the best of them, and a fresh check of it."""

import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tugcore.errors import InputError, MissingValueWarning, suggest
from tugcore.fitting.problem import FINAL_CHECK, Problem, derived_seed, predict
from tugcore.fitting.profile import profile_intervals
from tugcore.fitting.search import Search
from tugcore.fitting.settings import METHODS, STAGES, free_bounds, goodness, underdetermined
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
        if not 0 < finite("confidence", confidence) < 1:
            raise InputError(f"confidence must lie between 0 and 1, not {confidence!r}")
        best = self._problem.point_of(self.cargo)
        found = profile_intervals(
            self._problem, best, confidence, positive("events", events), self._seed
        )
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
    instance("measured", measured, Mapping | pd.Series, 'a dict such as {"pause_time": 0.6}')
    instance("stages", stages, Sequence | np.ndarray, "a list of numbers")
    if str(method) not in METHODS:
        raise InputError(f"unknown method {method!r}; {suggest(method, METHODS)}")
    if not len(measured) or not len(stages):
        raise InputError("a fit needs at least one measurement and one stage")
    data = {}
    for name, entry in measured.items():
        value, error = pair(name, entry) if isinstance(entry, Collection) else (entry, None)
        data[quantity_named(str(name))] = checked_measurement(
            quantity_named(str(name)), value, error
        )
    limits, seed = free_bounds(cargo, free, {} if bounds is None else bounds), check_seed(seed)
    if message := underdetermined(len(limits), len(data)):
        warnings.warn(message, stacklevel=2)
    relative_error = positive("measurement_error", measurement_error)
    problem = Problem(cargo, limits, data, camera_or_default(camera), relative_error)
    stages, spread = [positive("a stage", events) for events in stages], positive("spread", spread)
    outcomes = [
        Search(problem, method, seed, start).run(stages, spread)
        for start in range(whole("starts", starts, 1, 1000))
    ]
    best = problem.cargo_at(min(outcomes, key=lambda outcome: outcome.chi_square).point)
    model, stderr, count = predict(
        best, problem.quantities, problem.camera, 10 * stages[-1], derived_seed(seed, FINAL_CHECK)
    )
    if missing := [
        q for q, value in zip(problem.quantities, model, strict=True) if np.isnan(value)
    ]:
        warnings.warn(no_samples(missing), MissingValueWarning, stacklevel=2)
    residuals = (model - problem.values) / problem.errors
    columns = {"measured": problem.values, "error": problem.errors, "model": model}
    index = pd.Index(problem.quantities, name="quantity")
    comparison = pd.DataFrame({**columns, "stderr": stderr, "count": count}, index)
    chi_square = problem.box.cost(residuals)
    p_value, poor = goodness(chi_square, len(data) - len(limits), missing)
    if poor:
        warnings.warn(f"this is {poor}", stacklevel=2)
    return Fit(best, problem.distance(residuals), chi_square, p_value, comparison, problem, seed)

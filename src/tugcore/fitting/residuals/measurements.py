"""The residuals of measured averages: (model − measured) / error, for each quantity."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtr

from tugcore.errors import InputError
from tugcore.exact.names import TRANSPORT
from tugcore.exact.points import EVERYTHING, STEADY_ONLY, solve_points
from tugcore.fitting.parameters import FreeParameter
from tugcore.fitting.residuals.condition import ConditionResiduals, filled
from tugcore.inputs.entries import (
    SIGNED,
    Measurement,
    checked_measurement,
    measurement,
    replicates_of,
)
from tugcore.inputs.samples import moves_of_mean, sizes_of
from tugcore.inputs.tables.labels import quantity_named
from tugcore.model.camera import SIMULATED_QUANTITIES, Camera, camera_or_default
from tugcore.model.cargo import Cargo
from tugcore.model.checks import instance, pair, positive
from tugcore.model.replicates import LEAST_REPLICATES, jackknife_for, replicates_warning
from tugcore.model.rows import cargo_row
from tugcore.model.sampling import BATCHES, MAX_FRAMES
from tugcore.simulation.simulate import event_rate, simulate

_MISSING_PENALTY = 3.0  # a quantity with no samples counts as this relative error: bad, but finite
_BURN_IN = 0.01  # of a simulation's duration
_LEAST_RATIO = 0.05  # of model to measured; below it, the logarithm goes on as a gentle curve


@dataclass(frozen=True, eq=False)
class Measurements:
    """One condition's measured averages, and the camera that saw them."""

    measured: Mapping[str, Measurement]
    camera: Camera
    default_error: float  # the relative standard error of a value that states none

    def replicates_warning(self) -> str:
        """Of means that come with their errors, nothing is known."""
        known = [sizes_of(each) for each in map(replicates_of, self.measured.values()) if each]
        said = (replicates_warning(sizes, samples="the table's rows") for sizes in known)
        return max(said, default="")

    def residuals(self, cargo: Cargo, free: Sequence[FreeParameter]) -> "MeasurementResiduals":
        return MeasurementResiduals(self, cargo, free)


def checked_measurements(
    measured: Mapping[str, Any], camera: Camera | None, default_error: float
) -> Measurements:
    """Measurements from a user's {quantity: value or (value, error)}, or else an InputError."""
    instance("measured", measured, Mapping | pd.Series, 'a dict such as {"pause_time": 0.6}')
    if not len(measured):
        raise InputError("a fit needs at least one measurement")
    checked = {}
    for name, entry in measured.items():
        quantity = quantity_named(str(name))
        if quantity in checked:
            raise InputError(f"{quantity} is given twice; keep one value")
        value, error = pair(name, entry) if isinstance(entry, Collection) else (entry, None)
        value, error = checked_measurement(quantity, value, error)
        checked[quantity] = measurement(value, error, replicates_of(entry))
    return Measurements(
        measured=checked,
        camera=camera_or_default(camera),
        default_error=positive("measurement_error", default_error),
    )


class Prediction(NamedTuple):
    """The model's quantities. An exact one has no error, and NaN for its samples."""

    value: np.ndarray
    stderr: np.ndarray
    samples: np.ndarray


class MeasurementResiduals(ConditionResiduals):
    """The residuals are exact, unless a quantity has to be simulated.

    Attributes:
        quantities, values, errors: what was measured, in the order of the residuals.
        relative_errors: each error over its value, and at most 1.
        in_logs: whether each quantity is surely positive, so that its ratios have a meaning.
    """

    def __init__(self, data: Measurements, cargo: Cargo, free: Sequence[FreeParameter]) -> None:
        self.camera = data.camera
        self.quantities = sorted(data.measured)
        self.is_exact = not set(self.quantities) & set(SIMULATED_QUANTITIES)

        measured = [data.measured[name] for name in self.quantities]
        self.values = np.array([value for value, _ in measured])
        self.errors = np.array([error or data.default_error * abs(v) for v, error in measured])
        sizes = np.maximum(np.abs(self.values), self.errors)  # a value may be zero
        self.relative_errors = self.errors / sizes
        self.in_logs = ~np.isin(self.quantities, SIGNED) & (self.values >= self.errors)
        penalty = _MISSING_PENALTY * sizes / self.errors
        super().__init__(cargo, motion=free, nuisance=[], penalty=penalty)

        self._replicates = {
            row: replicates_of(each)
            for row, each in enumerate(measured)
            if each.error and len(replicates_of(each)) >= LEAST_REPLICATES
        }
        samples = pd.DataFrame(
            {name: part.samples for name, part in each.items()}
            for each in self._replicates.values()
        ).sum()
        self._replicate_names = samples.index
        self.replicate_sizes = samples.to_numpy(float)

    def replicate_pulls(self) -> np.ndarray:
        pulls = np.zeros((len(self.replicate_sizes), len(self.values)))
        for row, replicates in self._replicates.items():
            places = self._replicate_names.get_indexer(list(replicates))
            pulls[places, row] = -moves_of_mean(replicates) / self.errors[row]
        return pulls

    def is_replicated(self) -> np.ndarray:
        return np.isin(np.arange(len(self.values)), list(self._replicates))

    def chi_square(self, residuals: np.ndarray) -> float:
        """With an error from few replicates, a residual follows Student's t and counts for less."""
        normal = filled(residuals, self.penalty)
        for row, replicates in self._replicates.items():
            freedom = jackknife_for(sizes_of(replicates)).freedom
            normal[row] = ndtri(max(stdtr(freedom, -abs(normal[row])), np.finfo(float).tiny))
        return float(np.sum(normal**2))

    def predicted(self, point: np.ndarray, events: float, seed: int) -> Prediction:
        """Between two motor numbers, each quantity lies between their values."""
        parts = []
        for share, cargo in self.mixture_at(point):
            self.events_spent += events
            parts.append(
                share * np.array(predict(cargo, self.quantities, self.camera, events, seed))
            )
        return Prediction(*np.sum(parts, axis=0))

    def residuals(self, point: np.ndarray, events: float = 0, seed: int = 0) -> np.ndarray:
        return self.residuals_of(self.predicted(point, events, seed))

    def residuals_of(self, prediction: Prediction) -> np.ndarray:
        return (prediction.value - self.values) / self.errors

    def softened(self, residuals: np.ndarray) -> np.ndarray:
        """Residuals of log(model / measured): alike near the fit, but even-handed far from it."""
        signed_errors = np.copysign(self.relative_errors, self.values)
        ratio = 1 + residuals * signed_errors
        shortfall = np.maximum(_LEAST_RATIO - ratio, 0) / _LEAST_RATIO
        logarithm = np.log(np.maximum(ratio, _LEAST_RATIO)) - np.log1p(shortfall)
        is_clear_of_zero = np.abs(self.values) >= self.errors
        return np.where(is_clear_of_zero, logarithm / signed_errors, residuals)

    def distance(self, residuals: np.ndarray) -> float:
        if not self.values.all():
            return np.nan  # a measured zero has no relative error
        relative_misses = filled(residuals, self.penalty) * self.errors / self.values
        return float(np.sum(relative_misses**2))

    def distance_stderr(self, prediction: Prediction) -> float:
        """The error that the simulation's own noise gives the distance."""
        if not self.values.all():
            return np.nan
        slopes = 2 * (prediction.value / self.values - 1) / self.values
        return float(np.linalg.norm(slopes * prediction.stderr))


def predict(
    cargo: Cargo, quantities: Sequence[str], camera: Camera, events: float, seed: int
) -> Prediction:
    """Solve or simulate a cargo, as the quantities need.

    The length of the simulation is set in events, so that no cargo costs more than another.
    """
    wanted = set(quantities)
    simulated = wanted & set(SIMULATED_QUANTITIES)
    found: dict[str, tuple[float, float, float]] = {}
    if wanted != simulated:
        columns = EVERYTHING if wanted & set(TRANSPORT) else STEADY_ONLY
        solved = solve_points(cargo, cargo_row(cargo)[None], columns)
        found = {name: (float(value[0]), 0.0, np.nan) for name, value in solved.items()}
    if simulated:
        seconds = events / max(event_rate(cargo), np.finfo(float).tiny)
        frames = min(seconds * camera.frame_rate, MAX_FRAMES / 2)
        if frames > BATCHES:
            duration = frames / camera.frame_rate
            simulation = simulate(cargo, duration, seed, burn_in=_BURN_IN * duration, camera=camera)
            found |= simulation.estimates()
    rows = [found.get(name, (np.nan, np.nan, 0)) for name in quantities]
    return Prediction(*np.array(rows).T)

"""Measured averages, such as a mean run length, as a kind of data."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtr

from tugcore.errors import InputError
from tugcore.fitting.kinds.data import Data, Prediction, Replicates, Scale, Trial
from tugcore.fitting.models.model import Model
from tugcore.fitting.parameters import Values
from tugcore.inputs.entries import (
    SIGNED,
    Measurement,
    checked_measurement,
    measurement,
    replicates_of,
)
from tugcore.inputs.samples import Replicate, deviations_of_mean, sizes_of
from tugcore.inputs.tables.labels import quantity_named
from tugcore.model.camera import (
    SIMULATED_QUANTITIES,
    Camera,
    camera_or_default,
)
from tugcore.model.cargo import Cargo
from tugcore.model.checks import instance, pair, positive
from tugcore.simulation.quantities import quantities_of
from tugcore.statistics.replicates import LEAST_REPLICATES, jackknife_for, replicates_warning

_MEANT_BY_ONE_TEAM = {"run_length_": "attachment_distance", "run_time_": "attachment_time"}


@dataclass(eq=False, kw_only=True)
class Measurements(Data):
    """One condition's measured averages, and the camera that saw them."""

    error_freedoms: dict[int, float]  # by row, of the errors that come from replicates

    noun = "measurements"

    @property
    def is_simulated(self) -> bool:
        return any(name in SIMULATED_QUANTITIES for name in self.names)

    def predict(self, cargo: Cargo, values: Values, events: float, seed: int) -> Prediction:
        return Prediction(*quantities_of([cargo], self.names, self.camera, events, [seed])[0].T)

    def predict_each(self, trials: Sequence[Trial], events: float) -> list[Prediction]:
        cargos = [trial.model.cargo for trial in trials]
        seeds = [trial.seed for trial in trials]
        found = quantities_of(cargos, self.names, self.camera, events, seeds)
        return [Prediction(*own.T) for own in found]

    def cautions(self, model: Model, fitted: Sequence[str]) -> list[str]:
        """Our runs are cut by the camera, and may span several attachments of a single team."""
        if all(model.team_sizes):
            return []
        return [
            f"for a cargo with one team, {name} very likely means {meant}, which lasts from "
            "landing to detachment; if so, the fitted rates are wrong, so call it that"
            for name in self.names
            for stem, meant in _MEANT_BY_ONE_TEAM.items()
            if name.startswith(stem)
        ]

    def chi_square(self, whitened: np.ndarray, freedom: int) -> float:
        """With an error from few replicates, a residual follows Student's t and counts for less.

        It is replaced by the normal deviate with the same tail: z = Φ⁻¹(T_ν(r)).
        """
        normal = whitened.copy()
        for row, error_freedom in self.error_freedoms.items():
            tail = stdtr(error_freedom, -abs(normal[row]))
            normal[row] = ndtri(max(tail, np.finfo(float).tiny))
        return float(np.sum(normal**2))

    @cached_property
    def scale(self) -> Scale:
        unit, is_positive = super().scale
        return Scale(unit, is_positive & ~np.isin(self.names, SIGNED))


def checked_measurements(
    measured: Mapping[str, Any], camera: Camera | None, default_error: float
) -> Measurements:
    """Measurements from a user's {quantity: value or (value, error)}, or else an InputError.

    `default_error` is the relative standard error of a value that states none.
    """
    checked = _by_quantity(measured)
    default_error = positive("measurement_error", default_error)
    names = sorted(checked)
    rows = [checked[name] for name in names]
    observed = np.array([value for value, _ in rows])
    replicated = {
        row: replicates_of(each)
        for row, each in enumerate(rows)
        if each.error and len(replicates_of(each)) >= LEAST_REPLICATES
    }
    return Measurements(
        names=names,
        observed=observed,
        errors=np.array([error or default_error * abs(value) for value, error in rows]),
        replicates=_replicates(observed, replicated),
        caveat=_caveat(rows),
        assumed_error=0.0 if all(error for _, error in rows) else default_error,
        camera=camera_or_default(camera),
        error_freedoms={
            row: jackknife_for(sizes_of(each)).freedom for row, each in replicated.items()
        },
    )


def _by_quantity(measured: Mapping[str, Any]) -> dict[str, Measurement]:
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
    return checked


def _replicates(observed: np.ndarray, by_row: Mapping[int, Mapping[str, Replicate]]) -> Replicates:
    sizes: dict[str, float] = {}
    for replicates in by_row.values():
        for name, replicate in replicates.items():
            sizes[name] = sizes.get(name, 0.0) + replicate.samples
    places = {name: place for place, name in enumerate(sizes)}
    without = np.full((len(sizes), len(observed)), np.nan)
    for row, replicates in by_row.items():
        without[:, row] = observed[row]
        without[[places[name] for name in replicates], row] += deviations_of_mean(replicates)
    return Replicates(list(sizes), np.array(list(sizes.values())), without)


def _caveat(rows: Sequence[Measurement]) -> str:
    """Of means that come with their errors, nothing is known."""
    known = [sizes_of(each) for each in map(replicates_of, rows) if each]
    said = [replicates_warning(sizes, samples="the table's rows") for sizes in known]
    return max(said, default="")

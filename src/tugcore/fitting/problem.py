"""A fit as a function from a point to residuals.

A point holds the logarithm of each free parameter, so that one step size suits them all.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from tugcore.exact.names import TRANSPORT
from tugcore.exact.points import EVERYTHING, STEADY_ONLY, solve_points
from tugcore.fitting.descent import Box
from tugcore.fitting.settings import FITTABLE, Bounds
from tugcore.model.camera import SIMULATED_QUANTITIES, Camera
from tugcore.model.cargo import PARAMETERS, TEAMS, Cargo, parameter_of
from tugcore.model.rows import cargo_from_row, cargo_row, changed_rows
from tugcore.model.sampling import BATCHES, MAX_FRAMES
from tugcore.simulation.simulate import simulate

# A quantity with no samples counts as this relative error: bad, but finite.
MISSING_PENALTY = 3.0
FINAL_CHECK = "verdict"  # this spelling seeds the numbers on which a finished fit is judged
_BURN_IN = 0.01  # of the duration
_LINEAR_SPAN = 5.0  # a parameter that may be zero gets a linear scale, this long between its bounds

Measured = Mapping[str, tuple[float, float | None]]


class Problem:
    """A cargo, its free parameters with their bounds, and what was measured."""

    def __init__(
        self, cargo: Cargo, bounds: Bounds, measured: Measured, camera: Camera, error: float
    ) -> None:
        """`error` is the relative standard error of a measurement that states none."""
        self.cargo, self.camera = cargo, camera
        bounds = {name: bounds[name] for name in sorted(bounds, key=FITTABLE.index)}
        self.names, self.quantities = list(bounds), sorted(measured)
        self.values = np.array([measured[name][0] for name in self.quantities])
        self.errors = np.array(
            [measured[q][1] or error * abs(measured[q][0]) for q in self.quantities]
        )
        self._lowest, self._highest = np.array(list(bounds.values())).T
        self._in_logs = self._lowest > 0
        self._unit = (self._highest - self._lowest) / _LINEAR_SPAN
        penalty = MISSING_PENALTY * np.abs(self.values) / self.errors
        self.box = Box(self._scale(self._lowest), self._scale(self._highest), penalty)
        self.events_spent = 0.0

    def point_of(self, cargo: Cargo) -> np.ndarray:
        values = np.array([parameter_of(cargo, name) for name in self.names])
        return self._scale(np.clip(values, self._lowest, self._highest))

    def parameters_at(self, point: np.ndarray) -> np.ndarray:
        values = np.where(self._in_logs, np.exp(point * self._in_logs), point * self._unit)
        return np.clip(values, self._lowest, self._highest)

    def cargo_at(self, point: np.ndarray) -> Cargo:
        changes = dict(zip(self.names, self.parameters_at(point), strict=True))
        row = changed_rows(self.cargo, changes, 1, keep_backward_slope=False)[0]
        for team in TEAMS:
            # Bounds on single parameters cannot keep v_B below v_F.
            forward = row[PARAMETERS.index(f"{team}.forward_velocity")]
            backward = PARAMETERS.index(f"{team}.backward_velocity")
            row[backward] = min(row[backward], forward)
        return cargo_from_row(self.cargo, row)

    def residuals(self, point: np.ndarray, events: float, seed: int) -> np.ndarray:
        """(model − measured) / error; NaN where the model gives no value."""
        self.events_spent += events
        model = predict(self.cargo_at(point), self.quantities, self.camera, events, seed)[0]
        return (model - self.values) / self.errors

    def softened(self, residuals: np.ndarray) -> np.ndarray:
        """Residuals of log(model / measured): alike near the fit, but even-handed far from it."""
        relative = self.errors / self.values
        ratio, floor = 1 + residuals * relative, 0.05
        # Below the floor the logarithm goes on as a slowly growing curve, for values of wrong sign.
        logarithm = np.log(np.maximum(ratio, floor)) - np.log1p(
            np.maximum(floor - ratio, 0) / floor
        )
        return logarithm / relative

    def chi_square(self, point: np.ndarray, events: float, seed: int) -> float:
        return self.box.cost(self.residuals(point, events, seed))

    def distance(self, residuals: np.ndarray) -> float:
        """The paper's measure: the sum of squared relative errors."""
        return float(np.sum((self.box.filled(residuals) * self.errors / self.values) ** 2))

    def _scale(self, values: np.ndarray) -> np.ndarray:
        logs = np.log(np.where(self._in_logs, values, 1))
        return np.where(self._in_logs, logs, values / self._unit)


def predict(
    cargo: Cargo, quantities: Iterable[str], camera: Camera, events: float, seed: int
) -> np.ndarray:
    """Rows of value, standard error and count, with a column for each quantity.

    The length of the simulation is set in events, so that no cargo costs more than another.
    """
    wanted = list(quantities)
    columns = EVERYTHING if set(wanted) & set(TRANSPORT) else STEADY_ONLY
    exact = solve_points(cargo, cargo_row(cargo)[None], columns)
    found = {name: (float(value[0]), 0.0, np.nan) for name, value in exact.items()}
    frames = min(events / max(found["event_rate"][0], 1e-300) * camera.frame_rate, MAX_FRAMES / 2)
    if set(wanted) & set(SIMULATED_QUANTITIES) and frames > BATCHES:
        duration = frames / camera.frame_rate
        simulation = simulate(cargo, duration, seed, burn_in=_BURN_IN * duration, camera=camera)
        found |= simulation.estimates()
    return np.array([found.get(name, (np.nan, np.nan, 0)) for name in wanted]).T


def derived_seed(seed: int, purpose: str, index: int = 0) -> int:
    """A seed of its own for each purpose, so that a fit is never judged on numbers it has seen."""
    sequence = np.random.SeedSequence([seed, index, *purpose.encode()])
    return int(sequence.generate_state(1, np.uint64)[0])

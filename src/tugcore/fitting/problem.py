"""A fit to measurements, as a function from a point to residuals."""

from collections.abc import Iterable, Mapping

import numpy as np

from tugcore.exact.names import TRANSPORT
from tugcore.exact.points import EVERYTHING, STEADY_ONLY, solve_points
from tugcore.fitting.settings import Bounds
from tugcore.fitting.space import Space
from tugcore.model.camera import SIMULATED_QUANTITIES, Camera
from tugcore.model.cargo import Cargo
from tugcore.model.rows import cargo_row
from tugcore.model.sampling import BATCHES, MAX_FRAMES
from tugcore.simulation.simulate import event_rate, simulate

# A quantity with no samples counts as this relative error: bad, but finite.
MISSING_PENALTY = 3.0
FINAL_CHECK = "verdict"  # this spelling seeds the numbers on which a finished fit is judged
_BURN_IN = 0.01  # of the duration

Measured = Mapping[str, tuple[float, float | None]]


class Problem(Space):
    """A cargo, its free parameters with their bounds, and what was measured."""

    def __init__(
        self, cargo: Cargo, bounds: Bounds, measured: Measured, camera: Camera, error: float
    ) -> None:
        """`error` is the relative standard error of a measurement that states none."""
        self.camera, self.quantities = camera, sorted(measured)
        self.values = np.array([measured[name][0] for name in self.quantities])
        self.errors = np.array(
            [measured[q][1] or error * abs(measured[q][0]) for q in self.quantities]
        )
        self.is_exact = not set(self.quantities) & set(SIMULATED_QUANTITIES)
        self._given = bounds, measured, error
        super().__init__(cargo, bounds, MISSING_PENALTY * np.abs(self.values) / self.errors, {})

    def narrowed(self, names: Iterable[str]) -> "Problem":
        """The same with only these parameters free."""
        bounds, measured, error = self._given
        return Problem(
            self.cargo, {name: bounds[name] for name in names}, measured, self.camera, error
        )

    def residuals(self, point: np.ndarray, events: float = 0, seed: int = 0) -> np.ndarray:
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

    def distance(self, residuals: np.ndarray) -> float:
        """The paper's measure: the sum of squared relative errors."""
        return float(np.sum((self.box.filled(residuals) * self.errors / self.values) ** 2))


def predict(
    cargo: Cargo, quantities: Iterable[str], camera: Camera, events: float, seed: int
) -> np.ndarray:
    """Rows of value, standard error and count, with a column for each quantity.

    The length of the simulation is set in events, so that no cargo costs more than another.
    """
    wanted = list(quantities)
    found: dict[str, tuple[float, float, float]] = {}
    if set(wanted) - set(SIMULATED_QUANTITIES) or not cargo.is_elastic:
        columns = EVERYTHING if set(wanted) & set(TRANSPORT) else STEADY_ONLY
        exact = solve_points(cargo, cargo_row(cargo)[None], columns)
        found = {name: (float(value[0]), 0.0, np.nan) for name, value in exact.items()}
    rate = found["event_rate"][0] if found else event_rate(cargo)
    frames = min(events / max(rate, 1e-300) * camera.frame_rate, MAX_FRAMES / 2)
    if set(wanted) & set(SIMULATED_QUANTITIES) and frames > BATCHES:
        duration = frames / camera.frame_rate
        simulation = simulate(cargo, duration, seed, burn_in=_BURN_IN * duration, camera=camera)
        found |= simulation.estimates()
    return np.array([found.get(name, (np.nan, np.nan, 0)) for name in wanted]).T


def derived_seed(seed: int, purpose: str, index: int = 0) -> int:
    """A seed of its own for each purpose, so that a fit is never judged on numbers it has seen."""
    sequence = np.random.SeedSequence([seed, index, *purpose.encode()])
    return int(sequence.generate_state(1, np.uint64)[0])

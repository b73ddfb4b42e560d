"""Free parameters as a point. It holds the logarithm of each, so that one step size suits all."""

from collections.abc import Mapping

import numpy as np

from tugcore.fitting.descent import Box
from tugcore.fitting.settings import FITTABLE, Bounds
from tugcore.model.cargo import TEAMS, Cargo, members, parameter_of

_LINEAR_SPAN = 5.0  # a parameter that may be zero gets a linear scale, this long between its bounds


class Space:
    """One condition's parameters. A subclass gives the residuals at a point."""

    is_exact = True  # whether the residuals are free of sampling noise
    events_spent = 0.0

    def __init__(
        self, cargo: Cargo, bounds: Bounds, penalty: np.ndarray, others: Mapping[str, float]
    ) -> None:
        """`others` has the starting values of the parameters that are not the cargo's."""
        self.cargo, self.others = cargo, others
        self.names = [name for name in (*FITTABLE, *others) if name in bounds]
        self._lowest, self._highest = np.array([bounds[name] for name in self.names], float).T
        self.in_logs = self._lowest > 0
        self._unit = (self._highest - self._lowest) / _LINEAR_SPAN
        self.box = Box(self._scale(self._lowest), self._scale(self._highest), penalty)
        self.start = self.point_of(cargo)

    def point_of(self, cargo: Cargo) -> np.ndarray:
        values = [
            self.others[n] if n in self.others else parameter_of(cargo, n) for n in self.names
        ]
        return self._scale(np.clip(values, self._lowest, self._highest))

    def parameters_at(self, point: np.ndarray) -> np.ndarray:
        values = np.where(self.in_logs, np.exp(point * self.in_logs), point * self._unit)
        return np.clip(values, self._lowest, self._highest)

    def cargo_at(self, point: np.ndarray) -> Cargo:
        pairs = zip(self.names, self.parameters_at(point).tolist(), strict=True)
        changes = {
            m: value for name, value in pairs if name not in self.others for m in members(name)
        }
        for team in TEAMS:
            if not (motor := getattr(self.cargo, team)).velocity_table:
                # Bounds on single parameters cannot keep v_B below v_F.
                changes[f"{team}.backward_velocity"] = min(
                    changes.get(f"{team}.{name}", getattr(motor, name))
                    for name in ("forward_velocity", "backward_velocity")
                )
        return self.cargo.changed(changes, keep_backward_slope=False)

    def residuals(self, point: np.ndarray, events: float = 0, seed: int = 0) -> np.ndarray:
        """The misses in units of their errors; NaN where the model gives no value."""
        raise NotImplementedError

    def softened(self, residuals: np.ndarray) -> np.ndarray:
        """Residuals that are easier to descend on, far from the fit."""
        raise NotImplementedError

    def distance(self, residuals: np.ndarray) -> float:
        """The paper's measure, where there is one."""
        return np.nan

    def calibrated(self, residuals: np.ndarray) -> float:
        """A χ² that follows its distribution if the model is right."""
        return self.box.cost(residuals)

    def _scale(self, values: np.ndarray) -> np.ndarray:
        logs = np.log(np.where(self.in_logs, values, 1))
        return np.where(self.in_logs, logs, values / self._unit)

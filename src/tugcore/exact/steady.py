"""The steady state of one cargo."""

from dataclasses import dataclass, field

import numpy as np

from tugcore.compiled import kernel
from tugcore.exact import averages
from tugcore.exact.elimination import solve_steady, workspace
from tugcore.exact.maxima import mark_maxima, motility_code
from tugcore.exact.names import MOTILITY_STATES
from tugcore.model.cargo import Cargo
from tugcore.model.rates import RateTable, rate_table


@dataclass(frozen=True, eq=False)
class SteadyState:
    """The long-time solution of the master equation. Arrays are indexed [n₊, n₋].

    Attributes:
        probability: p(n₊, n₋).
        log_probability: its logarithm, accurate even where p underflows.
        velocity: the cargo's velocity in each state, µm/s.
        force: the load on the plus team in each state, pN; F_c without external force or drag.
        maxima: the (n₊, n₋) of each maximum. Tied neighbours of one kind are listed once.
        motility: "0", "+", "-", "-+", "0+", "-0", "-0+" or "unbound".
        mean_velocity: µm/s.
        event_rate: bindings and unbindings a second.
    """

    probability: np.ndarray = field(repr=False)
    log_probability: np.ndarray = field(repr=False)
    velocity: np.ndarray = field(repr=False)
    force: np.ndarray = field(repr=False)
    maxima: tuple[tuple[int, int], ...]
    motility: str
    mean_velocity: float
    event_rate: float

    def velocity_distribution(self) -> tuple[np.ndarray, np.ndarray]:
        """The distribution of the instantaneous velocity.

        Returns:
            The velocities that occur, ascending and in µm/s, and the probability of each.

        Example:
            >>> velocities, chances = steady_state(one_kinesin).velocity_distribution()
            >>> velocities.tolist(), chances.round(2).tolist()
            ([0.0, 1.0], [0.17, 0.83])
        """
        velocities, which = np.unique(self.velocity.ravel().round(12), return_inverse=True)
        return velocities, np.bincount(which, weights=self.probability.ravel())


def steady_state(cargo: Cargo) -> SteadyState:
    """Solve for the steady state, to full relative accuracy however stiff the rates are.

    Args:
        cargo: with equal load sharing.

    Returns:
        The `probability` of each state with its `maxima`, the `motility` state, and the
        `mean_velocity` in µm/s.

    Example:
        >>> steady_state(small_cargo.changed({"n_both": 4})).motility
        '-+'
    """
    return solve_table(rate_table(cargo))


def solve_table(table: RateTable) -> SteadyState:
    weights, in_logs, marks, code, mean_velocity, event_rate = _solve(table)
    weights = weights.reshape(-1, table.width)
    return SteadyState(
        probability=np.exp(weights) if in_logs else weights,
        log_probability=weights if in_logs else np.log(weights),
        velocity=table.velocity.reshape(weights.shape),
        force=table.load[:, 0].reshape(weights.shape),
        maxima=_distinct(marks.reshape(weights.shape)),
        motility=MOTILITY_STATES[code],
        mean_velocity=mean_velocity,
        event_rate=event_rate,
    )


@kernel
def _solve(table: RateTable) -> tuple[np.ndarray, bool, np.ndarray, int, float, float]:
    work = workspace(len(table.velocity), table.width)
    marks = np.empty(len(table.velocity), np.bool_)
    in_logs = solve_steady(table, work)
    mark_maxima(work.probability, table.width, in_logs, marks)
    code = motility_code(work.probability, table.width, in_logs, marks)
    velocity = averages.mean_velocity(table, work, in_logs)
    return work.probability, in_logs, marks, code, velocity, averages.event_rate(work, in_logs)


def _distinct(marks: np.ndarray) -> tuple[tuple[int, int], ...]:
    marked = [(int(i), int(j)) for i, j in np.argwhere(marks)]

    def same_peak(a: tuple[int, int], b: tuple[int, int]) -> bool:
        """Whether two states are neighbours, with the same teams bound."""
        return all(abs(m - n) <= 1 and (m == 0) == (n == 0) for m, n in zip(a, b, strict=True))

    distinct = []
    for number, place in enumerate(marked):
        if not any(same_peak(place, earlier) for earlier in marked[:number]):
            distinct.append(place)
    return tuple(distinct)

"""The steady state of one cargo."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from tugcore.compiled import kernel
from tugcore.exact import averages
from tugcore.exact.elimination import solve_steady, workspace
from tugcore.exact.maxima import mark_maxima, motility_code
from tugcore.model.cargo import Cargo
from tugcore.model.quantities import MOTILITY_STATES, bracketed, motility_in_words
from tugcore.model.rates import RateTable, rate_table
from tugcore.reports import Report, Reporting

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_TRANSITIONS = ["plus_binding", "plus_unbinding", "minus_binding", "minus_unbinding"]


@dataclass(frozen=True, eq=False, repr=False)
class SteadyState(Reporting):
    """The result of `steady_state`: the long-time solution of the master equation.

    Arrays are indexed [n₊, n₋].

    Attributes:
        probability: p(n₊, n₋).
        log_probability: its logarithm, accurate even where p underflows.
        velocity: the cargo's velocity in each state, µm/s.
        force: the load on the plus team in each state, pN; F_c without external force or drag.
        maxima: the (n₊, n₋) of each maximum. Tied neighbours of one kind are listed once.
        motility: "0", "+", "-", "-+", "0+", "-0", "-0+" or "unbound".
        mean_velocity: µm/s.
        event_rate: bindings and unbindings a second.

    Example:
        >>> steady_state(one_kinesin)
        SteadyState: 1 against 0 motors, in the motility state (+), peak: plus team alone
        The maxima lie at (1, 0). The mean velocity is 0.833 µm/s, with 1.67 events a second.
    """

    probability: np.ndarray
    log_probability: np.ndarray
    velocity: np.ndarray
    force: np.ndarray
    maxima: tuple[tuple[int, int], ...]
    motility: str
    mean_velocity: float
    event_rate: float
    _table: RateTable | None = None

    @property
    def states(self) -> "pd.DataFrame":
        """The rate table, with a row for each state.

        Returns:
            n_plus, n_minus and probability; velocity (µm/s); plus_load and minus_load, on each
            whole team (pN); and the rates plus_binding, plus_unbinding, minus_binding and
            minus_unbinding (1/s), at which a team gains or loses one motor.

        Example:
            >>> steady_state(one_kinesin).states["plus_binding"].tolist()
            [5.0, 0.0]
        """
        import pandas as pd

        states = pd.DataFrame(state_columns(self.probability, self.maxima))
        states["velocity"] = self.velocity.ravel()
        if self._table is not None:
            states[["plus_load", "minus_load"]] = self._table.load
            with np.errstate(over="ignore"):
                rates = self._table.prefactor * np.exp(self._table.exponent)
            states[_TRANSITIONS] = np.where(self._table.prefactor > 0, rates, 0.0)
        return states.drop(columns="maximum")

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

    def plot(self, ax: Any = None, panel: str | None = None) -> "Figure":
        """Draw the probability of each state, with the maxima circled, and of each velocity.

        Args:
            ax: your own matplotlib axes, or a list with one for each panel.
            panel: only this one: "states" or "velocities".

        Returns:
            A matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

        Example:
            >>> steady_state(small_cargo).plot().axes[1].get_xlabel()
            'instantaneous velocity (µm/s)'
        """
        import pandas as pd

        from tugcore.plotting.motility import steady_state_panels
        from tugcore.plotting.panels import drawn

        states = pd.DataFrame(state_columns(self.probability, self.maxima))
        velocities, chances = self.velocity_distribution()
        return drawn(steady_state_panels(states, velocities, chances, self.motility), ax, panel)

    def _report(self) -> Report:
        n_plus, n_minus = (size - 1 for size in self.probability.shape)
        peaks = [(*place, self.probability[place]) for place in self.maxima]
        words = "; ".join(motility_in_words(self.motility, peaks))
        state = f"{bracketed(self.motility)}, {words}"
        velocity = round(self.mean_velocity, 12) or 0  # equal teams leave a rounding error
        sentence = (
            f"The maxima lie at {', '.join(map(str, self.maxima))}. The mean velocity is "
            f"{velocity:.3g} µm/s, with {self.event_rate:.3g} events a second."
        )
        return Report(
            f"{n_plus} against {n_minus} motors, in the motility state {state}", [sentence]
        )


def state_columns(
    probability: np.ndarray, maxima: Collection[tuple[int, int]]
) -> dict[str, np.ndarray]:
    """A row for each state. `probability` is indexed [n₊, n₋]."""
    n_plus, n_minus = np.indices(probability.shape).reshape(2, -1)
    return {
        "n_plus": n_plus,
        "n_minus": n_minus,
        "probability": probability.ravel(),
        "maximum": np.array([place in maxima for place in np.ndindex(probability.shape)]),
    }


def steady_state(cargo: Cargo) -> SteadyState:
    """Solve for the steady state, to full relative accuracy however stiff the rates are.

    Args:
        cargo: with equal load sharing.

    Returns:
        A `SteadyState`, with the `probability` of each state and its `maxima`, the `motility`
        state, the `mean_velocity` in µm/s, and `plot()`.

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
        _table=table,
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

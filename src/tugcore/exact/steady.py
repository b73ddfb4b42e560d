"""The steady state of one cargo."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tugcore.compiled import kernel
from tugcore.exact import averages
from tugcore.exact.elimination import solve_steady, workspace
from tugcore.exact.maxima import mark_maxima, motility_code
from tugcore.model.balance import check_equal_sharing
from tugcore.model.cargo import Cargo, check_cargo, is_mixed, species_on, teams_in_words
from tugcore.model.quantities import MOTILITY_STATES, bracketed, motility_in_words
from tugcore.model.rates import RateTable, rate_table
from tugcore.model.rows import FIELDS
from tugcore.model.states import RATE, SPECIES, by_totals, check_solvable
from tugcore.model.switching import BOUND, FREE
from tugcore.reports import Report, Reporting

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Solved(NamedTuple):
    """The steady state over all the states of a rate table."""

    table: RateTable
    probability: np.ndarray
    within_totals: np.ndarray  # each state's share among those with the same n₊ and n₋
    log_of_totals: np.ndarray  # indexed [n₊, n₋]
    maxima: tuple[tuple[int, int], ...]
    motility: str
    mean_velocity: float
    event_rate: float


@dataclass(frozen=True, eq=False, repr=False)
class SteadyState(Reporting):
    """The result of `steady_state`: the long-time solution of the master equation.

    Arrays are indexed [n₊, n₋], the bound motors of each whole team. Where several `states` have
    those totals, as with further species, the velocity and the force are their means.

    Attributes:
        probability: p(n₊, n₋).
        log_probability: its logarithm, accurate even where p underflows.
        velocity: the cargo's velocity in each state, µm/s.
        force: the load on the plus team in each state, pN; F_c without external force or drag.
        maxima: the (n₊, n₋) of each maximum. Tied neighbours of one kind are listed once.
        motility: "0", "+", "-", "-+", "0+", "-0", "-0+" or "unbound".
        mean_velocity: µm/s.
        event_rate: bindings, unbindings and switches a second.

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
    _solved: Solved | None = None
    _cargo: Cargo | None = None

    @property
    def states(self) -> "pd.DataFrame":
        """The rate table, with a row for each state.

        Returns:
            n_plus, n_minus and probability; velocity (µm/s); plus_load and minus_load, on all
            motors of those species (pN); and the rates plus_binding, plus_unbinding, minus_binding
            and minus_unbinding (1/s), at which they gain or lose one. Other species and switches
            have such columns too, and then each species has its bound_<name> and off_<name>.

        Example:
            >>> steady_state(one_kinesin).states["plus_binding"].tolist()
            [5.0, 0.0]
        """
        import pandas as pd

        if self._solved and self._cargo:
            return pd.DataFrame(_table_columns(self._cargo, self._solved))
        states = pd.DataFrame(state_columns(self.probability, self.maxima))
        return states.drop(columns="maximum").assign(velocity=self.velocity.ravel())

    def velocity_distribution(self) -> tuple[np.ndarray, np.ndarray]:
        """The distribution of the instantaneous velocity.

        Returns:
            The velocities that occur, ascending and in µm/s, and the probability of each.

        Example:
            >>> velocities, chances = steady_state(one_kinesin).velocity_distribution()
            >>> velocities.tolist(), chances.round(2).tolist()
            ([0.0, 1.0], [0.17, 0.83])
        """
        velocity, probability = self.velocity.ravel(), self.probability.ravel()
        if self._solved:
            velocity, probability = self._solved.table.velocity, self._solved.probability
        velocities, which = np.unique(velocity.round(12), return_inverse=True)
        return velocities, np.bincount(which, weights=probability)

    def plot(self, ax: Any = None, panel: str | None = None) -> "Figure":
        """Draw the probability of each state, with the maxima circled, and of each velocity.

        Args:
            ax: your own matplotlib axes, or a list with one for each panel.
            panel: only this one: "states", "velocities", or with further species "species".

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
        species = None
        if self._solved and self._cargo and is_mixed(self._cargo):
            species = pd.DataFrame(species_columns(self._cargo, mean_counts(self._solved)))
        panels = steady_state_panels(states, velocities, chances, self.motility, species)
        return drawn(panels, ax, panel)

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
        teams = teams_in_words(self._cargo) if self._cargo else f"{n_plus} against {n_minus} motors"
        return Report(f"{teams}, in the motility state {state}", [sentence])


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


def mean_counts(solved: Solved) -> np.ndarray:
    """By species and motor state."""
    return np.tensordot(solved.probability, solved.table.space.counts, axes=1)


def species_columns(cargo: Cargo, counts: np.ndarray) -> dict[str, np.ndarray]:
    """A row for each species that it has, from the means by species and motor state."""
    present = species_on(cargo)
    counts = counts[[name in present for name in cargo.species]]
    numbers = np.array([each.number for each in present.values()])
    return {
        "species": np.array(list(present)),
        "sign": np.array([each.sign for each in present.values()]),
        "number": numbers,
        "bound": counts[:, BOUND],
        "off": np.maximum(numbers - counts[:, BOUND] - counts[:, FREE], 0),
    }


def steady_state(cargo: Cargo) -> SteadyState:
    """Solve for the steady state, to full relative accuracy however stiff the rates are.

    Args:
        cargo: with equal load sharing, and up to 10,201 states, as 100 against 100 motors have.

    Returns:
        A `SteadyState`, with the `probability` of each state and its `maxima`, the `motility`
        state, the `mean_velocity` in µm/s, and `plot()`.

    Example:
        >>> steady_state(small_cargo.changed({"n_both": 4})).motility
        '-+'
    """
    solved = solve(cargo)
    space = solved.table.space
    is_plus = [each.sign > 0 for each in cargo.species.values()]
    force = solved.table.load[:, is_plus].sum(axis=1)
    return SteadyState(
        probability=by_totals(space, solved.probability),
        log_probability=solved.log_of_totals,
        velocity=by_totals(space, solved.within_totals * solved.table.velocity),
        force=by_totals(space, solved.within_totals * force),
        maxima=solved.maxima,
        motility=solved.motility,
        mean_velocity=solved.mean_velocity,
        event_rate=solved.event_rate,
        _solved=solved,
        _cargo=cargo,
    )


def solve(cargo: Cargo) -> Solved:
    check_cargo(cargo)
    check_equal_sharing(cargo)
    check_solvable(cargo)
    table = rate_table(cargo)
    space = table.space
    weights, of_totals, in_logs, marks, code, mean_velocity, event_rate = _solve(table)
    logs, log_of_totals = (each if in_logs else np.log(each) for each in (weights, of_totals))
    # States that are never entered, as under full coordination, count alike.
    alike = 1 / np.bincount(space.totals)[space.totals]
    is_entered = np.isfinite(log_of_totals[space.totals])
    within = np.exp(logs - np.where(is_entered, log_of_totals[space.totals], 0))
    return Solved(
        table=table,
        probability=np.exp(weights) if in_logs else weights,
        within_totals=np.where(is_entered, within, alike),
        log_of_totals=log_of_totals.reshape(space.height, space.width),
        maxima=_distinct(marks.reshape(space.height, space.width)),
        motility=MOTILITY_STATES[code],
        mean_velocity=mean_velocity,
        event_rate=event_rate,
    )


@kernel
def _solve(table: RateTable) -> tuple[np.ndarray, np.ndarray, bool, np.ndarray, int, float, float]:
    work = workspace(table.space)
    marks = np.empty(len(work.of_totals), np.bool_)
    in_logs = solve_steady(table, work)
    mark_maxima(work.of_totals, table.space.width, in_logs, marks)
    code = motility_code(work.of_totals, table.space.width, in_logs, marks)
    velocity = averages.mean_velocity(table, work, in_logs)
    event_rate = averages.event_rate(table, work, in_logs)
    return work.probability, work.of_totals, in_logs, marks, code, velocity, event_rate


def _table_columns(cargo: Cargo, solved: Solved) -> dict[str, np.ndarray]:
    table = solved.table
    space = table.space
    names = list(cargo.species)
    n_plus, n_minus = np.divmod(space.totals, space.width)
    columns = {
        "n_plus": n_plus,
        "n_minus": n_minus,
        "probability": solved.probability,
        "velocity": table.velocity,
    }
    columns |= {f"{name}_load": load for name, load in zip(names, table.load.T, strict=True)}
    with np.errstate(over="ignore"):
        rates = np.where(table.prefactor > 0, table.prefactor * np.exp(table.exponent), 0.0)
    for move, rate in zip(space.moves, rates.T, strict=True):
        columns[f"{names[move[SPECIES]]}_{FIELDS[move[RATE]].removesuffix('_rate')}"] = rate
    for place, (name, each) in enumerate(cargo.species.items()) if is_mixed(cargo) else ():
        counts = space.counts[:, place].astype(int)
        columns[f"bound_{name}"] = counts[:, BOUND]
        columns[f"off_{name}"] = each.number - counts[:, BOUND] - counts[:, FREE]
    return columns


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

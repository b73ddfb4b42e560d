"""The distribution of forces of a cargo in a trap."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from tugcore.errors import InputError
from tugcore.exact.trap_chain import TrapChain, levels, trap_chain
from tugcore.model.cargo import Cargo, check_cargo
from tugcore.model.held import held_in
from tugcore.model.states import by_totals
from tugcore.model.switching import BOUND
from tugcore.model.trap import TRAP_QUANTITIES, Trap, check_trap, check_trapped_states, force_range
from tugcore.reports import Report, Reporting

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIRST_LEVELS = 64  # of the coarse grids that choose the last one
_FEWEST_LEVELS = 256
_AIMED_ERROR = 1e-3  # half of the error that is promised
_NEGLIGIBLE_TAIL = 1e-9
_WORTH_TRIMMING = 0.7  # of the range
_MOST_TRIMS = 8
_LARGEST_BAND = 5e7  # numbers; with its factors, 0.8 GB


@dataclass(frozen=True, eq=False, repr=False)
class ForceDistribution(Reporting):
    """The result of `force_distribution`: the steady state of a cargo in a trap.

    Attributes:
        force: the trap's forces in pN, evenly spaced.
        probability: indexed [force, n₊, n₋], by the bound motors of each whole team. Its sum is 1.

    Example:
        >>> held = force_distribution(small_cargo, Trap(stiffness=50))
        >>> round(float(held.probability.sum()), 9)
        1.0
    """

    force: np.ndarray
    probability: np.ndarray
    # The means that the teams' totals do not tell, where there are further species.
    _of_species: Mapping[str, float] = field(default_factory=dict)

    def means(self) -> dict[str, float]:
        """The averages over time.

        Returns:
            trap_mean_force and trap_rms_force in pN; the bound motors of each species, as
            trap_bound_plus, trap_bound_minus and the like; and trap_unbound_fraction.

        Example:
            >>> held = force_distribution(small_cargo, Trap(stiffness=50))
            >>> abs(held.means()["trap_mean_force"]) < 0.001
            True
        """
        forces = np.broadcast_to(self.force[:, None, None], self.probability.shape)
        means = dict(zip(TRAP_QUANTITIES, _means(forces, self.probability).tolist(), strict=True))
        return {**means, **self._of_species}

    def plot(self, ax: Any = None, panel: str | None = None) -> "Figure":
        """Draw the distribution of the force, by the teams that are bound, and those at each force.

        Args:
            ax: your own matplotlib axes, or a list with one for each panel.
            panel: only this one: "forces" or "motors".

        Returns:
            A matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

        Example:
            >>> force_distribution(small_cargo, Trap(50)).plot().axes[0].get_xlabel()
            'force (pN)'
        """
        from tugcore.plotting.panels import drawn
        from tugcore.plotting.trap import distribution_panels

        return drawn(distribution_panels(self.force, self.probability), ax, panel)

    def _report(self) -> Report:
        n_plus, n_minus = (size - 1 for size in self.probability.shape[1:])
        means = self.means()
        mean = round(means["trap_mean_force"], 3) or 0
        sentence = (
            f"The mean force is {mean:.3g} pN, and its root mean square "
            f"{means['trap_rms_force']:.3g} pN. The cargo is unbound for "
            f"{100 * means['trap_unbound_fraction']:.2g} % of the time."
        )
        return Report(f"{n_plus} against {n_minus} motors in a trap", [sentence])


def force_distribution(cargo: Cargo, trap: Trap) -> ForceDistribution:
    """Solve for the steady state of a cargo in a trap.

    It chooses a grid on which the mean force and its root mean square are right to 0.2 % of the
    latter, and the mean numbers of bound motors to 0.2 % of their sum.

    Args:
        cargo: with equal load sharing, and up to 169 states, as 12 against 12 motors have.
        trap: a `Trap`.

    Returns:
        A `ForceDistribution`, with the `force` in pN, its `probability` in each state, `means()`
        and `plot()`.

    Example:
        >>> held = force_distribution(small_cargo.changed({"n_minus": 0}), Trap(stiffness=50))
        >>> held.means()["trap_mean_force"] > 0
        True
    """
    check_cargo(cargo)
    check_trap(trap)
    check_trapped_states(cargo)
    held = held_in(trap, cargo)
    space = held.space
    states = len(space.counts)

    def means_of(chain: TrapChain) -> np.ndarray:
        """The force, its root mean square, the unbound share, and each species' bound number."""
        probability = chain.probability.reshape(-1, states)
        rms_force = np.sqrt(chain.force**2 @ chain.probability)
        unbound = probability[:, space.is_unbound].sum()
        bound = probability.sum(axis=0) @ space.counts[:, :, BOUND]
        return np.array([chain.force @ chain.probability, rms_force, unbound, *bound])

    low, high = force_range(cargo)
    for _ in range(_MOST_TRIMS):  # a soft trap keeps the force in a small part of its range
        width = high - low
        spacing = width / _FIRST_LEVELS
        coarse = trap_chain(held, low, high, spacing)
        low, high = _visited(coarse, low, high)
        if high - low > _WORTH_TRIMMING * width:
            break
    finer = trap_chain(held, low, high, spacing / 2)
    error = _relative_error(means_of(coarse), means_of(finer))
    spacing = min(spacing / 2 * _AIMED_ERROR / error, (high - low) / _FEWEST_LEVELS)

    nodes = levels(low, high, spacing) * states
    if nodes * coarse.band.shape[1] > _LARGEST_BAND:
        raise InputError(
            f"this cargo needs a grid of {nodes:.1e} points in so soft a trap, past the limit of "
            f"{_LARGEST_BAND / coarse.band.shape[1]:.1e}; use a stiffer trap, or `record`"
        )
    chain = trap_chain(held, low, high, spacing)
    force, probability = _on_one_grid(chain, spacing, states)
    names = ["trap_unbound_fraction", *(f"trap_bound_{name}" for name in cargo.species)]
    of_species = dict(zip(names, means_of(chain)[2:].tolist(), strict=True)) if cargo.others else {}
    return ForceDistribution(
        force - cargo.external_force, by_totals(space, probability), of_species
    )


def _means(force: np.ndarray, probability: np.ndarray) -> np.ndarray:
    """In the order of TRAP_QUANTITIES."""
    of_states = probability.sum(axis=0)
    n_plus, n_minus = np.indices(of_states.shape)
    return np.array(
        [
            np.sum(force * probability),
            np.sqrt(np.sum(force**2 * probability)),
            np.sum(n_plus * of_states),
            np.sum(n_minus * of_states),
            of_states[0, 0],
        ]
    )


def _relative_error(coarse: np.ndarray, finer: np.ndarray) -> float:
    """Of the finer means. At first order it is their distance from those at twice the spacing."""
    _, rms_force, _, *bound = finer
    scales = np.array([rms_force, rms_force, 1, *[sum(bound)] * len(bound)])
    return float(max(np.max(np.abs(coarse - finer) / scales), _AIMED_ERROR))


def _visited(chain: TrapChain, low: float, high: float) -> tuple[float, float]:
    """The range without its negligible tails. A coarse grid only widens them."""
    order = np.argsort(chain.force)
    below = np.cumsum(chain.probability[order])
    first, last = np.searchsorted(below, [_NEGLIGIBLE_TAIL, 1 - _NEGLIGIBLE_TAIL])
    margin = (high - low) / _FIRST_LEVELS
    forces = chain.force[order]
    return max(forces[first] - margin, low), min(forces[last] + margin, high)


def _on_one_grid(chain: TrapChain, spacing: float, states: int) -> tuple[np.ndarray, np.ndarray]:
    """Each state's probabilities, shared out between the nearest multiples of the spacing."""
    own = chain.probability.reshape(-1, states)
    place = np.round(chain.force.reshape(-1, states)[0] / spacing, 9)  # of each state's first node
    below = np.floor(place).astype(int)
    first = below.min()
    probability = np.zeros((len(own) + below.max() - first + 1, states))
    for state in range(states):
        upper_share = place[state] - below[state]
        shared = np.convolve(own[:, state], [1 - upper_share, upper_share])
        start = below[state] - first
        probability[start : start + len(shared), state] = shared
    return (first + np.arange(len(probability))) * spacing, probability

"""The states of a cargo, and the moves between them. Planning a workflow imports this.

A state says how many motors of each species are in each of MOTOR_STATES. The paper's cargos have
the states (n₊, n₋). Any other has those as its teams' totals, which several states share.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from tugcore.errors import InputError
from tugcore.model.cargo import Cargo, teams_in_words
from tugcore.model.rows import FIELDS, NUMBER, SIGN, SWITCHING, species_in
from tugcore.model.switching import BOUND, FREE, MOTOR_STATES, Switch, switches_in_use, switches_of

MAX_SOLVED_STATES = 101 * 101
MAX_SIMULATED_STATES = 2**16  # under equal sharing, where a state's number has two bytes
# The columns of a move: one motor of a species goes to another state, at the rate in this field.
SPECIES, SOURCE, DESTINATION, RATE = range(4)
# A species' first two moves. Those of all species come first, and then any switches.
BINDS, UNBINDS = range(2)


class Group(NamedTuple):
    """As much of a species as decides the states."""

    sign: int
    number: int
    switches: tuple[Switch, ...]

    @property
    def idle_states(self) -> list[int]:
        """Those that its motors reach, besides free and bound."""
        if not self.switches:
            return []
        reached = {MOTOR_STATES.index(switch.destination) for switch in self.switches}
        return sorted(reached - {FREE})


Layout = tuple[Group, ...]


class StateSpace(NamedTuple):
    """In state 0 all motors are free. The paper's cargos have the numbering of their totals."""

    counts: np.ndarray  # [state, species, motor state]
    moves: np.ndarray  # a row each
    target: np.ndarray  # [state, move]: where it leads; the same state where it cannot be made
    totals: np.ndarray  # of each state, n₊·width + n₋; tethers count for neither
    is_unbound: np.ndarray  # whether nothing holds the cargo, not even a tether
    height: int  # N₊ + 1
    width: int  # N₋ + 1
    reach: int  # the most by which a move changes a state's number


def layout_of(cargo: Cargo) -> Layout:
    return tuple(
        Group(each.sign, each.number, tuple(switches_of(each.motor)) if each.number else ())
        for each in cargo.species.values()
    )


def by_layout(rows: np.ndarray) -> Iterator[tuple[Layout, np.ndarray]]:
    """Each layout among these rows, with the places of the rows that have it."""
    keys = _keys(rows)
    if len(rows) and (keys == keys[0]).all():
        yield _layout(tuple(keys[0].tolist())), np.arange(len(rows))
    elif len(rows):
        distinct, kind, sizes = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
        places = np.split(np.argsort(kind, kind="stable"), np.cumsum(sizes)[:-1])
        for key, own in zip(distinct.tolist(), places, strict=True):
            yield _layout(tuple(key)), own


def state_count(layout: Layout) -> int:
    """N motors fall into k + 1 states in C(N + k, k) ways."""
    return math.prod(
        math.comb(group.number + 1 + len(group.idle_states), group.number) for group in layout
    )


def rough_reach(layout: Layout) -> float:
    """About the `reach` of its states, without listing them."""
    outermost = layout[_from_the_outermost(layout)[0]]
    return state_count(layout) / (1 + outermost.number / (1 + len(outermost.idle_states)))


def can_be_solved(cargo: Cargo) -> bool:
    return not cargo.is_elastic and state_count(layout_of(cargo)) <= MAX_SOLVED_STATES


def check_states(cargo: Cargo, limit: int, purpose: str, instead: str = "simulate") -> None:
    """Refuse a cargo with more states. `instead` names a function that simulates its purpose."""
    states = state_count(layout_of(cargo))
    if states <= limit:
        return
    mend = f"use fewer motors, or `{instead}`, which takes up to {MAX_SIMULATED_STATES} states"
    if states > MAX_SIMULATED_STATES:
        mend = "use fewer motors, or simulate them with elastic load sharing, which has no limit"
    raise InputError(
        f"{teams_in_words(cargo)} have {states} states, past the limit of {limit} for {purpose}; "
        f"{mend}"
    )


def check_solvable(cargo: Cargo) -> None:
    check_states(cargo, MAX_SOLVED_STATES, "exact quantities")


def check_simulable(cargo: Cargo) -> None:
    if not cargo.is_elastic:
        check_states(cargo, MAX_SIMULATED_STATES, "equal load sharing")


def moves_of(layout: Layout) -> np.ndarray:
    moves = []
    for species in range(len(layout)):
        moves.append((species, FREE, BOUND, FIELDS.index("binding_rate")))
        moves.append((species, BOUND, FREE, FIELDS.index("unbinding_rate")))
    for species, group in enumerate(layout):
        for rate, *ends in group.switches:
            source, destination = map(MOTOR_STATES.index, ends)
            moves.append((species, source, destination, FIELDS.index(rate)))
    return np.array(moves)


@lru_cache(maxsize=256)
def state_space(layout: Layout) -> StateSpace:
    """A state's number has a digit for each species: the place of its own counts among all such."""
    moves = moves_of(layout)
    own_counts = list(map(_counts_of, layout))
    sizes = [len(each) for each in own_counts]
    states = np.arange(math.prod(sizes))
    counts = np.empty((len(states), len(layout), len(MOTOR_STATES)), np.int16)
    target = np.empty((len(states), len(moves)), np.int32)
    stride = len(states)
    for species in _from_the_outermost(layout):
        stride //= sizes[species]
        digit = states // stride % sizes[species]
        counts[:, species] = own_counts[species][digit]
        for move in np.flatnonzero(moves[:, SPECIES] == species):
            shift = _shifts(layout[species], moves[move, SOURCE], moves[move, DESTINATION])
            target[:, move] = states + stride * shift[digit]

    signs = np.array([group.sign for group in layout])
    bound = counts[:, :, BOUND].astype(np.int32)
    n_plus, n_minus = (bound[:, signs == sign].sum(axis=1) for sign in (1, -1))
    width = int(n_minus.max()) + 1
    return StateSpace(
        counts=counts,
        moves=moves,
        target=target,
        totals=n_plus * width + n_minus,
        is_unbound=bound.sum(axis=1) == 0,
        height=int(n_plus.max()) + 1,
        width=width,
        reach=int(np.abs(target - states[:, None]).max()),
    )


def by_totals(space: StateSpace, values: np.ndarray) -> np.ndarray:
    """The sums over the last axis, which has the states, in two axes for n₊ and n₋."""
    sums = np.zeros((*values.shape[:-1], space.height * space.width))
    np.add.at(sums.T, space.totals, values.T)
    return sums.reshape(*values.shape[:-1], space.height, space.width)


def _keys(rows: np.ndarray) -> np.ndarray:
    """For each row and species: its sign, its number, and which switches have a rate."""
    species = species_in(rows)
    has_rates = species[:, :, SWITCHING] > 0
    keys = np.concatenate([species[:, :, [SIGN, NUMBER]].astype(np.int8), has_rates], axis=2)
    return keys.reshape(len(rows), keys.shape[1] * keys.shape[2])


@lru_cache(maxsize=1024)
def _layout(key: tuple[int, ...]) -> Layout:
    by_species = np.reshape(key, (-1, 2 + len(SWITCHING))).tolist()
    return tuple(
        Group(sign, number, switches_in_use(has_rates) if number else ())
        for sign, number, *has_rates in by_species
    )


@lru_cache(maxsize=256)
def _counts_of(group: Group) -> np.ndarray:
    """Each way for its motors to fall into MOTOR_STATES. The bound ones change fastest."""
    filled = [*group.idle_states, BOUND]
    every = product(range(group.number + 1), repeat=len(filled))
    ways = np.array([way for way in every if sum(way) <= group.number])
    counts = np.zeros((len(ways), len(MOTOR_STATES)), int)
    counts[:, filled] = ways
    counts[:, FREE] = group.number - ways.sum(axis=1)
    return counts


@lru_cache(maxsize=1024)
def _shifts(group: Group, source: int, destination: int) -> np.ndarray:
    """By how many places a move takes each of its counts; 0 where no motor is in the source."""
    before = _counts_of(group)
    places = {tuple(counts): place for place, counts in enumerate(before.tolist())}
    after = before.copy()
    after[:, source] -= 1
    after[:, destination] += 1
    return np.array([places.get(tuple(own), at) - at for at, own in enumerate(after.tolist())])


def _from_the_outermost(layout: Layout) -> list[int]:
    """The species with the most steps from end to end comes first, which keeps the reach least."""
    species = list(range(len(layout)))
    if not any(group.switches for group in layout) and not any(g.number for g in layout[2:]):
        return species  # a seed's trajectory rests on this numbering

    def steps(place: int) -> float:
        return layout[place].number / (1 + len(layout[place].idle_states))

    return sorted(species, key=steps, reverse=True)

"""Elastic load sharing: motors that step, and pull the cargo through springs.

A move changes every taut motor's rates. Thinning spares recomputing them: candidates come at a
rate that bounds each motor's, and only the chosen motor's true rates decide whether it acts
(Lewis and Shedler, Nav Res Logist Q 26:403, 1979). That is exact. Heads are counted from the cargo,
so rounding never builds up.
"""

import math
from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, signed, small_step
from tugcore.model.balance import Physics, physics_of, stall_forces
from tugcore.model.cargo import Cargo
from tugcore.model.laws import (
    BACKWARD,
    DETACH,
    FORWARD,
    FRICTION,
    STALL,
    unbinding_at,
    velocity_at,
)
from tugcore.model.rates import fill_unloaded_rates
from tugcore.model.rows import FIELDS, NUMBER, SIGN
from tugcore.model.states import DESTINATION, SOURCE, SPECIES, layout_of, moves_of
from tugcore.model.switching import BOUND, FREE, MOTOR_STATES

STIFFNESS = FIELDS.index("stiffness")
REST = FIELDS.index("rest_length")
STEP_SIZE = FIELDS.index("step_size")
# Columns of Motors.heads. A motor's way is 1 or −1, and its tally sums the ceilings up to its own.
PLACE, WAY, KIND, SPRING, SLACK, TALLY, COLUMNS = range(7)
# Entries of Motors.totals: the bound heads; the pN of their stall forces, of what rounding left and
# of a trap's pull; and the rates of all candidates, and of those among the unbound motors.
HEADS, STALL_FORCE, UNBALANCED, TRAP_FORCE, CANDIDATES, OF_UNBOUND, TOTALS = range(7)
_LOADS = 512  # cells of the ceilings, on either side of no load
_REACH = 4  # of the ceilings, in stall forces or in the pull of one step
_CELLS_A_DETACHMENT = 4  # at least, or a cell's ceiling would be far above most of its rates
_BALANCED = 1e-9  # pN
_AT_KINK = 1e-13  # µm
_LARGEST_EXPONENT = 600.0  # sums of such rates stay finite
_U = np.uint64
Index = int | np.uint64


class Springs(NamedTuple):
    physics: Physics  # its velocities count steps, which spares each event a division
    moves: np.ndarray
    trap_stiffness: float
    ceilings: np.ndarray  # [species, cell]: the most that a motor's rates reach, by its pull
    cells_per_pn: float


class Motors(NamedTuple):
    heads: np.ndarray  # (motors, COLUMNS), the bound ones first
    totals: np.ndarray
    counts: np.ndarray  # [species, motor state]
    rates: np.ndarray  # of each move of the unbound motors


def prepare_springs(cargo: Cargo, trap_stiffness: float = 0.0) -> Springs:
    physics = physics_of(cargo)
    species = physics.species
    species[:, [FORWARD, BACKWARD]] /= species[:, [STEP_SIZE]]
    species[:, FRICTION] *= species[:, STEP_SIZE]
    tables = np.split(physics.laws.rows, physics.laws.first[1:-1])
    for velocities, step_size in zip(tables[1::2], species[:, STEP_SIZE], strict=True):
        velocities[:, 1] /= step_size
    usual_pull = np.maximum(species[:, STALL], species[:, STIFFNESS] * species[:, STEP_SIZE]).max()
    finest = _CELLS_A_DETACHMENT / species[:, DETACH].min()
    springs = Springs(
        physics=physics,
        moves=moves_of(layout_of(cargo)),
        trap_stiffness=float(trap_stiffness),
        ceilings=np.zeros((len(species), 2 * _LOADS)),
        cells_per_pn=float(max(_LOADS / (_REACH * usual_pull), finest)),
    )
    _fill_ceilings(springs)
    return springs


def _fill_ceilings(springs: Springs) -> None:
    """Each rate is largest at an edge of its cell, or at a row of its table."""
    knots = np.append(0.0, springs.physics.laws.rows[:, 0])
    edges = np.arange(-_LOADS, _LOADS + 1) / springs.cells_per_pn
    pulls = np.union1d(edges, np.clip([knots, -knots], edges[0], edges[-1]))
    starts = np.searchsorted(pulls, edges)
    for kind, ceilings in enumerate(springs.ceilings):
        rates = _rates_at(springs, kind, pulls)
        within_cell = np.maximum.reduceat(rates, starts[:-1])
        at_far_edge = rates[starts[1:]]
        ceilings[:] = np.maximum(within_cell, at_far_edge).sum(axis=1)


def new_motors(springs: Springs) -> Motors:
    """All are free at first."""
    numbers = springs.physics.species[:, NUMBER]
    counts = np.zeros((len(numbers), len(MOTOR_STATES)), np.int16)
    counts[:, FREE] = numbers
    heads = np.zeros((int(numbers.sum()), COLUMNS))
    motors = Motors(heads, np.zeros(TOTALS), counts, np.zeros(len(springs.moves)))
    renew_rates(springs, motors)
    return motors


@kernel
def renew_rates(springs: Springs, motors: Motors) -> None:
    """After the counts were set, or for other rates of binding and switching."""
    before = motors.totals[OF_UNBOUND]
    _recount(springs, motors)
    motors.totals[CANDIDATES] += motors.totals[OF_UNBOUND] - before


@kernel
def prepare_to_land(springs: Springs, motors: Motors, counts: np.ndarray) -> None:
    """From these counts, in which none is bound. The next candidate is then surely a binding."""
    motors.counts[:] = counts
    motors.totals[:] = 0.0
    _recount(springs, motors)
    for move in range(len(motors.rates)):
        if springs.moves[move, DESTINATION] == BOUND:  # and these come before any switch
            motors.totals[CANDIDATES] += motors.rates[move]


@kernel
def _rates_at(springs: Springs, kind: int, pulls: np.ndarray) -> np.ndarray:
    rates = np.empty((len(pulls), 2))
    for k, pull in enumerate(pulls):
        load = pull * _way(springs, kind)
        rates[k, 0] = abs(_stepping(springs, kind, load))
        rates[k, 1] = _unbinding(springs, kind, load)
    return rates


@small_step
def _way(springs: Springs, kind: Index) -> float:
    """In which it counts its steps as forward. For a tether, either would do."""
    return -1.0 if springs.physics.species[kind, SIGN] < 0 else 1.0


@small_step
def _stepping(springs: Springs, kind: Index, load: float) -> float:
    """Steps a second; negative if backwards."""
    return velocity_at(springs.physics.species[kind], springs.physics.laws, signed(kind), load)


@small_step
def _unbinding(springs: Springs, kind: Index, load: float) -> float:
    motor = springs.physics.species[kind]
    prefactor, exponent = unbinding_at(motor, springs.physics.laws, signed(kind), load, 1)
    return prefactor * math.exp(min(exponent, _LARGEST_EXPONENT))


@small_step
def _pull(heads: np.ndarray, k: Index) -> float:
    """A motor's force on the cargo, towards the plus end."""
    place = heads[k, PLACE]
    slack = heads[k, SLACK]
    stretch = abs(place) - slack  # no max(), whose care for NaN is slow
    return math.copysign(heads[k, SPRING] * (stretch if stretch > 0 else 0.0), place)


@small_step
def _recount(springs: Springs, motors: Motors) -> None:
    """Renew all that follows from the counts."""
    fill_unloaded_rates(springs.physics, springs.moves, motors.counts, motors.rates)
    rate = 0.0
    for move in range(len(motors.rates)):
        rate += motors.rates[move]
    plus, minus = stall_forces(springs.physics.species, motors.counts)
    motors.totals[OF_UNBOUND] = rate
    motors.totals[STALL_FORCE] = plus - minus


@small_step
def _chosen_move(rates: np.ndarray, rate: float) -> int:
    """The first at which the rates add up to this one; after rounding, the last that can be."""
    chosen = 0
    for move in range(len(rates)):
        if rates[move] > 0:
            chosen = move
            rate -= rates[move]
            if rate <= 0:
                break
    return chosen


@small_step
def try_event(springs: Springs, motors: Motors, chance: float) -> tuple[bool, float]:
    """Decide one candidate by a uniform number. Return whether it acted, and the cargo's move."""
    heads = motors.heads
    totals = motors.totals
    species = springs.physics.species
    bound = _U(totals[HEADS])
    rate = chance * totals[CANDIDATES]
    k = _U(0)
    for other in range(bound):
        k += _U(heads[other, TALLY] <= rate)
    source = destination = BOUND
    if k == bound:
        move = _chosen_move(motors.rates, totals[CANDIDATES] - rate)
        kind = _U(springs.moves[move, SPECIES])
        source = springs.moves[move, SOURCE]
        destination = springs.moves[move, DESTINATION]
        net = 0.0
        if destination == BOUND:
            heads[k, PLACE] = 0.0
            heads[k, WAY] = _way(springs, kind)
            heads[k, KIND] = kind
            heads[k, SPRING] = species[kind, STIFFNESS]
            heads[k, SLACK] = species[kind, REST]
            totals[HEADS] += 1
            net = -springs.physics.force if bound == 0 else 0.0
    else:
        kind = _U(signed(heads[k, KIND]))
        pull = _pull(heads, k)
        rate = heads[k, TALLY] - rate
        stepping = _stepping(springs, kind, heads[k, WAY] * pull)
        if rate <= abs(stepping):
            heads[k, PLACE] += math.copysign(species[kind, STEP_SIZE], heads[k, WAY] * stepping)
            net = _pull(heads, k) - pull
            if net == 0:
                return True, 0.0  # a slack motor changes nothing else
        elif rate - abs(stepping) < _unbinding(springs, kind, heads[k, WAY] * pull):
            for column in range(COLUMNS):
                heads[k, column] = heads[bound - _U(1), column]
            totals[HEADS] -= 1
            destination = FREE
            net = -pull
        else:
            return False, 0.0
    if source != destination:
        motors.counts[kind, source] -= 1
        motors.counts[kind, destination] += 1
        _recount(springs, motors)
    return True, _settle(springs, motors, net + totals[UNBALANCED])


@small_step
def _settle(springs: Springs, motors: Motors, net: float) -> float:
    """Move the cargo to the nearest balance, renew the ceilings, and return how far it moved."""
    heads = motors.heads
    totals = motors.totals
    bound = _U(totals[HEADS])
    way = math.copysign(1.0, net)
    net = abs(net) if bound > 0 else 0.0
    moved = 0.0
    while net > _BALANCED:
        # The force falls linearly until the next spring goes slack or taut.
        slope = springs.trap_stiffness
        nearest = math.inf
        for k in range(bound):
            ahead = way * heads[k, PLACE] - moved
            slack = heads[k, SLACK]
            to_slack = ahead - slack
            to_taut = ahead + slack
            slope += 0.0 if (to_slack <= _AT_KINK) & (to_taut > _AT_KINK) else heads[k, SPRING]
            change = to_slack if to_slack > _AT_KINK else to_taut
            change = change if (change > _AT_KINK) & (slack > 0) else math.inf
            nearest = change if change < nearest else nearest
        if net <= slope * nearest:
            moved += net / slope
            net = 0.0
        else:
            net -= slope * nearest
            moved += nearest
    tally = 0.0
    trap_force = totals[TRAP_FORCE] + springs.trap_stiffness * way * moved
    totals[TRAP_FORCE] = trap_force if bound > 0 else 0.0  # a free bead snaps back
    net = -springs.physics.force - trap_force if bound > 0 else 0.0
    for k in range(bound):
        heads[k, PLACE] -= way * moved
        kind = _U(signed(heads[k, KIND]))
        pull = _pull(heads, k)
        cell = pull * springs.cells_per_pn + _LOADS
        net += pull
        if abs(cell - _LOADS) < _LOADS - 1:
            tally += springs.ceilings[kind, _U(signed(cell))]
        else:
            load = heads[k, WAY] * pull
            tally += abs(_stepping(springs, kind, load)) + _unbinding(springs, kind, load)
        heads[k, TALLY] = tally
    totals[CANDIDATES] = tally + totals[OF_UNBOUND]
    totals[UNBALANCED] = net
    return way * moved

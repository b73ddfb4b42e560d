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
from tugcore.model.cargo import Cargo
from tugcore.model.laws import (
    BACKWARD,
    BIND,
    DETACH,
    FORWARD,
    STALL,
    Laws,
    laws_of,
    unbinding_at,
    velocity_at,
)
from tugcore.model.motor import MOTOR_PARAMETERS, SPRING_PARAMETERS, Motor

# A team's row has these, and then its number of motors.
_IN_A_ROW = (*MOTOR_PARAMETERS, *SPRING_PARAMETERS)
STIFFNESS = _IN_A_ROW.index("stiffness")
REST = _IN_A_ROW.index("rest_length")
STEP_SIZE = _IN_A_ROW.index("step_size")
NUMBER = len(_IN_A_ROW)
# Columns of Motors.heads. A motor's sign is 1 or −1, and its tally sums the ceilings up to its own.
PLACE, SIGN, SPRING, SLACK, TALLY, COLUMNS = range(6)
# Entries of Motors.totals: each team's bound motors, the pN that rounding left, a rate, and the pN
# with which a trap pulls.
BOUND = 0
UNBALANCED = 2
CANDIDATES = 3
TRAP_FORCE = 4
_LOADS = 512  # cells of the ceilings, on either side of no load
_REACH = 4  # of the ceilings, in stall forces or in the pull of one step
_CELLS_A_DETACHMENT = 4  # at least, or a cell's ceiling would be far above most of its rates
_BALANCED = 1e-9  # pN
_AT_KINK = 1e-13  # µm
_LARGEST_EXPONENT = 600.0  # sums of such rates stay finite
_U = np.uint64
Index = int | np.uint64


class Springs(NamedTuple):
    teams: np.ndarray  # a row for each
    plus: Laws
    minus: Laws
    force: float
    trap_stiffness: float
    when_opposed: float  # the factor on a team's binding rate while an opposing motor is bound
    ceilings: np.ndarray  # [team, cell]: the most that a motor's rates reach, by its pull
    cells_per_pn: float


class Motors(NamedTuple):
    heads: np.ndarray  # (motors, COLUMNS), the bound ones first
    totals: np.ndarray


def prepare_springs(cargo: Cargo, trap_stiffness: float = 0.0) -> Springs:
    motors = (cargo.plus, cargo.minus)
    teams = np.array([_team_row(cargo.plus, cargo.n_plus), _team_row(cargo.minus, cargo.n_minus)])
    laws = [laws_of(motor) for motor in motors]
    # Velocities count steps from here on, which spares each event a division.
    teams[:, [FORWARD, BACKWARD]] /= teams[:, [STEP_SIZE]]
    for law, motor in zip(laws, motors, strict=True):
        law.velocity[:, 1] /= motor.step_size
    usual_pull = max(max(m.stall_force, m.stiffness * m.step_size) for m in motors)
    finest = _CELLS_A_DETACHMENT / teams[:, DETACH].min()
    springs = Springs(
        teams=teams,
        plus=laws[0],
        minus=laws[1],
        force=cargo.external_force,
        trap_stiffness=trap_stiffness,
        when_opposed=1 - cargo.coordination,
        ceilings=np.zeros((2, 2 * _LOADS)),
        cells_per_pn=max(_LOADS / (_REACH * usual_pull), finest),
    )
    _fill_ceilings(springs)
    return springs


def _team_row(motor: Motor, count: int) -> list[float]:
    """1 stands for a parameter that a table replaces."""
    values = [getattr(motor, name) for name in _IN_A_ROW]
    return [*(1.0 if value is None else value for value in values), count]


def _fill_ceilings(springs: Springs) -> None:
    """Each rate is largest at an edge of its cell, or at a row of its table."""
    knots = np.concatenate([[0.0], *(table[:, 0] for table in (*springs.plus, *springs.minus))])
    edges = np.arange(-_LOADS, _LOADS + 1) / springs.cells_per_pn
    pulls = np.union1d(edges, np.clip([knots, -knots], edges[0], edges[-1]))
    starts = np.searchsorted(pulls, edges)
    for team in range(2):
        rates = _rates_at(springs, team, pulls)
        within_cell = np.maximum.reduceat(rates, starts[:-1])
        at_far_edge = rates[starts[1:]]
        springs.ceilings[team] = np.maximum(within_cell, at_far_edge).sum(axis=1)


def new_motors(springs: Springs) -> Motors:
    """None is bound at first."""
    numbers = springs.teams[:, NUMBER]
    binding = springs.teams[:, BIND] @ numbers
    return Motors(np.zeros((int(numbers.sum()), COLUMNS)), np.array([0, 0, 0, binding, 0]))


@kernel
def _rates_at(springs: Springs, team: int, pulls: np.ndarray) -> np.ndarray:
    rates = np.empty((len(pulls), 2))
    for k, pull in enumerate(pulls):
        load = pull * (1 - 2 * team)
        rates[k, 0] = abs(_stepping(springs, team, load))
        rates[k, 1] = _unbinding(springs, team, load)
    return rates


@small_step
def _stepping(springs: Springs, team: Index, load: float) -> float:
    """Steps a second; negative if backwards."""
    table = springs.plus.velocity
    if len(table) + len(springs.minus.velocity):  # without tables, spare a mispredicted branch
        table = springs.minus.velocity if team else table
    return velocity_at(springs.teams[team], table, load)


@small_step
def _unbinding(springs: Springs, team: Index, load: float) -> float:
    table = springs.minus.unbinding if team else springs.plus.unbinding
    prefactor, exponent = unbinding_at(springs.teams[team], table, load, 1)
    return prefactor * math.exp(min(exponent, _LARGEST_EXPONENT))


@small_step
def _pull(heads: np.ndarray, k: Index) -> float:
    """A motor's force on the cargo, towards the plus end."""
    place = heads[k, PLACE]
    slack = heads[k, SLACK]
    stretch = abs(place) - slack  # no max(), whose care for NaN is slow
    return math.copysign(heads[k, SPRING] * (stretch if stretch > 0 else 0.0), place)


@small_step
def _free_motors(springs: Springs, totals: np.ndarray, team: int) -> float:
    """Those that could bind, each counted by the share of its binding rate that it has."""
    factor = springs.when_opposed if totals[BOUND + 1 - team] else 1.0
    return (springs.teams[team, NUMBER] - totals[BOUND + team]) * factor


@small_step
def stall_force(springs: Springs, totals: np.ndarray) -> float:
    return totals[BOUND] * springs.teams[0, STALL] - totals[BOUND + 1] * springs.teams[1, STALL]


@small_step
def try_event(springs: Springs, motors: Motors, chance: float) -> tuple[bool, float]:
    """Decide one candidate by a uniform number. Return whether it acted, and the cargo's move."""
    heads = motors.heads
    totals = motors.totals
    teams = springs.teams
    bound = _U(totals[BOUND] + totals[BOUND + 1])
    rate = chance * totals[CANDIDATES]
    k = _U(0)
    for other in range(bound):
        k += _U(heads[other, TALLY] <= rate)
    if k == bound:
        plus_binds = _free_motors(springs, totals, 0) * teams[0, BIND]
        team = _U(totals[CANDIDATES] - rate > plus_binds and _free_motors(springs, totals, 1) > 0)
        heads[k, PLACE] = 0.0
        heads[k, SIGN] = 1 - 2.0 * team
        heads[k, SPRING] = teams[team, STIFFNESS]
        heads[k, SLACK] = teams[team, REST]
        totals[team] += 1
        net = -springs.force if bound == 0 else 0.0
    else:
        team = _U(heads[k, SIGN] < 0)
        pull = _pull(heads, k)
        rate = heads[k, TALLY] - rate
        stepping = _stepping(springs, team, heads[k, SIGN] * pull)
        if rate <= abs(stepping):
            heads[k, PLACE] += math.copysign(teams[team, STEP_SIZE], heads[k, SIGN] * stepping)
            net = _pull(heads, k) - pull
            if net == 0:
                return True, 0.0  # a slack motor changes nothing else
        elif rate - abs(stepping) < _unbinding(springs, team, heads[k, SIGN] * pull):
            for column in range(COLUMNS):
                heads[k, column] = heads[bound - _U(1), column]
            totals[team] -= 1
            net = -pull
        else:
            return False, 0.0
    return True, _settle(springs, motors, net + totals[UNBALANCED])


@small_step
def _settle(springs: Springs, motors: Motors, net: float) -> float:
    """Move the cargo to the nearest balance, renew the ceilings, and return how far it moved."""
    heads = motors.heads
    totals = motors.totals
    teams = springs.teams
    bound = _U(totals[BOUND] + totals[BOUND + 1])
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
    net = -springs.force - trap_force if bound > 0 else 0.0
    for k in range(bound):
        heads[k, PLACE] -= way * moved
        team = _U(heads[k, SIGN] < 0)
        pull = _pull(heads, k)
        cell = pull * springs.cells_per_pn + _LOADS
        net += pull
        if abs(cell - _LOADS) < _LOADS - 1:
            tally += springs.ceilings[team, _U(signed(cell))]
        else:
            load = heads[k, SIGN] * pull
            tally += abs(_stepping(springs, team, load)) + _unbinding(springs, team, load)
        heads[k, TALLY] = tally
    for side in range(2):
        tally += _free_motors(springs, totals, side) * teams[side, BIND]
    totals[CANDIDATES] = tally
    totals[UNBALANCED] = net
    return way * moved

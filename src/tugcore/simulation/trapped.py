"""The kernels that record a cargo in a trap. Each sample is the exact mean force over its interval.

Under equal sharing there is no time step. Along a straight piece, dF/dt = u + b·(F − F₀), so

    F(t) = F₀ + u·(exp(b t) − 1) / b

The unbinding rates change on the way, and are thinned (Lewis and Shedler, Nav Res Logist Q 26:403,
1979). An elastic cargo rests between its events.
"""

import math

import numpy as np

from tugcore.compiled import kernel, small_step
from tugcore.model.held import Held, fill_rates, lower_if_too_fast, resting_force
from tugcore.simulation.knots import FIRST_LOG, FORCE, SPEED, Knots
from tugcore.simulation.springs import CANDIDATES, TRAP_FORCE, Motors, Springs, try_event

_STEEPEST = 0.5  # the most that the logarithm of a rate changes under one ceiling
_NEARLY_STEADY = 1e-5  # of b·t; below it a series is more accurate


@kernel
def record_rigid(
    held: Held,
    knots: Knots,
    start: tuple[int, float],
    interval: float,
    random: np.random.Generator,
    samples: np.ndarray,
) -> tuple[int, float]:
    """Fill `samples`, from a state and a force. Return those at their end."""
    state, force = start
    species = held.space.counts.shape[1]
    logs = np.empty(species)  # of the unbinding rates where a piece begins,
    slopes = np.empty(species)
    later = np.empty(species)  # and at some force along it
    rates = np.empty(len(held.space.moves))
    samples[:] = 0
    sample = 0
    left = interval  # of that sample
    while True:
        resting = resting_force(held, state)
        speed, relaxation, end = _piece(knots, state, force, resting, logs, slopes)
        steepest = 0.0
        for slope in slopes:
            steepest = max(steepest, abs(slope))
        if steepest * abs(end - force) > _STEEPEST:
            end = force + math.copysign(_STEEPEST / steepest, end - force)
        lower_if_too_fast(logs)
        for own in range(species):
            later[own] = logs[own] + max(slopes[own] * (end - force), 0.0)
        fill_rates(held, state, later, rates)
        ceiling = rates.sum()
        wait = random.standard_exponential() / ceiling
        until_end = _time_to_move(end - force, speed, relaxation)

        began = force
        remaining = min(wait, until_end)
        while remaining > 0:
            time = min(remaining, left)
            moved, area = _moved(speed, relaxation, time)
            samples[sample] += (force * time + area) / interval
            force += moved
            speed += relaxation * moved
            remaining -= time
            left -= time
            if left <= 0:
                sample += 1
                left = interval
                if sample == len(samples):
                    return state, force
        if until_end <= wait:
            force = end
            continue

        for own in range(species):
            later[own] = logs[own] + slopes[own] * (force - began)
        fill_rates(held, state, later, rates)
        chosen = random.random() * ceiling
        for move, rate in enumerate(rates):
            chosen -= rate
            if chosen < 0:
                state = held.space.target[state, move]
                break


@small_step
def _piece(
    knots: Knots, state: int, force: float, resting: float, logs: np.ndarray, slopes: np.ndarray
) -> tuple[float, float, float]:
    """Return dF/dt at a force, its slope towards the resting force, and where that slope ends.

    Fill in the logarithms of the unbinding rates there, and their slopes.
    """
    rows = knots.rows
    is_rising = force < resting
    upper = knots.first[state] + 1
    while upper < knots.first[state + 1] - 1 and (
        rows[upper, FORCE] <= force if is_rising else rows[upper, FORCE] < force
    ):
        upper += 1
    behind = rows[upper - 1] if is_rising else rows[upper]
    ahead = rows[upper] if is_rising else rows[upper - 1]
    length = ahead[FORCE] - behind[FORCE]
    back = force - ahead[FORCE]
    for own in range(len(logs)):
        slopes[own] = (ahead[FIRST_LOG + own] - behind[FIRST_LOG + own]) / length
        logs[own] = ahead[FIRST_LOG + own] + slopes[own] * back
    relaxation = (ahead[SPEED] - behind[SPEED]) / length
    speed = 0.0 if force == resting else ahead[SPEED] + relaxation * back
    return speed, relaxation, ahead[FORCE]


@small_step
def _time_to_move(distance: float, speed: float, relaxation: float) -> float:
    """Infinite if the force comes to rest first."""
    if speed * distance <= 0:
        return math.inf
    slowing = relaxation * distance / speed
    if slowing <= -1:
        return math.inf
    return math.log1p(slowing) / relaxation if slowing else distance / speed


@small_step
def _moved(speed: float, relaxation: float, time: float) -> tuple[float, float]:
    """F(t) − F₀, and its integral."""
    exponent = relaxation * time
    if abs(exponent) < _NEARLY_STEADY:
        return speed * time * (1 + exponent / 2), speed * time**2 / 2 * (1 + exponent / 3)
    moved = speed * math.expm1(exponent) / relaxation
    return moved, (moved - speed * time) / relaxation


@kernel
def record_springs(
    springs: Springs,
    motors: Motors,
    interval: float,
    random: np.random.Generator,
    samples: np.ndarray,
) -> None:
    """Fill `samples`. The motors are left as they are at the end."""
    totals = motors.totals
    wait = random.standard_exponential() / totals[CANDIDATES]
    for sample in range(len(samples)):
        area = 0.0
        left = interval
        while wait < left:
            area += totals[TRAP_FORCE] * wait
            left -= wait
            try_event(springs, motors, random.random())
            wait = random.standard_exponential() / totals[CANDIDATES]
        samples[sample] = (area + totals[TRAP_FORCE] * left) / interval
        wait -= left

"""The kernels that record a cargo in a trap. Each sample is the exact mean force over its interval.

Under equal sharing there is no time step. Along a straight piece, dF/dt = u + b·(F − F₀), so

    F(t) = F₀ + u·(exp(b t) − 1) / b

The unbinding rates change on the way, and are thinned (Lewis and Shedler, Nav Res Logist Q 26:403,
1979). An elastic cargo rests between its events.
"""

import math

import numpy as np

from tugcore.compiled import kernel, small_step
from tugcore.model.held import Held, excess_of, resting_force, state_shape
from tugcore.model.rates import binding_rates, target
from tugcore.simulation.knots import FORCE, MINUS_LOG, PLUS_LOG, SPEED, Knots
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
    width = state_shape(held)[1]
    samples[:] = 0
    sample = 0
    left = interval  # of that sample
    while True:
        i, j = divmod(state, width)
        here, slopes, end = _piece(knots, state, force, resting_force(held, i, j))
        speed, plus_log, minus_log = here
        relaxation, plus_slope, minus_slope = slopes
        steepest = max(abs(plus_slope), abs(minus_slope))
        if steepest * abs(end - force) > _STEEPEST:
            end = force + math.copysign(_STEEPEST / steepest, end - force)
        excess = excess_of(plus_log, minus_log)
        plus_log -= excess
        minus_log -= excess
        plus_binds, minus_binds = binding_rates(held.row, i, j)
        ceiling = plus_binds + minus_binds
        ceiling += math.exp(plus_log + max(plus_slope * (end - force), 0.0))
        ceiling += math.exp(minus_log + max(minus_slope * (end - force), 0.0))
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

        plus_unbinds = math.exp(plus_log + plus_slope * (force - began))
        minus_unbinds = math.exp(minus_log + minus_slope * (force - began))
        chosen = random.random() * ceiling
        for transition, rate in enumerate((plus_binds, plus_unbinds, minus_binds, minus_unbinds)):
            chosen -= rate
            if chosen < 0:
                state = target(width, state, transition)
                break


@small_step
def _piece(
    knots: Knots, state: int, force: float, resting: float
) -> tuple[tuple[float, float, float], tuple[float, float, float], float]:
    """The response at a force, its slopes towards the resting force, and where those end."""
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
    relaxation = (ahead[SPEED] - behind[SPEED]) / length
    plus_slope = (ahead[PLUS_LOG] - behind[PLUS_LOG]) / length
    minus_slope = (ahead[MINUS_LOG] - behind[MINUS_LOG]) / length
    back = force - ahead[FORCE]
    here = (
        0.0 if force == resting else ahead[SPEED] + relaxation * back,
        ahead[PLUS_LOG] + plus_slope * back,
        ahead[MINUS_LOG] + minus_slope * back,
    )
    return here, (relaxation, plus_slope, minus_slope), ahead[FORCE]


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

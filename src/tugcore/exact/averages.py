"""Transport quantities from a solved steady state. The manual derives them."""

import math

import numpy as np

from tugcore.compiled import step
from tugcore.exact.arithmetic import add, decode, divide, encode, multiply
from tugcore.exact.elimination import Workspace, accumulate, eliminate
from tugcore.model.rates import RateTable
from tugcore.model.states import DESTINATION, SOURCE
from tugcore.model.switching import BOUND

# The solver's relative rounding.
_PLAIN_ROUNDING = 1e-13
_LOG_ROUNDING = 1e-11
_U = np.uint64  # an index without a sign needs no check for wrapping round


@step
def _sign(velocity: float) -> int:
    return int(velocity > 0) - int(velocity < 0)


@step
def stretch(table: RateTable, work: Workspace, sign: int, in_logs: bool) -> tuple[float, float]:
    """The mean time and distance of a stay among the states whose velocity has this sign."""
    zero = encode(0.0, in_logs)
    time = distance = exits = zero
    for state in range(len(work.probability)):
        if _sign(table.velocity[state]) != sign:
            continue
        p = work.probability[state]
        speed = encode(abs(table.velocity[state]), in_logs)
        time = add(time, p, in_logs)
        distance = add(distance, multiply(p, speed, in_logs), in_logs)
        for move in range(work.rates.shape[1]):
            rate = work.rates[state, move]
            if rate > zero and _sign(table.velocity[_U(table.space.target[state, move])]) != sign:
                exits = add(exits, multiply(p, rate, in_logs), in_logs)
    if exits == zero:
        return math.nan, math.nan
    return (
        decode(divide(time, exits, in_logs), in_logs),
        decode(divide(distance, exits, in_logs), in_logs),
    )


@step
def attachment(table: RateTable, work: Workspace, in_logs: bool) -> tuple[float, float]:
    """The mean time and signed distance from the first motor binding to the last unbinding."""
    time = forward = backward = landings = encode(0.0, in_logs)
    space = table.space
    for state in range(len(work.probability)):
        p = work.probability[state]
        if space.is_unbound[state]:
            for move in range(len(space.moves)):
                if space.moves[move, DESTINATION] == BOUND:
                    landing = multiply(p, work.rates[state, move], in_logs)
                    landings = add(landings, landing, in_logs)
            continue
        velocity = table.velocity[state]
        time = add(time, p, in_logs)
        progress = multiply(p, encode(abs(velocity), in_logs), in_logs)
        if velocity > 0:
            forward = add(forward, progress, in_logs)
        else:
            backward = add(backward, progress, in_logs)
    distance = _difference(
        divide(forward, landings, in_logs), divide(backward, landings, in_logs), in_logs
    )
    return decode(divide(time, landings, in_logs), in_logs), distance


@step
def _difference(a: float, b: float, in_logs: bool) -> float:
    """a − b as a plain number; zero if they agree to within the solver's rounding."""
    larger = max(a, b)
    if larger == encode(0.0, in_logs):
        return 0.0
    gap = 1 - decode(divide(min(a, b), larger, in_logs), in_logs)
    if gap < (_LOG_ROUNDING if in_logs else _PLAIN_ROUNDING):
        return 0.0
    size = decode(multiply(larger, encode(gap, in_logs), in_logs), in_logs)
    return size if a > b else -size


@step
def mean_velocity(table: RateTable, work: Workspace, in_logs: bool) -> float:
    forward = backward = 0.0
    for state in range(len(work.probability)):
        progress = decode(work.probability[state], in_logs) * table.velocity[state]
        forward += max(progress, 0.0)
        backward -= min(progress, 0.0)
    return _difference(encode(forward, in_logs), encode(backward, in_logs), in_logs)


@step
def event_rate(table: RateTable, work: Workspace, in_logs: bool) -> float:
    """Events a second. Each binding is undone by one unbinding, whose rate may overflow."""
    moves = table.space.moves
    events = 0.0
    for move in range(len(moves)):
        if moves[move, SOURCE] != BOUND:
            flux = 0.0
            for state in range(len(work.probability)):
                flux += decode(
                    multiply(work.probability[state], work.rates[state, move], in_logs), in_logs
                )
            events += 2 * flux if moves[move, DESTINATION] == BOUND else flux
    return events


@step
def mean_bound(table: RateTable, work: Workspace, species: int, in_logs: bool) -> float:
    mean = 0.0
    for state in range(len(work.probability)):
        mean += table.space.counts[state, species, BOUND] * decode(work.probability[state], in_logs)
    return mean


@step
def shares_of_time(table: RateTable, work: Workspace, in_logs: bool) -> tuple[float, float]:
    """With exactly one team bound, and with nothing bound."""
    one_team = unbound = 0.0
    width = table.space.width
    for n_plus in range(1, table.space.height):
        one_team += decode(work.of_totals[n_plus * width], in_logs)
    for n_minus in range(1, width):
        one_team += decode(work.of_totals[n_minus], in_logs)
    for state in range(len(work.probability)):
        if table.space.is_unbound[state]:
            unbound += decode(work.probability[state], in_logs)
    return one_team, unbound


@step
def reversal_time(table: RateTable, work: Workspace, in_logs: bool) -> float:
    """The mean time between changes of the velocity's sign; a standstill keeps the last sign."""
    zero = encode(0.0, in_logs)
    reaches_minus = work.gain
    moves = False
    for state in range(len(reaches_minus)):
        work.absorbing[state] = table.velocity[state] != 0
        reaches_minus[state] = encode(1.0 if table.velocity[state] < 0 else 0.0, in_logs)
        moves |= work.absorbing[state]
    if not moves:
        return math.nan
    eliminate(table.space, work, in_logs)
    accumulate(table.space.reach, work, reaches_minus, in_logs)
    reversals = zero
    for state in range(len(reaches_minus)):
        for move in range(work.rates.shape[1]):
            if table.velocity[state] > 0 and work.rates[state, move] > zero:
                flux = multiply(work.probability[state], work.rates[state, move], in_logs)
                onward = reaches_minus[_U(table.space.target[state, move])]
                reversals = add(reversals, multiply(flux, onward, in_logs), in_logs)
    if reversals == zero:
        return math.nan
    return decode(divide(encode(0.5, in_logs), reversals, in_logs), in_logs)


@step
def diffusion_constant(table: RateTable, work: Workspace, in_logs: bool) -> float:
    """D = Σ p·(v − V)·h, where h is the expected lead over the drift until the likeliest state."""
    p = work.probability
    home = 0
    for state in range(len(p)):
        home = state if p[state] > p[home] else home
    # Velocities relative to home keep v − V accurate when the cargo hardly ever leaves it.
    drift = 0.0
    for state in range(len(p)):
        drift += decode(p[state], in_logs) * (table.velocity[state] - table.velocity[home])
    for state in range(len(p)):
        excess = 0.0 if state == home else table.velocity[state] - table.velocity[home] - drift
        work.absorbing[state] = state == home
        work.gain[state] = encode(max(excess, 0.0), in_logs)
        work.loss[state] = encode(max(-excess, 0.0), in_logs)
    eliminate(table.space, work, in_logs)
    accumulate(table.space.reach, work, work.gain, in_logs)
    accumulate(table.space.reach, work, work.loss, in_logs)
    along = against = encode(0.0, in_logs)
    for state in range(len(p)):
        excess = table.velocity[state] - table.velocity[home] - drift
        weight = multiply(p[state], encode(abs(excess), in_logs), in_logs)
        gain = work.gain[state]
        loss = work.loss[state]
        along = add(along, multiply(weight, gain if excess > 0 else loss, in_logs), in_logs)
        against = add(against, multiply(weight, loss if excess > 0 else gain, in_logs), in_logs)
    return _difference(along, against, in_logs)

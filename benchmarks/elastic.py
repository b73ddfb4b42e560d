"""Elastic load sharing beside a plain compiled loop that recomputes every rate at each event."""

import tracemalloc

import numba
import numpy as np
from measure import WT2, seconds, spread

from tugcore import Cargo, simulate
from tugcore.model.motor import MOTOR_PARAMETERS, SPRING_PARAMETERS

ROUNDS = 7
REPEATS = 20  # of the plain loop, for the error of its velocity
SHORT_RUN = 2e3  # s
AT_KINK = 1e-13  # µm
# The columns of a motor's row.
SIGN, STALL, DETACH, UNBIND, BIND, FORWARD, BACKWARD, STIFFNESS, REST, STEP = range(10)


@numba.njit
def plain_loop(motors: np.ndarray, duration: float, seed: int) -> tuple[int, float]:
    """Return the events and the velocity. Heads are counted from the cargo."""
    np.random.seed(seed)  # noqa: NPY002
    count = len(motors)
    bound = np.zeros(count, np.bool_)
    head = np.zeros(count)
    rates = np.zeros(2 * count)  # for each motor: to bind or unbind, and to step
    next_step = np.zeros(count)
    time = 0.0
    position = 0.0
    events = 0
    while time < duration:
        for k in range(count):
            rates[2 * k] = motors[k, BIND]
            rates[2 * k + 1] = 0.0
            if bound[k]:
                load = motors[k, SIGN] * pull(motors, k, head[k])
                fastest = motors[k, FORWARD] if load < motors[k, STALL] else motors[k, BACKWARD]
                velocity = fastest * (1 - max(load, 0.0) / motors[k, STALL])
                rates[2 * k] = motors[k, UNBIND] * np.exp(abs(load) / motors[k, DETACH])
                rates[2 * k + 1] = abs(velocity) / motors[k, STEP]
                next_step[k] = motors[k, SIGN] * np.sign(velocity) * motors[k, STEP]
        total = rates.sum()
        time += np.random.exponential() / total  # noqa: NPY002
        left = np.random.random() * total  # noqa: NPY002
        choice = 0
        while choice < 2 * count - 1 and left >= rates[choice]:
            left -= rates[choice]
            choice += 1
        k = choice // 2
        if choice % 2:
            head[k] += next_step[k]
        else:
            bound[k] = not bound[k]
            head[k] = 0.0
        events += 1
        position += settle(motors, bound, head)
    return events, position / time


@numba.njit(inline="always")
def pull(motors: np.ndarray, k: int, head: float) -> float:
    rest = motors[k, REST]
    return motors[k, STIFFNESS] * (head - min(max(head, -rest), rest))


@numba.njit(inline="always")
def settle(motors: np.ndarray, bound: np.ndarray, head: np.ndarray) -> float:
    """Move the cargo from one kink of the springs' force to the next, until they balance."""
    moved = 0.0
    while True:
        net = 0.0
        for k in range(len(motors)):
            if bound[k]:
                net += pull(motors, k, head[k])
        if abs(net) < 1e-9:
            break
        slope = 1e-300
        kink = np.inf
        for k in range(len(motors)):
            ahead = np.sign(net) * head[k]
            rest = motors[k, REST]
            is_taut_ahead = ahead > rest + AT_KINK
            is_taut_behind = ahead <= AT_KINK - rest
            if bound[k] and (is_taut_ahead or is_taut_behind):
                slope += motors[k, STIFFNESS]
            if bound[k] and rest > 0 and not is_taut_behind:
                kink = min(kink, ahead - rest if is_taut_ahead else ahead + rest)
        move = np.sign(net) * min(kink, abs(net) / slope)
        head -= move
        moved += move
    return moved


def rows_of(cargo: Cargo) -> np.ndarray:
    rows = []
    for sign, motor, count in ((1, cargo.plus, cargo.n_plus), (-1, cargo.minus, cargo.n_minus)):
        values = [getattr(motor, name) for name in (*MOTOR_PARAMETERS, *SPRING_PARAMETERS)]
        rows += [[sign, *values]] * count
    return np.array(rows)


def speed_ratio(cargo: Cargo, seed: int) -> float:
    """tugcore simulates for longer, so that both take about as long."""
    plain = seconds(plain_loop, rows_of(cargo), 5e3, seed) / 5e3
    ours = seconds(simulate, cargo, 2e4, seed, burn_in=0, histograms=True) / 2e4
    return plain / ours


def peak_memory(cargo: Cargo, duration: float) -> int:
    tracemalloc.start()
    simulate(cargo, duration, burn_in=0, histograms=True)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def main() -> None:
    for rest_length in (0.08, 0.0):
        cargo = WT2.changed({"load_sharing": "elastic", "both.rest_length": rest_length})
        runs = [plain_loop(rows_of(cargo), SHORT_RUN, seed) for seed in range(REPEATS)]
        events, theirs = np.transpose(runs)
        their_stderr = np.std(theirs, ddof=1) / REPEATS**0.5
        ours = simulate(cargo, duration=1e5, seed=1, burn_in=100).estimates()["net_velocity"]
        ratios = [speed_ratio(cargo, seed) for seed in range(ROUNDS)]
        event_rate = events.mean() / SHORT_RUN
        print(f"Rest length {rest_length} µm, {event_rate:.0f} events a simulated second")
        print(f"  net velocity {ours.value:.4f} ± {ours.stderr:.4f} µm/s")
        print(f"  the plain loop's {np.mean(theirs):.4f} ± {their_stderr:.4f}")
        print(f"  tugcore's speed, with its camera, over the plain loop's: {spread(ratios)}")
    growth = peak_memory(cargo, duration=1e5) / peak_memory(cargo, duration=1e4)
    print(f"Ten times the simulated time: {growth:.2f} times the memory")

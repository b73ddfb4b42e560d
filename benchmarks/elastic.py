"""Elastic load sharing beside a plain compiled loop that recomputes every rate at each event."""

import tracemalloc

import numba
import numpy as np
from measure import WT2, seconds, spread

from tugcore import Cargo, simulate

ROUNDS = 7


@numba.njit
def plain_loop(motors: np.ndarray, duration: float, seed: int) -> tuple[int, float]:
    """Return the events and the velocity. A row of `motors` is as in `rows_of`."""
    np.random.seed(seed)  # noqa: NPY002
    count = len(motors)
    bound, head, rates = np.zeros(count, np.bool_), np.zeros(count), np.zeros(2 * count)
    forwards, time, position, events = np.zeros(count), 0.0, 0.0, 0
    while time < duration:
        for k in range(count):
            sign, stall, detach, unbind, bind, forward, backward, stiffness, rest, size = motors[k]
            rates[2 * k], rates[2 * k + 1] = bind, 0.0
            if bound[k]:
                load = sign * stiffness * (head[k] - min(max(head[k], -rest), rest))
                velocity = (forward if load < stall else backward) * (1 - max(load, 0.0) / stall)
                rates[2 * k], rates[2 * k + 1] = (
                    unbind * np.exp(abs(load) / detach),
                    abs(velocity) / size,
                )
                forwards[k] = sign * np.sign(velocity) * size
        total = rates.sum()
        time += np.random.exponential() / total  # noqa: NPY002
        left, choice = np.random.random() * total, 0  # noqa: NPY002
        while choice < 2 * count - 1 and left >= rates[choice]:
            left, choice = left - rates[choice], choice + 1
        k, events = choice // 2, events + 1
        if choice % 2:
            head[k] += forwards[k]
        else:
            bound[k], head[k] = not bound[k], 0.0
        while True:  # go from one kink of the springs' force to the next
            net = 0.0
            for k in range(count):
                if bound[k]:
                    net += motors[k, 7] * (head[k] - min(max(head[k], -motors[k, 8]), motors[k, 8]))
            if abs(net) < 1e-9:
                break
            slope, kink = 1e-300, np.inf
            for k in range(count):
                ahead, rest = np.sign(net) * head[k], motors[k, 8]
                if bound[k] and (ahead > rest + 1e-13 or ahead <= 1e-13 - rest):
                    slope += motors[k, 7]
                if bound[k] and rest > 0 and ahead > 1e-13 - rest:
                    kink = min(kink, ahead - rest if ahead > rest + 1e-13 else ahead + rest)
            move = np.sign(net) * min(kink, abs(net) / slope)
            head -= move
            position += move
    return events, position / time


def rows_of(cargo: Cargo) -> np.ndarray:
    names = "stall_force detachment_force unbinding_rate binding_rate forward_velocity"
    names += " backward_velocity stiffness rest_length step_size"
    teams = (1, cargo.plus, cargo.n_plus), (-1, cargo.minus, cargo.n_minus)
    return np.array(
        [
            [sign, *(getattr(m, name) for name in names.split())]
            for sign, m, n in teams
            for _ in range(n)
        ]
    )


def main() -> None:
    for rest_length in (0.08, 0.0):
        cargo = WT2.changed({"load_sharing": "elastic", "both.rest_length": rest_length})
        motors, ratios = rows_of(cargo), []
        events, _ = plain_loop(motors, 2e3, 0)
        theirs = [plain_loop(motors, 2e3, seed)[1] for seed in range(20)]
        ours = simulate(cargo, 1e5, 1, burn_in=100).estimates()["net_velocity"]
        for seed in range(ROUNDS):
            plain = seconds(plain_loop, motors, 5e3, seed) / 5e3
            ratios.append(
                plain / (seconds(simulate, cargo, 2e4, seed, burn_in=0, histograms=True) / 2e4)
            )
        print(f"Rest length {rest_length} µm, {events / 2e3:.0f} events a simulated second")
        print(f"  net velocity {ours.value:.4f} ± {ours.stderr:.4f} µm/s")
        print(f"  the plain loop's {np.mean(theirs):.4f} ± {np.std(theirs) / 19**0.5:.4f}")
        print(f"  tugcore's speed, with its camera, over the plain loop's: {spread(ratios)}")
    peaks = []
    for duration in (1e4, 1e5):
        tracemalloc.start()
        simulate(cargo, duration, burn_in=0, histograms=True)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    print(f"Ten times the simulated time: {peaks[1] / peaks[0]:.2f} times the memory")

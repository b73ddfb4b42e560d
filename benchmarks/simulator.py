"""Events a second against three Gillespie simulators, the floor, two cores, and scaling."""

import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from measure import KINESINS, WT2, seconds, spread
from peers import PEERS, Run

from tugcore import Cargo, simulate, steady_state
from tugcore.model.sampling import BATCHES
from tugcore.simulation.streams import BLOCK, draw_blocks, new_stream

ROUNDS = 9  # contenders take turns, so that a slow spell of the machine hits them alike
PEER_EVENTS = 5e6
OUR_EVENTS = 1e8


class Contender(NamedTuple):
    run: Run  # of a duration and a seed
    events: float  # in one round


def our_contenders(cargo: Cargo, event_rate: float) -> dict[str, Contender]:
    def draw_only(duration: float, seed: int) -> None:
        draw_blocks(new_stream(seed, trajectory=0), int(duration * event_rate / BLOCK))

    ours = partial(simulate, cargo, burn_in=0)
    return {
        "tugcore": Contender(partial(ours, histograms=True), OUR_EVENTS),
        "tugcore, no histograms": Contender(ours, OUR_EVENTS),
        "random numbers alone": Contender(draw_only, OUR_EVENTS),
    }


def peer_contenders(cargo: Cargo, event_rate: float, exact: np.ndarray) -> dict[str, Contender]:
    """Each peer that can run the model. `exact` has the mean numbers of bound motors."""
    found = {}
    for peer, build in PEERS.items():
        try:
            run = build(cargo)
            bound = run(PEER_EVENTS / event_rate, 1)
        except Exception as error:  # report it and go on, whatever the peer raises
            print(f"  {peer} could not run the model: {error!r}")
            continue
        by_batch = bound.reshape(BATCHES, -1, 2).mean(axis=1)
        stderr = by_batch.std(axis=0, ddof=1) / BATCHES**0.5
        off = np.max(np.abs(by_batch.mean(axis=0) - exact) / stderr)
        outcome = "agrees" if off < 4 else "DISAGREES"
        means = bound.mean(axis=0).round(3)
        print(f"  {peer}: bound motors {means}, {off:.1f} standard errors off: {outcome}")
        found[peer] = Contender(run, PEER_EVENTS)
    return found


def against_peers(name: str, cargo: Cargo) -> None:
    state = steady_state(cargo)
    rate = state.event_rate
    exact = (state.probability * np.indices(state.probability.shape)).sum(axis=(1, 2))
    print(f"\n{name}: {rate:.1f} events per simulated second; exact bound motors {exact.round(4)}")
    contenders = our_contenders(cargo, rate) | peer_contenders(cargo, rate, exact)
    for contender in contenders.values():
        contender.run(100.0, 1)  # compile

    speeds: dict[str, list[float]] = {who: [] for who in contenders}
    for seed in range(1, ROUNDS + 1):
        for who, (run, events) in contenders.items():
            speeds[who].append(events / seconds(run, events / rate, seed) / 1e6)
    for who, speed in speeds.items():
        ratios = np.divide(speeds["tugcore"], speed)
        print(f"  {who:24} {spread(speed):24} million events/s; tugcore over it: {spread(ratios)}")


def two_cores() -> None:
    """Two separate processes share nothing, so they show the most that the machine allows."""
    run = partial(simulate, WT2, 5e5, histograms=True)
    by_threads = []
    by_processes = []
    with ProcessPoolExecutor(2) as pool:

        def apart() -> None:
            list(pool.map(partial(run, trajectories=10), (1, 2)))

        apart()
        for _ in range(3 * ROUNDS):
            alone = seconds(run, trajectories=20, workers=1)
            by_threads.append(alone / seconds(run, trajectories=20, workers=2))
            by_processes.append(alone / seconds(apart))
    print(f"\nTwo workers over one, in one call: {spread(by_threads)}")
    print(f"Two separate processes over one: {spread(by_processes)}")


def scaling() -> None:
    def cost(duration: float) -> tuple[float, int]:
        tracemalloc.start()
        time = seconds(simulate, WT2, duration, histograms=True)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return time, peak

    time, memory = np.array([np.divide(cost(2e7), cost(2e6)) for _ in range(5)]).T
    print(
        f"Ten times the simulated time: {spread(time)} times the time, {spread(memory)} the memory"
    )


def main() -> None:
    against_peers("Wt II", WT2)
    against_peers("4 against 4 kinesins", KINESINS)
    two_cores()
    scaling()

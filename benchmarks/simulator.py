"""Events a second against three Gillespie simulators, the floor, two cores, and scaling."""

import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from measure import KINESINS, WT2, seconds, spread
from peers import PEERS

from tugcore import Cargo, simulate, steady_state
from tugcore.simulation.streams import BLOCK, draw_blocks, new_stream

ROUNDS = 9  # contenders take turns, so that a slow spell of the machine hits them alike
PEER_EVENTS, OUR_EVENTS = 5e6, 1e8


def against_peers(name: str, cargo: Cargo) -> None:
    state = steady_state(cargo)
    exact = np.array(
        [(state.probability * counts).sum() for counts in np.indices(state.probability.shape)]
    )
    ours = partial(simulate, cargo, burn_in=0)
    contenders: dict[str, tuple[Callable[[float, int], object], float]] = {
        "tugcore": (partial(ours, histograms=True), OUR_EVENTS),
        "tugcore, no histograms": (ours, OUR_EVENTS),
        "random numbers alone": (
            lambda duration, seed: draw_blocks(
                new_stream(seed, 0), int(duration * state.event_rate / BLOCK)
            ),
            OUR_EVENTS,
        ),
    }
    print(
        f"\n{name}: {state.event_rate:.1f} events per simulated second; exact bound "
        f"motors {exact.round(4)}"
    )
    for peer, build in PEERS.items():
        try:
            run = build(cargo)
            bound = run(PEER_EVENTS / state.event_rate, 1)
        except Exception as error:  # report it and go on, whatever the peer raises
            print(f"  {peer} could not run the model: {error!r}")
            continue
        blocks = bound.reshape(20, -1, 2).mean(axis=1)
        off = np.abs(blocks.mean(axis=0) - exact) / (blocks.std(axis=0, ddof=1) / 20**0.5)
        outcome = "agrees" if off.max() < 4 else "DISAGREES"
        print(
            f"  {peer}: bound motors {bound.mean(axis=0).round(3)}, {off.max():.1f} "
            f"standard errors off: {outcome}"
        )
        contenders[peer] = run, PEER_EVENTS

    for run, _ in contenders.values():
        run(100.0, 1)  # compile
    rounds = [
        {
            who: events / seconds(run, events / state.event_rate, seed)
            for who, (run, events) in contenders.items()
        }
        for seed in range(1, ROUNDS + 1)
    ]
    for who in contenders:
        speed, ratios = [r[who] / 1e6 for r in rounds], [r["tugcore"] / r[who] for r in rounds]
        print(f"  {who:24} {spread(speed):24} million events/s; tugcore over it: {spread(ratios)}")


def two_cores() -> None:
    """Two separate processes share nothing, so they show the most that the machine allows."""
    run = partial(simulate, WT2, 5e5, histograms=True)
    with ProcessPoolExecutor(2) as pool:

        def apart() -> None:
            list(pool.map(partial(run, trajectories=10), (1, 2)))

        apart()
        one, threads, processes = np.array(
            [
                [*(seconds(run, trajectories=20, workers=n) for n in (1, 2)), seconds(apart)]
                for _ in range(3 * ROUNDS)
            ]
        ).T
    print(f"\nTwo workers over one, in one call: {spread(one / threads)}")
    print(f"Two separate processes over one: {spread(one / processes)}")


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

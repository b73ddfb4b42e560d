"""Cargos with further species beside the paper's, and the paper's beside the last release.

It needs a git checkout.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from measure import ROOT, WT2, seconds, spread
from peers import roadrunner_peer
from pipeline import RELEASE, unpack_release

from tugcore import Species, simulate, steady_state, transport
from tugcore.model.sampling import BATCHES

ROUNDS = 21
OUR_EVENTS = 5e7
PEER_EVENTS = 2e6
SLOW_KINESIN = WT2.changed({"plus.forward_velocity": 0.275}).plus
MIXED = WT2.changed({"n_plus": 2, "others": {"kin2": Species(SLOW_KINESIN, "plus", 2)}})
SWITCHING = WT2.changed({"both.inactivation_rate": 0.5, "both.activation_rate": 0.2})
# Each line that it reads names some work, whose seconds it prints. Either release can run it.
WORKER = """
import sys, time
import numpy as np
from tugcore import Cargo, Motor, simulate
from tugcore.exact.diagram import Axis, Plane
from tugcore.exact.points import EVERYTHING, solve_points
from tugcore.model.rows import changed_rows

from tugcore.model.motor import PAPER_PARAMETERS
def motor(*values):
    return Motor(**dict(zip(PAPER_PARAMETERS, values)))
wt2 = Cargo(motor(1.1, .82, .26, 1.6, .55, .067), motor(1.1, .75, .27, 1.6, .65, .072), 6, 6)
kinesins = Cargo(*[motor(6, 3, 1, 5, 1, .006)] * 2, 4, 4)
x = Axis("minus.stall_force", 0.1, 3, per="minus.detachment_force")
y = Axis("minus.unbinding_rate", 0.02, 2, log=True, per="minus.binding_rate")
across, up = np.random.default_rng(0).random((2, 30_000))
rows = changed_rows(wt2, {"minus.stall_force": 0.5 + across[:10_000]}, 10_000)
large = changed_rows(wt2, {"n_both": np.full(100, 30)}, 100)
work = {
    "simulator, Wt II": lambda: simulate(wt2, 2e6, burn_in=0, histograms=True),
    "simulator, 4 against 4": lambda: simulate(kinesins, 1e6, burn_in=0, histograms=True),
    "solver, motility states": lambda: Plane(wt2, x, y).labels(across, up),
    "solver, all quantities": lambda: solve_points(wt2, rows, EVERYTHING),
    "solver, 30 against 30": lambda: solve_points(wt2, large, EVERYTHING),
    "springs": lambda: simulate(wt2.changed({"load_sharing": "elastic"}), 1e4, burn_in=0),
}
for line in sys.stdin:
    began = time.perf_counter()
    work[line.strip()]()
    print(time.perf_counter() - began, flush=True)
"""
WORK = ["simulator, Wt II", "simulator, 4 against 4", "solver, motility states"]
WORK += ["solver, all quantities", "solver, 30 against 30", "springs"]


def worker_of(source: Path) -> subprocess.Popen[str]:
    environment = os.environ | {"PYTHONPATH": str(source / "src")}
    pipe = subprocess.PIPE
    command = [sys.executable, "-c", WORKER]
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, text=True)


def timed(worker: subprocess.Popen[str], work: str) -> float:
    print(work, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def beside_release(source: Path) -> None:
    with worker_of(source) as before, worker_of(ROOT) as now:
        for work in WORK:
            _, *ratios = (timed(before, work) / timed(now, work) for _ in range(ROUNDS + 1))
            print(f"  {work}: {spread(ratios)} times the speed of {RELEASE}", flush=True)


def mixed_team() -> None:
    exact = transport(MIXED)
    rate = exact["event_rate"]
    peer = roadrunner_peer(MIXED)
    by_batch = peer(5 * PEER_EVENTS / rate, 1).reshape(BATCHES, -1, 3).mean(axis=1)
    means = [exact[f"mean_bound_{name}"] for name in MIXED.species]
    off = np.abs(by_batch.mean(axis=0) - means) / by_batch.std(axis=0, ddof=1) * BATCHES**0.5
    print(f"  libRoadRunner's bound motors are {off.round(1)} standard errors from the exact ones")

    ours = partial(simulate, burn_in=0, histograms=True)
    ours(MIXED, 100)
    of_wt2 = []
    of_peer = []
    for seed in range(1, ROUNDS + 1):
        mixed = OUR_EVENTS / seconds(ours, MIXED, OUR_EVENTS / rate, seed)
        duration = OUR_EVENTS / steady_state(WT2).event_rate
        of_wt2.append(mixed / (OUR_EVENTS / seconds(ours, WT2, duration, seed)))
        of_peer.append(mixed / (PEER_EVENTS / seconds(peer, PEER_EVENTS / rate, seed)))
    print(f"  events a second: {spread(of_wt2)} of Wt II's, {spread(of_peer)} of libRoadRunner's")


def switching() -> None:
    print(f"  {len(steady_state(SWITCHING).states)} states")
    for solver in (steady_state, transport):
        solver(SWITCHING)
        print(
            f"  {solver.__name__}: {spread([seconds(solver, SWITCHING) for _ in range(ROUNDS)])} s"
        )


def main() -> None:
    print("The paper's cargos")
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(Path(folder) / "source")
        beside_release(Path(folder) / "source")
    print("2 + 2 against 6")
    mixed_team()
    print("6 against 6, with both switching")
    switching()

"""Short simulations beside a long one, and the refining of a sweep beside the last release's."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml
from measure import ROOT, WT2, seconds, snakemake, spread
from pipeline import RELEASE, unpack_release

from tugcore import Camera, simulate
from tugcore.model.rows import cargo_from_row, changed_rows
from tugcore.model.sampling import Sampling
from tugcore.simulation.many import event_rates, simulate_many

ROUNDS = 5
CARGOS = 300
EVENTS = 1e5  # of each


def short_simulations() -> None:
    rows = changed_rows(WT2, {"minus.unbinding_rate": np.linspace(0.25, 0.3, CARGOS)}, CARGOS)
    durations = EVENTS / event_rates(WT2, rows)
    samplings = [Sampling(duration, trajectories=1, burn_in=0) for duration in durations]
    cargos = [cargo_from_row(WT2, row) for row in rows]

    def one_by_one() -> None:
        for seed, (cargo, duration) in enumerate(zip(cargos, durations, strict=True)):
            simulate(cargo, duration, seed, burn_in=0).estimates()

    contenders = {
        "long": lambda: simulate(cargos[CARGOS // 2], CARGOS * durations[CARGOS // 2], burn_in=0),
        "in one call": lambda: simulate_many(WT2, rows, samplings, range(CARGOS), Camera()),
        "one by one": one_by_one,
    }
    times = np.array([list(map(seconds, contenders.values())) for _ in range(3 * ROUNDS + 1)])[1:]
    print(f"{CARGOS} cargos of {EVENTS:g} events, as a share of a long run's events a second:")
    for column, name in list(enumerate(contenders))[1:]:
        print(f"  {name}: {spread(times[:, 0] / times[:, column])}")


def refined(source: Path, folder: Path, points: int, quantities: list[str]) -> float:
    """The processor seconds of a sweep whose range goes on to so many points."""
    axis = {"start": 0.1, "stop": 0.1 + 0.001 * (points - 1), "step": 0.001}
    sweep = {"cargo": "wt2", "axes": {"minus.unbinding_rate": axis}, "quantities": quantities}
    folder.mkdir(exist_ok=True)
    (folder / "sweep.yaml").write_text(yaml.safe_dump({"sweeps": {"mine": sweep}}))
    arguments = ("sweep_mine", "--configfile", "sweep.yaml", "--cores", "2")
    options = {"snakefile": source / "Snakefile", "PYTHONPATH": str(source / "src")}
    return snakemake(folder, *arguments, **options).processor


def refining() -> None:
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        sources = {"then": top / "source", "now": ROOT}
        unpack_release(sources["then"])
        for source in sources.values():  # as pip does when it installs
            subprocess.run([sys.executable, "-m", "compileall", "-q", source / "src"], check=True)
        cases = {"exact": ["motility", "mean_velocity"], "simulated": ["run_length_plus"]}
        for kind, quantities in cases.items():
            rounds = [
                [
                    refined(path, top / f"{kind} {who}", points, quantities)
                    for who, path in sources.items()
                ]
                for points in range(50, 50 * (ROUNDS + 2), 50)
            ]
            then, now = np.array(rounds[1:]).T
            print(
                f"50 more {kind} points: {spread(now)} processor seconds, or "
                f"{spread(now / then)} of the {spread(then)} of {RELEASE}",
                flush=True,
            )


def main() -> None:
    short_simulations()
    refining()

"""The default run from an empty cache, beside the last release's. It needs a git checkout."""

import subprocess
import tempfile
from pathlib import Path

import pandas as pd
from measure import ROOT, Run, snakemake, spread

RELEASE = "d26b5dc"
FIGURES = 11
TURN = 1.0  # seconds; the wait for the figures is known to within this
CORES = ("--cores", "2")


def default_run(source: Path, folder: Path) -> Run:
    return Run(
        folder,
        *CORES,
        snakefile=source / "Snakefile",
        NUMBA_CACHE_DIR=str(folder / "kernels"),
        PYTHONPATH=str(source / "src"),
    )


def take_turns(runs: list[Run]) -> dict[Run, float]:
    """Run them all, so that noise hits them alike. Return each one's wait for the figures."""
    unfinished = list(runs)
    waits: dict[Run, float] = {}
    while unfinished:
        for run in list(unfinished):
            if not run.go_on(TURN):
                unfinished.remove(run)
            if len(list(run.folder.glob("results/figures/fig??.png"))) == FIGURES:
                waits.setdefault(run, run.used.wall)
    return waits


def costs_and_fits(run: Run, wait: float) -> dict[str, float]:
    distances = pd.read_csv(run.folder / "results/fits/summary.csv", index_col="fit")["distance"]
    alone = distances[~distances.index.str.startswith("joint")]
    return {
        "processor seconds": run.used.processor,
        "seconds until all figures exist": wait,
        "seconds in all": run.used.wall,
        "MB at most, counting shared pages in each process": run.used.peak_mb,
        "summed distance of the five fits": alone.sum(),
        "distance of the joint fit": distances["joint"],
    }


def table3_errors(run: Run) -> pd.Series:
    table = pd.read_csv(run.folder / "results/tables/table3.csv").dropna(subset="paper_simulation")
    return table.set_index(["condition", "quantity"])["stderr"]


def unpack_release(folder: Path, commit: str = RELEASE) -> None:
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        unpack_release(top / "source")
        before = default_run(top / "source", top / "before")
        now = default_run(ROOT, top / "now")
        waits = take_turns([before, now])
        table = pd.DataFrame(
            {RELEASE: costs_and_fits(before, waits[before]), "now": costs_and_fits(now, waits[now])}
        )
        print(table.assign(ratio=table["now"] / table[RELEASE]).round(3).to_string())
        errors = table3_errors(now) / table3_errors(before)
        print(f"Table 3's standard errors over those before: {spread(errors)}")

        kernels = {"NUMBA_CACHE_DIR": str(top / "now/kernels")}
        (top / "Snakefile").touch()
        ratios = []
        for _ in range(5):
            ours = snakemake(top / "now", *CORES, **kernels)
            empty = snakemake(top / "empty", *CORES, snakefile=top / "Snakefile")
            ratios.append(ours.wall / empty.wall)
        print(f"No-op rerun over an empty Snakefile: {spread(ratios)}")
        quick = ("--configfile", str(ROOT / "config" / "quick.yaml"), *CORES)
        print(f"Quick config, compiled: {snakemake(top / 'quick', *quick, **kernels).wall:.0f} s")

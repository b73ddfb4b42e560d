"""The default run from an empty cache, beside the first release's. It needs a git checkout."""

import subprocess
import tempfile
from pathlib import Path

import pandas as pd
from measure import ROOT, Run, snakemake, spread

FIRST_RELEASE = "d25eb8c"
FIGURES = 11
TURNS = 3.0, 2.0  # seconds for the first release and for this one, so that they end about together


def default_runs(sources: dict[Path, Path]) -> list[tuple[dict[str, float], pd.Series]]:
    """The run of each source, in its folder. They take turns, so that noise hits them alike."""
    runs = [
        Run(
            folder,
            *("--cores", "2"),
            snakefile=source / "Snakefile",
            NUMBA_CACHE_DIR=str(folder / "kernels"),
            PYTHONPATH=str(source / "src"),
        )
        for source, folder in sources.items()
    ]
    unfinished, waits = dict(zip(runs, TURNS, strict=True)), dict[Run, float]()
    while unfinished:
        for run, turn in list(unfinished.items()):
            if not run.go_on(turn):
                del unfinished[run]
            if len(list(run.folder.glob("results/figures/fig??.png"))) == FIGURES:
                waits.setdefault(run, run.used.wall)
    return [measured(run, waits[run]) for run in runs]


def measured(run: Run, figures: float) -> tuple[dict[str, float], pd.Series]:
    """Its costs and its fits, and the standard errors of Table 3."""
    used, results = run.used, run.folder / "results"
    fits = pd.read_csv(results / "fits/summary.csv", index_col="fit")["distance"]
    errors = pd.read_csv(results / "tables/table3.csv").dropna(subset="paper_simulation")
    found = {
        "processor seconds": used.processor,
        "seconds until all figures exist": figures,
        "seconds in all": used.wall,
        "MB at most, counting shared pages in each process": used.peak_mb,
        "summed distance of the five fits": fits[~fits.index.str.startswith("joint")].sum(),
    }
    return found, errors.set_index(["condition", "quantity"])["stderr"]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        (first := top / "source").mkdir()
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=first, check=True)
        (before, old_errors), (now, errors) = default_runs(
            {first: top / "before", ROOT: top / "now"}
        )
        table = pd.DataFrame({FIRST_RELEASE: before, "now": now})
        print(table.assign(ratio=table["now"] / table[FIRST_RELEASE]).round(3).to_string())
        print(f"Table 3's standard errors over those before: {spread(errors / old_errors)}")

        kernels = {"NUMBA_CACHE_DIR": str(top / "now/kernels")}
        (top / "Snakefile").touch()
        ratios = [
            snakemake(top / "now", "--cores", "2", **kernels).wall
            / snakemake(top / "empty", "--cores", "2", snakefile=top / "Snakefile").wall
            for _ in range(5)
        ]
        print(f"No-op rerun over an empty Snakefile: {spread(ratios)}")
        quick = ("--configfile", str(ROOT / "config" / "quick.yaml"), "--cores", "2")
        print(f"Quick config, compiled: {snakemake(top / 'quick', *quick, **kernels).wall:.0f} s")

"""The default run from an empty cache, beside the first release's. It needs a git checkout."""

import subprocess
import tempfile
import time
from pathlib import Path

import pandas as pd
from measure import ROOT, snakemake, spread

FIRST_RELEASE = "d25eb8c"


def default_run(source: Path, folder: Path) -> tuple[dict[str, float], pd.Series]:
    """Its costs and its fits, and the standard errors of Table 3."""
    variables = {"NUMBA_CACHE_DIR": str(folder / "kernels"), "PYTHONPATH": str(source / "src")}
    started, results = time.time(), folder / "results"
    used = snakemake(folder, "--cores", "2", snakefile=source / "Snakefile", **variables)
    figures = max(path.stat().st_mtime for path in results.glob("figures/*")) - started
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
        before, old_errors = default_run(first, top / "before")
        now, errors = default_run(ROOT, top / "now")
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

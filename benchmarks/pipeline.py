"""The whole workflow from nothing: time, memory, overhead, a no-op rerun, and two cores."""

import tempfile
from pathlib import Path

import numpy as np
from measure import ROOT, sampled, snakemake, spread


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        full, kernels = top / "full", {"NUMBA_CACHE_DIR": str(top / "kernels")}
        run = snakemake(full, "--cores", "2", **kernels, **sampled(top / "samples"))
        jobs = {
            path.name: float(path.read_text().split()[0]) for path in (top / "samples").iterdir()
        }
        print(
            f"Full run, compilation included: {run.wall:.0f} s, {run.peak_mb:.0f} MB, "
            f"{len(jobs)} jobs"
        )
        print(
            "Simulating, solving or drawing: "
            f"{sum(jobs.values()) / run.processor:.0%} of {run.processor:.0f} processor seconds"
        )
        logs = (full / "results" / "logs").glob("fit_*/*.log")
        fitting = sum(float(log.read_text().split("done, in ")[1].split()[0]) for log in logs)
        print(f"The five fits and their intervals: {fitting:.0f} processor seconds")

        (top / "Snakefile").touch()
        ratios = [
            snakemake(full, "--cores", "2", **kernels).wall
            / snakemake(top / "empty", "--cores", "2", snakefile=top / "Snakefile").wall
            for _ in range(7)
        ]
        print(f"No-op rerun over an empty Snakefile: {spread(ratios)}")

        quick = ("--configfile", str(ROOT / "config" / "quick.yaml"), "--cores", "2")
        print(f"Quick config: {snakemake(top / 'quick', *quick, **kernels).wall:.0f} s")

        alone = snakemake(top / "alone", "--cores", "1", **kernels)
        together = snakemake(top / "together", "--cores", "2", **kernels)
        print(
            f"Full run, compiled before: {alone.wall:.0f} s on one core, {together.wall:.0f} s on "
            f"two: {alone.wall / together.wall:.2f}"
        )

        # A short job, where Snakemake's own start-up, on one core, counts for more.
        (top / "nofits.yaml").write_text(
            "fits: {wt2: null, wt3: null, dhc6-10: null, dhc8-1: null, dhc8-1_dhc6-10: null}"
        )
        table3 = ("table3", "fig03", "fig04", "--configfile", str(top / "nofits.yaml"), "--cores")
        walls = np.array(
            [
                [snakemake(top / f"{k}-{n}", *table3, n, **kernels).wall for n in "12"]
                for k in range(2)
            ]
        )
        print(f"Table 3 and Figs. 3 and 4, one core over two: {spread(walls[:, 0] / walls[:, 1])}")

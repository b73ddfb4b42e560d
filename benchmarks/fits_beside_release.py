"""Fits of tracks through the workflow, from a cold install, beside an earlier release's.

Two conditions are filmed like real lysosomes, which fit poorly and have many valleys. A folder with
real ones can be given instead: TRACKS=folder, with a folder of files for each condition.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from cells import TYPICAL
from measure import ROOT, Run
from pipeline import CORES, TURN, unpack_release

from tugcore import film

RELEASE = "1cead9c"  # the last that always computed intervals
TUGCORE = [sys.executable, "-c", "from tugcore.cli import main; main()"]
LYSOSOME = TYPICAL.changed({"n_both": 2, "both.forward_velocity": 0.15})
LIKE_LYSOSOMES = {
    "tracks": 250,
    "frames": 440,
    "frame_rate": 20,
    "noise": (0.005, 0.04),
    "speed_spread": 0.8,
    "diffusion": 0.001,
    "diffusion_spread": 1.2,
    "outliers": (0.005, 0.2),
}
STILL = {"perinuclear": 0.5, "periphery": 0.25}


def write_lysosomes(folder: Path) -> None:
    """In the plane, each along a line of its own, and with no known polarity."""
    for seed, (name, still) in enumerate(STILL.items()):
        along = film(LYSOSOME, seed=seed, immobile=still, **LIKE_LYSOSOMES)
        random = np.random.default_rng(seed)
        angle = random.uniform(0, 2 * np.pi, along["track"].max() + 1)[along["track"]]
        places = (along["x"] + 1j * random.normal(0, 0.02, len(along))) * np.exp(1j * angle)
        columns = {"x (µm)": np.real(places), "y (µm)": np.imag(places)}
        (folder / name).mkdir(parents=True)
        along[["track", "time"]].assign(**columns).to_csv(folder / name / "tracks.csv", index=False)


def cold_run(source: Path, folder: Path, first_command: list[str], intervals: str = "") -> Run:
    variables = {"PYTHONPATH": str(source / "src"), "NUMBA_CACHE_DIR": str(folder / "kernels")}
    folder.mkdir()
    subprocess.run(
        TUGCORE + first_command,
        cwd=folder,
        env=os.environ | variables,
        check=True,
        capture_output=True,
    )
    config = folder / "config.yaml"
    if intervals:
        config.write_text(
            config.read_text().replace("intervals: if_good", f"intervals: {intervals}")
        )
    arguments = ("fit_experiment", *CORES, "--configfile", "config.yaml")
    return Run(folder, *arguments, snakefile=source / "Snakefile", **variables)


def compare(title: str, before: Run, **now: Run) -> None:
    unfinished = [before, *now.values()]
    while unfinished:  # they take turns, so that noise hits them alike
        unfinished = [run for run in unfinished if run.go_on(TURN)]
    print(f"{title}: {RELEASE} takes {before.used.processor:.0f} processor seconds")
    for name, run in now.items():
        used = run.used
        ratio = used.processor / before.used.processor
        print(
            (
                f"  {name}: {used.processor:.0f}, or {ratio:.3f} of that; {used.wall:.0f} s in "
                f"all, in {used.peak_mb:.0f} MB"
            ),
            flush=True,
        )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        release = top / "source"
        unpack_release(release, RELEASE)
        for source in (release, ROOT):  # as pip does when it installs
            subprocess.run([sys.executable, "-m", "compileall", "-q", source / "src"], check=True)
        example = ["example", "tracks"]
        compare(
            "The example",
            cold_run(release, top / "a", example),
            now=cold_run(ROOT, top / "b", example),
        )

        if "TRACKS" in os.environ:
            shutil.copytree(os.environ["TRACKS"], top / "tracks")
        else:
            write_lysosomes(top / "tracks")
        init = ["init", *map(str, sorted((top / "tracks").iterdir()))]
        compare(
            "Two conditions, as `tugcore init` sets them up",
            cold_run(release, top / "c", init),
            now=cold_run(ROOT, top / "d", init),
            with_intervals=cold_run(ROOT, top / "e", init, intervals="true"),
        )

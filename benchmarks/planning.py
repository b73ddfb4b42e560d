"""Sobol samples and planned experiments through the real workflow, and how they grow."""

import tempfile
from pathlib import Path

import pandas as pd
import yaml
from cells import CELL_SPREAD
from measure import WT2, Usage, snakemake

from tugcore.model.cargo import TEAMS, parameter_of
from tugcore.model.motor import PAPER_PARAMETERS

SAMPLES = (1024, 4096)
REPEATS = (20, 100)
CONTROL = {"plus": "droplet_kinesin", "minus": "dynein", "n_plus": 3, "n_minus": 3}


def run(folder: Path, target: str, config: dict) -> Usage:
    folder.mkdir()
    (folder / "mine.yaml").write_text(yaml.safe_dump(config))
    return snakemake(folder, target, "--configfile", "mine.yaml", "--cores", "2")


def sobol(folder: Path, samples: int) -> Usage:
    """Each of Wt II's twelve parameters, within a factor of two."""
    values = {
        name: parameter_of(WT2, name)
        for name in (f"{team}.{bare}" for team in TEAMS for bare in PAPER_PARAMETERS)
    }
    axes = {name: {"start": at / 2, "stop": at * 2, "scale": "log"} for name, at in values.items()}
    sweep = {"cargo": "wt2", "axes": axes, "quantities": "exact"}
    sweep |= {"combine": "sobol", "samples": samples}
    return run(folder, "sweep_all", {"sweeps": {"all": sweep}})


def power(folder: Path, repeats: int, paired: bool = False) -> Usage:
    """Nothing changes, so each claim is false."""
    planned = {"control": CONTROL, "treated": {}, "cells": [3, 6], "tracks": [10, 20]}
    planned |= {"cell_spread": CELL_SPREAD, "repeats": repeats, "paired": paired}
    return run(folder, "power", {"power": {"sham": planned}})


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        sobol(top / "compile", 32)
        for samples in SAMPLES:
            print(
                f"{samples} samples: {sobol(top / f's{samples}', samples).wall:.0f} s", flush=True
            )
        power(top / "compile more", 1)
        for repeats in REPEATS:
            folder = top / f"p{repeats}"
            print(f"four designs at {repeats} repeats: {power(folder, repeats).wall:.0f} s")
        print(pd.read_csv(folder / "results/power/sham.csv"))
        power(top / "paired", REPEATS[-1], paired=True)
        print("paired", pd.read_csv(top / "paired/results/power/sham.csv"), sep="\n")

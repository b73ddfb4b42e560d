"""What the benchmarks share: the paper's config, and timing."""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil

from tugcore import Cargo
from tugcore.config.layers import Layers
from tugcore.model.cargo import parameter_of
from tugcore.targets.plans import Plans

ROOT = Path(__file__).parent.parent
PAPER = Plans(Layers(ROOT / "config" / "config.yaml")).project
WT2, KINESINS = PAPER.cargo("wt2"), PAPER.cargo("fig3b")


def seconds(work: Callable[..., object], *arguments: object, **options: object) -> float:
    start = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - start


def spread(values: Sequence[float] | np.ndarray) -> str:
    """The median, and in brackets the range."""
    return f"{np.median(values):.3g} ({np.min(values):.3g} to {np.max(values):.3g})"


def share(by_data_set: Sequence[float] | np.ndarray) -> str:
    """Misses come in groups, so the error is taken between data sets."""
    stderr = np.std(by_data_set, ddof=1) / len(by_data_set) ** 0.5
    return f"{np.mean(by_data_set):.1%} ± {stderr:.1%}"


def covers(found: pd.DataFrame, truth: Cargo, by_condition: Mapping[str, Cargo] = {}) -> list[bool]:
    """Whether each interval holds the true value."""
    names = (name.rpartition("/") for name in found.index)
    true = [parameter_of(by_condition.get(condition, truth), name) for condition, _, name in names]
    return list((found["low"] <= true) & (found["high"] >= true))


class Usage(NamedTuple):
    wall: float
    processor: float
    peak_mb: float  # of all its processes together


def snakemake(
    folder: Path, *arguments: str, snakefile: Path = ROOT / "Snakefile", **variables: str
) -> Usage:
    command = [sys.executable, "-m", "snakemake", *arguments, "--snakefile", str(snakefile)]
    folder.mkdir(parents=True, exist_ok=True)
    before, start, peak = os.times(), time.perf_counter(), 0
    with (folder / "snakemake.log").open("w") as log:
        process = psutil.Popen(
            command, cwd=folder, env=os.environ | variables, stdout=log, stderr=log
        )
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with contextlib.suppress(psutil.TimeoutExpired):
                process.wait(0.25)
    if process.returncode:
        raise subprocess.SubprocessError((folder / "snakemake.log").read_text()[-2000:])
    processor = sum(os.times()[2:4]) - sum(before[2:4])
    return Usage(time.perf_counter() - start, processor, peak / 1e6)

"""What the benchmarks share: the paper's config, and timing."""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from tugcore.config.layers import Layers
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


def sampled(folder: Path) -> dict[str, str]:
    """Variables that make each job note in `folder` how much of its time was real work."""
    folder.mkdir(parents=True)
    return {"PYTHONPATH": str(Path(__file__).parent / "sampler"), "TUGCORE_SAMPLES": str(folder)}

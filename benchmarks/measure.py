"""What the benchmarks share: the paper's config, and timing."""

import atexit
import contextlib
import math
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import psutil

from tugcore import Cargo
from tugcore.config.layers import Layers
from tugcore.model.cargo import parameter_of
from tugcore.targets.plans import Plans

ROOT = Path(__file__).parent.parent
sys.path.append(str(ROOT / "tests"))  # for its simulators of instruments
PAPER = Plans(Layers(ROOT / "config" / "config.yaml")).project
WT2 = PAPER.cargo("wt2")
KINESINS = PAPER.cargo("fig3b")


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


def report(title: str, rows: Iterable[Mapping[str, float]]) -> None:
    """The share of the data sets for which each thing holds. NaN means that it does not apply."""
    table = pd.DataFrame(list(rows), dtype=float)
    print(f"{len(table)} {title}")
    for name, values in table.items():
        known = values.dropna()
        among = "" if len(known) == len(table) else f" of {len(known)}"
        print(f"  {name}: {share(known)}{among}", flush=True)


def covers(found: pd.DataFrame, truth: Cargo, by_condition: Mapping[str, Cargo] = {}) -> list[bool]:
    """Whether each interval holds the true value."""
    true = []
    for full_name in found.index:
        condition, _, name = full_name.rpartition("/")
        true.append(parameter_of(by_condition.get(condition, truth), name))
    return list((found["low"] <= true) & (found["high"] >= true))


class Usage(NamedTuple):
    wall: float
    processor: float
    peak_mb: float  # of all its processes together


class Run:
    """Snakemake in a folder. It can be paused, so that two runs take turns on a noisy machine."""

    def __init__(
        self, folder: Path, *arguments: str, snakefile: Path = ROOT / "Snakefile", **variables: str
    ) -> None:
        command = [sys.executable, "-m", "snakemake", *arguments, "--snakefile", str(snakefile)]
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.used = Usage(wall=0, processor=0, peak_mb=0)
        with (folder / "snakemake.log").open("w") as log:
            self.process = psutil.Popen(
                command,
                cwd=folder,
                env=os.environ | variables,
                stdout=log,
                stderr=log,
                process_group=0,
            )
        self._signal(signal.SIGSTOP)
        atexit.register(self._signal, signal.SIGKILL)

    def go_on(self, seconds: float = math.inf) -> bool:
        """Run for so long, and pause. Return whether there is more to do."""
        process = self.process
        before = _childrens_seconds()
        start = time.perf_counter()
        peak = 0
        self._signal(signal.SIGCONT)
        while process.poll() is None and time.perf_counter() - start < seconds:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with contextlib.suppress(psutil.TimeoutExpired):
                process.wait(0.25)
        self._signal(signal.SIGSTOP)
        self.used = Usage(
            wall=self.used.wall + time.perf_counter() - start,
            processor=self.used.processor + _childrens_seconds() - before,
            peak_mb=max(self.used.peak_mb, peak / 1e6),
        )
        if process.returncode:
            raise subprocess.SubprocessError((self.folder / "snakemake.log").read_text()[-2000:])
        return process.returncode is None

    def _signal(self, number: int) -> None:
        if self.process.returncode is None:
            os.killpg(self.process.pid, number)


def _childrens_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def snakemake(folder: Path, *arguments: str, **options: Any) -> Usage:
    run = Run(folder, *arguments, **options)
    run.go_on()
    return run.used

"""A run's few lines, or on a terminal its progress bar, in place of Snakemake's output."""

import sys
import threading
import time
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from tugcore.cache.task import Task
from tugcore.errors import suggest
from tugcore.parallel import PROGRESS
from tugcore.pipeline.job import ERROR, NOTE, WARNING
from tugcore.pipeline.job_files import JobFiles
from tugcore.pipeline.launcher import KILLED
from tugcore.pipeline.snakemake_internals import StartedJob
from tugcore.pipeline.tasks.common import EARLY

_START_UP = 3e8  # for the time left, starting a job weighs as much as this many events
_LEAST_SHARE_A_JOB = 1e-3  # so that the bar is not full while jobs are left
_SHARE_TO_ESTIMATE = 0.1  # before so much is done, the time left would be a guess
_FIRST_PAUSE = 10.0  # seconds between lines
_PAUSE_GROWTH = 1.4  # so that a long run stays short
_JOBS_NAMED = 3
_TICK = 1.0  # seconds between looks at the logs of running jobs
_LONGEST_PAUSE = 120.0


class _Running(NamedTuple):
    label: str
    subject: str  # what the user calls the thing that it works on
    weight: float
    logs: list[str]


class Console:
    """It listens to Snakemake. A quiet one shows only warnings and errors."""

    def __init__(self, jobs: JobFiles, is_quiet: bool) -> None:
        self._jobs = jobs
        self._is_quiet = is_quiet
        self._running: dict[int, _Running] = {}
        self._said: set[str] = set()
        self._bar: Any = None
        self._is_interrupted = False
        self._total_weight = 0.0
        self._finished_weight = 0.0
        self._total_jobs = 0
        self._finished_jobs = 0
        self._started_at = time.monotonic()
        self._spoke_at = self._started_at
        self._pause = _FIRST_PAUSE
        self._has_stopped = threading.Event()
        self._showing = threading.Lock()

    def say(self, line: str) -> None:
        """Print a line, once."""
        is_hushed = self._is_quiet and not line.startswith((WARNING, ERROR))
        if line not in self._said and not is_hushed:
            self._said.add(line)
            print(line, file=sys.stderr, flush=True)  # a live bar catches this, and moves down

    def stop(self) -> None:
        self._has_stopped.set()
        with self._showing:
            if self._bar:
                self._bar.stop()
                self._bar = None
        if self._is_interrupted:
            self.say("Interrupted. What was computed is kept; the same command goes on from there.")

    def run_planned(self, jobs_by_rule: Mapping[str, int]) -> None:
        weights = defaultdict(list)
        for task in self._jobs.by_stem.values():
            weights[f"compute_{task.kind}"].append(_weight(task))
        for rule, count in jobs_by_rule.items():
            self._total_weight += count * fmean(weights[rule] or [_START_UP])
        self._total_jobs = sum(jobs_by_rule.values())
        self._started_at = time.monotonic()
        if sys.stderr.isatty() and not self._is_quiet:
            self._bar = _progress_bar()
            self._show()
        threading.Thread(target=self._keep_showing, daemon=True).start()

    def interrupted(self) -> None:
        self._is_interrupted = True

    def nothing_to_do(self) -> None:
        self.say("Nothing to be done: all that was asked for is up to date.")

    def job_started(self, number: int, job: StartedJob) -> None:
        task = self._jobs.by_stem.get(job.wildcards.get("stem", ""))
        if task:
            label = f"{task.kind} {task.label}"
            self._running[number] = _Running(label, task.label, _weight(task), job.logs)
        else:
            named = [value for wildcard, value in job.wildcards.items() if wildcard != "key"]
            label = " ".join([job.rule, *named])
            self._running[number] = _Running(label, job.rule, _START_UP, job.logs)
        self._show()

    def job_finished(self, number: int) -> None:
        job = self._running.pop(number, None)
        if job is None:
            return
        self._finished_weight += job.weight
        for line in _lines(job.logs):
            if line.startswith(WARNING):
                self.say(f"{WARNING}{job.label}: {line.removeprefix(WARNING)}")
            elif line.startswith(NOTE):
                self.say(line.removeprefix(NOTE))
            elif line.startswith(EARLY):
                self.say(f"{job.subject}: {line.removeprefix(EARLY)}")

    def job_failed(self, number: int, logs: list[str], message: str) -> None:
        """`logs` and `message` are the executor's, for a job that left no log of its own."""
        job = self._running.pop(number, None)
        if job is None:
            return
        if self._is_interrupted:
            return
        logs = [log for log in job.logs if Path(log).exists()] or logs
        lines = [line for line in _lines(logs) if line.strip()]
        for line in lines:
            if line.startswith(NOTE):
                self.say(line.removeprefix(NOTE))
        has_cause = any(line.startswith((ERROR, "Traceback")) for line in lines)
        if not (has_cause or message) or lines[-1:] == [KILLED]:
            self.say(f"{ERROR}{job.label} was killed, perhaps for lack of memory or of time")
        else:
            cause = lines[-1] if has_cause else message
            self.say(f"{ERROR}{job.label} failed: {cause.removeprefix(ERROR)}")
        if logs:
            self.say(f"{ERROR}its log is {', '.join(logs)}")

    def progressed(self, finished: int, total: int) -> None:
        self._finished_jobs = finished
        self._total_jobs = total
        self._show()

    def target_unknown(self, name: str) -> None:
        hint = suggest(name, [*self._jobs.sections, *self._jobs.artefacts])
        self.say(f"{ERROR}this config has no target {name!r}; {hint}")

    def complained(self, text: str) -> None:
        if self._is_interrupted:
            return
        self._is_quiet = False  # what follows may explain it
        self.say(text)

    def _keep_showing(self) -> None:
        """Snakemake says nothing while a long job runs."""
        while not self._has_stopped.wait(_TICK):
            self._show()

    def _show(self) -> None:
        with self._showing:
            if not self._has_stopped.is_set():
                self._show_status()

    def _show_status(self) -> None:
        now = time.monotonic()
        jobs_left = self._total_jobs - self._finished_jobs
        share = self._finished_weight / max(self._total_weight, 1)
        share = min(share, 1 - jobs_left * _LEAST_SHARE_A_JOB)
        status = f"{self._finished_jobs} of {self._total_jobs} jobs"
        if share > _SHARE_TO_ESTIMATE:
            seconds_left = (now - self._started_at) * (1 / share - 1)
            status += f", about {_duration(seconds_left)} left"
        named = list(self._running.values())[:_JOBS_NAMED]
        if self._bar:
            self._bar.update(0, completed=share, description=status, doing=_doing(named))
        elif named and now - self._spoke_at >= self._pause:
            self._spoke_at = now
            self._pause = min(self._pause * _PAUSE_GROWTH, _LONGEST_PAUSE)
            self.say(f"{status}: {_doing(named)}")


def _doing(jobs: list[_Running]) -> str:
    """Each job, with the last that its log says of its progress."""
    labels = []
    for job in jobs:
        steps = [line for line in _lines(job.logs) if line.startswith(PROGRESS)]
        labels.append(f"{job.label} ({steps[-1].removeprefix(PROGRESS)})" if steps else job.label)
    return ", ".join(labels)


def _weight(task: Task) -> float:
    return _START_UP + task.cost.events


def _lines(logs: list[str]) -> list[str]:
    paths = [Path(log) for log in logs if Path(log).is_file()]
    return [line for path in paths for line in path.read_text("utf-8", "replace").splitlines()]


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(5, 5 * round(seconds / 5))} s"
    minutes = seconds / 60
    return f"{minutes:.0f} min" if minutes < 90 else f"{minutes / 60:.1f} h"


def _progress_bar() -> Any:
    from rich import console, progress, table

    squeezed = table.Column(no_wrap=True, overflow="ellipsis", ratio=1)
    bar = progress.Progress(
        progress.BarColumn(bar_width=16),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}"),
        progress.TextColumn("{task.fields[doing]}", "dim", markup=False, table_column=squeezed),
        console=console.Console(stderr=True, soft_wrap=False),
        refresh_per_second=2,
        transient=True,
        expand=True,
    )
    bar.add_task("", total=1, doing="")
    bar.start()
    return bar

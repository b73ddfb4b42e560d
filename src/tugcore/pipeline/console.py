"""A run's few lines, or on a terminal its progress bar, in place of Snakemake's output."""

import logging
import re
import sys
import time
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import Any

from snakemake.logging import logger

from tugcore.cache.task import Task
from tugcore.pipeline.job import NOTE, WARNING
from tugcore.pipeline.job_files import JobFiles

# For the time left, a job weighs its events, and starting it as much as these.
_START_UP = 3e8
_FIRST_PAUSE, _GROWTH = 10.0, 1.4  # seconds between lines; they grow, so a long run stays short
# What Snakemake adds to a failure that has been told already.
_ECHOES = re.compile(
    r"RuleException:\s+CalledProcessError|WorkflowError:\s+At least one job did not complete"
    r"|Exiting because a job|Shutting down|Waiting at most|Error in group"
)


class Console(logging.Handler):
    def __init__(self, jobs: JobFiles, takes_over: bool, is_silent: bool) -> None:
        super().__init__()
        self.jobs, self._is_silent = jobs, is_silent
        self._running: dict[int, tuple[str, float, list[str]]] = {}  # label, weight and logs
        self._said: set[str] = set()
        self._bar: Any = None
        self._total = self._done = self._count = self._finished = 0.0
        self._started = self._spoken = time.monotonic()
        self._pause = _FIRST_PAUSE
        for handler in list(logger.handlers) if takes_over else ():
            if handler.name == "DefaultStreamHandler":
                self.setFormatter(handler.formatter)
                logger.removeHandler(handler)
                logger.addHandler(self)

    def say(self, line: str) -> None:
        if line not in self._said and not (
            self._is_silent and not line.startswith((WARNING, "error"))
        ):
            self._said.add(line)
            print(line, file=sys.stderr, flush=True)  # a live bar catches this, and moves down

    def stop(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def emit(self, record: logging.LogRecord) -> None:
        facts, text = vars(record), record.getMessage()
        event = str(facts.get("event"))
        if event == "run_info" and "stats" in facts:
            self._begin(facts["stats"])
        elif event == "job_info":
            self._running[facts["jobid"]] = self._job(facts)
            self._show()
        elif event == "job_finished" and facts["job_id"] in self._running:
            label, weight, logs = self._running.pop(facts["job_id"])
            self._done += weight
            for line in _lines(logs):
                if line.startswith(WARNING):
                    self.say(f"{WARNING}{label}: {line.removeprefix(WARNING)}")
                elif line.startswith(NOTE):
                    self.say(line.removeprefix(NOTE))
        elif event == "progress":
            self._finished, self._count = facts["done"], facts["total"]
            self._show()
        elif event == "job_error":
            self._failed(facts)
        elif text.startswith("Nothing to be done"):
            self.say("Nothing to be done: all that was asked for is up to date.")
        elif record.levelno >= logging.WARNING and not _ECHOES.match(text):
            self._is_silent = False
            self.say(text)

    def _job(self, facts: dict[str, Any]) -> tuple[str, float, list[str]]:
        wildcards, label = facts["wildcards"], facts["rule_name"]
        if task := self.jobs.by_stem.get(wildcards.get("stem")):
            return f"{task.kind} {task.label}", _weight(task), facts["log"]
        named = [value for key, value in wildcards.items() if key != "key"]
        return " ".join([label, *named]), _START_UP, facts["log"]

    def _failed(self, facts: dict[str, Any]) -> None:
        if job := self._running.pop(facts["jobid"], None):
            logs = [log for log in job[2] if Path(log).exists()] or facts["log"]
            lines = [line for line in _lines(logs) if line.strip()]
            cause = (lines[-1] if lines else facts["rule_msg"] or "no message").removeprefix(
                "error: "
            )
            self.say(f"error: {job[0]} failed: {cause}")
            if logs:
                self.say(f"error: its log is {', '.join(logs)}")

    def _begin(self, counts: dict[str, int]) -> None:
        weights = defaultdict(list)
        for task in self.jobs.by_stem.values():
            weights[f"compute_{task.kind}"].append(_weight(task))
        self._count, self._started = counts["total"], time.monotonic()
        for rule, count in counts.items():
            self._total += count * fmean(weights[rule] or [_START_UP]) * (rule != "total")
        if sys.stderr.isatty() and not self._is_silent:
            self._bar = _progress_bar()
            self._show()

    def _show(self) -> None:
        now = time.monotonic()
        share = min(self._done / max(self._total, 1), 1 - (self._count - self._finished) / 1e3)
        left = (
            f", about {_duration((now - self._started) * (1 / share - 1))} left"
            if share > 0.1
            else ""
        )
        status = f"{self._finished:.0f} of {self._count:.0f} jobs{left}"
        doing = ", ".join(label for label, _, _ in list(self._running.values())[:3])
        if self._bar:
            self._bar.update(0, completed=share, description=status, doing=doing)
        elif doing and now - self._spoken >= self._pause:
            self._spoken, self._pause = now, self._pause * _GROWTH
            self.say(f"{status}: {doing}")


def _weight(task: Task) -> float:
    return _START_UP + task.events


def _lines(logs: list[str]) -> list[str]:
    texts = (Path(log).read_text("utf-8", "replace") for log in logs if Path(log).is_file())
    return [line for text in texts for line in text.splitlines()]


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(5, 5 * round(seconds / 5))} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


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

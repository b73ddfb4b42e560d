"""One run of Snakemake, from its lock to its closing words."""

import fcntl
import json
import os
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from tugcore.cache.files import write_if_changed
from tugcore.config.layers import Layers, from_command_line
from tugcore.installed import LAYERS_KEY
from tugcore.pipeline.closing import closing_lines
from tugcore.pipeline.console import Console
from tugcore.pipeline.earlier import Earlier
from tugcore.pipeline.freshness import Freshness
from tugcore.pipeline.job import ERROR, WARNING
from tugcore.pipeline.job_files import JobFiles
from tugcore.pipeline.launch_server import serving
from tugcore.pipeline.page import write_page
from tugcore.pipeline.snakemake_internals import Execution, Internals, ancient

InputFunction = Callable[[Any], list[str]]  # from a job's wildcards
_MOST_CORES = 16  # for one task; few have work for more


def read_layers(internals: Internals, defaults: Path, config: Mapping[str, Any]) -> Layers:
    """The config as the user gave it. `config` is Snakemake's, which only a module goes by."""
    given = internals.given_config()
    if given is None:
        return Layers(defaults, overrides=config)
    overrides = dict(given.assignments)
    from_tugcore_run = overrides.pop(LAYERS_KEY, "[[], []]")
    own_files, own_assignments = json.loads(unquote(from_tugcore_run))
    files = [*given.files, *map(Path, own_files)]
    return Layers(defaults, files, overrides | from_command_line(own_assignments))


class Run:
    """It tells Snakemake what is out of date, and speaks to the user before and after the jobs.

    Attributes:
        warnings: to show at the start. Rules add to them.
        urgent: the section whose files, and all that they need, are made first.
        is_brief: whether the console speaks in place of Snakemake and of the jobs.
    """

    def __init__(
        self,
        internals: Internals,
        layers: Layers,
        jobs: JobFiles,
        *,
        compiled: list[str],
        fork_jobs: bool,
    ) -> None:
        """`compiled` lists the files that exist once numba's kernels are on disk."""
        self.warnings: list[str] = []
        self.urgent = ""
        self._internals = internals
        self._layers = layers
        self._jobs = jobs
        self._compiled = compiled
        self._may_fork = fork_jobs and sys.platform == "linux"
        self._asked_for: set[str] = set()
        self._to_compute: set[str] = set()  # the stems of tasks
        self._earlier = Earlier(jobs)
        self._is_under_way = False  # not in a dry run, a report or a cluster job
        self._console = Console(jobs, internals.is_quiet)

        speaks_itself = internals.is_module or internals.wants_full_output
        self.is_brief = internals.is_main_process and not speaks_itself
        if self.is_brief:
            internals.report_to(self._console)
        if internals.is_main_process:  # the processes inside cluster jobs only read
            _check_writable(jobs.results)
            internals.wrap_execution(self._around_the_jobs)

    def inputs(self, name: str, paths: Iterable[str] | InputFunction) -> InputFunction:
        """An input function that has Snakemake make an artefact just when it is out of date."""

        def find(wildcards: Any) -> list[str]:
            artefact = self._jobs.artefacts[name]
            is_news = self._is_under_way and name not in self._asked_for
            if is_news and not self._before.is_current(name):
                self._earlier.keep(name)
            self._asked_for.add(name)
            provenance = self._jobs.results / artefact.provenance
            if artefact.section == self.urgent:
                self._internals.prioritise(provenance)
            listed = paths(wildcards) if callable(paths) else paths
            return self._decide(self._before.is_current(name), provenance, listed)

        return find

    def task_inputs(self, wildcards: Any) -> list[str]:
        """The same for a task with a job of its own."""
        task = self._jobs.by_stem[wildcards.stem]
        marker = self._jobs.marker(wildcards.stem)
        earlier = self._jobs.markers(task.needs.values())
        if not self._before.is_computed(task):
            self._to_compute.add(wildcards.stem)
        return self._decide(self._before.is_computed(task), marker, earlier)

    def share_of_cores(self, stem: str) -> int:
        """For one task, if those of its kind that this run computes have the same each."""
        if not self._internals.is_main_process:
            # A cluster job sees no other task, and may not ask for more than it was granted.
            with suppress(OSError, ValueError):
                return int(self._grant_of(stem).read_text(encoding="utf-8"))
            return 1
        kind = self._jobs.by_stem[stem].kind
        alike = [each for each in self._to_compute if self._jobs.by_stem[each].kind == kind]
        return min(max(self._internals.cores // max(len(alike), 1), 1), _MOST_CORES)

    def grant(self, stem: str, threads: int) -> int:
        """Note a task's threads for its cluster job, which Snakemake does not tell."""
        if self._is_under_way and self._jobs.by_stem[stem].cost.shares_cores:
            write_if_changed(self._grant_of(stem), str(threads))
        return threads

    def _grant_of(self, stem: str) -> Path:
        return Path(self._jobs.marker(stem)).with_suffix(".threads")

    @cached_property
    def _before(self) -> Freshness:
        return Freshness(self._jobs)

    def _decide(self, is_current: bool, output: Path, inputs: Iterable[str]) -> list[str]:
        if is_current or not self._internals.is_main_process:
            return [ancient(path) for path in inputs]
        self._internals.force(output)
        return list(inputs)  # not ancient, or Snakemake would overlook the job behind another

    @contextmanager
    def _around_the_jobs(self, execution: Execution) -> Iterator[None]:
        if execution.is_dry_run:
            self._say_opening()
            yield
            return
        forks = self._may_fork and execution.is_local
        with _locked(self._jobs.work), serving(self._compiled) if forks else nullcontext():
            self._say_opening()
            self._prepare_folder()
            finished = False
            try:
                with _hearing_interrupts(self._console.interrupted):
                    yield
                finished = True
            finally:
                self._close(finished)

    def _say_opening(self) -> None:
        self._console.say(f"Config: {self._layers}")
        for warning in self.warnings:
            self._console.say(f"{WARNING}{warning}")

    def _prepare_folder(self) -> None:
        jobs = self._jobs
        jobs.write()
        self._is_under_way = True
        write_page(self._before)  # in case of a kill
        for name, artefact in jobs.artefacts.items():
            if artefact.scratch and not self._before.is_current(name):
                shutil.rmtree(jobs.results / artefact.scratch, ignore_errors=True)
        # Snakemake fails a job whose output is older than an input.
        data = [jobs.results / path for each in jobs.artefacts.values() for path in each.data]
        future = time.time() + 1
        for path in (*data, *jobs.work.rglob("*")):
            if path.is_file() and path.stat().st_mtime > future:
                os.utime(path)

    def _out_of_date(self) -> list[str]:
        """Of the artefacts that were asked for, those that were so at the start."""
        asked = [name for name in self._jobs.artefacts if name in self._asked_for]
        return [name for name in asked if not self._before.is_current(name)]

    def _close(self, finished: bool) -> None:
        self._console.stop()
        after = Freshness(self._jobs)
        changes = self._earlier.report(filter(after.is_current, self._out_of_date()))
        write_page(after)
        for line in closing_lines(self._before, after, self._asked_for, finished, changes):
            self._console.say(line)


@contextmanager
def _hearing_interrupts(heard: Callable[[], None]) -> Iterator[None]:
    """Ctrl-C reaches the jobs too, and Snakemake would report them as failures."""

    def handle(_number: int, _frame: object) -> None:
        heard()
        raise KeyboardInterrupt

    is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_usual or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _check_writable(results: Path) -> None:
    if results.exists() and not os.access(results, os.W_OK):
        raise SystemExit(f"{ERROR}{results}: is read-only; set 'results' to another folder")


@contextmanager
def _locked(work: Path) -> Iterator[None]:
    mend = "set 'results' to another folder"
    try:
        work.mkdir(parents=True, exist_ok=True)
        file = (work / "lock").open("w")
    except OSError as error:
        raise SystemExit(f"{ERROR}{work.parent}: {error.strerror}; {mend}") from None
    with file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            problem = "another run is using this folder"
            raise SystemExit(f"{ERROR}{work.parent}: {problem}; wait, or {mend}") from None
        except OSError:
            pass  # some network file systems have no locks
        yield

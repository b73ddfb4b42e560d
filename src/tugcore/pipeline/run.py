"""One run of Snakemake, from its lock to its closing words.

This is the only file that reaches into Snakemake's `workflow` object. Its handlers `onstart` and
`onsuccess` would not do: they are skipped in a module, and when nothing is to be done.
"""

import fcntl
import json
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from snakemake.io import flag
from snakemake.settings.enums import RerunTrigger
from snakemake_interface_scheduler_plugins.registry import SchedulerPluginRegistry

from tugcore.cli import LAYERS_KEY
from tugcore.config.layers import Layers, from_command_line
from tugcore.pipeline.closing import closing_lines
from tugcore.pipeline.console import Console
from tugcore.pipeline.freshness import Freshness
from tugcore.pipeline.job_files import JobFiles
from tugcore.pipeline.launch_server import serving
from tugcore.pipeline.page import write_page

Inputs = Callable[[Any], list[str]]


def read_layers(workflow: Any, defaults: Path, config: Mapping[str, Any]) -> Layers:
    if workflow.modifier.skip_configfile:  # a module, and it was given its config
        return Layers(defaults, [], config)
    files = [Path(path).absolute() for path in workflow.overwrite_configfiles or ()]
    overrides = dict(workflow.config_settings.config)
    own_files, assignments = json.loads(unquote(overrides.pop(LAYERS_KEY, "[[], []]")))
    files += map(Path, own_files)
    return Layers(defaults, files, overrides | from_command_line(assignments))


class Run:
    def __init__(self, workflow: Any, layers: Layers, jobs: JobFiles, compiled: list[str]) -> None:
        self._compiled = compiled
        self.workflow, self.layers, self.jobs = workflow, layers, jobs
        self.asked_for: set[str] = set()
        self.warnings: list[str] = []
        self.urgent = ""  # the section whose files, and all that they need, are made first
        self._is_module = not workflow.modifier.is_main_snakefile()
        shown = workflow.output_settings
        full = shown.verbose or shown.printshellcmds or shown.log_handler_settings
        self.is_brief = workflow.is_main_process and not (self._is_module or full or shown.dryrun)
        self.console = Console(jobs, self.is_brief, bool(shown.quiet))
        if workflow.is_main_process:  # the processes inside cluster jobs only read
            self._execute, workflow.execute = workflow.execute, self._execute_here

    @cached_property
    def before(self) -> Freshness:
        return Freshness(self.jobs)

    def inputs(self, name: str, paths: Iterable[str] | Inputs) -> Inputs:
        """An input function that has Snakemake make an artefact just when it is out of date."""

        def find(wildcards: Any) -> list[str]:
            artefact = self.jobs.artefacts[name]
            self.asked_for.add(name)
            provenance = self.jobs.results / artefact.provenance
            if artefact.section == self.urgent:
                self.workflow.dag.priorityfiles.add(str(provenance))
            listed = paths(wildcards) if callable(paths) else paths
            return self._decide(self.before.is_current(name), provenance, listed)

        return find

    def task_inputs(self, wildcards: Any) -> list[str]:
        """The same for a task with a job of its own."""
        task, marker = self.jobs.by_stem[wildcards.stem], self.jobs.marker(wildcards.stem)
        earlier = self.jobs.markers(task.needs.values())
        return self._decide(self.before.is_computed(task), marker, earlier)

    def _decide(self, is_current: bool, output: Path, inputs: Iterable[str]) -> list[str]:
        if is_current or not self.workflow.is_main_process:
            return [flag(path, "ancient") for path in inputs]
        self.workflow.dag.forcefiles.add(str(output))
        return list(inputs)  # not ancient, or Snakemake would overlook the job behind another

    def _execute_here(self, **settings: Any) -> Any:
        if not self._is_module:
            self._override(settings)
        if settings["executor_plugin"].common_settings.dryrun_exec:
            self._open()
            return self._execute(**settings)
        forks = sys.platform == "linux" and settings["executor_plugin"].common_settings.local_exec
        with _locked(self.jobs.work), serving(self._compiled) if forks else nullcontext():
            self._open()
            self._prepare()
            finished = False
            try:
                result, finished = self._execute(**settings), True
                return result
            finally:
                self.console.stop()
                write_page(after := Freshness(self.jobs))
                for line in closing_lines(self.before, after, self.asked_for, finished):
                    self.console.say(line)

    def _override(self, settings: dict[str, Any]) -> None:
        """Here and not in a profile, which a user's own would replace."""
        self.workflow.dag_settings.rerun_triggers = frozenset([RerunTrigger.MTIME])
        # After a kill, just run again. Unlike Snakemake's lock, ours goes with its process.
        self.workflow.dag_settings.force_incomplete = True
        self.workflow.execution_settings.lock = False
        if settings["scheduler_plugin"].name == "ilp":  # it starts a solver for every job
            settings["scheduler_plugin"] = SchedulerPluginRegistry().get_plugin("greedy")
            settings["scheduler_settings"] = settings["greedy_scheduler_settings"]

    def _open(self) -> None:
        self.console.say(f"Config: {self.layers}")
        for warning in dict.fromkeys(self.warnings):
            self.console.say(f"warning: {warning}")

    def _prepare(self) -> None:
        jobs, now = self.jobs, time.time()
        jobs.write()
        write_page(self.before)  # in case of a kill
        for name, artefact in jobs.artefacts.items():
            if artefact.scratch and not self.before.is_current(name):
                shutil.rmtree(jobs.results / artefact.scratch, ignore_errors=True)
        # Snakemake fails a job whose output is older than an input.
        data = (jobs.results / path for a in jobs.artefacts.values() for path in a.data)
        for path in (*data, *jobs.work.rglob("*")):
            if path.is_file() and path.stat().st_mtime > now + 1:
                os.utime(path)


@contextmanager
def _locked(work: Path) -> Iterator[None]:
    mend = "set 'results' to another folder"
    try:
        work.mkdir(parents=True, exist_ok=True)
        file = (work / "lock").open("w")
    except OSError as error:
        raise SystemExit(f"error: {work.parent}: {error.strerror}; {mend}") from None
    with file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            problem = "another run is using this folder"
            raise SystemExit(f"error: {work.parent}: {problem}; wait, or {mend}") from None
        except OSError:
            pass  # some network file systems have no locks
        yield

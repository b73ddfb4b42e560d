"""Everything that rests on Snakemake's internals. They may change in any release.

tests/pipeline/test_snakemake_internals.py tries each use on a toy workflow, and names the one that
no longer works. Why the public interface would not do:

| Use | Reason |
| --- | --- |
| `given_config` | `config` comes merged, so an error could not name the file that caused it |
| `cores` | `workflow.cores` raises an error on a cluster |
| `force` | Snakemake goes by dates and its own records, which miss edits and accept half a file |
| `prioritise` | a rule's `priority` does not reach the jobs that it needs |
| `wrap_execution` | `onstart` and `onsuccess` are skipped in a module, or with nothing to be done |
| its fixed settings | they could stand in a profile, but a user's own profile would replace it |
| `report_to` | a logger plugin would have to be installed, and named on each command line |
"""

import logging
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import snakemake
from snakemake.io import flag
from snakemake.logging import logger
from snakemake.settings.enums import RerunTrigger
from snakemake_interface_scheduler_plugins.registry import SchedulerPluginRegistry

TESTED_VERSION = "9.27"
_OWN_HANDLER = "DefaultStreamHandler"
# What Snakemake adds to a failure that has been told already.
_ECHOES = re.compile(
    r"RuleException:\s+CalledProcessError|WorkflowError:\s+At least one job did not complete"
    r"|Exiting because a job|Shutting down|Waiting at most|Error in group"
)
_NO_RULE = re.compile(r"MissingRuleException:\s+No rule to produce (.*) \(if you use input")


class GivenConfig(NamedTuple):
    files: list[Path]  # after --configfile
    assignments: dict[str, Any]  # after --config


class Execution(NamedTuple):
    is_dry_run: bool
    is_local: bool


class StartedJob(NamedTuple):
    rule: str
    wildcards: Mapping[str, str]
    logs: list[str]


class Listener(Protocol):
    """What hears of a run, in place of Snakemake's own output."""

    def run_planned(self, jobs_by_rule: Mapping[str, int]) -> None: ...
    def nothing_to_do(self) -> None: ...
    def job_started(self, number: int, job: StartedJob) -> None: ...
    def job_finished(self, number: int) -> None: ...
    def job_failed(self, number: int, logs: list[str], message: str) -> None: ...
    def progressed(self, finished: int, total: int) -> None: ...
    def target_unknown(self, name: str) -> None: ...
    def complained(self, text: str) -> None: ...


def ancient(path: str) -> str:
    """An input whose date is ignored. The function of this name exists only in a Snakefile."""
    return flag(path, "ancient")


class Internals:
    """A Snakefile's `workflow` object, behind the few things that tugcore asks of it."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    @property
    def is_main_process(self) -> bool:
        """False inside a cluster job, where Snakemake reads the Snakefile once more."""
        return bool(self._get("is_main_process"))

    @property
    def is_module(self) -> bool:
        """Whether another workflow includes this one. Ask while the Snakefile is being read."""
        return not self._get("modifier.is_main_snakefile")()

    @property
    def cores(self) -> int:
        """Those that the run was given; 1 on a cluster, which needs none named."""
        given = self._get("resource_settings.cores")
        return given if given and given < sys.maxsize else 1

    @property
    def is_quiet(self) -> bool:
        return bool(self._get("output_settings.quiet"))

    @property
    def wants_full_output(self) -> bool:
        flags = ("verbose", "printshellcmds", "log_handler_settings", "dryrun")
        return any(self._get(f"output_settings.{name}") for name in flags)

    def given_config(self) -> GivenConfig | None:
        """What the command line gave. None in a module that was handed its config."""
        if self._get("modifier.skip_configfile"):
            return None
        files = [Path(path).absolute() for path in self._get("overwrite_configfiles") or ()]
        return GivenConfig(files, assignments=dict(self._get("config_settings.config")))

    def force(self, output: Path) -> None:
        """Have this file made again. Call it from an input function, as the graph is built."""
        self._get("dag.forcefiles").add(str(output))

    def prioritise(self, output: Path) -> None:
        """Have this file, and all that it needs, made first. Call it as `force`."""
        self._get("dag.priorityfiles").add(str(output))

    def wrap_execution(self, around: Callable[[Execution], AbstractContextManager[None]]) -> None:
        """Run the jobs inside the context that `around` gives, and with tugcore's settings."""
        execute = self._get("execute")
        is_module = self.is_module  # then the settings are the other workflow's to choose

        def wrapped(**arguments: Any) -> Any:
            if not is_module:
                self._fix_settings(arguments)
            executor = arguments["executor_plugin"].common_settings
            with around(Execution(is_dry_run=executor.dryrun_exec, is_local=executor.local_exec)):
                return execute(**arguments)

        self._set("execute", wrapped)

    def report_to(self, listener: Listener) -> None:
        """Replace Snakemake's output. The listener then decides what a quiet run shows."""
        for handler in list(logger.handlers):
            if handler.name == _OWN_HANDLER:
                logger.removeHandler(handler)
                logger.addHandler(_Translator(listener))
        # A quiet scheduler would not tell when a job has finished.
        self._set("output_settings.quiet", frozenset())

    def _fix_settings(self, arguments: dict[str, Any]) -> None:
        # Content decides what is out of date, so Snakemake's other reasons to rerun are off.
        self._set("dag_settings.rerun_triggers", frozenset([RerunTrigger.MTIME]))
        # After a kill, just run again. Unlike Snakemake's lock, ours goes with its process.
        self._set("dag_settings.force_incomplete", True)
        self._set("execution_settings.lock", False)
        if arguments["scheduler_plugin"].name == "ilp":  # it starts a solver for every job
            arguments["scheduler_plugin"] = SchedulerPluginRegistry().get_plugin("greedy")
            arguments["scheduler_settings"] = arguments["greedy_scheduler_settings"]

    def _get(self, path: str) -> Any:
        try:
            return reduce(getattr, path.split("."), self._workflow)
        except AttributeError:
            raise SystemExit(
                f"error: Snakemake {snakemake.__version__} has no workflow.{path}, which tugcore "
                f"needs; install snakemake=={TESTED_VERSION}"
            ) from None

    def _set(self, path: str, value: Any) -> None:
        self._get(path)  # or a setting that was renamed would be set to no effect
        owner, _, name = path.rpartition(".")
        setattr(self._get(owner) if owner else self._workflow, name, value)


class _Translator(logging.Handler):
    """From the fields of Snakemake's log records to a listener's methods."""

    def __init__(self, listener: Listener) -> None:
        super().__init__()
        self._listener = listener

    def emit(self, record: logging.LogRecord) -> None:
        listener = self._listener
        fields = vars(record)
        event = str(fields.get("event"))
        text = record.getMessage()
        no_rule = _NO_RULE.match(text)
        if event == "run_info" and "stats" in fields:
            listener.run_planned(
                {rule: n for rule, n in fields["stats"].items() if rule != "total"}
            )
        elif event == "job_info":
            job = StartedJob(fields["rule_name"], fields["wildcards"], fields["log"])
            listener.job_started(fields["jobid"], job)
        elif event == "job_finished":
            listener.job_finished(fields["job_id"])
        elif event == "job_error":
            listener.job_failed(fields["jobid"], fields["log"], fields["rule_msg"] or "")
        elif event == "progress":
            listener.progressed(fields["done"], fields["total"])
        elif text.startswith("Nothing to be done"):
            listener.nothing_to_do()
        elif no_rule:
            listener.target_unknown(no_rule[1])
        elif record.levelno >= logging.WARNING and not _ECHOES.match(text):
            listener.complained(text)

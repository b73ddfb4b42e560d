"""Rough, generous costs of tasks, for Snakemake's scheduler and a cluster's."""

import math

from tugcore.cache.task import Task
from tugcore.model.cargo import cargo_from_dict
from tugcore.model.sampling import BATCHES, Sampling, event_rate_bound

_EVENTS_A_MINUTE = 1e9  # a fifth of what a core does
_EVENTS_A_THREAD = 2e9  # enough that start-up, which uses one core, stays small
_EVENTS_A_JOB = 5e7
_EVENTS_A_CALL = 2e5  # the fixed cost of one call to simulate
_FITTED_EVENT_RATE = 480.0  # the most for 6 + 6 motors within the default bounds
_START_UP_MINUTES = 15


def deserves_a_job(task: Task) -> bool:
    """Starting a job takes over a second, which is more than some tasks do."""
    return _events(task) >= _EVENTS_A_JOB


def threads_for(task: Task) -> int:
    if task.kind != "simulation" or "cargo" not in task.params:
        return 1
    most = min(task.params["sampling"]["trajectories"], BATCHES)
    return max(1, min(most, int(_events(task) / _EVENTS_A_THREAD)))


def minutes(task: Task) -> int:
    return _START_UP_MINUTES + math.ceil(_events(task) / _EVENTS_A_MINUTE)


def _events(task: Task) -> float:
    """A task's cost, in simulated events or their equivalent."""
    params = task.params
    if task.kind == "simulation":
        seconds = Sampling(**params["sampling"]).total_time
        if "cargo" in params:
            return event_rate_bound(cargo_from_dict(params["cargo"])) * seconds
        return min(params["max_events"], _FITTED_EVENT_RATE * seconds)
    if task.kind == "diagram":
        return 1e5 * params["scan"] * 2 ** params["refinements"]
    if "problem" not in params:
        return 0
    free = len(params["problem"]["bounds"])
    if task.kind == "fit_intervals":
        return 60 * free * (free + 4) * (params["events"] + _EVENTS_A_CALL)
    trials = (3 if task.kind == "rounding" else 40) * (free + 4)
    return trials * sum(events + _EVENTS_A_CALL for events in params["stages"])

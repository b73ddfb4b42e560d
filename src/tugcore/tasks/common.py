"""What the tasks share: their cargo, and results as columns."""

import json
import logging
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from tugcore.model.cargo import Cargo, apply_steps, cargo_from_dict, cargo_to_dict

Params = Mapping[str, Any]
Table = dict[str, Any]
Tables = dict[str, Table]
Needs = Mapping[str, Tables]
log = logging.getLogger("tugcore")


def cargo_of(params: Params, needs: Needs) -> Cargo:
    """The task's cargo: as given, or a fit's result with changes."""
    if "cargo" in params:
        return cargo_from_dict(params["cargo"])
    return apply_steps(stored_cargo(needs["fit"]), params["steps"])


def cargo_table(cargo: Cargo) -> Table:
    return {"json": [json.dumps(cargo_to_dict(cargo))]}


def stored_cargo(result: Tables) -> Cargo:
    return cargo_from_dict(json.loads(str(result["cargo"]["json"][0])))


def columns(rows: Iterable[Mapping[str, Any]]) -> Table:
    listed = list(rows)
    return {name: np.array([row[name] for row in listed]) for name in listed[0]}


def progress_logger(seconds_between: float = 10.0) -> Callable[[float], None]:
    """A function that logs the fraction done, but not too often."""
    started = latest = time.monotonic()

    def report(done: float) -> None:
        nonlocal latest
        if (now := time.monotonic()) - latest >= seconds_between and 0 < done < 1:
            latest = now
            log.info(
                "%.0f %% done, about %.0f s left", 100 * done, (now - started) * (1 / done - 1)
            )

    return report

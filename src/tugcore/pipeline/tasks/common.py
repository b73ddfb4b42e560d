"""What the tasks share: their cargo, and results as columns."""

import json
import logging
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from tugcore.model.cargo import Cargo, apply_steps, cargo_from_dict
from tugcore.pipeline.settings import CargoSettings

Table = dict[str, Any]
Tables = dict[str, Table]
Needs = Mapping[str, Tables]
log = logging.getLogger("tugcore")


def cargo_of(settings: CargoSettings, needs: Needs) -> Cargo:
    """The task's cargo: as given, or a fit's result with changes."""
    if "cargo" in settings:
        return cargo_from_dict(settings["cargo"])
    return apply_steps(stored_cargo(needs["fit"]), settings["steps"])


def cargo_table(cargo: Cargo) -> Table:
    return {"json": [json.dumps(asdict(cargo))]}


def stored_cargo(result: Tables) -> Cargo:
    return cargo_from_dict(json.loads(str(result["cargo"]["json"][0])))


def columns(rows: Iterable[Mapping[str, Any]]) -> Table:
    listed = list(rows)
    return {name: np.array([row[name] for row in listed]) for name in listed[0]}

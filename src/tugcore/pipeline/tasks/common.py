"""What the tasks share: their cargo, and results as columns."""

import json
import logging
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from tugcore.model.cargo import Cargo, apply_steps, cargo_from_dict
from tugcore.pipeline.settings import CargoSettings

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, Any]
Tables = dict[str, Columns]
Needs = Mapping[str, Tables]
EARLY = "early result: "  # a line of the log that starts so is shown at once, with the task's label
log = logging.getLogger("tugcore")


def threads() -> int:
    """The cores that this job was given."""
    return int(os.environ.get("TUGCORE_THREADS", "1"))


def cargo_of(settings: CargoSettings, needs: Needs) -> Cargo:
    """The task's cargo: as given, or a fit's result with changes."""
    if "cargo" in settings:
        return cargo_from_dict(settings["cargo"])
    return apply_steps(stored_cargo(needs["fit"]), settings["steps"])


def needs_under(group: str, needs: Needs) -> list[Tables]:
    """The results needed under the names "<group>/<name>", in the order of those."""
    return [needs[name] for name in sorted(needs) if name.startswith(f"{group}/")]


def cargo_table(cargo: Cargo) -> Columns:
    return {"json": [json.dumps(asdict(cargo))]}


def stored_cargo(result: Mapping[str, Any]) -> Cargo:
    return cargo_from_dict(json.loads(str(result["cargo"]["json"][0])))


def columns(rows: Iterable[Mapping[str, Any]]) -> Columns:
    listed = list(rows)
    return {name: np.array([row[name] for row in listed]) for name in listed[0]}


def table_of(frame: Any) -> Columns:
    """A DataFrame's columns, and any named index, as arrays that need no pickling."""
    frame = frame.reset_index() if any(frame.index.names) else frame
    return {
        str(name): np.array(column.tolist()) if column.dtype.kind == "O" else column.to_numpy()
        for name, column in frame.items()
    }


def as_frames(result: Mapping[str, Columns]) -> dict[str, "pd.DataFrame"]:
    """A result's tables, without any column of several dimensions."""
    import pandas as pd

    return {
        name: pd.DataFrame({key: column for key, column in table.items() if np.ndim(column) == 1})
        for name, table in result.items()
    }


@contextmanager
def keeping_warnings() -> Iterator[Columns]:
    """A table of the warnings, so that a cached result repeats them."""
    table: Columns = {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield table
    said = (str(each.message) for each in caught if issubclass(each.category, UserWarning))
    table["text"] = np.array(list(dict.fromkeys(said)), str)

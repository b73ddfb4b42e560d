"""A table of tracks or traces in the cache, where the names of each are stored only once."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from tugcore.cache.files import checksum
from tugcore.errors import InputError
from tugcore.experiments.labels import CONDITION, LABELS
from tugcore.pipeline.tasks.common import Tables, table_of


def check_unchanged(paths: Mapping[str, Path]) -> None:
    """They are by the checksum that they had when the run was planned."""
    for key, path in paths.items():
        if checksum(path) != key:
            raise InputError(f"{path} changed during this run; start it again")


def to_store(table: pd.DataFrame, key: str, condition: str | None) -> Tables:
    """Of this condition, if it has several. `key` is the column that names a track or a trace."""
    if condition is not None:
        table = table[table[CONDITION] == condition]
    table = table.drop(columns=CONDITION, errors="ignore")
    labels = table.columns.intersection(LABELS).tolist()
    codes, _ = pd.factorize(table[key])
    ids = table[[key, *labels]].drop_duplicates(key).rename(columns={key: "id"})
    return {
        "points": table_of(table.drop(columns=labels).assign(**{key: codes})),
        "ids": table_of(ids),
    }


def from_store(result: Tables, key: str) -> pd.DataFrame:
    points = pd.DataFrame(result["points"])
    ids = pd.DataFrame(result["ids"]).rename(columns={"id": key})
    return points.assign(**ids.iloc[points[key]].reset_index(drop=True))

"""Plain objects as the tables of a cache entry, without pickling.

An object may hold numbers, text, arrays and DataFrames, and any lists, dicts, named tuples and
dataclasses of those. A class is stored by its name, and made again from its fields.
"""

import dataclasses
import json
from collections.abc import Mapping, Sequence
from functools import reduce
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

_LAYOUT = "layout"


def packed(value: Any) -> dict[str, Any]:
    """The columns of one table: the object's arrays, and JSON for all else."""
    arrays: dict[str, Any] = {}
    layout = json.dumps(_plain(value, arrays))
    return {_LAYOUT: np.frombuffer(layout.encode(), np.uint8), **arrays}


def unpacked(table: Mapping[str, Any]) -> Any:
    return _rebuilt(json.loads(table[_LAYOUT].tobytes()), table)


def _plain(value: Any, arrays: dict[str, Any]) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.ndarray):
        name = str(len(arrays))
        arrays[name] = value
        return {"array": name}
    if isinstance(value, pd.DataFrame):
        columns = value.reset_index().to_dict("list")
        return {"frame": _plain(columns, arrays), "index": list(value.index.names)}
    if isinstance(value, Mapping):
        return {
            "dict": [[_plain(key, arrays), _plain(each, arrays)] for key, each in value.items()]
        }
    if hasattr(value, "_fields"):
        names = value._fields
    elif dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.init]
    elif isinstance(value, Sequence):
        return [_plain(each, arrays) for each in value]
    else:
        raise TypeError(f"a {type(value).__name__} cannot be stored")
    fields = {name: _plain(getattr(value, name), arrays) for name in names}
    return {"class": [type(value).__module__, type(value).__qualname__], "fields": fields}


def _rebuilt(plain: Any, arrays: Mapping[str, Any]) -> Any:
    if isinstance(plain, list):
        return [_rebuilt(each, arrays) for each in plain]
    if not isinstance(plain, dict):
        return plain
    if "array" in plain:
        return arrays[plain["array"]]
    if "dict" in plain:
        return {_rebuilt(key, arrays): _rebuilt(each, arrays) for key, each in plain["dict"]}
    if "frame" in plain:
        table = pd.DataFrame(_rebuilt(plain["frame"], arrays))
        levels = list(table.columns[: len(plain["index"])])
        return table.set_index(levels).rename_axis(plain["index"])
    module, name = plain["class"]
    kind: Any = reduce(getattr, name.split("."), import_module(module))
    if not (hasattr(kind, "_fields") or dataclasses.is_dataclass(kind)):
        raise TypeError(f"{module}.{name} is not a class that can be stored")
    return kind(**{field: _rebuilt(each, arrays) for field, each in plain["fields"].items()})

"""An artefact's results as one table. They are known by their columns, in any release's files."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tugcore.cache.store import read_entry
from tugcore.errors import InputError
from tugcore.model.quantities import bracketed
from tugcore.reruns.moved import KEYS, NUMBER
from tugcore.reruns.records import Record

AREA_TOLERANCE = 1e-4  # of a diagram: a few grid points on a boundary may round the other way
_SIGMAS_AN_INTERVAL = 2 * 1.96
_WORDS = ("condition", "cargo", "name", "plus", "minus")  # which may look like numbers
_NO_QUANTITIES = ("status", "reason", "quality")


def numbers_of(record: Record) -> pd.DataFrame:
    """The columns KEYS and NUMBER."""
    tables = [table for path in record.own_files(".csv") for table in _in_file(record, path)]
    tables += _in_cache(record)
    columns = [*KEYS, *NUMBER]
    table = pd.concat([pd.DataFrame(columns=columns), *tables], ignore_index=True)[columns]
    table = table.astype(dict.fromkeys(NUMBER, float) | {"state": object})
    return table.fillna({"at": "", "state": ""}).drop_duplicates(KEYS)


def _in_file(record: Record, path: Path) -> Iterator[pd.DataFrame]:
    try:
        heading = set(pd.read_csv(path, nrows=0))
        for columns, reader in _READERS:
            if heading >= set(columns.split()):
                words = dict.fromkeys(heading & set(_WORDS), str)
                table = pd.read_csv(
                    path, dtype=words, keep_default_na=False, na_values=[""], low_memory=False
                )
                table = table.fillna(dict.fromkeys(words, ""))
                for numbers in reader(record, table):
                    yield numbers.astype(dict.fromkeys({*numbers} & {*NUMBER} - {"state"}, float))
                return
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: is not as tugcore wrote it; make it again") from None


def _subjects(record: Record, table: pd.DataFrame) -> Any:
    if "cargo" in table:
        return table["cargo"]
    if "condition" not in table:
        return record.title or record.name
    if not record.title:
        return table["condition"]
    return (f"{record.title}/" + table["condition"]).str.rstrip("/")


def _estimates(record: Record, table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """A row a quantity."""
    table = table.assign(of=_subjects(record, table))
    if "motility" in table:
        states = table.dropna(subset="motility").drop_duplicates("of")
        yield pd.DataFrame({"of": states["of"], "name": "motility", "state": states["motility"]})
    elif "method" in table:
        yield from _state_in_caption(record)
    if "method" in table:
        table = table[table["method"] != "given"]
        table = table.assign(stderr=table["stderr"].mask(table["method"] == "exact", 0))
    if record.title and "condition" in table:
        # These are measured. Their errors are the data's, and no rerun draws them anew.
        table = table.assign(stderr=0.0, count=np.inf)
    yield table.assign(name=table["quantity"]).filter(["of", "name", "value", "stderr", "count"])


def _state_in_caption(record: Record) -> Iterator[pd.DataFrame]:
    """Where earlier releases gave a cargo's motility state."""
    for path in record.own_files(".md"):
        text = path.read_text(encoding="utf-8", errors="replace")
        if said := re.search(r"The motility state is (\S+)\.", text):
            yield pd.DataFrame({"of": [record.title], "name": "motility", "state": said[1]})


def _fitted(record: Record, table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    table = table[table["status"] != "fixed"]
    subjects = "fit " + pd.Series(_subjects(record, table), table.index)
    yield table[["value", "low", "high"]].assign(of=subjects, name=table["parameter"])


def _indices(record: Record, table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    stderr = (table["total_high"] - table["total_low"]) / _SIGMAS_AN_INTERVAL
    at = table["parameter"] + " on " + table["quantity"]
    numbers = {"at": at, "value": table["total"], "stderr": stderr}
    yield pd.DataFrame({"of": record.title, "name": "total Sobol index", **numbers})


def _chances(record: Record, table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    at = _places(table, ["cells", "tracks"])
    for name in table.filter(regex="power$"):
        interval = table[name.replace("power", "high")] - table[name.replace("power", "low")]
        numbers = {"at": at, "value": table[name], "stderr": interval / _SIGMAS_AN_INTERVAL}
        yield pd.DataFrame({"of": record.title, "name": name, **numbers})


def _swept(record: Record, table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """A row a point. A point that has a name is known by that, even if it has moved."""
    spec = record.provenance["settings"]["spec"]
    axes = [axis["name"] for axis in spec["axes"]]
    labels = [name for name in (*spec.get("choices", ()), "name") if name in table]
    has_names = "name" in table and not table.duplicated(labels).any()
    if "varied" in table:
        varied = [_places(table[table["varied"] == axis], [*labels, axis]) for axis in axes]
        at = pd.concat(varied)
    else:
        at = _places(table, labels if has_names else [*labels, *axes])
    quantities = table.drop(columns=[*labels, *axes, "varied", *_NO_QUANTITIES], errors="ignore")
    yield from _by_point(record.title, at, quantities)


def _places(table: pd.DataFrame, axes: list[str]) -> pd.Series:
    """Such as "n_minus=4, plus=kinesin"."""
    words = pd.Series("", table.index)
    for axis in sorted(axes):
        is_number = table[axis].dtype.kind in "fi"
        words += (
            f"{axis}=" + (table[axis].map("{:.10g}".format) if is_number else table[axis]) + ", "
        )
    return words.str.removesuffix(", ")


def _by_point(subject: str, at: pd.Series, quantities: pd.DataFrame) -> Iterator[pd.DataFrame]:
    for name, values in quantities.items():
        where = {"of": subject, "at": at, "name": name}
        if name == "motility":
            yield pd.DataFrame(where | {"state": values})
        elif not name.endswith(("_stderr", "_count")):
            count = quantities.get(f"{name}_count", np.nan)
            stderr = quantities.get(f"{name}_stderr", 0.0)
            is_exact = pd.Series(count, at.index).isna()  # beside an elastic cargo's
            stderr = pd.Series(stderr, at.index).mask(is_exact, 0.0)
            yield pd.DataFrame(where | {"value": values, "stderr": stderr, "count": count})


def _in_cache(record: Record) -> Iterator[pd.DataFrame]:
    """The numbers behind a figure that has no table, where the cache still has them."""
    for need, key in record.provenance["needs"].items():
        kind = record.provenance["tasks"][key]["kind"]
        is_known = kind in ("simulation", "overview", "diagram", "curve")
        entry = read_entry(record.cache / kind / f"{key}.npz") if is_known else None
        if entry:
            names = entry.tables.keys() & {"summary", "exact", "motility", "regions", "curve"}
            result = {name: pd.DataFrame(entry.tables[name]) for name in names}
            yield from _of_task(record.subject_of(need), kind, result)


def _of_task(subject: str, kind: str, result: dict[str, pd.DataFrame]) -> Iterator[pd.DataFrame]:
    if kind == "simulation":
        yield result["summary"].rename(columns={"quantity": "name"}).assign(of=subject)
    elif kind == "overview":
        yield result["exact"].rename(columns={"quantity": "name"}).assign(of=subject, stderr=0.0)
        if state := result["motility"].at[0, "state"]:
            yield pd.DataFrame({"of": [subject], "name": "motility", "state": bracketed(state)})
    elif kind == "diagram":
        area = result["regions"].groupby("motility")["area"].sum()
        ends = {"low": area - AREA_TOLERANCE, "high": area + AREA_TOLERANCE}
        names = [f"area of {bracketed(state)}" for state in area.index]
        yield pd.DataFrame({"of": subject, "name": names, "value": area, **ends})
    else:
        curve = result["curve"].assign(motility=result["curve"]["motility"].map(bracketed))
        yield from _by_point(subject, _places(curve, [curve.columns[0]]), curve.iloc[:, 1:])


_READERS = (
    ("quantity value stderr", _estimates),
    ("parameter value low high status", _fitted),
    ("parameter quantity total total_low total_high", _indices),
    ("cells tracks repeats", _chances),
    ("status reason", _swept),
)

"""Knowing a file of tracks by its content, whatever its name."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from tugcore.errors import InputError, suggest
from tugcore.experiments.by_file import BY_FILE, folder_level
from tugcore.experiments.labels import CONDITION, REPLICATE, joined
from tugcore.inputs.account import Account
from tugcore.inputs.binaries import JSON, refuse_binary
from tugcore.inputs.choices import IGNORE, Choice, Columns, read_choices
from tugcore.inputs.grids import HEAD_BYTES, OfFrame, open_grids
from tugcore.inputs.sheets import WORKBOOKS
from tugcore.inputs.text import (
    MAX_TRACK_BYTES,
    ZIP,
    decode,
    read_bytes,
    read_start,
    refuse_larger,
    unzipped,
)
from tugcore.tracks.points import Points
from tugcore.tracks.reading.formats import ROLES
from tugcore.tracks.reading.imagej import CHANNEL, ROI, read_mdf, read_rois
from tugcore.tracks.reading.kymobutler import read_json
from tugcore.tracks.reading.layout import is_known
from tugcore.tracks.reading.markup import read_xml
from tugcore.tracks.reading.tables import names_conditions, read_table

_MATLAB = b"MATLAB 5"


def chosen_roles(columns: Columns | None, replicate: str | None = None) -> list[Choice]:
    choices = read_choices(columns)
    for choice in choices:
        if choice.role not in ROLES:
            raise InputError(
                f"columns: unknown role {choice.role!r}; {suggest(choice.role, ROLES)}"
            )
    if replicate and replicate != BY_FILE and not folder_level(replicate):
        others = [choice for choice in choices if choice.role != REPLICATE]
        return others + read_choices({REPLICATE: replicate})
    return choices


def read_points(source: Path | pd.DataFrame, choices: Sequence[Choice], account: Account) -> Points:
    if isinstance(source, pd.DataFrame):
        return read_table([OfFrame(source)], choices, "", account)
    refuse_larger(source, MAX_TRACK_BYTES)
    start = read_start(source, HEAD_BYTES)
    points = _document(source, start, choices, account)
    if points is None:
        grids = open_grids(source, start, partial(is_known, choices=choices), account)
        return read_table(grids, choices, source.name, account)
    account.kind = f"tracks: {points.kind}"
    for choice in choices:
        if choice.role in (REPLICATE, CONDITION):
            raise InputError(
                f"has no column {choice.text!r} for the {choice.role}; group it by folder"
            )
    return points


def conditions_in(path: Path, columns: Columns) -> list[str]:
    """The conditions that a file names. Most name none, which their first rows show."""
    choices = chosen_roles(columns)
    start = read_start(path, HEAD_BYTES)
    if not start.startswith(WORKBOOKS):
        (grid,) = open_grids(path, start, partial(is_known, choices=choices), Account())
        if not names_conditions(grid, choices, path.name):
            return []
    conditions = read_points(path, choices, Account()).conditions
    return list(joined(conditions.values(), separator=" ").unique()) if conditions else []


def _document(
    path: Path, start: bytes, choices: Sequence[Choice], account: Account
) -> Points | None:
    """None if the file is a table."""
    whole = partial(read_bytes, path, MAX_TRACK_BYTES)
    pools_channels = Choice(IGNORE, CHANNEL) in choices
    if start.startswith(ROI):
        return read_rois({path.name: whole()}, account, pools_channels)
    if start.startswith(ZIP):
        parts = unzipped(str(path), whole())
        rois = {name: data for name, data in parts.items() if data.startswith(ROI)}
        return read_rois(rois, account, pools_channels) if rois else None
    if start.startswith(_MATLAB):
        from tugcore.tracks.reading.matlab import read_matlab  # slow to import

        return read_matlab(whole(), account)
    if start.startswith(WORKBOOKS):
        return None
    if re.match(JSON, start):
        return read_json(whole())
    refuse_binary(str(path), start)
    text = decode(start[:200]).lstrip()
    if text.startswith("<"):
        return read_xml(whole(), account)
    return read_mdf(decode(whole())) if text.startswith("MTrackJ") else None

"""A first look at a file of traces, before the user has said all that it needs."""

from pathlib import Path
from typing import Any, NamedTuple

from tugcore.errors import InputError
from tugcore.experiments.by_file import FileNames
from tugcore.inputs.account import Account
from tugcore.inputs.choices import Columns
from tugcore.inputs.grids import HEAD_BYTES, open_grids
from tugcore.inputs.text import read_start
from tugcore.traces.options import HDF5_SUFFIXES, Calibration, MissingKeyError
from tugcore.traces.read import TraceFile, chosen_roles, read_trace_file
from tugcore.traces.reading.layout import FORCE, TRACE, is_known, layout_of
from tugcore.traces.reading.lumicks import HDF5
from tugcore.traces.reading.signals import Signal

# By key: what it means, and a usual value that stands in for it.
_STAND_INS: dict[str, tuple[str, Any]] = {
    "stiffness": ("the trap's, as in 0.05 pN/nm", 50.0),
    "recorded_rate": ("the file's samples a second", 200.0),
    "unit": ("that of the positions, as in nm", "nm"),
}
_LONGEST_SUMMARY = 20  # rows; a table of mean forces and times has fewer
_OF_BEADS = ("bead", "trap", "displacement")
_OF_TRACKS = ("track", "frame", "particle", "spot", "trajectory")


class Preview(NamedTuple):
    signals: list[Signal]
    needed: dict[str, str]  # the keys that stand-ins took the place of, with their meanings


def preview(path: Path, columns: Columns | None = None, account: Account | None = None) -> Preview:
    choices = chosen_roles(columns, replicate=None)
    calibration = Calibration()
    needed: dict[str, str] = {}
    while True:
        file = TraceFile(path, FileNames("", "", ""), calibration)
        try:
            return Preview(read_trace_file(file, choices, account or Account()), needed)
        except MissingKeyError as error:
            needed[error.key], value = _STAND_INS[error.key]
            calibration = calibration._replace(**{error.key: value})


def holds_traces(path: Path) -> bool:
    """Whether its heading says so. A time and a position alone could as well be a track."""
    try:
        start = read_start(path, HEAD_BYTES)
        if start.startswith(HDF5):
            return path.suffix.lower() in HDF5_SUFFIXES
        account = Account()
        grid = open_grids(path, start, is_known, account)[0]
        layout = layout_of(grid.head, [], Calibration().plus_end, account)
    except (InputError, IndexError):
        return False
    words = " ".join(part.text.lower() for part in account.parts)
    if any(word in words for word in _OF_TRACKS):
        return False
    has_time = any(part.role == "time" for part in account.parts)
    is_only_forces = all(part.role == FORCE for part in account.parts)
    is_of_a_bead = bool(layout.having(FORCE, TRACE)) or any(word in words for word in _OF_BEADS)
    return is_of_a_bead and (has_time or is_only_forces) and len(grid.head) > _LONGEST_SUMMARY

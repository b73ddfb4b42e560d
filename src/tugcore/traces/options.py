"""What a user says about traces. Planning a workflow imports this, so it imports nothing slow."""

from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from tugcore.errors import InputError
from tugcore.experiments.by_file import check_all_are_meant, value_for
from tugcore.model.checks import finite, not_negative, positive

SAMPLE_RATE = 200.0  # a second; motors change the force more slowly than that
MAX_SAMPLES = 100_000_000
PEAK = "peak"  # as an offset
AUTO = "auto"  # as an offset, or as the plus end
DIRECTIONS = {"+x": 0.0, "-x": 180.0, "+y": 90.0, "-y": 270.0}  # degrees from x
HDF5_SUFFIXES = (".h5", ".hdf5")
STIFFNESS = "stiffness"  # a column of the traces, where their files state it
ALIKE = 0.1  # the share by which two stiffnesses may differ


class MissingKeyError(InputError):
    """A file can be read once the user gives this key."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


class PullRules(NamedTuple):
    """What counts as a pull. `measure_traces` explains the fields."""

    threshold: float = 0.5
    shortest: float = 0.25
    smoothing: float = 0.05
    stall_time: float = 0.1

    def checked(self) -> "PullRules":
        return PullRules(
            threshold=positive("threshold", self.threshold),
            shortest=not_negative("shortest", self.shortest),
            smoothing=not_negative("smoothing", self.smoothing),
            stall_time=not_negative("stall_time", self.stall_time),
        )


class Calibration(NamedTuple):
    """Of one file. `read_traces` explains the fields."""

    stiffness: Any = None
    sample_rate: float = SAMPLE_RATE
    recorded_rate: Any = None
    unit: str | None = None
    offset: Any = 0.0
    plus_end: Any = "+x"

    def check(self) -> None:
        positive("sample_rate", self.sample_rate)
        for name in ("stiffness", "recorded_rate"):
            if getattr(self, name) is not None:
                positive(name, getattr(self, name))
        is_angle = isinstance(self.plus_end, Real) and not isinstance(self.plus_end, bool)
        if is_angle:
            finite("plus_end", self.plus_end)
        elif str(self.plus_end) not in (*DIRECTIONS, AUTO):
            raise InputError(
                f"plus_end must be +x, -x, +y, -y, degrees from x, or {AUTO}, not {self.plus_end!r}"
            )
        _check_offset(self.offset)


def calibrations(given: Calibration, paths: Sequence[Path]) -> list[Calibration]:
    """Each file's own, from one whose fields may be dicts by file."""
    wholes = [path.absolute() for path in paths]
    for name, value in given._asdict().items():
        check_all_are_meant(name, value, wholes)
    found = []
    for path in wholes:
        own = {name: value_for(name, value, [path]) for name, value in given._asdict().items()}
        found.append(
            Calibration(**{name: value for name, value in own.items() if value is not None})
        )
        found[-1].check()
    return found


def _check_offset(offset: Any) -> None:
    if not isinstance(offset, Sequence):
        finite("offset", offset)
        return
    is_pair = not isinstance(offset, str) and len(offset) == 2
    if offset not in (AUTO, PEAK) and not (
        is_pair and finite("offset", offset[0]) < finite("offset", offset[1])
    ):
        raise InputError(
            f"offset must be '{AUTO}', a force, '{PEAK}', or the first and last second at rest, "
            f"not {offset!r}"
        )

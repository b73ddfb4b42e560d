"""The HDF5 files of Lumicks' Bluelake, laid out as their pylake 1.8 reads them.

The group "Force HF" has evenly spaced channels such as "Force 1x", with their rate as an attribute.
"Corrected Force 1x" is the same less its baseline. "Force LF" has them at the camera's rate, as
tables of Timestamp (ns) and Value. Each item of "Calibration" describes the channels from its time
on: they are in pN, or in volts once their calibration is discarded.
"""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tugcore.errors import InputError, suggest
from tugcore.inputs.account import Account, OtherKindError, Part
from tugcore.inputs.choices import IGNORE, Choice, setting
from tugcore.traces.options import ALIKE, DIRECTIONS, MAX_SAMPLES, Calibration
from tugcore.traces.reading.signals import Signal, along_microtubule, main_axis
from tugcore.traces.samples import even_stretches
from tugcore.units import conversion, measures

HDF5 = b"\x89HDF"
_GROUPS = ("Force HF", "Force LF")
_CORRECTED = "Corrected "
_RATE = "Sample rate (Hz)"
_START = "Start time (ns)"
_STOP = "Stop time (ns)"
_STIFFNESS = "kappa (pN/nm)"
_DISCARDED = "Discard all calibration data"
_NANOSECOND = 1e-9
_AT_ONCE = 5_000_000  # samples; a longer channel is averaged down as it is loaded
_SPARE_RATE = 10  # times the sample rate that is asked for, which that averaging leaves


class _Loaded(NamedTuple):
    time: np.ndarray  # s
    force: np.ndarray


def read_lumicks(
    path: Path, calibration: Calibration, choices: Sequence[Choice], account: Account
) -> list[Signal]:
    try:
        import h5py
    except ImportError:
        raise InputError(
            "is an HDF5 file; to read traces from Lumicks' Bluelake, run: pip install h5py"
        ) from None
    try:
        with h5py.File(path, "r") as file:
            return _signals(file, calibration, choices, account)
    except (OSError, KeyError, ValueError, TypeError, AttributeError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError("is a damaged HDF5 file; export it from Bluelake again") from None


def _signals(
    file: Any, calibration: Calibration, choices: Sequence[Choice], account: Account
) -> list[Signal]:
    channels = _channels(file)
    account.kind = "traces from Lumicks' Bluelake"
    ignored = {choice.text for choice in choices if choice.role == IGNORE}
    usable = [name for name in channels if name not in ignored]
    axis = main_axis(calibration.plus_end)
    named = [choice.text for choice in choices if choice.role == "force"]
    for name in named:
        if name not in channels:
            raise InputError(f"has no channel {name!r}; {suggest(name, channels)}")
    names = named or [_first_trap(usable, axis, account)]
    partners = {}
    if not (named and calibration.plus_end in DIRECTIONS):
        partners = {name: _raw(name)[:-1] + ("y" if axis == "x" else "x") for name in names}
        names = [name for name in names if name.endswith(axis)] or names
    for name, channel in channels.items():
        role = "its other axis" if name in partners.values() and name in usable else "not used"
        role, unit = ("force", "pN") if name in names else (role, "")
        account.parts.append(Part(channel.parent.name.lstrip("/"), name, role, unit))

    found = []
    for name in names:
        stiffness = _stiffness(file, name, channels[name], calibration, account)
        time, force = _loaded(channels[name], calibration.sample_rate)
        other = None
        if partners.get(name) in set(usable) - {name}:
            other = np.interp(time, *_loaded(channels[partners[name]], calibration.sample_rate))
        interval = np.ptp(time) / max(len(time) - 1, 1) or 1.0
        force = along_microtubule(force, other, interval, calibration.plus_end, account)
        stretches = list(even_stretches(time, force))
        found.append(Signal(name * (len(names) > 1), stretches, stiffness=stiffness))
    return found


def _stored_in(group: Any) -> dict[str, Any]:
    """Without links, which could lead into any other file."""
    links = {name: group.get(name, getlink=True) for name in group}
    return {name: group[name] for name, link in links.items() if type(link).__name__ == "HardLink"}


def _channels(file: Any) -> dict[str, Any]:
    """By name, each at the highest rate that was saved."""
    groups = _stored_in(file)
    found: dict[str, Any] = {}
    for group in (groups[name] for name in _GROUPS if name in groups):
        for name, channel in _stored_in(group).items():
            if channel.size:
                found.setdefault(name, channel)
    if not found:
        raise OtherKindError(
            "is an HDF5 file without Bluelake's force channels; export its data as CSV"
        )
    return found


def _raw(name: str) -> str:
    return name.removeprefix(_CORRECTED)


def _first_trap(usable: Sequence[str], axis: str, account: Account) -> str:
    along = sorted({_raw(name) for name in usable if _raw(name).startswith("Force")})
    along = [name for name in along if name.endswith(axis)]
    if not along:
        raise InputError(f"has no force along {axis}; name a channel, or change plus_end")
    if len(along) > 1:
        account.warn(
            f"has {len(along)} traps, and only {along[0]} is read; for another, add "
            + setting("force", along[1])
        )
    return _CORRECTED + along[0] if _CORRECTED + along[0] in usable else along[0]


def _stiffness(
    file: Any, name: str, channel: Any, calibration: Calibration, account: Account
) -> float | None:
    """In pN/µm: the user's, or else the file's. It refuses a channel that is in volts."""
    start = channel[0]["Timestamp"] if channel.dtype.names else channel.attrs.get(_START, math.inf)
    stop = channel[-1]["Timestamp"] if channel.dtype.names else channel.attrs.get(_STOP, math.inf)
    stated = None
    is_in_volts = False
    for time, item in _calibrations(file, _raw(name)):
        is_discarded = item.get("Kind") == _DISCARDED
        if time <= start and (is_discarded or _STIFFNESS in item):
            is_in_volts = is_discarded
            stated = (
                None if is_discarded else float(item[_STIFFNESS]) * conversion("pN/nm", "pN/µm")
            )
        elif start < time < stop:
            account.warn(f"{name} was calibrated or zeroed while it was recorded; check the trace")
    if is_in_volts and not measures(calibration.unit or "", "pN"):
        raise InputError(
            f"{name} is in volts, since its calibration was discarded; calibrate the trap, and "
            "save the forces in pN"
        )
    given = calibration.stiffness
    if given and stated and abs(given / stated - 1) > ALIKE:
        account.warn(
            f"was calibrated at a stiffness of {stated:.3g} pN/µm, but {given:.3g} is given and "
            "used; leave out stiffness to take the file's"
        )
    return (given or stated) if stated else None


def _calibrations(file: Any, name: str) -> list[tuple[int, Mapping[str, Any]]]:
    """Those of a channel in order, each with its time in ns."""
    items = _stored_in(_stored_in(file).get("Calibration", {}))
    found = []
    for item in items.values():
        if name in _stored_in(item):
            about = {**item.attrs, **item[name].attrs}
            found.append((about.get(_STOP, about.get("Timestamp (ns)", 0)), about))
    return sorted(found, key=lambda each: each[0])


def _loaded(channel: Any, sample_rate: float) -> _Loaded:
    if channel.dtype.names:
        _check_size(channel.size)
        table = channel[()]
        time = (table["Timestamp"] - table["Timestamp"][:1]) * _NANOSECOND
        return _Loaded(time, table["Value"].astype(float))
    rate = np.float64(channel.attrs[_RATE])
    if channel.ndim != 1 or not 0 < rate < np.inf:
        raise ValueError(channel.name)
    factor = max(int(rate / sample_rate / _SPARE_RATE), 1) if channel.size > _AT_ONCE else 1
    count = channel.size // factor
    _check_size(count)
    force = np.empty(count)
    step = max(_AT_ONCE // factor, 1)
    for first in range(0, count, step):
        last = min(first + step, count)
        piece = channel[first * factor : last * factor]
        force[first:last] = piece.reshape(-1, factor).mean(axis=1, dtype=float)
    return _Loaded(np.arange(count) * factor / rate, force)


def _check_size(samples: int) -> None:
    if samples > MAX_SAMPLES:
        raise InputError(
            f"would load {samples:.2g} samples, past the limit of {MAX_SAMPLES:g}; lower "
            "sample_rate, or export it in parts"
        )

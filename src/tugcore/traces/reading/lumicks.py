"""The HDF5 files of Lumicks' Bluelake, laid out as their pylake 1.8 reads them.

The group "Force HF" has evenly spaced channels such as "Force 1x", with their rate as an attribute.
"Force LF" has them at the camera's rate, as tables of Timestamp (ns) and Value. All are in pN.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tugcore.errors import InputError, suggest
from tugcore.inputs.account import Account, OtherKindError, Part
from tugcore.inputs.choices import Choice, setting
from tugcore.traces.options import MAX_SAMPLES, Calibration
from tugcore.traces.reading.signals import Signal
from tugcore.traces.samples import Stretch, even_stretches

HDF5 = b"\x89HDF"
_GROUPS = ("Force HF", "Force LF")
_RATE = "Sample rate (Hz)"
_SAMPLES_TO_JUDGE = 2000
_ACROSS = 0.7  # of the scatter along the microtubule
_NANOSECOND = 1e-9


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
            group = next((file[name] for name in _GROUPS if _is_stored_in(file, name)), None)
            if not isinstance(group, h5py.Group):
                raise OtherKindError(
                    "is an HDF5 file without Bluelake's force channels; export its data as CSV"
                )
            account.kind = "traces from Lumicks' Bluelake"
            stored = [name for name in group if _is_stored_in(group, name)]
            names = _chosen(stored, calibration.plus_end[1], choices, account)
            for name in stored:
                role, unit = ("force", "pN") if name in names else ("not used", "")
                account.parts.append(Part(group.name.lstrip("/"), name, role, unit))
            _warn_of_other_axis(group, names[0], stored, account)
            return [Signal(name * (len(names) > 1), _stretches(group[name])) for name in names]
    except (OSError, KeyError, ValueError, TypeError, AttributeError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError("is a damaged HDF5 file; export it from Bluelake again") from None


def _is_stored_in(group: Any, name: str) -> bool:
    """A link could lead into any other file."""
    return type(group.get(name, getlink=True)).__name__ == "HardLink"


def _chosen(
    stored: Sequence[str], axis: str, choices: Sequence[Choice], account: Account
) -> list[str]:
    named = [choice.text for choice in choices if choice.role == "force"]
    for name in named:
        if name not in stored:
            raise InputError(f"has no channel {name!r}; {suggest(name, stored)}")
    if named:
        return named
    along = sorted(name for name in stored if name.startswith("Force") and name.endswith(axis))
    if not along:
        raise InputError(f"has no force along {axis}; name a channel, or change plus_end")
    if len(along) > 1:
        account.warn(
            f"has {len(along)} traps, and only {along[0]} is read; for another, add "
            + setting("force", along[1])
        )
    return along[:1]


def _warn_of_other_axis(group: Any, name: str, stored: Sequence[str], account: Account) -> None:
    def scatter(channel: Any) -> float:
        some = channel[:: max(channel.size // _SAMPLES_TO_JUDGE, 1)]
        return float(np.nanstd(some["Value"] if channel.dtype.names else some))

    other = name[:-1] + ("y" if name.endswith("x") else "x")
    if other in stored and scatter(group[other]) > _ACROSS * scatter(group[name]):
        account.warn(
            f"{other} varies much too, and only {name} is read; check that the microtubule lies "
            "along that axis, and set plus_end"
        )


def _stretches(channel: Any) -> list[Stretch]:
    if channel.size > MAX_SAMPLES:
        raise InputError(
            f"has {channel.size:.2g} samples, past the limit of {MAX_SAMPLES:g}; export it in parts"
        )
    if channel.dtype.names:
        table = channel[()]
        time = (table["Timestamp"] - table["Timestamp"][:1]) * _NANOSECOND
        return list(even_stretches(time, table["Value"].astype(float)))
    force = np.asarray(channel[()], float)
    interval = 1 / np.float64(channel.attrs[_RATE])
    if force.ndim != 1 or not 0 < interval < np.inf:
        raise ValueError(channel.name)
    if np.isfinite(force).all():
        return [Stretch(0.0, float(interval), force)]
    return list(even_stretches(interval * np.arange(len(force)), force))

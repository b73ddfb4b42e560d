"""What any reader finds in a file, and the force along the microtubule from that on two axes."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from tugcore.errors import InputError
from tugcore.inputs.account import Account
from tugcore.traces.options import AUTO, DIRECTIONS
from tugcore.traces.samples import Stretch

# As in fx, force_1x, x_position, xsignal1 or bead2_y.
_AXIS = re.compile(r"(?:^f?|_f?|(?<=\d)|(?<=force)|(?<=pos))([xyz])(?:_|\d|$|signal)")
_BLOCK = 0.05  # s, over which noise averages out
_MOVE = 4  # blocks; a pull changes the force much in that time, and drift hardly does
_FEWEST_MOVES = 20
_ONE_DIRECTION = 3  # times the variance across it
_SLANT = 10  # degrees; up to this, an axis loses under 2 % of a force
_ROUNDING = 1e-9


class Signal(NamedTuple):
    """One trace, in pN."""

    name: str  # empty if the file has no other
    stretches: list[Stretch]
    replicate: str = ""
    condition: str = ""
    stiffness: float | None = None  # pN/µm, if the file states it


def axis_of(word: str) -> str:
    """From a heading's keyword; empty if it names none."""
    found = _AXIS.search(word)
    return found[1] if found else ""


def on_axis(word: str, axis: str) -> str:
    """The keyword of the same bead's channel on that axis."""
    found = _AXIS.search(word)
    return word[: found.start(1)] + axis + word[found.end(1) :] if found else word


def main_axis(plus_end: Any) -> str:
    """The one whose channel names a trace."""
    return plus_end[1] if plus_end in DIRECTIONS else "x"


def along_microtubule(
    main: np.ndarray, other: np.ndarray | None, interval: float, plus_end: Any, account: Account
) -> np.ndarray:
    """From the forces on the `main_axis` and on the other, if a file has that too."""
    if other is None:
        if plus_end not in DIRECTIONS and plus_end not in (0, 180):
            raise InputError(
                f"plus_end: {plus_end} needs a bead's x and y; export both, or set it to +x or -x"
            )
        return -main if plus_end in ("-x", "-y", 180) else main
    x, y = (main, other) if main_axis(plus_end) == "x" else (other, main)
    seen = _angle_of_pulls(x, y, interval)
    if plus_end == AUTO:
        angle = _taken_angle(seen, account)
    else:
        angle = DIRECTIONS.get(plus_end, plus_end)
        _doubt(angle, seen, account)
    shares = (math.cos(math.radians(angle)), math.sin(math.radians(angle)))
    # An axis that has no share must not bring in its gaps.
    parts = [
        share * force for share, force in zip(shares, (x, y), strict=True) if abs(share) > _ROUNDING
    ]
    return np.sum(parts, axis=0)


def _taken_angle(seen: float | None, account: Account) -> float:
    if seen is None:
        account.warn("its force changes along no one direction, so +x is taken; give plus_end")
        return 0.0
    account.warn(
        f"the plus end is taken to lie {seen:.0f}° from x, where most pulls go; if those go to "
        f"the minus end, set 'plus_end: {(seen + 180) % 360:.0f}'"
    )
    return seen


def _doubt(angle: float, seen: float | None, account: Account) -> None:
    if seen is None:
        return
    slant = (seen - angle + 90) % 180 - 90
    if abs(slant) > _SLANT:
        account.warn(
            f"the bead moves at {abs(slant):.0f}° to plus_end, so only "
            f"{math.cos(math.radians(slant)):.0%} of each force is read; if the microtubule lies "
            f"that way, set 'plus_end: {(angle + slant) % 360:.0f}', in degrees from x"
        )


def _angle_of_pulls(x: np.ndarray, y: np.ndarray, interval: float) -> float | None:
    """In degrees: the main axis of the force's changes, towards its longer tail. None if none."""
    size = max(round(_BLOCK / interval), 1)
    count = len(x) // size
    blocks = np.column_stack(
        [each[: count * size].reshape(count, size).mean(axis=1) for each in (x, y)]
    )
    blocks = blocks[np.isfinite(blocks).all(axis=1)]
    moves = blocks[_MOVE:] - blocks[:-_MOVE]
    if len(moves) < _FEWEST_MOVES:
        return None
    (across, along), axes = np.linalg.eigh(moves.T @ moves)
    if along <= _ONE_DIRECTION * across:
        return None
    axis = axes[:, 1]
    centred = (blocks - blocks.mean(axis=0)) @ axis
    towards_x, towards_y = axis if np.mean(centred**3) > 0 else -axis
    return math.degrees(math.atan2(towards_y, towards_x)) % 360

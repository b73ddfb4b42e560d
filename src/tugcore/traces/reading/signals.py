"""What any reader finds in a file, and the choice among its channels."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tugcore.inputs.account import Account
from tugcore.traces.samples import Stretch

# As in fx, force_1x, x_position or bead2_y.
_AXIS = re.compile(r"(?:^f?|_f?|(?<=\d)|(?<=force)|(?<=pos))([xyz])(?:_|\d|$)")


class Signal(NamedTuple):
    """One trace, in pN."""

    name: str  # empty if the file has no other
    stretches: list[Stretch]
    replicate: str = ""
    condition: str = ""


def axis_of(word: str) -> str:
    """From a heading's keyword; empty if it names none."""
    found = _AXIS.search(word)
    return found[1] if found else ""


def along_microtubule(words: Sequence[str], plus_end: str, account: Account) -> list[int]:
    """The places of those channels, by their keywords."""
    axes = [axis_of(word) for word in words]
    if len(set(axes) - {""}) < 2:
        return list(range(len(words)))
    account.warn(
        f"has several axes, and only {plus_end[1]} is read; if the microtubule lies along "
        "another, say so with plus_end"
    )
    return [place for place, axis in enumerate(axes) if axis in ("", plus_end[1])]

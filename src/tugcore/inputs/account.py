"""A reader's account of one file. `tugcore show` prints it, and the library gives its warnings."""

import warnings
from dataclasses import dataclass, field
from typing import NamedTuple

from tugcore.errors import InputError


class OtherKindError(InputError):
    """The file has no heading that this reader knows, and may be meant for another."""


class Part(NamedTuple):
    """A column, a row or a line of text, with the role that it was given."""

    place: str
    text: str
    role: str
    unit: str = ""


@dataclass
class Account:
    kind: str = ""  # what the file is
    parts: list[Part] = field(default_factory=list)
    said: dict[str, None] = field(default_factory=dict)  # the warnings in order, each once

    def warn(self, message: str) -> None:
        self.said[message] = None

    def give_warnings(self, stacklevel: int, prefix: str = "") -> None:
        """`stacklevel` is the caller's."""
        for message in self.said:
            text = message if message.startswith(prefix.rstrip(": ")) else prefix + message
            warnings.warn(text, stacklevel=stacklevel + 1)

"""Which team a direction such as outward or forward belongs to. Only the user knows."""

from typing import NamedTuple

from tugcore.errors import InputError

_OTHER_TEAM = {"plus": "minus", "minus": "plus"}
_OPPOSITES = {"inward": "outward", "backward": "forward"}


class Polarity(NamedTuple):
    """The team, "plus" or "minus", that moves in each of these directions, if that is known."""

    outward: str | None = None
    forward: str | None = None

    def check(self) -> None:
        for key, team in self._asdict().items():
            if team is not None and str(team) not in _OTHER_TEAM:
                raise InputError(f"{key} must be 'plus' or 'minus', not {team!r}")

    def team_of(self, direction: str) -> str:
        key = _OPPOSITES.get(direction, direction)
        if key not in self._fields:
            return direction
        team = getattr(self, key)
        if team is None:
            also = " (or positive, or 1)" if key == "forward" else ""
            raise InputError(
                f"is {key}{also} plus or minus in your cells? Set '{key}' to plus or to minus"
            )
        return team if direction == key else _OTHER_TEAM[team]


def may_be_negative(direction: str) -> bool:
    """A table may give these a sign, whichever team they turn out to be."""
    return direction in _OPPOSITES

"""Parameters in a biologist's words."""

from collections.abc import Iterable

from tugcore.fitting.parameters import FreeParameter
from tugcore.fitting.study import Study

# What the motors of a team do, with a factor in place of the braces; and what that property is.
_OF_MOTORS = {
    "unbinding_rate": ("let go {} times as often", "unbinding rate"),
    "binding_rate": ("bind {} times as often", "binding rate"),
    "forward_velocity": ("walk {} times as fast", "speed"),
    "backward_velocity": ("slip backward {} times as fast", "backward speed"),
    "stall_force": ("pull {} times as hard", "stall force"),
    "detachment_force": ("need {} times the force to be pulled off", "detachment force"),
    "inactivation_rate": ("switch off {} times as often", "rate of switching off"),
    "activation_rate": ("switch on {} times as soon", "rate of switching on"),
}


class Words:
    """With unknown polarity no team is plus or minus, so they are called A and B."""

    def __init__(self, fitted: Iterable[FreeParameter], study: Study) -> None:
        self._own = {each.name: each.words for each in fitted if each.words}
        self._motors = {"plus": "plus motors", "minus": "minus motors", "both": "motors"}
        if study.has_one_team and not study.others:
            self._motors |= {"plus": "motors", "minus": "motors"}
        elif not study.is_polar and not study.has_one_team:
            self._motors |= {"plus": "team A motors", "minus": "team B motors"}
        if study.others:
            self._motors |= {"both": "plus and minus motors", **study.others}

    def property(self, name: str) -> str:
        """Such as "the minus motors' unbinding rate"."""
        owner, _, bare = name.rpartition(".")
        if owner in self._motors:
            what = _OF_MOTORS[bare][1] if bare in _OF_MOTORS else bare.replace("_", " ")
            return f"the {self._motors[owner]}' {what}"
        if name.removeprefix("mean_").startswith("n_"):
            species = name.removeprefix("mean_").removeprefix("n_")
            return f"the number of {self._motors[species]}"
        return self._own.get(name) or f"the {name.replace('.', ' ').replace('_', ' ')}"

    def as_factor(self, name: str, factor: str) -> str:
        """Such as "the minus motors let go 2.6 times as often"."""
        owner, _, bare = name.rpartition(".")
        if owner in self._motors and bare in _OF_MOTORS:
            return f"the {self._motors[owner]} {_OF_MOTORS[bare][0].format(factor)}"
        return f"{self.property(name)} is {factor} times as large"


def has_factor(name: str) -> bool:
    """Whether a change in it is told as a factor. The others may be zero."""
    return "." in name and not name.endswith("share")

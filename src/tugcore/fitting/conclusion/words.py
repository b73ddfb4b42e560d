"""Parameters in a biologist's words."""

from tugcore.wording import as_factor

# What the motors of a team do, with a factor in place of the braces; and what that property is.
_OF_MOTORS = {
    "unbinding_rate": ("let go {} times as often", "unbinding rate"),
    "binding_rate": ("bind {} times as often", "binding rate"),
    "forward_velocity": ("walk {} times as fast", "speed"),
    "backward_velocity": ("slip backward {} times as fast", "backward speed"),
    "stall_force": ("pull {} times as hard", "stall force"),
    "detachment_force": ("need {} times the force to be pulled off", "detachment force"),
}
_OTHERS = {
    "drag": "the drag",
    "external_force": "the external force",
    "speed_spread": "the spread of speeds between cargos",
    "diffusion_coefficient": "the diffusion coefficient",
    "diffusion_spread": "the spread of diffusion between cargos",
    "immobile_fraction": "the share of cargos that never move",
    "jiggle_size": "the size of the wobble",
    "jiggle_time": "the time of the wobble",
    "drift_velocity": "the drift",
    "ending_rate": "the rate at which cargos let go",
    "pause.time": "the duration of pauses",
}


class Words:
    """With unknown polarity no team is plus or minus, so they are called A and B."""

    def __init__(self, is_polar: bool, has_one_team: bool) -> None:
        self._motors = {"plus": "plus motors", "minus": "minus motors", "both": "motors"}
        self.runs = {"plus_run": "plus runs", "minus_run": "minus runs", "run": "runs"}
        if has_one_team:
            self._motors |= {"plus": "motors", "minus": "motors"}
        elif not is_polar:
            self._motors |= {"plus": "team A motors", "minus": "team B motors"}

    def property(self, name: str) -> str:
        """Such as "the minus motors' unbinding rate"."""
        owner, _, bare = name.rpartition(".")
        if owner in self._motors:
            what = _OF_MOTORS[bare][1] if bare in _OF_MOTORS else bare.replace("_", " ")
            return f"the {self._motors[owner]}' {what}"
        if owner in self.runs and bare in ("velocity", "time"):
            return f"the {'speed' if bare == 'velocity' else 'duration'} of {self.runs[owner]}"
        if name.removeprefix("mean_") in ("n_plus", "n_minus"):
            return f"the number of {self._motors[name.rpartition('_')[2]]}"
        return _OTHERS.get(name) or f"the {name.replace('.', ' ').replace('_', ' ')}"

    def as_factor(self, name: str, factor: float) -> str:
        """Such as "the minus motors let go 2.6 times as often"."""
        owner, _, bare = name.rpartition(".")
        if owner in self._motors and bare in _OF_MOTORS:
            return f"the {self._motors[owner]} {_OF_MOTORS[bare][0].format(as_factor(factor))}"
        return f"{self.property(name)} is {as_factor(factor)} times as large"


def has_factor(name: str) -> bool:
    """Whether a change in it is told as a factor. The others may be zero."""
    return "." in name and not name.endswith("share")

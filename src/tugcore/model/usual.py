"""Values that are a thousand times off the usual, as a number in nm is where µm are meant."""

import warnings

_PREFIX = 1000
_FAR = 3  # the factor beyond a usual range, from which a value is doubted
# By name: the usual range, its unit, and the unit of a number that is too small or too large.
_USUAL = {
    "stall_force": (0.3, 20, "pN", "nN", "fN"),
    "detachment_force": (0.3, 20, "pN", "nN", "fN"),
    "forward_velocity": (0.01, 5, "µm/s", "", "nm/s"),
    "stiffness": (5, 2000, "pN/µm", "pN/nm", ""),
    "rest_length": (0.002, 0.3, "µm", "", "nm"),
    "step_size": (0.001, 0.04, "µm", "", "nm"),
    "velocity_threshold": (0.005, 0.5, "µm/s", "", "nm/s"),
    "min_run_length": (0.005, 1, "µm", "", "nm"),
    "max_pause_length": (0.005, 1, "µm", "", "nm"),
    "min_run_time": (0.02, 5, "s", "", "ms"),
    "min_pause_time": (0.02, 5, "s", "", "ms"),
    "stationary_threshold": (0.03, 3, "µm", "", "nm"),
}


class UnitWarning(UserWarning):
    """A number is probably meant in another unit."""


def doubt_of(name: str, value: float) -> str:
    """Empty unless the value is far from the usual, and another unit would make it usual."""
    if name not in _USUAL:
        return ""
    low, high, unit, if_small, if_large = _USUAL[name]
    for meant, other_unit in ((value * _PREFIX, if_small), (value / _PREFIX, if_large)):
        if other_unit and low <= meant <= high and not low / _FAR <= value <= high * _FAR:
            return (
                f"{name} is {value:g} {unit}, about a thousand times off the usual; if you mean "
                f"{value:g} {other_unit}, that is {meant:g} {unit}"
            )
    return ""


def warn_if_unusual(name: str, value: object) -> None:
    """From the `__post_init__` of what holds it."""
    if isinstance(value, float) and (doubt := doubt_of(name, value)):
        warnings.warn(doubt, UnitWarning, stacklevel=4)

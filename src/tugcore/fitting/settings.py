"""What a fit may change and how hard it tries. Free of heavy imports, for the config's sake."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from tugcore.errors import InputError, suggest
from tugcore.model.cargo import (
    MAX_MOTORS,
    PARAMETERS,
    TEAMS,
    TIED,
    Cargo,
    check_cargo,
    members,
    parameter_of,
)
from tugcore.model.checks import finite, instance, not_negative, pair, positive, whole
from tugcore.model.motor import MOTOR_PARAMETERS, SPRING_PARAMETERS

Bounds = dict[str, tuple[float, float]]
METHODS = ("least_squares", "nelder_mead")
POOR_FIT = 0.01  # the chance of so large a chi-square, below which a fit is flagged
STAGES = (3e5, 2e6, 1.2e7)
DEFAULT_BOUNDS: Bounds = {
    "stall_force": (0.1, 20.0),
    "detachment_force": (0.1, 20.0),
    "unbinding_rate": (0.01, 20.0),
    "binding_rate": (0.1, 20.0),
    "forward_velocity": (0.05, 5.0),
    "backward_velocity": (0.001, 0.5),
    "external_force": (-20.0, 20.0),
    "drag": (0.001, 100.0),
    "stiffness": (10.0, 3000.0),
    "rest_length": (0.001, 0.3),
    "step_size": (0.001, 0.04),
}
_OF_A_MOTOR = (*MOTOR_PARAMETERS, *SPRING_PARAMETERS)
FITTABLE = (*_OF_A_MOTOR, *(n for n in (*PARAMETERS, *TIED) if not n.startswith("n_")))


def free_bounds(cargo: Cargo, free: Iterable[str], bounds: Mapping[str, Sequence[float]]) -> Bounds:
    """The bounds of each free parameter. A bare motor parameter frees it in each team."""
    check_cargo(cargo)
    instance("free", free, Iterable, "a list of parameter names")
    instance("bounds", bounds, Mapping, "a dict of (low, high) by name")
    free = [free] if isinstance(free, str) else list(map(str, free))
    bounds = {
        str(name): pair(f"the bounds of {name}", ends)
        for name, ends in bounds.items()
        if ends is not None
    }
    for name in (*free, *bounds):
        if name not in FITTABLE:
            hint = (
                "scan motor numbers instead" if name.startswith("n_") else suggest(name, FITTABLE)
            )
            raise InputError(f"{name!r} cannot be fitted; {hint}")
    teams = [team for team in TEAMS if getattr(cargo, f"n_{team}")]
    names = [
        full
        for name in free
        for full in ([f"{team}.{name}" for team in teams] if name in _OF_A_MOTOR else [name])
    ]
    if not names:
        raise InputError("nothing is free; name at least one parameter")
    covered = [member for name in names for member in members(name)]
    result = {}
    for name in sorted(names, key=FITTABLE.index):
        if any(covered.count(member) > 1 for member in members(name)):
            raise InputError(f"{name} is freed twice; name it once")
        parameter_of(cargo, name)  # refuses a parameter that a table replaces
        bare = name.rpartition(".")[2]
        low, high = bounds.get(name) or bounds.get(bare) or DEFAULT_BOUNDS[bare]
        check = {"external_force": finite, "drag": not_negative, "rest_length": not_negative}.get(
            bare, positive
        )
        low, high = check(f"the lower bound of {name}", low), finite(f"the bound of {name}", high)
        if low >= high:
            raise InputError(f"the bounds of {name} must be [low, high], with low below high")
        result[name] = (low, high)
    return result


def underdetermined(parameters: int, measurements: int) -> str:
    """A warning's text if there are too few measurements; else empty."""
    if parameters <= measurements:
        return ""
    return (
        f"{parameters} free parameters but only {measurements} measurements, so many motors fit "
        "equally well; see the intervals"
    )


def goodness(chi_square: float, freedom: int, lacking: Iterable[str] = ()) -> tuple[float, str]:
    """The chance of so large a χ², and a warning's text if the fit is poor."""
    from scipy.special import chdtrc

    if absent := ", ".join(lacking):
        return 0.0, f"a poor fit, as the model has no samples for {absent}; distrust the intervals"
    if (chance := float(chdtrc(max(freedom, 1), chi_square))) >= POOR_FIT:
        return chance, ""
    return (
        chance,
        f"a poor fit for its errors (chi-square {chi_square:.3g}), so distrust the intervals",
    )


def motor_numbers(scan: Mapping[str, Any]) -> list[dict[str, int]]:
    """Each combination of the scanned motor numbers."""
    instance("scan", scan, Mapping, 'a dict such as {"n_minus": [3, 4, 5]}')
    scanned = {}
    for name, values in scan.items():
        if name not in ("n_plus", "n_minus", "n_both"):
            raise InputError(f"{name!r} cannot be scanned; use n_plus, n_minus or n_both")
        if listed := list(values) if isinstance(values, Iterable) else [values]:
            scanned[name] = sorted({whole(name, value, 0, MAX_MOTORS) for value in listed})
    if "n_both" in scanned and len(scanned) > 1:
        raise InputError("n_both sets both teams; drop it, or drop n_plus and n_minus")
    return [dict(zip(scanned, values, strict=True)) for values in product(*scanned.values())]


class Roles(NamedTuple):
    """The parameters of conditions that are fitted together."""

    bounds: Bounds  # of them all
    shared: list[str]
    candidates: list[str]  # each is tried as the only one of them that differs


def assign_roles(
    cargo: Cargo,
    free: Iterable[str],
    shared: Iterable[str],
    candidates: Iterable[str],
    bounds: Mapping[str, Sequence[float]],
) -> Roles:
    """A candidate may be listed as free or as shared too."""
    groups = []
    for name, given in (("free", free), ("shared", shared), ("which_changed", candidates)):
        instance(name, given, Iterable, "a list of parameter names")
        listed = [given] if isinstance(given, str) else list(given)
        groups.append(list(free_bounds(cargo, listed, bounds)) if listed else [])
    own, common = ([name for name in group if name not in groups[2]] for group in groups[:2])
    if both := set(own) & set(common):
        raise InputError(f"{min(both)} is both free and shared; keep it in one of the two")
    return Roles(free_bounds(cargo, [*own, *common, *groups[2]], bounds), common, groups[2])


def unless_fixed(bounds: Bounds, changed: Iterable[str]) -> Bounds:
    """What stays to be fitted for a condition that sets some parameters itself."""
    fixed = {member for name in changed for member in TIED.get(name, (name,))}
    if not (
        left := {name: ends for name, ends in bounds.items() if not fixed & set(members(name))}
    ):
        raise InputError("a condition's changes fix every parameter; leave one to be fitted")
    return left

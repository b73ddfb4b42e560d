"""What a fit may change, and within which bounds.

Planning a workflow imports this, so it imports nothing slow.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import IntEnum
from itertools import product
from typing import Any, NamedTuple

from tugcore.errors import InputError, suggest
from tugcore.model.cargo import (
    MAX_MOTORS,
    PARAMETERS,
    TEAMS,
    TIED,
    Cargo,
    Step,
    check_cargo,
    members,
    parameter_of,
)
from tugcore.model.checks import finite, instance, not_negative, pair, positive, share, whole
from tugcore.model.motor import MOTOR_PARAMETERS, SPRING_PARAMETERS

Bounds = dict[str, tuple[float, float]]
MotorNumbers = dict[str, int]  # n_plus, n_minus, both or neither

DEFAULT_BOUNDS: Bounds = {
    "stall_force": (0.1, 20.0),
    "detachment_force": (0.1, 20.0),
    "unbinding_rate": (0.01, 20.0),
    "binding_rate": (0.1, 20.0),
    "forward_velocity": (0.05, 5.0),
    "backward_velocity": (0.001, 0.5),
    "external_force": (-20.0, 20.0),
    "drag": (0.001, 100.0),
    "coordination": (0.0, 1.0),
    "stiffness": (10.0, 3000.0),
    "rest_length": (0.001, 0.3),
    "step_size": (0.001, 0.04),
}
_OF_A_MOTOR = (*MOTOR_PARAMETERS, *SPRING_PARAMETERS)
FITTABLE = (*_OF_A_MOTOR, *(name for name in (*PARAMETERS, *TIED) if not name.startswith("n_")))
# The models, as tables name them.
TUG_OF_WAR = "tug-of-war"
THREE_STATES = "three states"
FREE_DIFFUSION = "diffusion"
MODELS = (TUG_OF_WAR, THREE_STATES, FREE_DIFFUSION)
COORDINATION = "coordination"
# These can only be candidates for a change.
MOTOR_NUMBERS = ("n_plus", "n_minus")
DIFFUSION = "diffusion_coefficient"
IMMOBILE = "immobile_fraction"
MEAN_NUMBERS = ("mean_n_plus", "mean_n_minus")
OF_TRACKS = (DIFFUSION, IMMOBILE, *MEAN_NUMBERS)
# The keys that add a term to a fit of tracks, and of two of those the candidate.
TERM_KEYS = ("speed_spread", "diffusion", "diffusion_spread", "immobile", "jiggle", "outliers")
POISSON = "poisson"  # the term that `motor_numbers` asks for
HIGHEST_MEAN = 6  # of Poisson numbers; the cost grows about as the fifth power of the means
_CANDIDATE_OF = {"diffusion": DIFFUSION, "immobile": IMMOBILE}
_MOTORS_MORE_OR_FEWER = 3  # than in the reference condition, at most
# Every other parameter must stay above zero.
_LOWER_BOUND_CHECKS = {
    "external_force": finite,
    "drag": not_negative,
    "coordination": share,
    "rest_length": not_negative,
}


class Subject(IntEnum):
    """What a parameter describes."""

    MOTION = 0
    CARGOS = 1  # what they do besides, and how they differ
    INSTRUMENT = 2


class Reported(IntEnum):
    """When a parameter gets an interval."""

    ALWAYS = 0
    JOINTLY = 1  # where conditions are fitted together
    NEVER = 2


class FreeParameter(NamedTuple):
    """One number that a fit varies, in one condition."""

    name: str
    start: float
    low: float
    high: float
    sets: tuple[str, ...] = ()  # the cargo's parameters that take its value; none for the noise's
    subject: Subject = Subject.MOTION
    reported: Reported = Reported.ALWAYS
    vanishes: bool = False  # whether the model has a term less at its lower bound


class Roles(NamedTuple):
    """The parameters of a fit, and which of them its conditions have in common."""

    bounds: Bounds  # of them all, but for MOTOR_NUMBERS and OF_TRACKS
    shared: list[str]
    candidates: list[str]  # each is tried as the only one of them that differs


def assign_roles(
    cargo: Cargo,
    *,
    free: Iterable[str],
    shared: Iterable[str] = (),
    candidates: Iterable[str] = (),
    bounds: Mapping[str, Sequence[float]] | None = None,
    terms: Collection[str] = (),
) -> Roles:
    """Check a user's lists of parameters. A candidate may be listed as free or as shared too.

    If there are any candidates, those among the fitted `terms` join them.
    """
    check_cargo(cargo)
    of_motors, others = split_candidates(candidates)
    candidate_names = _full_names(cargo, "which_changed", of_motors)
    if candidate_names or others:
        _, of_tracks = split_candidates(terms)
        if POISSON in terms:
            others = [name for name in others if name not in MOTOR_NUMBERS]
            others += [f"mean_{name}" for name in MOTOR_NUMBERS if getattr(cargo, name)]
        others = [name for name in (*MOTOR_NUMBERS, *OF_TRACKS) if name in (*others, *of_tracks)]
    free_names = [n for n in _full_names(cargo, "free", free) if n not in candidate_names]
    shared_names = [n for n in _full_names(cargo, "shared", shared) if n not in candidate_names]
    for name in free_names:
        if name in shared_names:
            raise InputError(f"{name} is both free and shared; keep it in one of the two")

    names = sorted([*free_names, *shared_names, *candidate_names], key=FITTABLE.index)
    if not names and not others:
        raise InputError("nothing is free; name at least one parameter")
    _refuse_repeats(names)
    given = _given_bounds({} if bounds is None else bounds)
    checked = {name: _bounds_of(name, given) for name in names}
    return Roles(bounds=checked, shared=shared_names, candidates=[*candidate_names, *others])


def with_parameter(roles: Roles, name: str, differs: bool) -> Roles:
    """The same roles with one more parameter, or with a shared one let differ."""
    bounds = roles.bounds
    if name not in MOTOR_NUMBERS:
        bounds = {name: _bounds_of(name, given={})} | bounds
    shared = [each for each in roles.shared if each != name]
    if differs:
        return Roles(bounds, shared, candidates=[*roles.candidates, name])
    return Roles(bounds, [*shared, name], roles.candidates)


def split_candidates(given: Iterable[str]) -> tuple[list[str], list[str]]:
    """Those that could also be free, and those that are among MOTOR_NUMBERS and OF_TRACKS."""
    names = [_CANDIDATE_OF.get(name, name) for name in _listed("which_changed", given)]
    others = [name for name in names if name in (*MOTOR_NUMBERS, *OF_TRACKS)]
    return [name for name in names if name not in others], others


def terms_with(asked: Collection[str], candidates: Iterable[str]) -> list[str]:
    """The keys of the terms that are asked for, or whose parameter is a candidate."""
    _, named = split_candidates(candidates)
    if "diffusion_spread" in asked:
        asked = [*asked, "diffusion"]
    keys = [key for key in TERM_KEYS if key in asked or _CANDIDATE_OF.get(key) in named]
    return [*keys, POISSON] if POISSON in asked or set(named) & set(MEAN_NUMBERS) else keys


def number_parameters(cargo: Cargo, names: Collection[str]) -> list[FreeParameter]:
    """These motor numbers, let differ from the cargo's.

    They need not be whole: 2.4 stands for a mixture in which 40 % of the cargos have three.
    """
    found = []
    for name, other in (MOTOR_NUMBERS, MOTOR_NUMBERS[::-1]):
        if name in names:
            given = getattr(cargo, name)
            may_vanish = getattr(cargo, other) > 0 and other not in names
            low = max(given - _MOTORS_MORE_OR_FEWER, 0 if may_vanish else 1)
            high = min(given + _MOTORS_MORE_OR_FEWER, MAX_MOTORS)
            found.append(FreeParameter(name, start=given, low=low, high=high))
    return found


def fixed_by(steps: Iterable[Step]) -> frozenset[str]:
    """The cargo's parameters that a condition fixes, by making these changes."""
    names = [name for changes, _ in steps for name in changes]
    return frozenset(member for name in names for member in TIED.get(name, (name,)))


def free_parameters(cargo: Cargo, bounds: Bounds, fixed: Collection[str]) -> list[FreeParameter]:
    """What is fitted in a condition that starts from `cargo` and fixes some parameters itself.

    Where it fixes one team's half of a "both" parameter, the other team's half is still fitted.
    """
    found = []
    for name in sorted(bounds, key=FITTABLE.index):
        sets = tuple(member for member in members(name) if member not in fixed)
        if sets:
            low, high = bounds[name]
            found.append(FreeParameter(name, parameter_of(cargo, sets[0]), low, high, sets))
    if bounds and not found:
        raise InputError("a condition's changes fix every parameter; leave one to be fitted")
    for team in TEAMS:
        found = _with_ordered_velocities(found, cargo, team)
    return found


def scanned_numbers(scan: Mapping[str, Any], fixed: Collection[str] = ()) -> list[MotorNumbers]:
    """Each combination of the scanned motor numbers, but for those that are `fixed`."""
    instance("scan", scan, Mapping, 'a dict such as {"n_minus": [3, 4, 5]}')
    scanned = {}
    for name, values in scan.items():
        if name not in ("n_plus", "n_minus", "n_both"):
            raise InputError(f"{name!r} cannot be scanned; use n_plus, n_minus or n_both")
        listed = values if isinstance(values, Iterable) else [values]
        counts = {whole(name, value, lowest=0, highest=MAX_MOTORS) for value in listed}
        if counts and not set(members(name)) <= set(fixed):
            scanned[name] = sorted(counts)
    if "n_both" in scanned:
        if len(scanned) > 1:
            raise InputError("n_both sets both teams; drop it, or drop n_plus and n_minus")
        teams = [member for member in members("n_both") if member not in fixed]
        return [dict.fromkeys(teams, count) for count in scanned["n_both"]]
    return [dict(zip(scanned, counts, strict=True)) for counts in product(*scanned.values())]


def _full_names(cargo: Cargo, role: str, given: Iterable[str]) -> list[str]:
    """A bare motor parameter stands for one parameter in each team that has motors."""
    teams = [team for team in TEAMS if getattr(cargo, f"n_{team}")]
    names = []
    for name in _listed(role, given):
        _check_fittable(name)
        if name in _OF_A_MOTOR:
            names += [f"{team}.{name}" for team in teams]
        else:
            names.append(name)
    _refuse_repeats(names)
    for name in names:
        parameter_of(cargo, name)  # refuses a parameter that a measured law replaces
    return sorted(names, key=FITTABLE.index)


def _listed(role: str, given: Iterable[str]) -> list[str]:
    instance(role, given, Iterable, "a list of parameter names")
    return [given] if isinstance(given, str) else [str(name) for name in given]


def _check_fittable(name: str) -> None:
    if name not in FITTABLE:
        hint = "scan motor numbers instead" if name.startswith("n_") else suggest(name, FITTABLE)
        raise InputError(f"{name!r} cannot be fitted; {hint}")


def _refuse_repeats(names: list[str]) -> None:
    covered = [member for name in names for member in members(name)]
    for member in covered:
        if covered.count(member) > 1:
            raise InputError(f"{member} is freed twice; name it once")


def _given_bounds(bounds: Mapping[str, Sequence[float]]) -> Bounds:
    instance("bounds", bounds, Mapping, "a dict of (low, high) by name")
    given = {}
    for name, ends in bounds.items():
        if ends is not None:
            _check_fittable(str(name))
            given[str(name)] = pair(f"the bounds of {name}", ends)
    return given


def _bounds_of(name: str, given: Bounds) -> tuple[float, float]:
    bare = name.rpartition(".")[2]
    low, high = given.get(name) or given.get(bare) or DEFAULT_BOUNDS[bare]
    check_lower = _LOWER_BOUND_CHECKS.get(bare, positive)
    low = check_lower(f"the lower bound of {name}", low)
    check_upper = share if name == COORDINATION else finite
    high = check_upper(f"the bound of {name}", high)
    if low >= high:
        raise InputError(f"the bounds of {name} must be [low, high], with low below high")
    return low, high


def _with_ordered_velocities(
    parameters: list[FreeParameter], cargo: Cargo, team: str
) -> list[FreeParameter]:
    """No motor walks backward faster than forward, so either velocity bounds the other."""
    forward = f"{team}.forward_velocity"
    backward = f"{team}.backward_velocity"
    motor = getattr(cargo, team)
    least_backward = next(
        (p.low for p in parameters if backward in p.sets), motor.backward_velocity
    )
    most_forward = next((p.high for p in parameters if forward in p.sets), motor.forward_velocity)

    narrowed = []
    for parameter in parameters:
        if forward in parameter.sets:
            parameter = parameter._replace(low=max(parameter.low, least_backward))
        if backward in parameter.sets:
            parameter = parameter._replace(high=min(parameter.high, most_forward))
        if parameter.low >= parameter.high:
            raise InputError(
                f"within the bounds of {parameter.name}, the {team} motor would walk backward "
                "faster than forward; widen them"
            )
        narrowed.append(parameter)
    return narrowed

"""What a fit may change in a cargo, and within which bounds.

Planning a workflow imports this, so it imports nothing slow.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import Any

from tugcore.errors import InputError, suggest
from tugcore.fitting.parameters import Bounds, FreeParameter, MotorNumbers, Roles
from tugcore.model.cargo import (
    PARAMETERS,
    TIED,
    Cargo,
    check_cargo,
    is_of_springs,
    members,
    numbers_of,
    of_each_species,
    parameter_names,
    parameter_of,
    settings_of,
    species_on,
)
from tugcore.model.checks import finite, instance, not_negative, pair, positive, share, whole
from tugcore.model.motor import Motor
from tugcore.model.species import ALL_OF_ANY, MAX_MOTORS
from tugcore.model.switching import SWITCHING_PARAMETERS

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
    "rest_length": (0.0001, 0.3),  # tracks can tell a slack of 1 nm from none
    "step_size": (0.001, 0.04),
    "inactivation_rate": (0.001, 100.0),
    "activation_rate": (0.001, 100.0),
    "friction": (0.01, 1000.0),
}
COORDINATION = "coordination"
_ORDER = (*PARAMETERS, *TIED)  # of a fit's parameters. Those of other species follow.
_MOTORS_MORE_OR_FEWER = 3  # than in the reference condition, at most
_SHORT_REST, _LONG_REST = 0.002, 0.08  # µm; a taut and a slack linkage
_ROOM = 10  # a property that is not fitted may change by at least this factor
_DRAG = (0.0, 20.0)  # pN·s/µm; it is usually zero, and so has no logarithm
# Every other parameter must stay above zero.
_LOWER_BOUND_CHECKS = {
    "external_force": finite,
    "drag": not_negative,
    "coordination": share,
    "rest_length": not_negative,
}


def is_number(name: str) -> bool:
    """Of one species. These are scanned, or are candidates for a change."""
    return name.startswith("n_") and name != "n_both"


def is_fittable(name: str) -> bool:
    """For a cargo that has it. A bare name stands for that of each species."""
    return name.rpartition(".")[2] in DEFAULT_BOUNDS


def fittable_names(cargo: Cargo | None) -> list[str]:
    of_cargo = parameter_names(cargo) if cargo else PARAMETERS
    return [name for name in (*ALL_OF_ANY, *of_cargo, *TIED) if is_fittable(name)]


def assign_roles(
    cargo: Cargo,
    *,
    free: Iterable[str],
    shared: Iterable[str] = (),
    candidates: Iterable[str] = (),
    bounds: Mapping[str, Sequence[float]] | None = None,
    of_data: Mapping[str, str] = {},
) -> Roles:
    """Check a user's lists of parameters. A candidate may be listed as free or as shared too.

    If there are any candidates, those `of_data` join them. That has each by all of its names.
    """
    check_cargo(cargo)
    named = [of_data.get(name, name) for name in _listed("which_changed", candidates)]
    others = [name for name in (*numbers_of(cargo), *of_data.values()) if name in named]
    of_motors = [name for name in named if name not in others]
    candidate_names = _full_names(cargo, "which_changed", of_motors)
    if named:
        absent = [of_data.get(name) for name, count in numbers_of(cargo).items() if not count]
        others = [name for name in others if name not in of_data.values()]
        others += [name for name in dict.fromkeys(of_data.values()) if name not in absent]
    free_names = [n for n in _full_names(cargo, "free", free) if n not in candidate_names]
    shared_names = [n for n in _full_names(cargo, "shared", shared) if n not in candidate_names]
    for name in free_names:
        if name in shared_names:
            raise InputError(f"{name} is both free and shared; keep it in one of the two")

    names = sorted([*free_names, *shared_names, *candidate_names], key=_in_order)
    if not names and not others:
        raise InputError("nothing is free; name at least one parameter")
    _refuse_repeats(names)
    given = _given_bounds(cargo, {} if bounds is None else bounds)
    checked = {name: _bounds_of(name, given) for name in names}
    return Roles(bounds=checked, shared=shared_names, candidates=[*candidate_names, *others])


def with_parameter(roles: Roles, name: str, differs: bool) -> Roles:
    """The same roles with one more parameter, or with a shared one let differ."""
    bounds = roles.bounds
    if not is_number(name):
        bounds = {name: _bounds_of(name, given={})} | bounds
    shared = [each for each in roles.shared if each != name]
    if differs:
        return Roles(bounds, shared, candidates=[*roles.candidates, name])
    return Roles(bounds, [*shared, name], roles.candidates)


def number_parameters(cargo: Cargo, names: Collection[str]) -> list[FreeParameter]:
    """These motor numbers, let differ from the cargo's.

    They need not be whole: 2.4 stands for a mixture in which 40 % of the cargos have three.
    """
    found = []
    motors = [f"n_{name}" for name, each in species_on(cargo).items() if each.direction]
    for name, given in numbers_of(cargo).items():
        if name in names:
            may_vanish = any(other not in names for other in motors)
            low = max(given - _MOTORS_MORE_OR_FEWER, 0 if may_vanish else 1)
            high = min(given + _MOTORS_MORE_OR_FEWER, MAX_MOTORS)
            found.append(FreeParameter(name, start=given, low=low, high=high, mean_of=name))
    return found


def property_bounds(cargo: Cargo, fitted: Bounds) -> Bounds:
    """Of its species' parameters in use, and of the drag. Those that are `fitted` keep theirs."""
    found = {}
    for name, value in settings_of(cargo).items():
        owner, _, bare = name.rpartition(".")
        if owner in species_on(cargo) and not is_of_springs(name) and not math.isnan(value):
            low, high = DEFAULT_BOUNDS[bare]
            found[name] = (min(low, value / _ROOM), max(high, value * _ROOM))
    for name, bounds in fitted.items():
        found |= dict.fromkeys(members(name), bounds)
    with suppress(InputError):  # springs have none
        drag = parameter_of(cargo, "drag")
        found["drag"] = (_DRAG[0], max(_DRAG[1], _ROOM * drag, found.get("drag", _DRAG)[1]))
    return found


def free_parameters(cargo: Cargo, bounds: Bounds, fixed: Collection[str]) -> list[FreeParameter]:
    """What is fitted in a condition that starts from `cargo` and fixes some parameters itself.

    Where it fixes one team's half of a "both" parameter, the other team's half is still fitted.
    """
    found = []
    for name in sorted(bounds, key=_in_order):
        sets = tuple(member for member in members(name) if member not in fixed)
        if sets:
            low, high = bounds[name]
            # The paper's mutants keep v_B / F_s as their stall force changes.
            carried = name.replace("stall_force", "backward_velocity") * ("stall_force" in name)
            start = parameter_of(cargo, sets[0])
            parameter = FreeParameter(name, start, low, high, sets=sets, may_carry=carried)
            if name.endswith("rest_length"):
                is_long = start**2 > _SHORT_REST * _LONG_REST
                parameter = parameter._replace(other_start=_SHORT_REST if is_long else _LONG_REST)
            found.append(parameter)
    if bounds and not found:
        raise InputError("a condition's changes fix every parameter; leave one to be fitted")
    for name, each in cargo.species.items():
        if isinstance(each.motor, Motor):
            found = _with_ordered_velocities(found, each.motor, name)
    return found


def scanned_numbers(
    cargo: Cargo, scan: Mapping[str, Any], fixed: Collection[str] = ()
) -> list[MotorNumbers]:
    """Each combination of the scanned motor numbers, but for those that are `fixed`."""
    instance("scan", scan, Mapping, 'a dict such as {"n_minus": [3, 4, 5]}')
    known = [*numbers_of(cargo), "n_both"]
    scanned = {}
    for name, values in scan.items():
        if name not in known:
            raise InputError(f"{name!r} cannot be scanned; use {', '.join(known[:-1])} or n_both")
        listed = values if isinstance(values, Iterable) else [values]
        counts = {whole(name, value, lowest=0, highest=MAX_MOTORS) for value in listed}
        if counts and not set(members(name)) <= set(fixed):
            scanned[name] = sorted(counts)
    if "n_both" in scanned and scanned.keys() & members("n_both"):
        raise InputError("n_both sets both teams; drop it, or drop n_plus and n_minus")
    return [
        {
            member: count
            for name, count in zip(scanned, counts, strict=True)
            for member in members(name)
            if member not in fixed
        }
        for counts in product(*scanned.values())
    ]


def _in_order(name: str) -> tuple[int, str, int]:
    if name in _ORDER:
        return _ORDER.index(name), "", 0
    owner, _, bare = name.partition(".")
    return len(_ORDER), owner, ALL_OF_ANY.index(bare)


def _full_names(cargo: Cargo, role: str, given: Iterable[str]) -> list[str]:
    """A bare parameter stands for one in each species on the cargo that has it."""
    names = []
    for name in _listed(role, given):
        _check_fittable(cargo, name)
        own = of_each_species(cargo, name, species_on(cargo)) if name in ALL_OF_ANY else [name]
        if not own:
            raise InputError(f"nothing on this cargo has a {name}; add a tether, or drop it")
        names += own
    _refuse_repeats(names)
    for name in names:
        parameter_of(cargo, name)  # refuses a parameter that a measured law replaces
        if not set(members(name)) <= settings_of(cargo).keys() and name != COORDINATION:
            raise InputError(
                f"{name} needs a motor that switches; give it {' and '.join(SWITCHING_PARAMETERS)} "
                "to start from"
            )
    return sorted(names, key=_in_order)


def _listed(role: str, given: Iterable[str]) -> list[str]:
    instance(role, given, Iterable, "a list of parameter names")
    return [given] if isinstance(given, str) else [str(name) for name in given]


def _check_fittable(cargo: Cargo, name: str) -> None:
    known = fittable_names(cargo)
    if name not in known:
        hint = "scan motor numbers instead" if name.startswith("n_") else suggest(name, known)
        raise InputError(f"{name!r} cannot be fitted; {hint}")


def _refuse_repeats(names: list[str]) -> None:
    covered = [member for name in names for member in members(name)]
    for member in covered:
        if covered.count(member) > 1:
            raise InputError(f"{member} is freed twice; name it once")


def _given_bounds(cargo: Cargo, bounds: Mapping[str, Sequence[float]]) -> Bounds:
    instance("bounds", bounds, Mapping, "a dict of (low, high) by name")
    given = {}
    for name, ends in bounds.items():
        if ends is not None:
            _check_fittable(cargo, str(name))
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
    parameters: list[FreeParameter], motor: Motor, species: str
) -> list[FreeParameter]:
    """No motor walks backward faster than forward, so either velocity bounds the other."""
    forward = f"{species}.forward_velocity"
    backward = f"{species}.backward_velocity"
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
                f"within the bounds of {parameter.name}, the {species} motor would walk backward "
                "faster than forward; widen them"
            )
        narrowed.append(parameter)
    return narrowed

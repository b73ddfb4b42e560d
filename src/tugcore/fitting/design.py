"""All that a fit is asked, apart from its data. The library and the workflow both check it here.

Planning a workflow imports this, so it imports nothing slow.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple, cast

import numpy as np

from tugcore.errors import InputError
from tugcore.fitting.effort import Effort, check_searches
from tugcore.fitting.parameters import (
    COORDINATION,
    HIGHEST_MEAN,
    POISSON,
    TUG_OF_WAR,
    FreeParameter,
    MotorNumbers,
    Roles,
    assign_roles,
    fixed_by,
    free_parameters,
    number_parameters,
    scanned_numbers,
    terms_with,
)
from tugcore.model.cargo import TEAMS, Cargo, Step, apply_steps, check_cargo
from tugcore.model.checks import instance
from tugcore.model.motor import PAPER_PARAMETERS, Motor

Locator = Callable[[str], AbstractContextManager[None]]  # names an argument in any refusal


class Design(NamedTuple):
    """A fit of any data.

    Attributes:
        conditions: their names.
        changes: by condition, what it sets itself in the cargo, and so neither fits nor scans.
        reference: the condition that ratios are taken to. Its motor numbers are taken as known.
        by_condition: whether results name their condition. If not, there is only one.
        scan: the motor numbers to try; [{}] for those of the cargo.
        paired: whether replicates of the same name are the same cell, or the same day.
        has_motors: False for a plain model, which uses nothing of the cargo.
        seeks_changes: whether the conclusion tries every property as the only change.
    """

    conditions: Sequence[str]
    changes: Mapping[str, list[Step]]
    reference: str
    by_condition: bool
    roles: Roles
    scan: Sequence[MotorNumbers]
    effort: Effort
    seed: int
    paired: bool = False
    has_motors: bool = True
    seeks_changes: bool = False

    def fixed_in(self, condition: str) -> frozenset[str]:
        return fixed_by(self.changes[condition])

    def cargo_of(self, condition: str, cargo: Cargo, numbers: MotorNumbers) -> Cargo:
        """What a condition starts from, with these scanned motor numbers."""
        fixed = self.fixed_in(condition)
        own_numbers = {name: count for name, count in numbers.items() if name not in fixed}
        return apply_steps(cargo, self.changes[condition]).changed(own_numbers)

    def free_in(
        self, condition: str, start: Cargo, also_shared: Collection[str] = ()
    ) -> list[FreeParameter]:
        """The parameters of its cargo that a condition fits."""
        fixed = self.fixed_in(condition)
        free = free_parameters(start, self.roles.bounds, fixed)
        if condition != self.reference:
            free += number_parameters(start, set(self.roles.candidates) - {*also_shared, *fixed})
        return free

    def largest_numbers(self, cargo: Cargo) -> MotorNumbers:
        """Of the scan. A team of one motor, or of none, hides what a larger one shows."""

        def pairs_of_motors(numbers: MotorNumbers) -> int:
            starts = [self.cargo_of(name, cargo, numbers) for name in self.conditions]
            return sum(start.n_plus * start.n_minus for start in starts)

        return max(self.scan, key=pairs_of_motors)


def checked_design(
    cargo: Cargo,
    changes: Mapping[str, list[Step]],
    *,
    by_condition: bool,
    effort: Effort,
    seed: int,
    free: Iterable[str],
    shared: Iterable[str] = (),
    which_changed: Iterable[str] = (),
    bounds: Mapping[str, Sequence[float]] | None = None,
    scan: Mapping[str, Any] | None = None,
    reference: str | None = None,
    terms: Collection[str] = (),
    with_records: int = 0,
    paired: bool = False,
    model: str = TUG_OF_WAR,
    most_states: float = math.inf,
    at: Locator = lambda argument: nullcontext(),
) -> Design:
    """A Design from what a user passed, or else an InputError.

    Args:
        changes: it has every condition.
        terms: the keys of those that the data's model has.
        with_records: the conditions that have tracks or traces, and not just their averages.
        model: with a plain one, all that concerns the cargo is passed over.
        most_states: of any cargo, for these data.
    """
    instance("paired", paired, bool | np.bool_, "True or False")
    plain = Design(
        conditions=list(changes),
        changes={condition: [] for condition in changes},
        reference=next(iter(changes)) if reference is None else reference,
        by_condition=by_condition,
        roles=Roles(bounds={}, shared=[], candidates=[]),
        scan=[{}],
        effort=effort,
        seed=seed,
        paired=bool(paired) and len(changes) > 1,
        has_motors=False,
    )
    if model != TUG_OF_WAR:
        if with_records < len(changes):
            with at("model"):
                raise InputError(f"only tracks can be fitted with {model}; drop the model")
        return plain

    with nullcontext() if by_condition else at("free"):
        roles = assign_roles(
            cargo,
            free=free,
            shared=shared,
            candidates=which_changed,
            bounds=bounds,
            terms=terms if with_records > 1 else (),
        )
        if roles.candidates and len(changes) < 2:
            raise InputError("which_changed needs at least two conditions")
    is_poisson = POISSON in terms_with(terms, roles.candidates)
    fixed_in_all = frozenset.intersection(*map(fixed_by, changes.values()))
    with at("scan"):
        numbers = scanned_numbers({} if scan is None else scan, fixed_in_all)
        check_searches(effort.starts, combinations=len(numbers))
        if len(numbers) > 1 and is_poisson:
            raise InputError("Poisson motor numbers are fitted, and not scanned; drop the scan")
    design = plain._replace(
        changes=changes,
        roles=roles,
        scan=numbers,
        has_motors=True,
        seeks_changes=len(changes) > 1 and (bool(roles.candidates) or with_records > 1),
    )
    for condition in design.conditions:
        start = design.cargo_of(condition, cargo, numbers={})
        _check_coordination(start, design.free_in(condition, start))
        for each in numbers:
            with at("scan" if each else "cargo"):
                _check_size(design.cargo_of(condition, cargo, each), most_states, is_poisson)
    return design


def design_from(fields: Mapping[str, Any]) -> Design:
    """The inverse of `as_fields`."""
    named: dict[str, Any] = {
        "roles": Roles(**fields["roles"]),
        "effort": Effort(**fields["effort"]),
    }
    return Design(**{**fields, **named})


def as_fields(design: Design) -> dict[str, Any]:
    """For JSON."""
    return design._asdict() | {"roles": design.roles._asdict(), "effort": design.effort._asdict()}


def _check_coordination(cargo: Cargo, free: Sequence[FreeParameter]) -> None:
    """Motors that tear each other off look coordinated, if they are taken to hold on too well."""
    fitted = {name for parameter in free for name in parameter.sets}
    if COORDINATION not in fitted:
        return
    fixed = [
        f"{team}.detachment_force"
        for team in TEAMS
        if getattr(cargo, team).unbinding_table is None and f"{team}.detachment_force" not in fitted
    ]
    if fixed:
        raise InputError(
            "with a detachment force fixed a little too high, a pure tug-of-war comes out as "
            f"coordinated; where coordination is fitted, fit {' and '.join(fixed)} too"
        )


def _check_size(cargo: Cargo, most_states: float, is_poisson: bool) -> None:
    states = (cargo.n_plus + 1) * (cargo.n_minus + 1)
    if states > most_states:
        raise InputError(
            f"{cargo.n_plus} against {cargo.n_minus} motors have {states} states, past the limit "
            f"of {most_states} for these data; use fewer motors"
        )
    if is_poisson and max(cargo.n_plus, cargo.n_minus) > HIGHEST_MEAN:
        raise InputError(
            f"Poisson motor numbers need too many states past a mean of {HIGHEST_MEAN}; "
            "lower the cargo's n_plus and n_minus"
        )


def cargo_for(model: str, cargo: Cargo | None) -> Cargo:
    """A plain model needs none, so any stands in."""
    if model == TUG_OF_WAR:
        check_cargo(cargo)
        return cast(Cargo, cargo)
    motor = Motor(unbinding_table=None, velocity_table=None, **dict.fromkeys(PAPER_PARAMETERS, 1.0))
    return Cargo(motor, motor, n_plus=1, n_minus=1)

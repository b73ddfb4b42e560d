"""The tug-of-war as a model: motors that share their load equally, or through springs."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice, product
from typing import TYPE_CHECKING, Self

from tugcore.errors import InputError
from tugcore.fitting.design import Asked, Demands, Design, Use
from tugcore.fitting.effort import check_searches
from tugcore.fitting.models import mixed_numbers
from tugcore.fitting.models import motor_parameters as named
from tugcore.fitting.models.model import QUICK_PREDICTION, Alternative, Locator, Model, Scales
from tugcore.fitting.models.motor_parameters import COORDINATION, is_fittable, is_number
from tugcore.fitting.models.plain import Diffusion, ThreeStates
from tugcore.fitting.parameters import FreeParameter, MotorNumbers, Values
from tugcore.model.cargo import (
    TEAMS,
    Cargo,
    apply_steps,
    check_cargo,
    is_mixed,
    is_of_springs,
    members,
    numbers_of,
    of_each_species,
    settings_of,
    species_on,
)
from tugcore.model.motor import Motor
from tugcore.model.sampling import event_rate_bound
from tugcore.model.states import check_simulable, check_states, layout_of, state_count
from tugcore.model.trap import Trap, force_range
from tugcore.wording import amount, listed

if TYPE_CHECKING:
    from tugcore.exact.chains import Chain
    from tugcore.exact.survival import Landing
    from tugcore.exact.trap_chain import TrapChain
    from tugcore.simulation.sampled import Filmed, Recorded

HIGHEST_MEAN = 6  # of numbers that differ; the cost grows about as the fifth power of the means
# The time of a fit grows as the cube of its states.
_MOST_STATES = {Use.TRACKS: 1024, Use.TRAP: 64}
_SIMULATED_BY = {Use.TRACKS: "film", Use.TRAP: "record"}
_MOST_MIXED_STATES = 7500  # of all cargos together, where numbers differ; as means of 6 and 6 have
# The seconds of a prediction with one state, and the power of the states by which they grow.
_COSTS = {Use.TRACKS: (3e-8, 3), Use.MIXED_NUMBERS: (1e-5, 3), Use.TRAP: (7e-5, 2)}
_EVENTS_A_SECOND = 1e8
_ELASTIC_EVENTS_A_SECOND = 2e7
# Kinesin-1, as the config has it from the paper's Table 1.
STRONG_KINESIN = Motor(
    stall_force=6,
    detachment_force=3,
    unbinding_rate=1,
    binding_rate=5,
    forward_velocity=1,
    backward_velocity=0.006,
)
_SPRINGS_TO_FIT = ("both.stiffness", "both.rest_length")
_QUICK_TEAM = 7  # motors; the chain of a larger one takes longer than a simulation
_QUICK_STATES = (_QUICK_TEAM + 1) ** 2
_FEW_DIFFERENCES = 2
_AGAINST_KINESINS = tuple(product((1, 2), (3, 5, 7)))
_UNEQUAL_TEAMS = ((2, 4), (4, 2), (1, 3), (3, 1))


@dataclass(frozen=True, kw_only=True)
class Motors(Model):
    """A cargo, of which some parameters are `free`."""

    given: Cargo
    free: Sequence[FreeParameter] = field(default=(), compare=False)

    name = "tug-of-war"
    claims_mechanism = True

    def own_parameters(self, scales: Scales | None) -> list[FreeParameter]:
        return list(self.free)

    def parameters(self, scales: Scales | None) -> list[FreeParameter]:
        """Tracks end when its last motor lets go, which needs no parameter."""
        return self.own_parameters(scales)

    def at(self, values: Values) -> Self:
        changes = [(member, values[each.name]) for each in self.free for member in each.sets]
        return replace(self, given=_changed(self.given, tuple(changes)))

    @property
    def cargo(self) -> Cargo:
        return self.given

    @property
    def numbers(self) -> MotorNumbers:
        return numbers_of(self.given)

    @property
    def team_sizes(self) -> tuple[int, int]:
        return self.given.team_sizes

    @property
    def others(self) -> dict[str, str]:
        return {
            name: f"{name} {'motors' if each.direction else 'tethers'}"
            for name, each in self.given.others.items()
        }

    def with_numbers(self, numbers: MotorNumbers) -> Self:
        return replace(self, given=_changed(self.given, tuple(numbers.items())))

    @property
    def settings(self) -> dict[str, float]:
        return settings_of(self.given)

    def designed(
        self, design: Design, asked: Asked, demands: Mapping[str, Demands], at: Locator
    ) -> Design:
        offered = [pair for each in demands.values() for pair in each.candidates.items()]
        of_data = dict(pair for pair in offered if offered.count(pair) > 1)
        if "n_plus" in of_data:  # numbers differ between cargos, so it is their means that change
            of_data |= {n: f"mean_{name}" for name in self.numbers for n in (name, f"mean_{name}")}
        with nullcontext() if design.by_condition else at("free"):
            roles = named.assign_roles(
                self.given,
                free=asked.free,
                shared=asked.shared,
                candidates=asked.which_changed,
                bounds=asked.bounds,
                of_data=of_data,
            )
            if roles.candidates and len(demands) < 2:
                raise InputError("which_changed needs at least two conditions")
        design = design._replace(
            changes={condition: asked.changes.get(condition, []) for condition in demands},
            roles=roles,
            seeks_changes=design.seeks_changes or bool(roles.candidates),
        )
        fixed_in_all = frozenset.intersection(*map(design.fixed_in, demands))
        with at("scan"):
            scan = named.scanned_numbers(
                self.given, {} if asked.scan is None else asked.scan, fixed_in_all
            )
            check_searches(design.effort.starts, combinations=len(scan))
            if len(scan) > 1 and any(Use.MIXED_NUMBERS in each.uses for each in demands.values()):
                raise InputError(f"{Use.MIXED_NUMBERS} are fitted, and not scanned; drop the scan")
        for condition, own in demands.items():
            if Use.MIXED_NUMBERS in own.uses and Use.TRAP in own.uses:
                raise InputError(
                    f"traces cannot be fitted with {Use.MIXED_NUMBERS}; scan them instead"
                )
            self.in_condition(design, condition, numbers={}).check_coordination()
            for numbers, use in product(scan, own.uses):
                with at("scan" if numbers else "cargo"):
                    self.in_condition(design, condition, numbers).check(use)
        return design._replace(scan=scan)

    def check_coordination(self) -> None:
        """Motors that tear each other off look coordinated, if taken to hold on too well."""
        fitted = {name for parameter in self.free for name in parameter.sets}
        motors = [name for name, each in species_on(self.given).items() if each.direction]
        forces = [f"{name}.detachment_force" for name in dict.fromkeys([*TEAMS, *motors])]
        fixed = [name for name in forces if name not in fitted and self.settings[name] > 0]
        if COORDINATION in fitted and fixed:
            raise InputError(
                "with a detachment force fixed a little too high, a pure tug-of-war comes out as "
                f"coordinated; where coordination is fitted, fit {' and '.join(fixed)} too"
            )

    def in_condition(self, design: Design, condition: str, numbers: MotorNumbers) -> "Motors":
        fixed = design.fixed_in(condition)
        own_numbers = {name: count for name, count in numbers.items() if name not in fixed}
        cargo = apply_steps(self.given, design.changes[condition]).changed(own_numbers)
        free = named.free_parameters(cargo, design.roles.bounds, fixed)
        if condition != design.reference:
            free += named.number_parameters(cargo, set(design.roles.candidates) - fixed)
        return replace(motors_of(cargo), free=free)

    def with_every_property(self, design: Design, condition: str, with_numbers: bool) -> Self:
        fixed = design.fixed_in(condition)
        bounds = named.property_bounds(self.given, design.roles.bounds)
        free = named.free_parameters(self.given, bounds, fixed)
        for name, count in self.numbers.items():
            if with_numbers and count and name not in fixed:
                free += named.number_parameters(self.given, [name])
        return replace(self, free=free)

    def rivals(self) -> list[Model]:
        return [ThreeStates(is_rival=True), Diffusion()]

    def alternatives(
        self, design: Design, fitted: Sequence[FreeParameter], suspects: Sequence[str]
    ) -> Iterator[Alternative]:
        if len(design.conditions) > 1:
            yield from self._with_a_further_difference(design, suspects)
        yield from self._with_detachment_forces(design)
        are_set = any(any(map(is_number, design.fixed_in(name))) for name in design.conditions)
        has_two_species = all(self.team_sizes) and not is_mixed(self.given)
        if has_two_species and not (are_set or any(each.mean_of for each in fitted)):
            yield from self._with_other_teams(design._replace(scan=[{}]))

    def cautions(self, fitted: Collection[str]) -> list[str]:
        said = []
        for name, each in self.given.species.items():
            motor = each.motor
            is_fitted = {f"{name}.forward_velocity", f"{name}.backward_velocity"} & set(fitted)
            if not (is_fitted and isinstance(motor, Motor)):
                continue
            if math.isclose(motor.backward_velocity, motor.forward_velocity, rel_tol=1e-3):
                said.append(
                    f"the {name} motor's forward and backward velocities met at "
                    f"{motor.forward_velocity:.3g} µm/s, and neither may pass the other"
                )
        return said

    def _check_means(self, use: Use) -> None:
        if max(self.numbers.values()) > HIGHEST_MEAN:
            raise InputError(
                f"{use} need too many states past a mean of {HIGHEST_MEAN}; lower the cargo's "
                "n_plus and n_minus"
            )
        others = sum(each.number > 0 for each in self.given.others.values())
        if len(TEAMS) + others > mixed_numbers.MOST_SPECIES:
            most = mixed_numbers.MOST_SPECIES - len(TEAMS)
            raise InputError(f"{use} take up to {most} other species, and not {others}; drop some")

    def _with_a_further_difference(
        self, design: Design, suspects: Sequence[str]
    ) -> Iterator[Alternative]:
        roles = design.roles
        fitted_as = {member: name for name in roles.bounds for member in members(name)}
        differing = {*roles.candidates, *roles.bounds} - set(roles.shared)
        for name in dict.fromkeys(fitted_as.get(each, each) for each in (*suspects, *roles.shared)):
            if (is_fittable(name) or is_number(name)) and name not in differing:
                freed = design._replace(roles=named.with_parameter(roles, name, differs=True))
                line = f"add '{name}' to 'which_changed'"
                yield Alternative("a further difference", "", line, self, freed, differs=name)

    def _with_detachment_forces(self, design: Design) -> Iterator[Alternative]:
        roles = design.roles
        forces = of_each_species(self.given, "detachment_force", species_on(self.given))
        if not set(forces) & {member for name in roles.bounds for member in members(name)}:
            for name in forces:
                roles = named.with_parameter(roles, name, differs=False)
            line = f"add 'detachment_force' to '{'shared' if design.by_condition else 'free'}'"
            meaning = "other detachment forces"
            yield Alternative(meaning, meaning, line, self, design._replace(roles=roles))

    def _with_other_teams(self, design: Design) -> Iterator[Alternative]:
        def alternative(cargo: Cargo, meaning: str, motor: str) -> Alternative:
            teams = f"{motor}n_plus: {cargo.n_plus}, n_minus: {cargo.n_minus}"
            line = f"give the cargo '{teams}', and drop any scan"
            return Alternative("unequal teams", meaning, line, motors_of(cargo), design)

        for n_plus, n_minus in _UNEQUAL_TEAMS:
            cargo = replace(self.given, n_plus=n_plus, n_minus=n_minus)
            yield alternative(cargo, f"teams of {n_plus} against {n_minus}", motor="")
        for n_plus, n_minus in _AGAINST_KINESINS if self.given.plus != STRONG_KINESIN else ():
            cargo = replace(self.given, plus=STRONG_KINESIN, n_plus=n_plus, n_minus=n_minus)
            kinesins = "one strong kinesin" if n_plus == 1 else "two strong kinesins"
            meaning = f"{kinesins} of 6 pN against {n_minus} other motors"
            yield alternative(cargo, meaning, motor="plus: kinesin, ")


class EqualSharing(Motors):
    """The paper's model, which has a master equation."""

    def chain(self, interval: float) -> "Chain":
        from tugcore.exact.chains import chain_of

        return chain_of(self.given, interval)

    def landing(self, interval: float) -> "Landing":
        from tugcore.exact.survival import landing_from_solution

        return landing_from_solution(self.given, interval)

    def trap_chain(self, stiffness: float, low: float, high: float, spacing: float) -> "TrapChain":
        from tugcore.exact.trap_chain import trap_chain
        from tugcore.model.held import held_in

        least, most = force_range(self.given)
        held = held_in(Trap(stiffness), self.given)
        return trap_chain(held, max(low, least), min(high, most), spacing)

    def alternatives(
        self, design: Design, fitted: Sequence[FreeParameter], suspects: Sequence[str]
    ) -> Iterator[Alternative]:
        yield from super().alternatives(design, fitted, suspects)
        if self.given.drag or any("drag" in each.sets for each in fitted):
            return
        roles = design.roles
        for name in _SPRINGS_TO_FIT:
            roles = named.with_parameter(roles, name, differs=False)
        key = "shared" if design.by_condition else "free"
        names = ", ".join(_SPRINGS_TO_FIT)
        yield Alternative(
            "springs",
            "motors that are springs",
            f"give the cargo 'load_sharing: elastic', and add '{names}' to '{key}'",
            motors_of(replace(self.given, load_sharing="elastic")),
            design._replace(roles=roles),
            instead_of="equal load sharing",
        )

    def known(self, fitted: Collection[str]) -> list[str]:
        return ["that motors share their load equally"]

    def check(self, use: Use) -> None:
        if use in _MOST_STATES:
            check_states(self.given, _MOST_STATES[use], f"a fit of {use}", _SIMULATED_BY[use])
        check_simulable(self.given)
        if use == Use.MIXED_NUMBERS:
            self._check_means(use)
            self._check_mixed_states(use)

    def _check_mixed_states(self, use: Use) -> None:
        if not is_mixed(self.given):
            return
        cargos = [
            self.given.changed(own) for _, own in mixed_numbers.mixture(self.given, self.numbers)
        ]
        states = sum(state_count(layout_of(cargo)) for cargo in cargos)
        if states > _MOST_MIXED_STATES:
            raise InputError(
                f"{use} need {len(cargos)} cargos with {states} states in all, past the limit of "
                f"{_MOST_MIXED_STATES}; lower the cargo's numbers. `film` still simulates them"
            )

    def seconds(self, use: Use, events: float) -> float:
        states = state_count(layout_of(self.given))
        if use == Use.QUANTITIES:
            return QUICK_PREDICTION + events / _EVENTS_A_SECOND
        seconds, power = _COSTS[use]
        return QUICK_PREDICTION + seconds * states**power


class Springs(Motors):
    """Motors that step, and pull through springs. They can only be simulated."""

    is_simulated = True

    def chain(self, interval: float) -> "Chain":
        raise NotImplementedError

    def filmed(self, frames: int, interval: float, exposure: float, seed: int) -> "Filmed":
        from tugcore.simulation.sampled import filmed

        return filmed(self.given, frames, interval, exposure, seed)

    def landed(
        self, landings: int, longest: int, interval: float, exposure: float, seed: int
    ) -> "Filmed":
        from tugcore.simulation.sampled import landed

        return landed(self.given, landings, longest, interval, exposure, seed)

    def recorded(self, stiffness: float, samples: int, interval: float, seed: int) -> "Recorded":
        from tugcore.simulation.sampled import recorded

        return recorded(self.given, stiffness, samples, interval, seed)

    def check(self, use: Use) -> None:
        """Its cost grows only as its motors do, and `check_search_cost` limits that."""
        if use == Use.MIXED_NUMBERS:
            self._check_means(use)

    def seconds(self, use: Use, events: float) -> float:
        """Tracks and traces see it through an emulator."""
        return QUICK_PREDICTION + (use == Use.QUANTITIES) * events / _ELASTIC_EVENTS_A_SECOND

    def seconds_to_simulate(self, duration: float) -> float:
        return duration * event_rate_bound(self.given) / _ELASTIC_EVENTS_A_SECOND

    def solved_twin(
        self, design: Design, demands: Sequence[Demands]
    ) -> tuple[Model, Design] | None:
        """Only of tracks. In a trap it would take as long as the search that it should spare."""
        roles = design.roles
        bounds = {name: own for name, own in roles.bounds.items() if not is_of_springs(name)}
        changed = [name for steps in design.changes.values() for step in steps for name in step[0]]
        are_plain_tracks = all(set(each.uses) == {Use.TRACKS} for each in demands)
        most = max(count for numbers in (self.numbers, *design.scan) for count in numbers.values())
        states = max(state_count(layout_of(self.given.changed(each))) for each in design.scan)
        is_quick = most <= _QUICK_TEAM and states <= _QUICK_STATES
        if "load_sharing" in changed or not (bounds and are_plain_tracks and is_quick):
            return None
        twin = motors_of(replace(self.given, load_sharing="equal"))
        return twin, design._replace(roles=roles._replace(bounds=bounds))

    def alternatives(
        self, design: Design, fitted: Sequence[FreeParameter], suspects: Sequence[str]
    ) -> Iterator[Alternative]:
        """Each takes as long as the fit did, so they are few."""
        if len(design.conditions) > 1:
            yield from islice(self._with_a_further_difference(design, suspects), _FEW_DIFFERENCES)
        yield from self._with_detachment_forces(design)

    def known(self, fitted: Collection[str]) -> list[str]:
        said = []
        for bare in ("stiffness", "rest_length"):
            fixed = [
                n
                for n in of_each_species(self.given, bare, species_on(self.given))
                if n not in fitted
            ]
            values = dict.fromkeys(amount(bare, self.settings[name]) for name in fixed)
            if values:
                said.append(f"the springs' {bare.replace('_', ' ')} ({listed(list(values))})")
        return said


def motors_of(cargo: Cargo | None) -> Motors:
    """The model that a cargo's load sharing calls for."""
    check_cargo(cargo)
    assert cargo
    return (Springs if cargo.is_elastic else EqualSharing)(given=cargo)


@lru_cache(maxsize=256)  # most steps of a Jacobian leave the cargo as it was
def _changed(cargo: Cargo, pairs: tuple[tuple[str, float], ...]) -> Cargo:
    """If both velocities are free, the forward one caps the backward."""
    changes = dict(pairs)
    for name in cargo.species:
        forward = f"{name}.forward_velocity"
        backward = f"{name}.backward_velocity"
        if forward in changes and backward in changes:
            changes[backward] = min(changes[backward], changes[forward])
    return cargo.changed(changes, keep_backward_slope=False)

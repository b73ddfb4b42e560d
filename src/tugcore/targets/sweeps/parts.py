"""The kinds of work in a sweep. Each is cached apart, so asking for more never redoes the rest."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from itertools import pairwise
from typing import Any

import numpy as np

from tugcore.cache.task import FORMAT, digest
from tugcore.model.camera import SIMULATED_QUANTITIES, simulated_quantities
from tugcore.model.cargo import TEAMS, Cargo, cargo_from_dict, members
from tugcore.model.motor import TABLES
from tugcore.model.quantities import (
    STEADY,
    TRANSPORT,
    bound_of_others,
    exact_quantities,
)
from tugcore.model.rows import FIELDS, species_in
from tugcore.model.sampling import Sampling
from tugcore.model.species import MAX_MOTORS
from tugcore.model.states import MAX_SOLVED_STATES, by_layout, rough_reach, state_count
from tugcore.model.trap import MAX_TRAPPED_STATES, trap_quantities
from tugcore.sources import module_hash
from tugcore.targets.sweeps.grid import CARGO, TRAP, Grid, axis_values, identities, variants_of
from tugcore.targets.sweeps.settings import PartSettings, SweepSettings

DISTRIBUTIONS = ("velocity_distribution", "transient_probability")
EventRates = Callable[[np.ndarray], np.ndarray]  # of rows

# Rough costs in seconds on one core.
_A_STATE = 1.2e-7
_AN_ELIMINATION_STEP = 1e-9
_A_LARGE_ELIMINATION_STEP = 1e-8  # a large cargo is likely to be solved in logarithms
_LARGE_CARGO = 1000  # states
_SOLVES_FOR_TRANSPORT = 3
_A_VELOCITY_DISTRIBUTION = 2e-4
_A_TRANSIENT = 1e-3
_A_TRANSIENT_STEP = 5e-9
_A_TRAPPED_STEP = 6e-7
_A_SIMULATION = 1e-3
_AN_EVENT = 1e-8
_AN_ELASTIC_EVENT = 6e-8


@dataclass(frozen=True, eq=False)
class Part:
    """One kind of work, with all that decides its results besides the point itself."""

    kind: str
    settings: PartSettings
    columns: tuple[str, ...]

    @property
    def module(self) -> str:
        has_its_own = self.kind in ("simulated", "trapped")
        return f"tugcore.targets.sweeps.{self.kind if has_its_own else 'solved'}"

    @cached_property
    def spec(self) -> dict[str, Any]:
        source = module_hash(self.module)
        return {"format": FORMAT, "kind": self.kind, "params": self.settings, "source": source}

    @cached_property
    def key(self) -> str:
        return digest([self.spec, self.columns])

    def identities(self, rows: np.ndarray) -> np.ndarray:
        if self.kind == "trapped":
            return identities(np.column_stack([rows[:, CARGO], rows[:, TRAP]]))
        return identities(rows[:, :TRAP] if self.kind == "simulated" else rows[:, CARGO])

    def compute(self, grid: Grid, rows: np.ndarray) -> tuple[np.ndarray, dict[int, str]]:
        """The columns of valid rows, and the reason for each row that failed."""
        values = np.full((len(rows), len(self.columns)), np.nan)
        failed = import_module(self.module).compute(self.kind, self.settings, grid, rows, values)
        return values, failed

    def seconds(self, rows: np.ndarray, event_rates: EventRates | None = None) -> np.ndarray:
        """A rough cost of each point on one core, for sizing batches and refusing huge sweeps.

        Without `event_rates`, a simulation is costed at an upper bound on its events.
        """
        if self.kind != "simulated":
            return _seconds_to_solve(self.kind, rows[:, CARGO])
        is_elastic = self.settings["load_sharing"] == "elastic"
        if event_rates and not is_elastic:
            rates = event_rates(rows)
        else:
            rates = _event_rate_bounds(rows[:, CARGO], is_elastic)
        events = rates * Sampling(**self.settings["sampling"]).total_time
        events = np.where(events <= self.settings["max_events"], events, 0)  # or it is refused
        return _A_SIMULATION + events * (_AN_ELASTIC_EVENT if is_elastic else _AN_EVENT)


def groups_of(cargos: Iterable[Cargo]) -> dict[str, list[str]]:
    """The quantities that each name of a group stands for, with those of these cargos' species."""
    groups: dict[str, list[str]] = {"exact": [], "simulated": [*SIMULATED_QUANTITIES], "trap": []}
    for cargo in cargos:
        groups["exact"] += exact_quantities(cargo)
        groups["trap"] += trap_quantities(cargo)
    return groups


def _seconds_to_solve(kind: str, rows: np.ndarray) -> np.ndarray:
    states = np.zeros(len(rows))
    width = np.zeros(len(rows))
    for layout, places in by_layout(rows):
        if state_count(layout) <= MAX_SOLVED_STATES:  # or it is refused
            states[places] = state_count(layout)
            width[places] = rough_reach(layout)
    a_step = np.where(states > _LARGE_CARGO, _A_LARGE_ELIMINATION_STEP, _AN_ELIMINATION_STEP)
    steady = _A_STATE * states + a_step * states * width**2
    if kind == "trapped":
        return _A_TRANSIENT + _A_TRAPPED_STEP * np.minimum(states, MAX_TRAPPED_STATES) ** 3
    if kind == "transport":
        return _SOLVES_FOR_TRANSPORT * steady
    if kind == "velocity_distribution":
        return steady + _A_VELOCITY_DISTRIBUTION
    if kind == "transient_probability":
        return steady + _A_TRANSIENT + _A_TRANSIENT_STEP * states**3
    return steady


def _event_rate_bounds(rows: np.ndarray, is_elastic: bool) -> np.ndarray:
    """Each binding and each switch is undone. An elastic motor steps about half of the time."""
    value = dict(zip(FIELDS, np.moveaxis(species_in(rows), -1, 0), strict=True))
    switching = np.minimum(value["inactivation_rate"], value["activation_rate"])
    of_a_motor = 2 * (value["binding_rate"] + switching)
    if is_elastic:
        of_a_motor += value["forward_velocity"] / value["step_size"] / 2
    return np.sum(value["number"] * of_a_motor, axis=1)


def work_of(spec: SweepSettings) -> list[tuple[SweepSettings, Part]]:
    """Each variant with each of its parts."""
    return [(variant, part) for variant in variants_of(spec) for part in parts_of(variant)]


def parts_of(spec: SweepSettings) -> list[Part]:
    """Of one variant."""
    cargo = cargo_from_dict(spec["cargo"])
    is_elastic = cargo.is_elastic
    motors = [each.motor for each in cargo.species.values()]
    simulated = simulated_quantities(is_elastic)
    wanted = set() if is_elastic else set(spec["quantities"]) - set(simulated)
    laws = PartSettings(
        laws=[getattr(motor, table, None) for motor in motors for table in TABLES],
        load_sharing=spec["cargo"]["load_sharing"],
    )
    parts = []
    steady = (*STEADY, *bound_of_others(cargo))
    if wanted & set(steady):
        parts.append(Part("steady", laws, steady))
    if wanted & set(TRANSPORT):
        parts.append(Part("transport", laws, TRANSPORT))
    if wanted & set(trap_quantities(cargo)):
        parts.append(Part("trapped", laws, trap_quantities(cargo)))
    if "velocity_distribution" in wanted:
        edges = spec["velocity_edges"]
        names = tuple(f"velocity_from_{low:g}_to_{high:g}" for low, high in pairwise(edges))
        parts.append(Part("velocity_distribution", {**laws, "edges": edges}, names))
    if "transient_probability" in wanted:
        shape = [_most_motors(spec, cargo, team) + 1 for team in TEAMS]
        names = tuple(f"p_{i}_{j}" for i, j in np.ndindex(*shape))
        parts.append(
            Part("transient_probability", {**laws, **spec["transient"], "shape": shape}, names)
        )
    if set(spec["quantities"]) & set(simulated):
        names = tuple(q + end for q in simulated for end in ("", "_stderr", "_count"))
        parts.append(Part("simulated", {**laws, **spec["simulation"]}, names))
    return parts


def _most_motors(spec: SweepSettings, cargo: Cargo, team: str) -> int:
    total = 0
    for name, each in cargo.species.items():
        if each.direction == team:
            swept = [
                axis_values(a).max() for a in spec["axes"] if f"n_{name}" in members(a["name"])
            ]
            total += int(np.clip(max([each.number, *swept]), 0, MAX_MOTORS))
    return total

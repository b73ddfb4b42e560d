"""The kinds of work in a sweep. Each is cached apart, so asking for more never redoes the rest."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from tugcore.cache.task import FORMAT, digest
from tugcore.exact.names import EXACT_QUANTITIES, STEADY, TRANSPORT
from tugcore.model.camera import SIMULATED_QUANTITIES
from tugcore.model.cargo import MAX_MOTORS, PARAMETERS, TEAMS
from tugcore.model.motor import TABLES
from tugcore.sources import module_hash
from tugcore.targets.sweeps.grid import CARGO, axis_values, identities
from tugcore.targets.sweeps.settings import PartSettings, SweepSettings

DISTRIBUTIONS = ("velocity_distribution", "transient_probability")
QUANTITIES = (*EXACT_QUANTITIES, *SIMULATED_QUANTITIES, *DISTRIBUTIONS)
GROUPS = {"exact": EXACT_QUANTITIES, "simulated": SIMULATED_QUANTITIES}
_N_PLUS, _N_MINUS = PARAMETERS.index("n_plus"), PARAMETERS.index("n_minus")
_PLUS_RATE, _MINUS_RATE = (PARAMETERS.index(f"{team}.binding_rate") for team in TEAMS)


@dataclass(frozen=True, eq=False)
class Part:
    """One kind of work, with all that decides its results besides the point itself."""

    kind: str
    settings: PartSettings
    columns: tuple[str, ...]

    @property
    def module(self) -> str:
        return "tugcore.targets.sweeps." + ("simulated" if self.kind == "simulated" else "solved")

    @cached_property
    def spec(self) -> dict[str, Any]:
        source = module_hash(self.module)
        return {"format": FORMAT, "kind": self.kind, "params": self.settings, "source": source}

    @cached_property
    def key(self) -> str:
        return digest([self.spec, self.columns])

    def identities(self, rows: np.ndarray) -> np.ndarray:
        return identities(rows if self.kind == "simulated" else rows[:, CARGO])

    def seconds(
        self, rows: np.ndarray, event_rate: Callable[[np.ndarray], np.ndarray] | None = None
    ) -> np.ndarray:
        """A rough cost of each point on one core, for sizing batches and refusing huge sweeps.

        Without `event_rate`, a simulation is costed at an upper bound on its events.
        """
        width = rows[:, _N_MINUS] + 1
        states = (rows[:, _N_PLUS] + 1) * width
        solve = 1.2e-7 * states + states * width**2 * np.where(states > 1000, 1e-8, 1e-9)
        if self.kind != "simulated":
            extra = {
                "velocity_distribution": 2e-4,
                "transient_probability": 1e-3 + 5e-9 * states**3,
            }
            return solve * (3 if self.kind == "transport" else 1) + extra.get(self.kind, 0)
        bound = 2 * (
            rows[:, _N_PLUS] * rows[:, _PLUS_RATE] + rows[:, _N_MINUS] * rows[:, _MINUS_RATE]
        )
        if is_elastic := self.settings["load_sharing"] == "elastic":
            for team, count in zip(TEAMS, (_N_PLUS, _N_MINUS), strict=True):
                speed, size = (
                    rows[:, PARAMETERS.index(f"{team}.{n}")]
                    for n in ("forward_velocity", "step_size")
                )
                bound += rows[:, count] * speed / size / 2
        sampling = self.settings["sampling"]
        time = sampling["trajectories"] * (sampling["duration"] + sampling["burn_in"])
        events = time * (event_rate(rows) if event_rate and not is_elastic else bound)
        return 4e-3 + (6e-8 if is_elastic else 1e-8) * np.where(
            events <= self.settings["max_events"], events, 0
        )


def parts_of(spec: SweepSettings) -> list[Part]:
    wanted = set(spec["quantities"])
    laws = PartSettings(
        laws=[spec["cargo"][team][table] for team in TEAMS for table in TABLES],
        load_sharing=spec["cargo"]["load_sharing"],
    )
    parts = []
    if wanted & set(STEADY):
        parts.append(Part("steady", laws, STEADY))
    if wanted & set(TRANSPORT):
        parts.append(Part("transport", laws, TRANSPORT))
    if "velocity_distribution" in wanted:
        edges = spec["velocity_edges"]
        names = tuple(f"velocity_from_{low:g}_to_{high:g}" for low, high in pairwise(edges))
        parts.append(Part("velocity_distribution", {**laws, "edges": edges}, names))
    if "transient_probability" in wanted:
        shape = [_most_motors(spec, team) + 1 for team in TEAMS]
        names = tuple(f"p_{i}_{j}" for i, j in np.ndindex(*shape))
        parts.append(
            Part("transient_probability", {**laws, **spec["transient"], "shape": shape}, names)
        )
    if wanted & set(SIMULATED_QUANTITIES):
        names = tuple(q + end for q in SIMULATED_QUANTITIES for end in ("", "_stderr", "_count"))
        parts.append(Part("simulated", {**laws, **spec["simulation"]}, names))
    return parts


def _most_motors(spec: SweepSettings, team: str) -> int:
    swept = [axis_values(a).max() for a in spec["axes"] if a["name"] in (f"n_{team}", "n_both")]
    return int(np.clip(max([spec["cargo"][f"n_{team}"], *swept]), 0, MAX_MOTORS))

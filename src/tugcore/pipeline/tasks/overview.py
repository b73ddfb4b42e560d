"""A cargo's steady state, its exact quantities, and a short sample trajectory."""

from typing import NamedTuple

import numpy as np

from tugcore.exact.points import EVERYTHING, solve_points
from tugcore.exact.steady import state_columns, steady_state
from tugcore.model.cargo import Cargo
from tugcore.model.quantities import EXACT_QUANTITIES
from tugcore.model.rows import cargo_row
from tugcore.pipeline.settings import OverviewSettings
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of, cargo_table
from tugcore.simulation.simulate import event_rate, simulate
from tugcore.simulation.trajectory import storable_seconds, trajectory

_SAMPLED_EVENTS = 3e7  # for the states of an elastic cargo, which has no exact solution
_PLOTTED_POINTS = 2001


class _States(NamedTuple):
    probability: np.ndarray
    maxima: tuple[tuple[int, int], ...]
    motility: str
    exact: dict[str, float]


def run(settings: OverviewSettings, needs: Needs) -> Tables:
    cargo = cargo_of(settings, needs)
    states = _sampled(cargo, settings["seed"]) if cargo.is_elastic else _solved(cargo)

    longest = storable_seconds(cargo)  # a very fast cargo gets a shorter sample
    duration = min(settings["duration"], longest)
    path = trajectory(cargo, duration, settings["seed"], burn_in=min(settings["burn_in"], longest))
    time = np.linspace(0, duration, _PLOTTED_POINTS)
    return {
        "cargo": cargo_table(cargo),
        "states": state_columns(states.probability, states.maxima),
        "motility": {"state": [states.motility]},
        "exact": {
            "quantity": np.array(list(states.exact), str),
            "value": np.array(list(states.exact.values())),
        },
        "trajectory": {"time": time, "position": np.interp(time, path.time, path.position)},
    }


def _solved(cargo: Cargo) -> _States:
    state = steady_state(cargo)
    solved = solve_points(cargo, cargo_row(cargo)[None], EVERYTHING)
    return _States(
        probability=state.probability,
        maxima=state.maxima,
        motility=state.motility,
        exact={name: solved[name][0] for name in EXACT_QUANTITIES if name != "motility"},
    )


def _sampled(cargo: Cargo, seed: int) -> _States:
    duration = _SAMPLED_EVENTS / event_rate(cargo)
    states = simulate(cargo, duration, seed, burn_in=duration / 100, occupancy=True).occupancy()
    probability = np.array(states["probability"]).reshape(cargo.n_plus + 1, cargo.n_minus + 1)
    # A bound motor may be slack, so the maxima say nothing about the motion.
    return _States(probability, maxima=(), motility="", exact={})

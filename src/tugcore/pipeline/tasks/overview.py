"""A cargo's steady state, its exact quantities, and a short sample trajectory."""

from typing import NamedTuple

import numpy as np

from tugcore.exact.points import EVERYTHING, solve_points
from tugcore.exact.steady import mean_counts, solve, species_columns, state_columns, steady_state
from tugcore.model.cargo import Cargo, is_mixed, species_on, switches
from tugcore.model.quantities import exact_quantities
from tugcore.model.rows import cargo_row
from tugcore.model.sampling import BATCHES
from tugcore.model.states import can_be_solved
from tugcore.model.switching import BOUND, FREE, MOTOR_STATES
from tugcore.pipeline.settings import OverviewSettings
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of, cargo_table
from tugcore.simulation.simulate import event_rate, simulate
from tugcore.simulation.trajectory import storable_seconds, trajectory

_SAMPLED_EVENTS = 3e7  # for the states of a cargo that has no exact solution
_EVENTS_FOR_SPECIES = 3e6
_PLOTTED_POINTS = 2001


class _States(NamedTuple):
    probability: np.ndarray
    maxima: tuple[tuple[int, int], ...]
    motility: str
    exact: dict[str, float]


def run(settings: OverviewSettings, needs: Needs) -> Tables:
    cargo = cargo_of(settings, needs)
    states = _solved(cargo) if can_be_solved(cargo) else _sampled(cargo, settings["seed"])

    longest = storable_seconds(cargo)  # a very fast cargo gets a shorter sample
    duration = min(settings["duration"], longest)
    path = trajectory(cargo, duration, settings["seed"], burn_in=min(settings["burn_in"], longest))
    time = np.linspace(0, duration, _PLOTTED_POINTS)
    tables: Tables = {
        "cargo": cargo_table(cargo),
        "states": state_columns(states.probability, states.maxima),
        "motility": {"state": [states.motility]},
        "exact": {
            "quantity": np.array(list(states.exact), str),
            "value": np.array(list(states.exact.values())),
        },
        "trajectory": {"time": time, "position": np.interp(time, path.time, path.position)},
    }
    if is_mixed(cargo):
        tables["species"] = species_columns(cargo, _mean_counts(cargo, settings["seed"]))
        event = np.searchsorted(path.time, time, side="right") - 1
        for name in species_on(cargo):
            tables["trajectory"][f"bound_{name}"] = path.bound[name][event]
    return tables


def _solved(cargo: Cargo) -> _States:
    state = steady_state(cargo)
    solved = solve_points(cargo, cargo_row(cargo)[None], EVERYTHING)
    return _States(
        probability=state.probability,
        maxima=state.maxima,
        motility=state.motility,
        exact={name: solved[name][0] for name in exact_quantities(cargo) if name != "motility"},
    )


def _sampled(cargo: Cargo, seed: int) -> _States:
    duration = _SAMPLED_EVENTS / event_rate(cargo)
    count = BATCHES if switches(cargo) else 1
    simulation = simulate(
        cargo, duration / count, seed, trajectories=count, burn_in=duration / 100, occupancy=True
    )
    shape = [size + 1 for size in cargo.team_sizes]
    probability = np.array(simulation.occupancy()["probability"]).reshape(shape)
    # A bound motor may be slack, so the maxima say nothing about the motion.
    return _States(probability, maxima=(), motility="", exact={})


def _mean_counts(cargo: Cargo, seed: int) -> np.ndarray:
    """By species and motor state, of which a simulation tells only bound and free."""
    if can_be_solved(cargo):
        return mean_counts(solve(cargo))
    duration = _EVENTS_FOR_SPECIES / event_rate(cargo) / BATCHES
    counts = np.zeros((len(cargo.species), len(MOTOR_STATES)))
    for number in range(BATCHES):
        path = trajectory(cargo, duration, seed * BATCHES + number, burn_in=duration / 10)
        shares = np.diff(path.time) / duration / BATCHES
        for own, (name, each) in zip(counts, cargo.species.items(), strict=True):
            own[BOUND] += shares @ path.bound[name][:-1]
            own[FREE] += shares @ (each.number - path.bound[name] - path.off[name])[:-1]
    return counts

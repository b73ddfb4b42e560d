"""A cargo's steady state, its exact quantities, and a short sample trajectory."""

import numpy as np

from tugcore.exact.names import EXACT_QUANTITIES
from tugcore.exact.points import EVERYTHING, solve_points
from tugcore.exact.steady import steady_state
from tugcore.model.cargo import Cargo
from tugcore.model.rows import cargo_row
from tugcore.model.sampling import Sampling
from tugcore.pipeline.settings import OverviewSettings
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of, cargo_table
from tugcore.simulation.simulate import event_rate, simulate
from tugcore.simulation.trajectory import MAX_STORED_EVENTS, trajectory

_SAMPLED_EVENTS = 3e7  # for the states of an elastic cargo, which has no exact solution


def run(settings: OverviewSettings, needs: Needs) -> Tables:
    cargo = cargo_of(settings, needs)
    probability, maxima, motility, exact = (_sampled if cargo.is_elastic else _solved)(
        cargo, settings["seed"]
    )
    n_plus, n_minus = np.divmod(np.arange(len(probability)), cargo.n_minus + 1)
    # A very fast cargo gets a shorter sample, to stay within what can be stored.
    longest = 0.4 * MAX_STORED_EVENTS / max(event_rate(cargo), 1e-12)
    sample = Sampling(min(settings["duration"], longest), burn_in=min(settings["burn_in"], longest))
    path = trajectory(cargo, sample.duration, settings["seed"], burn_in=sample.burn_in)
    time = np.linspace(0, sample.duration, 2001)
    return {
        "cargo": cargo_table(cargo),
        "states": {
            "n_plus": n_plus,
            "n_minus": n_minus,
            "probability": probability,
            "maximum": maxima,
        },
        "motility": {"state": [motility]},
        "exact": {"quantity": np.array([*exact], str), "value": np.array([*exact.values()])},
        "trajectory": {"time": time, "position": np.interp(time, path.time, path.position)},
    }


_Found = tuple[np.ndarray, np.ndarray, str, dict[str, float]]


def _solved(cargo: Cargo, seed: int) -> _Found:
    state, exact = steady_state(cargo), solve_points(cargo, cargo_row(cargo)[None], EVERYTHING)
    maxima = np.array([place in state.maxima for place in np.ndindex(state.probability.shape)])
    values = {name: exact[name][0] for name in EXACT_QUANTITIES if name != "motility"}
    return state.probability.ravel(), maxima, state.motility, values


def _sampled(cargo: Cargo, seed: int) -> _Found:
    duration = _SAMPLED_EVENTS / event_rate(cargo)
    states = simulate(cargo, duration, seed, burn_in=duration / 100, occupancy=True).occupancy()
    probability = np.array(states["probability"])
    # A bound motor may be slack, so the maxima say nothing about the motion.
    return probability, np.zeros(len(probability), bool), "", {}

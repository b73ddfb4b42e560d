"""A cargo's steady state, its exact quantities, and a short sample trajectory."""

import numpy as np

from tugcore.exact.names import EXACT_QUANTITIES
from tugcore.exact.points import EVERYTHING, solve_points
from tugcore.exact.steady import steady_state
from tugcore.model.rows import cargo_row
from tugcore.model.sampling import Sampling
from tugcore.pipeline.settings import OverviewSettings
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of, cargo_table
from tugcore.simulation.trajectory import MAX_STORED_EVENTS, trajectory


def run(settings: OverviewSettings, needs: Needs) -> Tables:
    cargo = cargo_of(settings, needs)
    state = steady_state(cargo)
    n_plus, n_minus = (axis.ravel() for axis in np.indices(state.probability.shape))
    exact = solve_points(cargo, cargo_row(cargo)[None], EVERYTHING)
    names = [name for name in EXACT_QUANTITIES if name != "motility"]
    # A very fast cargo gets a shorter sample, to stay within what can be stored.
    longest = 0.4 * MAX_STORED_EVENTS / max(state.event_rate, 1e-12)
    sample = Sampling(min(settings["duration"], longest), burn_in=min(settings["burn_in"], longest))
    path = trajectory(cargo, sample.duration, settings["seed"], burn_in=sample.burn_in)
    time = np.linspace(0, sample.duration, 2001)
    return {
        "cargo": cargo_table(cargo),
        "states": {
            "n_plus": n_plus,
            "n_minus": n_minus,
            "probability": state.probability.ravel(),
            "maximum": [place in state.maxima for place in np.ndindex(state.probability.shape)],
        },
        "motility": {"state": [state.motility]},
        "exact": {"quantity": names, "value": [exact[name][0] for name in names]},
        "trajectory": {"time": time, "position": np.interp(time, path.time, path.position)},
    }

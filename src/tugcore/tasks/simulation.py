"""A cargo's simulated statistics and histograms."""

import os

from tugcore.exact.steady import steady_state
from tugcore.model.camera import Camera
from tugcore.model.sampling import Sampling
from tugcore.simulation.result import HISTOGRAMS, estimates, histogram_columns, no_samples
from tugcore.simulation.simulate import simulate
from tugcore.tasks.common import Needs, Params, Tables, cargo_of, columns, log, progress_logger


def run(params: Params, needs: Needs) -> Tables:
    cargo, sampling = cargo_of(params, needs), dict(params["sampling"])
    if "max_events" in params:  # a fitted cargo, whose cost could not be checked beforehand
        expected = steady_state(cargo).event_rate * Sampling(**sampling).total_time
        if (excess := expected / params["max_events"]) > 1:
            log.warning("shortened %.3g-fold to stay within limits.events", excess)
            sampling |= {name: sampling[name] / excess for name in ("duration", "burn_in")}
    simulation = simulate(
        cargo,
        seed=params["seed"],
        camera=Camera(**params["camera"]),
        histograms=True,
        workers=int(os.environ.get("TUGCORE_THREADS", "1")),
        progress=progress_logger(),
        **sampling,
        **params["histograms"],
    )
    found = estimates(simulation)
    log.info("simulated %.3g events", simulation.events)
    if missing := [name for name, estimate in found.items() if not estimate.samples]:
        log.warning(no_samples(missing))
    summary = columns(
        {"quantity": name, "value": value, "stderr": stderr, "count": count}
        for name, (value, stderr, count) in found.items()
    )
    return {
        "summary": summary,
        **{name: histogram_columns(simulation, name) for name in HISTOGRAMS},
    }

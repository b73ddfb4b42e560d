"""A cargo's simulated statistics and histograms."""

import time
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from tugcore.model.camera import Camera, simulated_quantities
from tugcore.model.sampling import Sampling, with_independent_batches
from tugcore.pipeline.settings import SimulationSettings
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of, columns, log, threads
from tugcore.simulation.result import HISTOGRAMS
from tugcore.simulation.simulate import event_rate, simulate


def run(settings: SimulationSettings, needs: Needs) -> Tables:
    cargo = cargo_of(settings, needs)
    camera = Camera(**settings["camera"])
    sampling = asdict(with_independent_batches(cargo, Sampling(**settings["sampling"]), camera))
    if "max_events" in settings:
        expected = event_rate(cargo) * Sampling(**sampling).total_time
        excess = expected / settings["max_events"]
        if excess > 1:
            log.warning("shortened %.3g-fold to stay within limits.events", excess)
            sampling["duration"] /= excess
            sampling["burn_in"] /= excess
    bins: dict[str, Any] = dict(settings["histograms"] or {})
    simulation = simulate(
        cargo,
        seed=settings["seed"],
        camera=camera,
        histograms=bool(bins),
        workers=threads(),
        progress=_progress_logger(),
        **bins,
        **sampling,
    )
    found = simulation.estimates()
    log.info("simulated %.3g events", simulation.events)
    summary = columns(
        {"quantity": name, "value": value, "stderr": stderr, "count": count}
        for name, (value, stderr, count) in found.items()
        if name in simulated_quantities(cargo.is_elastic)
    )
    return {
        "summary": summary,
        **{name: simulation.histogram_columns(name) for name in HISTOGRAMS if bins},
    }


def _progress_logger(seconds_between: float = 10.0) -> Callable[[float], None]:
    """A function that logs the fraction done, but not too often."""
    started = latest = time.monotonic()

    def report(done: float) -> None:
        nonlocal latest
        now = time.monotonic()
        if now - latest >= seconds_between and 0 < done < 1:
            latest = now
            seconds_left = (now - started) * (1 / done - 1)
            log.info("%.0f %% done, about %.0f s left", 100 * done, seconds_left)

    return report

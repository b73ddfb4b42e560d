"""Exponential fits to a simulation's run lengths and pause times."""

import numpy as np

from tugcore.fitting.decay import fit_double_exponential, fit_exponential, fit_to_bars
from tugcore.model.camera import Camera
from tugcore.pipeline.tasks.common import Needs, Tables, columns
from tugcore.targets.paper.settings import DecaySettings

_COLUMNS = ("quantity", "value", "stderr", "count", "note")
_BAR_WIDTH = 0.1  # µm


def run(settings: DecaySettings, needs: Needs) -> Tables:
    simulation, camera = needs["simulation"], Camera(**settings["camera"])
    rows, curves, by_bars = [], {}, []
    for team in ("plus", "minus"):
        lengths = simulation[f"run_length_{team}"]
        above = lengths["left"] >= min(camera.min_run_length - 1e-9, lengths["left"][-2])
        edges = lengths["left"][above]
        fit = fit_double_exponential(edges, lengths["batches"][above])
        rows += [
            (f"short_decay_length_{team}", fit.short, fit.short_stderr, fit.samples, fit.note),
            (f"long_decay_length_{team}", fit.long, fit.long_stderr, fit.samples, fit.note),
        ]
        values, errors = fit_to_bars(lengths["left"], lengths["batches"], _BAR_WIDTH)
        by_bars += [
            {
                "quantity": f"{size}_decay_length_{team}",
                "least_squares": value,
                "least_squares_stderr": error,
            }
            for size, value, error in zip(("short", "long"), values, errors, strict=True)
        ]
        curves[f"run_length_{team}"] = {
            "x": edges,
            "count": fit.samples * fit.density(edges - edges[0]),
        }

    pauses = simulation["pause_time"]
    shortest = min(int(camera.cutoffs().pause_frames), len(pauses["left"]) - 2)
    scale, stderr, count = fit_exponential(1 / camera.frame_rate, pauses["batches"][shortest:])
    note = "too few pauses: not fitted" if np.isnan(scale) else ""
    rows.append(("pause_decay_time", scale, stderr, count, note))
    times = pauses["left"][shortest:]
    curves["pause_time"] = {"x": times, "count": count / scale * np.exp((times[0] - times) / scale)}
    decay = columns(dict(zip(_COLUMNS, row, strict=True)) for row in rows)
    return {"decay": decay, "least_squares": columns(by_bars), **curves}

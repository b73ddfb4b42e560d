"""Exponential fits to a simulation's run lengths and pause times."""

import numpy as np

from tugcore.analysis.decay import fit_double_exponential, fit_exponential
from tugcore.model.camera import Camera
from tugcore.tasks.common import Needs, Params, Tables, columns


def run(params: Params, needs: Needs) -> Tables:
    simulation, camera = needs["simulation"], Camera(**params["camera"])
    rows, curves = [], {}
    for team in ("plus", "minus"):
        lengths = simulation[f"run_length_{team}"]
        above = lengths["left"] >= min(camera.min_run_length - 1e-9, lengths["left"][-2])
        edges = lengths["left"][above]
        fit = fit_double_exponential(edges, lengths["batches"][above])
        rows += [
            {
                "quantity": f"{size}_decay_length_{team}",
                "value": getattr(fit, size),
                "stderr": getattr(fit, f"{size}_stderr"),
                "count": fit.samples,
                "note": fit.note,
            }
            for size in ("short", "long")
        ]
        curves[f"run_length_{team}"] = {
            "x": edges,
            "count": fit.samples * fit.density(edges - edges[0]),
        }

    pauses = simulation["pause_time"]
    shortest = min(int(camera.cutoffs().pause_frames), len(pauses["left"]) - 2)
    scale, stderr, count = fit_exponential(1 / camera.frame_rate, pauses["batches"][shortest:])
    note = "too few pauses: not fitted" if np.isnan(scale) else ""
    rows.append(
        {
            "quantity": "pause_decay_time",
            "value": scale,
            "stderr": stderr,
            "count": count,
            "note": note,
        }
    )
    times = pauses["left"][shortest:]
    curves["pause_time"] = {"x": times, "count": count / scale * np.exp((times[0] - times) / scale)}
    return {"decay": columns(rows), **curves}

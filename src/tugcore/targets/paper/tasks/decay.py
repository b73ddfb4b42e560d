"""Exponential fits to a simulation's run lengths and pause times."""

from typing import NamedTuple

import numpy as np

from tugcore.fitting.decay import fit_double_exponential, fit_exponential, fit_to_bars
from tugcore.model.camera import Camera
from tugcore.pipeline.tasks.common import Columns, Needs, Tables, columns
from tugcore.targets.paper.settings import DecaySettings

_BAR_WIDTH = 0.1  # µm
_ROUNDING = 1e-9  # µm; the cut-off may lie on a bin's edge


class _Decay(NamedTuple):
    quantity: str
    value: float
    stderr: float
    samples: int
    note: str


def run(settings: DecaySettings, needs: Needs) -> Tables:
    simulation = needs["simulation"]
    camera = Camera(**settings["camera"])
    decays = []
    curves = {}
    by_bars = []
    for team in ("plus", "minus"):
        lengths = simulation[f"run_length_{team}"]
        both, curves[f"run_length_{team}"] = _of_runs(lengths, team, camera)
        decays += both
        values, errors = fit_to_bars(lengths["left"], lengths["batches"], _BAR_WIDTH)
        for decay, value, error in zip(both, values, errors, strict=True):
            by_bars.append(
                {"quantity": decay.quantity, "least_squares": value, "least_squares_stderr": error}
            )
    of_pauses, curves["pause_time"] = _of_pauses(simulation["pause_time"], camera)
    table = columns(decay._asdict() for decay in (*decays, of_pauses))
    table["count"] = table.pop("samples")
    return {"decay": table, "least_squares": columns(by_bars), **curves}


def _of_runs(bins: Columns, team: str, camera: Camera) -> tuple[list[_Decay], Columns]:
    """The short and the long decay length, and the fitted curve."""
    is_above = bins["left"] >= min(camera.min_run_length - _ROUNDING, bins["left"][-2])
    edges = bins["left"][is_above]
    fit = fit_double_exponential(edges, bins["batches"][is_above])
    both = [
        _Decay(f"short_decay_length_{team}", fit.short, fit.short_stderr, fit.samples, fit.note),
        _Decay(f"long_decay_length_{team}", fit.long, fit.long_stderr, fit.samples, fit.note),
    ]
    return both, {"x": edges, "count": fit.samples * fit.density(edges - edges[0])}


def _of_pauses(bins: Columns, camera: Camera) -> tuple[_Decay, Columns]:
    """The decay time, and the fitted curve."""
    shortest = min(int(camera.cutoffs().pause_frames), len(bins["left"]) - 2)
    scale, stderr, count = fit_exponential(1 / camera.frame_rate, bins["batches"][shortest:])
    note = "too few pauses: not fitted" if np.isnan(scale) else ""
    times = bins["left"][shortest:]
    curve = {"x": times, "count": count / scale * np.exp((times[0] - times) / scale)}
    return _Decay("pause_decay_time", scale, stderr, count, note), curve

"""Single runs in each direction, and the rank correlations between their properties."""

import numpy as np
from scipy.stats import spearmanr

from tugcore.model.camera import Camera
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of, cargo_table, columns, log
from tugcore.simulation.reference import cut_segments
from tugcore.simulation.trajectory import storable_seconds, trajectory
from tugcore.targets.paper.settings import RunsSettings

_PAIRS = (("length", "velocity"), ("duration", "velocity"), ("length", "bound"))
_MAX_FRAMES = 1e7


def run(settings: RunsSettings, needs: Needs) -> Tables:
    cargo = cargo_of(settings, needs)
    camera = Camera(**settings["camera"])
    wanted = settings["runs"]
    longest = min(storable_seconds(cargo), _MAX_FRAMES / camera.frame_rate)
    burn_in = min(settings["burn_in"], longest)
    for duration in (longest / 16, longest / 4, longest):
        found = cut_segments(trajectory(cargo, duration, settings["seed"], burn_in=burn_in), camera)
        plus = np.flatnonzero(found["kept"] & (found["direction"] == 1))[:wanted]
        minus = np.flatnonzero(found["kept"] & (found["direction"] == -1))[:wanted]
        if len(plus) == len(minus) == wanted:
            break
    else:
        log.warning("found only %d plus and %d minus runs of %d", len(plus), len(minus), wanted)
    chosen = np.concatenate([plus, minus])
    runs = {name: found[name][chosen] for name in ("direction", "length", "duration")}
    runs["velocity"] = runs["length"] / runs["duration"]
    runs["bound"] = np.concatenate([found["bound_plus"][plus], found["bound_minus"][minus]])
    correlations = columns(
        {"name": f"{x}_{y}_{team}", **_spearman(runs[x][mine], runs[y][mine])}
        for team, mine in (("plus", runs["direction"] > 0), ("minus", runs["direction"] < 0))
        for x, y in _PAIRS
    )
    return {"cargo": cargo_table(cargo), "runs": runs, "correlations": correlations}


def _spearman(x: np.ndarray, y: np.ndarray) -> dict[str, float]:
    if len(x) < 4 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return {"value": np.nan, "stderr": np.nan, "p": np.nan, "count": len(x)}
    rho, p = spearmanr(x, y)
    # Bonett and Wright, Psychometrika 65:23 (2000).
    stderr = (1 - rho**2) * np.sqrt((1 + rho**2 / 2) / (len(x) - 3))
    return {"value": rho, "stderr": stderr, "p": p, "count": len(x)}

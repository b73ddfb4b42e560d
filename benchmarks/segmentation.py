"""The evidence for the choices that the paper does not print (docs/paper.md).

Each alternative changes one choice, on stored trajectories, and is scored against Table 3.
"""

import numpy as np
import pandas as pd
from measure import PAPER, ROOT, WT2

from tugcore import simulate, steady_state, trajectory
from tugcore.simulation.reference import Trajectory
from tugcore.targets.paper.published import read_published

DURATION = 3e5
COLUMNS = ["direction", "duration", "length", "stall_force"]


def joined(pieces: pd.DataFrame) -> pd.DataFrame:
    """Neighbours of one direction become one segment."""
    weighted = pieces.assign(stall_force=pieces["stall_force"] * pieces["duration"])
    groups = weighted.groupby((pieces["direction"] != pieces["direction"].shift()).cumsum())
    whole = groups.sum().assign(direction=groups["direction"].first())
    return whole.assign(
        stall_force=whole["stall_force"] / whole["duration"], length=whole["length"].abs()
    )


def unfilmed(path: Trajectory) -> pd.DataFrame:
    stays = np.diff(path.time)
    moves = np.diff(path.position)
    is_moving = np.abs(moves) > PAPER.camera.velocity_threshold * stays
    pieces = {
        "direction": np.where(is_moving, np.sign(moves), 0),
        "duration": stays,
        "length": moves,
        "stall_force": path.stall_force[:-1],
    }
    return joined(pd.DataFrame(pieces))


def kept(segments: pd.DataFrame) -> pd.DataFrame:
    camera = PAPER.camera
    duration = segments["duration"]
    length = segments["length"]
    is_run = (duration >= camera.min_run_time) & (length >= camera.min_run_length)
    is_pause = (duration > camera.min_pause_time) & (length < camera.max_pause_length)
    return segments.loc[is_run.where(segments["direction"] != 0, is_pause), COLUMNS]


def quantities(segments: pd.DataFrame, mean_of_velocities: bool = False) -> dict[str, float]:
    camera = PAPER.camera
    classes = {
        "short": (camera.short_run_from, camera.short_run_to),
        "long": (camera.long_run_from, camera.long_run_to),
    }
    is_pause = segments["direction"] == 0
    last_run = segments["direction"].where(~is_pause).ffill()
    found = {}
    for team, sign in (("plus", 1), ("minus", -1)):
        runs = segments[segments["direction"] == sign]
        sustained = runs[runs["duration"] > camera.stall_run_time]
        pauses_after = segments[is_pause & (last_run == sign)]
        found[f"run_length_{team}"] = runs["length"].mean()
        found[f"stall_force_{team}"] = sign * sustained["stall_force"].mean()
        found[f"pause_time_after_{team}"] = pauses_after["duration"].mean()
        for size, span in classes.items():
            chosen = runs[runs["length"].between(*span)]
            if mean_of_velocities:
                velocity = (chosen["length"] / chosen["duration"]).mean()
            else:
                velocity = chosen["length"].sum() / chosen["duration"].sum()
            found[f"{size}_run_velocity_{team}"] = velocity
    return found


def main() -> None:
    errors: dict[str, list[float]] = {}
    for row in read_published(ROOT / "config" / "published" / "table3.csv"):
        path = trajectory(PAPER.cargo(row["condition"]), DURATION, seed=1)
        filmed = kept(path.segments(PAPER.camera))
        for name, found in {
            "ours": quantities(filmed),
            "instantaneous velocity, no frames": quantities(kept(unfilmed(path))),
            "neighbours merged across dropped segments": quantities(joined(filmed)),
            "mean of the runs' velocities": quantities(filmed, mean_of_velocities=True),
        }.items():
            errors.setdefault(name, []).extend(
                value / float(row[q]) - 1 for q, value in found.items()
            )
    for name, values in errors.items():
        sizes = np.abs(values)
        print(
            f"{name}: root-mean-square error {np.nanmean(sizes**2) ** 0.5:.1%}, "
            f"{(sizes <= 0.05).sum()} within 5 %"
        )

    for keep in (True, False):
        fig4b = WT2.changed(
            {"minus.stall_force": 0.45, "minus.unbinding_rate": 0.24}, keep_backward_slope=keep
        )
        weaker = simulate(
            WT2.changed({"minus.stall_force": 0.8}, keep_backward_slope=keep), 1e7, seed=1
        )
        length = weaker.summary().at["run_length_plus", "value"]
        kind = "slope" if keep else "velocity"
        print(
            f"backward {kind} kept: Fig. 4B is ({steady_state(fig4b).motility}), plus "
            f"runs at 0.8 pN are {length:.2f} µm"
        )

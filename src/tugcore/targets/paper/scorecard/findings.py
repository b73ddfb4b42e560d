"""Our value for each statement in config/published/claims.csv, by its id."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import find_peaks

from tugcore.exact.steady import steady_state
from tugcore.model.cargo import TEAMS, Cargo
from tugcore.model.motor import Motor
from tugcore.model.quantities import bracketed
from tugcore.pipeline.tasks.common import stored_cargo
from tugcore.plotting.frames import Frames, Results, by_quantity
from tugcore.targets.paper.published import CONDITIONS

_VERY_LONG = 3.0  # s; the paper's own words for such a run
_SAMPLE_STALL_FORCES = (12, 6.84)  # pN
_SAMPLE_SLOPE = 0.05  # µm/s backward, for each pN past the stall force


class Finding(NamedTuple):
    value: float | str
    stderr: float = math.nan
    samples: float = math.nan


Findings = Iterator[tuple[str, Finding]]


def of_cargos(overviews: Results, simulations: Results, prominence: float) -> Findings:
    for name, overview in overviews.items():
        exact = by_quantity(overview, "exact")["value"]
        states = overview["states"]
        maxima = states[states["maximum"]]
        yield f"state.{name}", Finding(bracketed(overview["motility"]["state"][0]))
        places = [f"({row.n_plus},{row.n_minus})" for row in maxima.itertuples()]
        yield f"maxima.{name}", Finding(" ".join(places))
        yield f"one_team.{name}", Finding(exact["one_team_fraction"])
        yield f"velocity.{name}", Finding(exact["mean_velocity"])
        bins = simulations[name]["velocity"]
        peaks, _ = find_peaks(bins["count"], prominence=prominence * bins["count"].max())
        centres = ((bins["left"] + bins["right"]) / 2).to_numpy()
        total = bins["count"].sum()
        yield f"peaks.{name}", Finding(len(peaks), samples=total)
        yield f"fast_peak.{name}", Finding(max(centres[peaks], default=math.nan), samples=total)


def of_droplets(simulations: Results, runs: Frames, decay: Frames) -> Findings:
    summaries = {name: by_quantity(simulations[name]) for name in CONDITIONS}
    slowdown = {
        (name, team): _ratio(summary, f"short_run_velocity_{team}", f"long_run_velocity_{team}")
        for name, summary in summaries.items()
        for team in TEAMS
    }
    for team in TEAMS:
        yield f"short_over_long.{team}", slowdown["wt2", team]
    ratios = list(slowdown.values())
    yield "largest_short_over_long", ratios[int(np.argmax([ratio.value for ratio in ratios]))]
    for name, summary in summaries.items():
        yield f"stall_ratio.{name}", _ratio(summary, "stall_force_plus", "stall_force_minus")
    yield "pause_ratio", _ratio(summaries["wt2"], "pause_time_after_plus", "pause_time_after_minus")
    for name, table in (
        ("pause_time", summaries["wt2"]),
        ("pause_decay_time", by_quantity(decay, "decay")),
    ):
        yield name, Finding(*table.loc[name, ["value", "stderr", "count"]])
    for row in runs["correlations"].itertuples():
        yield row.name, Finding(row.value, row.stderr, row.count)
        yield f"{row.name}.p", Finding(row.p, samples=row.count)


def of_long_runs(runs: Frames) -> Findings:
    cargo = stored_cargo(runs)
    long = runs["runs"][runs["runs"]["duration"] > _VERY_LONG]
    for team, sign in zip(TEAMS, (1, -1), strict=True):
        speeds = long["velocity"][long["direction"] == sign].abs()
        shares = speeds / getattr(cargo, team).forward_velocity
        yield f"long_over_maximal.{team}", Finding(shares.mean(), shares.sem(), len(shares))


def of_the_authors_sample() -> Findings:
    """For config/published/program.csv, which describes this cargo."""
    alike = {"detachment_force": 3, "unbinding_rate": 1, "binding_rate": 5, "forward_velocity": 1}
    plus, minus = (
        Motor(stall_force=force, backward_velocity=_SAMPLE_SLOPE * force, **alike)  # type: ignore[arg-type]
        for force in _SAMPLE_STALL_FORCES
    )
    state = steady_state(Cargo(plus, minus, n_plus=4, n_minus=4))
    for i, j in np.ndindex(state.probability.shape):
        yield f"sample.probability.{i}.{j}", Finding(float(state.probability[i, j]))
        yield f"sample.velocity.{i}.{j}", Finding(float(state.velocity[i, j]))


def of_diagrams(diagrams: Results) -> Findings:
    for name, diagram in diagrams.items():
        regions = diagram["regions"]
        outlines = diagram["outlines"]
        unbound = regions["motility"] == "unbound"
        yield f"states.{name}", Finding(regions["motility"][~unbound].nunique())
        border = outlines["y"][outlines["region"].isin(regions.index[unbound])].min()
        yield f"unbound_border.{name}", Finding(border)
        yield f"most_of_a_kind.{name}", Finding(max(map(_most_of_a_kind, regions["maxima"])))


def of_tables(tables: dict[str, pd.DataFrame]) -> Findings:
    for name, table in tables.items():
        rows = table[table["condition"].isin(CONDITIONS) & table["experiment"].notna()]
        errors = (rows["value"] / rows["experiment"] - 1).abs().to_numpy()
        worst = int(np.argmax(errors))  # a missing cell counts as the worst
        row = rows.iloc[worst]
        stderr = row["stderr"] / row["experiment"]
        yield f"worst_error.{name}", Finding(errors[worst], stderr, row["count"])


def of_reversals(curve: pd.DataFrame) -> Findings:
    """An exponential keeps the slope of its logarithm; that of a power law falls."""
    slopes = np.diff(np.log(curve["reversal_time"])) / np.diff(curve["n_both"])
    yield "reversal_growth", Finding(slopes[-1] / slopes[-2])


def _ratio(summary: pd.DataFrame, above: str, below: str) -> Finding:
    rows = summary.loc[[above, below]]
    value = rows["value"].iloc[0] / rows["value"].iloc[1]
    relative_error = math.hypot(*(rows["stderr"] / rows["value"]))
    return Finding(value, stderr=value * relative_error, samples=rows["count"].sum())


def _most_of_a_kind(maxima: str) -> int:
    kinds = Counter((i == "0", j == "0") for i, j in re.findall(r"(\d+),(\d+)", maxima))
    return max(kinds.values())

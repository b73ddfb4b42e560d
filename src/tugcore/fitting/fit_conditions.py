"""The public `fit_conditions`: several conditions, with parameters that they share."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tugcore.errors import InputError, suggest
from tugcore.fitting.fit import checked_effort, flagged, interval_table, judged, measured_problem
from tugcore.fitting.fit_tracks import observed, warn_of_mirror
from tugcore.fitting.joint import Joint
from tugcore.fitting.problem import Problem
from tugcore.fitting.search import Effort
from tugcore.fitting.settings import STAGES, Roles, assign_roles, underdetermined, unless_fixed
from tugcore.fitting.space import Space
from tugcore.fitting.together import search_together
from tugcore.fitting.track_problem import TrackProblem, check_determined
from tugcore.model.camera import Camera
from tugcore.model.cargo import Cargo, parameter_of
from tugcore.model.checks import instance, positive
from tugcore.simulation.streams import check_seed

_WELL_PROFILED = 12  # parameters; with many more, a response surface misses parts of the valley


@dataclass(frozen=True, eq=False)
class JointFit:
    """The result of `fit_conditions`, judged on random numbers that the search never saw.

    Attributes:
        cargos: the best cargo of each condition.
        chi_square, p_value: over all conditions. Below 0.01 the fit is poor.
        distance: the sum of squared relative errors; NaN for tracks.
        scores: each condition's chi_square and distance.
        comparison: by condition and quantity, as for `fit`; None for tracks.
        which_changed: the candidates' ranking, if there were any: chi_square, parameters,
            above_best (Akaike's criterion), p_value and status.
    """

    cargos: dict[str, Cargo] = field(repr=False)
    chi_square: float
    p_value: float
    distance: float
    scores: pd.DataFrame = field(repr=False)
    comparison: pd.DataFrame | None = field(repr=False)
    which_changed: pd.DataFrame | None = field(repr=False)
    _joint: Joint = field(repr=False)
    _point: np.ndarray = field(repr=False)
    _reference: str = field(repr=False)
    _seed: int = field(repr=False)
    _found: dict[tuple[float, float], pd.DataFrame] = field(repr=False, default_factory=dict)

    def intervals(self, confidence: float = 0.95, events: float = 3e6) -> pd.DataFrame:
        """As for `fit`. A shared parameter has its own name, and a free one "condition/name"."""
        return self._profiled(confidence, events).query("not is_ratio").drop(columns="is_ratio")

    def ratios(self, confidence: float = 0.95, events: float = 3e6) -> pd.DataFrame:
        """The same for each free parameter over its value in the reference condition."""
        return self._profiled(confidence, events).query("is_ratio").drop(columns="is_ratio")

    def _profiled(self, confidence: float, events: float) -> pd.DataFrame:
        if (
            key := (positive("confidence", confidence), positive("events", events))
        ) not in self._found:
            self._found[key] = joint_intervals(
                self._joint, self._point, self._reference, *key, self._seed
            )
        return self._found[key]


def joint_intervals(
    joint: Joint,
    best: np.ndarray,
    reference: str,
    confidence: float,
    events: float,
    seed: int,
    steps: int = 7,
) -> pd.DataFrame:
    """The cargos' parameters, and then their ratios, which `is_ratio` marks."""
    base, pairs, over_fixed, hidden = joint.parts[reference], {}, {}, []
    for (condition, part), place in zip(joint.parts.items(), joint.places, strict=True):
        for name, k, in_logs in zip(part.names, place, part.in_logs, strict=True):
            if name in part.others:
                hidden.append(joint.names[k])
            elif condition != reference and joint.names[k] != name and in_logs:
                if name in base.names:
                    pairs[joint.names[k]] = k, joint.names.index(f"{reference}/{name}")
                elif value := parameter_of(base.cargo, name):
                    over_fixed[joint.names[k]] = value
    found = interval_table(joint, best, confidence, events, seed, steps=steps, ratios=pairs)
    own, scaled = (
        found.iloc[: len(best)].drop(hidden),
        found.iloc[: len(best)].loc[list(over_fixed)].copy(),
    )
    scaled[["value", "low", "high"]] /= np.array(list(over_fixed.values()))[:, None]
    ratios = pd.concat([found.iloc[len(best) :], scaled])
    ratios = ratios.loc[[name for name in own.index if name in ratios.index]]
    return pd.concat([own.assign(is_ratio=False), ratios.assign(is_ratio=True)])


def fit_conditions(
    conditions: Mapping[str, Any],
    cargo: Cargo,
    free: Iterable[str] = (),
    shared: Iterable[str] = (),
    seed: int = 0,
    *,
    changes: Mapping[str, Mapping[str, Any]] | None = None,
    reference: str | None = None,
    which_changed: Iterable[str] = (),
    bounds: Mapping[str, Sequence[float]] | None = None,
    camera: Camera | None = None,
    measurement_error: float = 0.05,
    exposure: float = 0,
    plus_end: Any = "+x",
    diffusion: bool = False,
    immobile: bool = False,
    starts: int = 2,
    spread: float = 2.0,
    method: str = "least_squares",
    stages: Sequence[float] = STAGES,
) -> JointFit:
    """Fit conditions together: `free` parameters differ between them, and `shared` ones do not.

    Args:
        conditions: by name, measurements as for `fit`, or tracks as for `fit_tracks`.
        changes: by condition, parameters that are fixed there, such as {"n_minus": 5}.
        reference: the condition that ratios are taken to; the first by default.
        which_changed: candidates. Each alone is let differ while the others are shared, beside
            none and all of them. The cargos and intervals are those with all differing.

    The other arguments are those of `fit`, and from `exposure` on, of `fit_tracks`.
    """
    instance("conditions", conditions, Mapping, "a dict of measurements or tracks by name")
    instance("changes", changes, Mapping | None, "a dict of changes by condition")
    if not conditions:
        raise InputError("conditions is empty; give at least one")
    for name in [*(changes or ()), *([] if reference is None else [reference])]:
        if not isinstance(name, str | int) or name not in conditions:
            raise InputError(f"unknown condition {name!r}; {suggest(name, map(str, conditions))}")
    roles = assign_roles(cargo, free, shared, which_changed, {} if bounds is None else bounds)
    effort, parts = checked_effort(starts, spread, method, stages), dict[str, Space]()
    for name, data in conditions.items():
        start = cargo.changed(own := (changes or {}).get(name, {}))
        limits = unless_fixed(roles.bounds, own)
        if isinstance(data, pd.DataFrame):
            seen = observed(data, plus_end, exposure, diffusion, immobile)
            parts[name] = TrackProblem(*seen[1:], start, limits)
        else:
            parts[name] = measured_problem(data, start, limits, camera, measurement_error)
    return fit_together(
        parts,
        roles,
        effort,
        next(iter(parts)) if reference is None else reference,
        check_seed(seed),
    )


def fit_together(
    parts: Mapping[str, Space], roles: Roles, effort: Effort, reference: str, seed: int
) -> JointFit:
    joint = Joint(parts, roles.shared)
    if roles.candidates and len(parts) < 2:
        raise InputError("which_changed needs at least two conditions")
    tracked = [part for part in parts.values() if isinstance(part, TrackProblem)]
    if tracked and len(tracked) < len(parts):
        raise InputError("some conditions are tracks and some are measurements; give one kind")
    if tracked:
        check_determined(joint)
        warn_of_mirror(tracked[0].data.is_polar, roles.bounds)
    elif message := underdetermined(len(joint.names), len(joint.box.penalty)):
        warnings.warn(message, stacklevel=3)
    if not joint.is_exact and len(joint.names) > _WELL_PROFILED:
        rough = f"with {len(joint.names)} parameters, the intervals may be too narrow by half"
        warnings.warn(f"{rough}; simulate more events to check them", stacklevel=3)
    point, ranking = search_together(parts, roles, effort, seed)
    cargos: dict[str, Cargo] = {}
    compared, scores = {}, {}
    for name, (part, local) in zip(parts, joint.each(point), strict=True):
        if isinstance(part, Problem):
            compared[name], residuals = judged(
                part, local, 10 * effort.stages[-1], seed + len(cargos)
            )
        else:
            residuals = part.residuals(local)
        cargos[name] = part.cargo_at(local)
        scores[name] = {
            "chi_square": part.calibrated(residuals),
            "distance": part.distance(residuals),
        }
    table = pd.DataFrame(scores).T.rename_axis("condition")
    comparison = pd.concat(compared, names=["condition"]) if compared else None
    missing = {
        quantity for rows in compared.values() for quantity in rows.index[rows["model"].isna()]
    }
    chi_square, distance = map(float, table.sum(skipna=False))
    p_value = flagged(chi_square, len(joint.box.penalty) - len(point), sorted(missing))
    return JointFit(
        cargos,
        chi_square,
        p_value,
        distance,
        table,
        comparison,
        ranking,
        joint,
        point,
        reference,
        seed,
    )

"""The tug-of-war against plainer models of the same tracks.

The models are not nested, so no likelihood ratio decides. The tug-of-war is credited only if it is
no poor fit, and its χ² is below each rival's by a margin. A rival is fitted to each condition
apart, which is the most that it can be granted.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.fitting.effort import Effort
from tugcore.fitting.goodness import POOR_FIT, chance_of
from tugcore.fitting.minimisers.search import search_once
from tugcore.fitting.residuals.motion import MODELS, RIVALS, TugOfWar
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.residuals.tracks import TrackResiduals, Tracks
from tugcore.fitting.selection.misfit import chi_squares_between_replicates
from tugcore.tracks.displacements import moved_over

_EFFORT = Effort(starts=3, spread=3.0)
_MARGIN = 10.0  # of χ², besides 2 for each parameter that the tug-of-war has more
_LAGS_SHOWN = 4
_BINS = 41
_SHOWN_QUANTILES = (0.001, 0.999)
_PADDING = 0.07  # of the range between those, on either side


class RivalComparison(NamedTuple):
    models: pd.DataFrame  # by model: chi_square, parameters, freedom and p_value
    distributions: dict[str, pd.DataFrame]  # by condition


class _Fitted(NamedTuple):
    function: TrackResiduals
    point: np.ndarray
    chi_square: float


def compare_with_rivals(
    objective: Objective, best: np.ndarray, chi_squares: Mapping[str, float], seed: int
) -> RivalComparison | None:
    """Fit the rivals to each condition that has tracks. None if there is no such condition.

    `chi_squares` are the tug-of-war's, by condition.
    """
    fits: dict[str, dict[str, _Fitted]] = {}  # by condition and model
    columns_used: set[int] = set()
    for condition, function, columns, _ in objective.terms:
        if isinstance(function, TrackResiduals):
            ours = _Fitted(function, best[columns], chi_squares[condition])
            fits[condition] = {TugOfWar.name: ours, **_fitted_rivals(function, seed)}
            columns_used.update(columns.tolist())
    if not fits:
        return None

    rows = {}
    for model in MODELS:
        each = [by_model[model.name] for by_model in fits.values()]
        chi_square = sum(fitted.chi_square for fitted in each)
        parameters = sum(len(fitted.point) for fitted in each)
        if model is TugOfWar:
            parameters = len(columns_used)  # a shared one counts once
        freedom = sum(len(fitted.function.penalty) for fitted in each) - parameters
        rows[model.name] = (chi_square, parameters, freedom, chance_of(chi_square, freedom))
    models = pd.DataFrame(
        list(rows.values()),
        index=pd.Index(rows, name="model"),
        columns=["chi_square", "parameters", "freedom", "p_value"],
    )
    distributions = {condition: _distributions(by_model) for condition, by_model in fits.items()}
    return RivalComparison(models, distributions)


def is_credited(models: pd.DataFrame) -> bool:
    """Whether the tug-of-war fits the tracks, and clearly beats every rival."""
    return bool(models.at[TugOfWar.name, "p_value"] >= POOR_FIT) and not _unbeaten(models)


def rivals_sentence(models: pd.DataFrame) -> str:
    """What a table of models says, in words."""
    rivals = models.drop(TugOfWar.name)
    every_rival = " or ".join(rivals.index)
    if models.at[TugOfWar.name, "p_value"] < POOR_FIT:
        fitting = " or ".join(rivals.index[rivals["p_value"] >= POOR_FIT])
        instead = f"A model of {fitting} does." if fitting else f"Nor do {every_rival}."
        return f"The tug-of-war does not explain these tracks. {instead}"
    unbeaten = _unbeaten(models)
    if unbeaten:
        return f"The tug-of-war fits these tracks, but no better than {' or '.join(unbeaten)}."
    return f"The tug-of-war explains these tracks, and better than {every_rival}."


def _unbeaten(models: pd.DataFrame) -> list[str]:
    ours = models.loc[TugOfWar.name]
    rivals = models.drop(TugOfWar.name)
    more_parameters = (ours["parameters"] - rivals["parameters"]).clip(lower=0)
    lead = rivals["chi_square"] - ours["chi_square"]
    return list(rivals.index[lead < _MARGIN + 2 * more_parameters])


def _fitted_rivals(ours: TrackResiduals, seed: int) -> dict[str, _Fitted]:
    fits = {}
    for model in RIVALS:
        function = ours.data.residuals(ours.cargo, free=[], model=model)
        objective = Objective.alone(function, model.name)
        ends = [search_once(objective, _EFFORT, seed, start) for start in range(_EFFORT.starts)]
        # Between replicates, another minimum than the pooled tracks' lowest may be the best.
        distinct = {round(end.chi_square, 1): end for end in ends}
        each = []
        for point, chi_square, _ in distinct.values():
            judged = chi_squares_between_replicates(objective, point).get(model.name, chi_square)
            each.append(_Fitted(function, point, judged))
        fits[model.name] = min(each, key=lambda fitted: fitted.chi_square)
    return fits


def _displacements_shown(data: Tracks, lag: int) -> np.ndarray:
    """Along one axis, as the fit sees them."""
    lines = data.lines
    random = np.random.default_rng(lag)
    first, moved = moved_over(lines, lag, in_plane=True)
    if data.moments.is_planar:
        moved = moved * np.cos(random.uniform(0, np.pi, len(moved)))
    # Spread over their pixel, whole pixels give a smooth histogram.
    pixel = lines.tracks["pixel"].to_numpy()[lines.track[first]]
    moved = moved + pixel * random.uniform(-0.5, 0.5, len(moved))
    if data.moments.is_polar:
        return moved[~lines.lies_across[lines.track[first]]]
    return np.append(moved, -moved)


def _distributions(by_model: Mapping[str, _Fitted]) -> pd.DataFrame:
    """The density of displacements at a few of the fitted lags: the data's and each model's."""
    data = by_model[TugOfWar.name].function.data
    lags = np.array(list(data.moments.spreads))
    evenly_spaced = np.linspace(0, len(lags) - 1, _LAGS_SHOWN).round().astype(int)
    tables = []
    for lag in np.unique(lags[evenly_spaced]).tolist():
        moved = _displacements_shown(data, lag)
        low, high = np.quantile(moved, _SHOWN_QUANTILES)
        padding = _PADDING * (high - low)
        edges = np.linspace(low - padding, high + padding, _BINS + 1)
        counts, _ = np.histogram(moved, edges)
        table = {
            "lag": lag * data.moments.interval,
            "left": edges[:-1],
            "right": edges[1:],
            "data": counts / len(moved) / np.diff(edges),
        }
        for model, (function, point, _) in by_model.items():
            table[model] = function.density(point, lag, edges)
        tables.append(pd.DataFrame(table))
    return pd.concat(tables, ignore_index=True)

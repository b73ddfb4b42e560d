"""The public `fit_tracks`: motor parameters from the distributions of displacements."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tugcore.fitting.fit import flagged, interval_table
from tugcore.fitting.joint import Joint
from tugcore.fitting.settings import POOR_FIT, free_bounds, goodness, motor_numbers
from tugcore.fitting.track_problem import (
    MODELS,
    TUG_OF_WAR,
    Optics,
    TrackProblem,
    check_determined,
    search_exactly,
)
from tugcore.model.cargo import Cargo
from tugcore.model.checks import instance, positive, whole
from tugcore.simulation.streams import check_seed
from tugcore.tracks.displacements import Displacements, moved_over
from tugcore.tracks.film import checked_exposure
from tugcore.tracks.lines import Lines
from tugcore.tracks.measure import usable_lines

_MARGIN = (
    10.0  # of χ², by which the tug-of-war must beat a rival, besides 2 for each more parameter
)
_BINS = 41


@dataclass(frozen=True, eq=False)
class TrackFit:
    """The result of `fit_tracks`.

    Attributes:
        cargo: the best cargo found.
        chi_square, p_value: its goodness of fit. Below 0.01 it is poor.
        models: chi_square, parameters and p_value of the tug-of-war and its two rivals.
        is_better: whether the tug-of-war fits, and clearly beats both rivals.
        conclusion: the same in a sentence.
        scan: the χ² of each pair of motor numbers that was tried.
    """

    cargo: Cargo
    chi_square: float
    p_value: float
    is_better: bool
    conclusion: str
    models: pd.DataFrame = field(repr=False)
    scan: pd.DataFrame = field(repr=False)
    _fits: dict[str, tuple[TrackProblem, np.ndarray]] = field(repr=False)
    _lines: Lines = field(repr=False)

    def intervals(self, confidence: float = 0.95) -> pd.DataFrame:
        """Profile-likelihood intervals: value, low, high and status of each free parameter."""
        problem, best = self._fits[TUG_OF_WAR]
        return interval_table(Joint.alone(problem), best, confidence).drop(list(problem.others))

    @property
    def optics(self) -> dict[str, float]:
        """The fitted noise, and the diffusion coefficient and immobile fraction if allowed for."""
        problem, best = self._fits[TUG_OF_WAR]
        values = zip(problem.names, problem.parameters_at(best).tolist(), strict=True)
        return {name: value for name, value in values if name in problem.others}

    def distributions(self) -> pd.DataFrame:
        """The density of displacements at up to four lags: the data's and each model's."""
        return distributions(self._lines, self._fits)


def distributions(
    lines: Lines, fits: Mapping[str, tuple[TrackProblem, np.ndarray]]
) -> pd.DataFrame:
    data, tables = fits[TUG_OF_WAR][0].data, []
    lags = np.array(list(data.spreads))
    for lag in np.unique(lags[np.linspace(0, len(lags) - 1, 4).round().astype(int)]).tolist():
        moved = moved_over(lines, lag)[1]
        moved = moved if lines.is_polar else np.append(moved, -moved)
        low, high = np.quantile(moved, [0.001, 0.999])
        edges = np.linspace(low - 0.07 * (high - low), high + 0.07 * (high - low), _BINS + 1)
        table = {"lag": lag * data.interval, "left": edges[:-1], "right": edges[1:]}
        table["data"] = np.histogram(moved, edges)[0] / len(moved) / (edges[1] - edges[0])
        tables.append(
            table | {m: problem.density(x, lag, edges) for m, (problem, x) in fits.items()}
        )
    return pd.concat(map(pd.DataFrame, tables), ignore_index=True)


def observed(
    tracks: pd.DataFrame, plus_end: Any, exposure: float, diffusion: bool, immobile: bool
) -> tuple[Lines, Displacements, Optics]:
    for name, value in (("diffusion", diffusion), ("immobile", immobile)):
        instance(name, value, bool | np.bool_, "True or False")
    data = Displacements(lines := usable_lines(tracks, plus_end))
    return lines, data, Optics(checked_exposure(exposure, data.interval), diffusion, immobile)


def warn_of_mirror(is_polar: bool, names: Iterable[str]) -> None:
    if not is_polar and {"plus", "minus"} <= {name.partition(".")[0] for name in names}:
        warnings.warn("with unknown polarity, the two teams' values may be swapped", stacklevel=3)


def fit_tracks(
    tracks: pd.DataFrame,
    cargo: Cargo,
    free: Iterable[str],
    exposure: float = 0,
    plus_end: Any = "+x",
    seed: int = 0,
    *,
    diffusion: bool = False,
    immobile: bool = False,
    scan: Mapping[str, Sequence[int]] | None = None,
    bounds: Mapping[str, Sequence[float]] | None = None,
    starts: int = 3,
    spread: float = 2.0,
) -> TrackFit:
    """Fit the `free` parameters of `cargo` to tracks, and compare with two plainer models.

    Args:
        tracks, plus_end: as for `measure_tracks`.
        free, bounds, starts, spread: as for `fit`. Tracks show no force, so one must stay fixed.
        exposure: the seconds for which a frame is exposed.
        diffusion: also fit free diffusion, on top of the motors' motion.
        immobile: also fit a share of tracks that never move.
        scan: lists for "n_plus", "n_minus" or "n_both". The best combination is the result.
    """
    limits = free_bounds(cargo, free, {} if bounds is None else bounds)
    search = whole("starts", starts, 1, 1000), positive("spread", spread), check_seed(seed)
    cargos = [cargo.changed(change) for change in motor_numbers({} if scan is None else scan)]
    lines, data, optics = observed(tracks, plus_end, exposure, diffusion, immobile)
    problems = [TrackProblem(data, optics, each, limits) for each in cargos]
    check_determined(Joint.alone(max(problems, key=lambda p: p.cargo.n_plus * p.cargo.n_minus)))
    warn_of_mirror(data.is_polar, limits)
    points = [search_exactly(Joint.alone(problem), *search) for problem in problems]
    scores = [p.calibrated(p.residuals(x)) for p, x in zip(problems, points, strict=True)]
    chosen = int(np.argmin(scores))
    fits = {TUG_OF_WAR: (problems[chosen], points[chosen])}
    for model in MODELS[1:]:
        rival = TrackProblem(data, optics, cargo, {}, model)
        fits[model] = rival, search_exactly(Joint.alone(rival), 3, 3.0, search[2])
    rows = [(p.calibrated(p.residuals(x)), len(x)) for p, x in fits.values()]
    models = pd.DataFrame(rows, pd.Index(MODELS, name="model"), ["chi_square", "parameters"])
    models["freedom"] = len(data.values) - models["parameters"]
    models["p_value"] = list(
        map(lambda *pair: goodness(*pair)[0], models["chi_square"], models["freedom"])
    )
    p_value = flagged(scores[chosen], len(data.values) - len(points[chosen]))
    numbers = pd.DataFrame([(c.n_plus, c.n_minus) for c in cargos], columns=["n_plus", "n_minus"])
    numbers = numbers.assign(chi_square=scores, above_best=np.subtract(scores, min(scores)))
    best = problems[chosen].cargo_at(points[chosen])
    return TrackFit(
        best, scores[chosen], p_value, *_conclusion(models), models, numbers, fits, lines
    )


def _conclusion(models: pd.DataFrame) -> tuple[bool, str]:
    ours, rivals = models.iloc[0], models.iloc[1:]
    needed = _MARGIN + 2 * (ours["parameters"] - rivals["parameters"]).clip(lower=0)
    unbeaten = rivals[rivals["chi_square"] - ours["chi_square"] < needed]
    if ours["p_value"] < POOR_FIT:
        fitting = " or ".join(rivals.index[rivals["p_value"] >= POOR_FIT])
        other = f"A model of {fitting} does." if fitting else "Nor do three states or diffusion."
        return False, f"The tug-of-war does not explain these tracks. {other}"
    if len(unbeaten):
        return (
            False,
            f"The tug-of-war fits these tracks, but no better than {' or '.join(unbeaten.index)}.",
        )
    return True, "The tug-of-war explains these tracks, and better than three states or diffusion."

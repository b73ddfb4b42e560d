"""The public `fit_tracks`: motor parameters from the distributions of displacements."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from tugcore.fitting.design import Asked
from tugcore.fitting.effort import checked_effort
from tugcore.fitting.kinds.tracks.checked import checked_tracks
from tugcore.fitting.kinds.tracks.terms import TrackOptions, asked_terms
from tugcore.fitting.models.model import Model
from tugcore.fitting.models.motors import motors_of
from tugcore.fitting.models.named import TUG_OF_WAR, without_cargo
from tugcore.fitting.result import Fit
from tugcore.fitting.steps import fit_alone
from tugcore.model.cargo import Cargo


def fit_tracks(
    tracks: pd.DataFrame,
    cargo: Cargo | None,
    free: Iterable[str],
    exposure: float = 0,
    plus_end: Any = "+x",
    seed: int = 0,
    *,
    diffusion: bool = False,
    immobile: bool = False,
    speed_spread: bool = False,
    jiggle: bool = False,
    outliers: bool = False,
    motor_numbers: str = "fixed",
    diffusion_spread: bool = False,
    model: str | Model = TUG_OF_WAR,
    ends: str | None = None,
    bleaching_rate: Any = 0,
    loss_rate: Any = 0,
    movie_duration: Any = None,
    scan: Mapping[str, Sequence[int]] | None = None,
    bounds: Mapping[str, Sequence[float]] | None = None,
    starts: int = 3,
    spread: float = 2.0,
    workers: int = 1,
    priors: Mapping[str, Any] | None = None,
    bleaching_rate_error: float = 0,
) -> Fit:
    """Fit the `free` parameters of `cargo` to tracks, and compare with two plainer models.

    Args:
        tracks: as `read_tracks` and `film` give them, in µm and s. With three or more values in a
            column `replicate`, intervals and goodness of fit come from the scatter between those.
        cargo: where the search starts; whatever is not free stays as it is.
        free: names as for `fit`. Tracks show no force, so one must be fixed or have a prior.
        exposure: the seconds for which a frame is exposed.
        plus_end: "+x", "-x", "+y", "-y", "unknown", or a centre in µm that plus points away from;
            or a dict of those by file or replicate.
        seed: the same seed gives the same fit.
        diffusion: also fit free diffusion, on top of the motors' motion.
        immobile: also fit a share of tracks that never move.
        speed_spread: also fit how much speeds differ between cargos. `cargo` is the median one.
        jiggle: also fit a wobble of the cargo on its tether.
        outliers: also fit a share of misplaced points.
        motor_numbers: "poisson" lets them differ between cargos, and fits the two means.
        diffusion_spread: also fit how much the diffusion differs between cargos.
        model: "three states" fits the speeds and times of runs and pauses, and "diffusion" only
            that. They claim no mechanism, and use neither `cargo` nor `free`.
        ends: "detachment" if a track ends when its cargo lets go, as in vitro. How long the tracks
            last is then fitted too.
        bleaching_rate, loss_rate: in 1/s, as for `measure_tracks`.
        movie_duration: in s, likewise.
        scan: lists for "n_plus", "n_minus" or "n_both". The best combination is the result.
        bounds: {name: (low, high)} in the parameter's unit, where the defaults do not suit.
        starts: the number of independent searches, for each combination of motor numbers.
        spread: they begin within about this factor of `cargo`.
        workers: the cores to use, now and for the intervals. The result does not depend on them.
        priors: {name: (value, standard error)} for what is roughly known, as for `fit`.
        bleaching_rate_error: the relative standard error of the bleaching rate, such as 0.2.

    Returns:
        A `Fit`, with the best `cargo`, a `conclusion`, the rival `models`, `intervals()` and
        `plot()`.

    Warns:
        If the fit is poor, if tracks are few or left out, or if the teams may be swapped.

    Example:
        >>> tracks = film(small_cargo, tracks=100, frames=300, seed=1)
        >>> start = small_cargo.changed({"minus.forward_velocity": 0.6})
        >>> best = fit_tracks(tracks, start, free=["minus.forward_velocity"])
        >>> round(best.cargo.minus.forward_velocity, 1)
        1.0
    """
    terms = asked_terms(locals(), candidates=())
    start = without_cargo(model) or motors_of(cargo)
    effort = checked_effort(starts, spread)
    options = TrackOptions(
        plus_end,
        exposure,
        terms,
        ends,
        bleaching_rate,
        loss_rate,
        movie_duration,
        bleaching_rate_error,
    )
    asked = Asked(free, bounds=bounds, scan=scan, priors=priors)
    return fit_alone(start, checked_tracks(tracks, options), asked, effort, seed, workers)

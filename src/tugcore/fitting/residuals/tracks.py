"""The residuals of tracks, by the generalised method of moments (Hansen, Econometrica 50:1029).

The moments are the characteristic function of the displacements, at several lags and wave numbers.
A model of the motion gives them exactly. Noise and the other terms modify that, as does rounding to
whole pixels. The misses are whitened by the covariance that the tracks' own scatter gives.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from tugcore.errors import InputError
from tugcore.fitting.parameters import MEAN_NUMBERS, MOTOR_NUMBERS, POISSON, FreeParameter
from tugcore.fitting.residuals import poisson
from tugcore.fitting.residuals.condition import ConditionResiduals, sum_of_squares
from tugcore.fitting.residuals.ladder import rung_weights, rungs
from tugcore.fitting.residuals.motion import Motion, TugOfWar
from tugcore.fitting.residuals.terms import (
    NOISE,
    TERMS,
    FreeDiffusion,
    SpeedSpread,
    View,
)
from tugcore.model.cargo import Cargo
from tugcore.model.checks import instance, not_negative
from tugcore.model.replicates import replicates_warning
from tugcore.tracks.displacements import Displacements
from tugcore.tracks.drawn import refuse_drawn
from tugcore.tracks.film import checked_exposure
from tugcore.tracks.lines import Lines, check_plus_end, usable_lines
from tugcore.tracks.rounding import Aliases

_MISSING_PENALTY = 1e3  # errors, for a moment that overflowed
_REMEMBERED = 64  # points, so that the slopes at the best one serve each replicate
_WAVES_A_BIN = 8  # in a Fourier inversion; they reach twice the frequency of the bins


class TrackOptions(NamedTuple):
    """How the tracks were recorded, and what a model allows for besides its own motion."""

    plus_end: Any
    exposure: float  # s
    terms: Sequence[str] = ()  # the keys of those that are asked for

    def check(self) -> None:
        """Refuse what would be wrong for any tracks."""
        check_plus_end(self.plus_end)
        not_negative("exposure", self.exposure)


def asked_terms(motor_numbers: str, **is_asked: bool) -> list[str]:
    """The keys that a user set to True."""
    for key, value in is_asked.items():
        instance(key, value, bool | np.bool_, "True or False")
    if str(motor_numbers) not in ("fixed", POISSON):
        raise InputError(f"motor_numbers must be 'fixed' or 'poisson', not {motor_numbers!r}")
    keys = [key for key, value in is_asked.items() if value]
    return [*keys, POISSON] if motor_numbers == POISSON else keys


@dataclass(frozen=True, eq=False)
class Tracks:
    """One condition's tracks, and their moments."""

    lines: Lines
    moments: Displacements
    options: TrackOptions

    def replicates_warning(self) -> str:
        return replicates_warning(self.lines.replicate_sizes(), samples="tracks")

    def residuals(
        self, cargo: Cargo, free: Sequence[FreeParameter], model: type[Motion] = TugOfWar
    ) -> "TrackResiduals":
        return TrackResiduals(self, cargo, free, model)


def checked_tracks(tracks: pd.DataFrame, options: TrackOptions) -> Tracks:
    """Tracks from a user's table of points, or else an InputError."""
    options.check()
    refuse_drawn(tracks)
    lines = usable_lines(tracks, options.plus_end)
    has_long_tails = any(term.has_long_tails for term in TERMS if term.key in options.terms)
    moments = Displacements(lines, has_long_tails)
    exposure = checked_exposure(options.exposure, moments.interval)
    return Tracks(lines, moments, options._replace(exposure=exposure))


class TrackResiduals(ConditionResiduals):
    """The parameters of its terms are the nuisance parameters."""

    def __init__(
        self, data: Tracks, cargo: Cargo, free: Sequence[FreeParameter], model: type[Motion]
    ) -> None:
        self.data = data
        self._moments = data.moments
        self._free = free
        self._motion = model(data.moments, data.options.exposure)
        self._aliases = data.moments.rounding.aliases(data.moments.wave)
        self.replicate_sizes = data.moments.replicate_sizes
        moment_count = len(data.moments.values)
        asked = {NOISE.key, *data.options.terms}
        if self._motion.diffuses:
            asked.add(FreeDiffusion.key)
        self._terms = [term for term in TERMS if term.key in asked]
        noise_first = sorted(self._terms, key=lambda term: term is not NOISE)
        super().__init__(
            cargo,
            motion=self._motion.parameters(free),
            nuisance=[
                p for t in noise_first for p in t.parameters(data.moments, self._motion, cargo)
            ],
            penalty=np.full(moment_count, _MISSING_PENALTY),
        )
        self._freedom = max(moment_count - len(self.parameters), 0)
        self.shrinkage = _jackknife_shrinkage(data.moments, self._freedom)
        self._favour_of_still = _favour_of_still(data.moments, self._freedom)
        self._unwhiten = np.linalg.inv(data.moments.whiten)
        # The motion is the costly part, and a step in a nuisance parameter leaves it as it was.
        self._remembered_motion = lru_cache(maxsize=_REMEMBERED)(self._motion_at_moments)

    def residuals(self, point: np.ndarray, events: float = 0, seed: int = 0) -> np.ndarray:
        moments = self._moments
        weights, most = self._population_at(point)
        parts = self._remembered_motion(point[self.shapes_motion].tobytes(), weights.shape[1], most)
        motion = np.tensordot(weights, parts)
        seen = self._as_seen(point, motion, moments.lag, self._aliases, self._favour_of_still)
        predicted = np.append(seen.real, seen.imag) if moments.is_polar else seen
        return self.shrinkage * (moments.whiten @ (predicted - moments.values))

    def softened(self, residuals: np.ndarray) -> np.ndarray:
        """Each miss on its own, without the correlations that make the valley narrow."""
        return self._unwhiten @ residuals / self._moments.errors

    def chi_square(self, residuals: np.ndarray) -> float:
        """Bartlett's χ² for Hotelling's T², since the covariance is itself estimated."""
        hotelling = sum_of_squares(residuals, self.penalty) / self.shrinkage**2
        covariance_freedom = self._moments.blocks - 1
        log_likelihood_ratio = float(np.log1p(hotelling / covariance_freedom))
        return (covariance_freedom - self._freedom / 2) * log_likelihood_ratio

    def replicate_pulls(self) -> np.ndarray:
        moments = self._moments
        changes = [
            moments.values - moments.without(k).values for k in range(len(self.replicate_sizes))
        ]
        return self.shrinkage * np.reshape(changes, (-1, len(moments.values))) @ moments.whiten.T

    def without_each_replicate(self) -> Iterator["TrackResiduals"]:
        """The residuals of the other replicates, with the same parameters."""
        for replicate in range(len(self.replicate_sizes)):
            others = replace(self.data, moments=self._moments.without(replicate))
            yield others.residuals(self.cargo, self._free, type(self._motion))

    def cargo_at(self, point: np.ndarray) -> Cargo:
        """Of Poisson motor numbers, it has those nearest to the means."""
        cargo = super().cargo_at(point)
        means = self._means_at(point)
        if not means:
            return cargo
        nearest = [max(round(mean), 1) for mean in means]
        return cargo.changed(dict(zip(MOTOR_NUMBERS, nearest, strict=True)))

    def with_term(self, key: str) -> "TrackResiduals":
        """The same residuals with one more term."""
        options = self.data.options._replace(terms=[*self.data.options.terms, key])
        return replace(self.data, options=options).residuals(
            self.cargo, self._free, type(self._motion)
        )

    def density(self, point: np.ndarray, lag: int, edges: np.ndarray) -> np.ndarray:
        """The mean density of displacements in each of these even bins, by Fourier inversion."""
        width = edges[1] - edges[0]
        centres = (edges[1:] + edges[:-1]) / 2
        wave_step = np.pi / (edges[-1] - edges[0]) / 2
        wave = wave_step * (np.arange(_WAVES_A_BIN * len(edges)) + 0.5)
        lags = np.full(len(wave), lag)
        # The aliases of whole pixels would only make the density a comb.
        smooth = Aliases(wave[None], wave[None] ** 2, self._moments.rounding.blur(wave)[None])
        weights, most = self._population_at(point)
        by_numbers = self._motion_at(point, lags, wave, most)
        # For a picture, the other rungs may be interpolated. φ is 1 at a wave number of zero.
        at_one_speed = CubicSpline(
            np.append(0, wave), np.append(1, weights.sum(axis=1) @ by_numbers)
        )
        factors = rungs(weights.shape[1], self._moments.is_planar)
        motion = weights.sum(axis=0) @ at_one_speed(np.minimum(np.outer(factors, wave), wave[-1]))
        seen = self._as_seen(point, motion, lags, smooth, favour_of_still=1)
        over_a_bin = np.sinc(wave * width / 2 / np.pi)
        taper = np.exp(-((2 * wave / wave[-1]) ** 2))  # against ringing
        inverse = np.exp(-1j * np.outer(centres, wave)) @ (seen * over_a_bin * taper)
        return inverse.real * wave_step / np.pi

    def _means_at(self, point: np.ndarray) -> list[float]:
        values = self.values_at(point)
        return [values[name] for name in MEAN_NUMBERS if name in values]

    def _population_at(self, point: np.ndarray) -> tuple[np.ndarray, int]:
        """The weights by motor numbers and rung, and the most motors; 0 if they do not differ."""
        spread = self.values_at(point).get(SpeedSpread.key, 0)
        by_rung = rung_weights(spread, self._moments.is_planar)
        means = self._means_at(point)
        if not means:
            return by_rung[None], 0
        plus, minus = means
        most = poisson.most_motors(plus, minus)
        return np.outer(poisson.shares_of(plus, minus, most), by_rung), most

    def _motion_at(
        self, point: np.ndarray, lag: np.ndarray, wave: np.ndarray, most: int
    ) -> np.ndarray:
        """A row for each pair of Poisson motor numbers, or else a single one."""
        if most:
            timing = (self._moments.interval, self.data.options.exposure)
            return poisson.by_numbers(self.cargo_at(point), most, lag, wave, *timing)
        values = self.values_at(point)
        motion = np.zeros((1, len(wave)), complex)
        for share, cargo in self.mixture_at(point):
            motion += share * self._motion.characteristic(values, cargo, lag, wave)
        return motion

    def _motion_at_moments(
        self, motion_coordinates: bytes, rung_count: int, most: int
    ) -> np.ndarray:
        """By motor numbers, rung, alias and moment."""
        point = self.start.copy()
        point[self.shapes_motion] = np.frombuffer(motion_coordinates)
        waves = rungs(rung_count, self._moments.is_planar)[:, None, None] * self._aliases.along
        lags = np.broadcast_to(self._moments.lag, waves.shape)
        return self._motion_at(point, lags.ravel(), waves.ravel(), most).reshape(-1, *waves.shape)

    def _as_seen(
        self,
        point: np.ndarray,
        motion: np.ndarray,
        lag: np.ndarray,
        aliases: Aliases,
        favour_of_still: float,
    ) -> np.ndarray:
        """The characteristic function of the motion, after every term and any rounding."""
        values = self.values_at(point)
        view = View(
            seconds=lag * self._moments.interval,
            waves=aliases,
            exposure=self.data.options.exposure,
            noise_levels=self._moments.noise_levels,
            favour_of_still=favour_of_still,
        )
        seen = motion
        for term in self._terms:
            seen = term.applied(seen, values, view)
        seen = np.sum(aliases.weight * seen, axis=0)
        return seen if self._moments.is_polar else seen.real


def _favour_of_still(moments: Displacements, freedom: int) -> float:
    """The factor by which the weights raise the odds of a track that never moves.

    They come from the fitted blocks themselves, which plays each down by its leverage (Altonji and
    Segal, J Bus Econ Stat 14:353, 1996). A still block has hardly any, and so counts for more.
    """
    weights = 1 - moments.leverages * freedom / len(moments.values)
    if moments.is_still.all() or not moments.is_still.any():
        return 1.0
    return float(weights[moments.is_still].mean() / weights[~moments.is_still].mean())


def _jackknife_shrinkage(moments: Displacements, freedom: int) -> float:
    """The factor on the residuals that lets intervals keep the usual threshold.

    Weights that come from the fitted blocks themselves scatter the fit, the more so if a few blocks
    dominate. A jackknife would widen the intervals by the blocks' leverages, and so does this.
    """
    pulls = moments.leverages * freedom / len(moments.values)
    return float(np.average((1 - pulls) ** -2, weights=moments.leverages) ** -0.5)

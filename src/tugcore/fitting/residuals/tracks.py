"""The residuals of tracks, by the generalised method of moments (Hansen, Econometrica 50:1029).

The moments are the characteristic function of the displacements, at several lags and wave numbers.
A model of the motion gives them exactly, and noise, diffusion and an immobile share each modify
that, as does rounding to whole pixels. The misses are whitened by the covariance that the tracks'
own scatter gives.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tugcore.fitting.parameters import DIFFUSION, IMMOBILE, FreeParameter
from tugcore.fitting.residuals.condition import ConditionResiduals, sum_of_squares
from tugcore.fitting.residuals.motion import Motion, TugOfWar
from tugcore.model.cargo import Cargo
from tugcore.model.checks import instance, not_negative
from tugcore.model.replicates import replicates_warning
from tugcore.tracks.displacements import Displacements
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
    diffusion: bool
    immobile: bool

    def fitted(self) -> list[str]:
        """The names of the parameters that these options add."""
        asked = {DIFFUSION: self.diffusion, IMMOBILE: self.immobile}
        return [name for name, is_asked in asked.items() if is_asked]

    def check(self) -> None:
        """Refuse what would be wrong for any tracks."""
        check_plus_end(self.plus_end)
        not_negative("exposure", self.exposure)
        instance("diffusion", self.diffusion, bool | np.bool_, "True or False")
        instance("immobile", self.immobile, bool | np.bool_, "True or False")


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
    lines = usable_lines(tracks, options.plus_end)
    moments = Displacements(lines)
    exposure = checked_exposure(options.exposure, moments.interval)
    return Tracks(lines, moments, options._replace(exposure=exposure))


class TrackResiduals(ConditionResiduals):
    """The noise is always fitted: its median, and the variance of its logarithm between tracks."""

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
        super().__init__(
            cargo,
            motion=self._motion.parameters(free),
            nuisance=_nuisance_parameters(data, self._motion),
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
        motion = self._remembered_motion(point[self.shapes_motion].tobytes())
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

    def density(self, point: np.ndarray, lag: int, edges: np.ndarray) -> np.ndarray:
        """The mean density of displacements in each of these even bins, by Fourier inversion."""
        width = edges[1] - edges[0]
        centres = (edges[1:] + edges[:-1]) / 2
        wave_step = np.pi / (edges[-1] - edges[0]) / 2
        wave = wave_step * (np.arange(_WAVES_A_BIN * len(edges)) + 0.5)
        lags = np.full(len(wave), lag)
        # The aliases of whole pixels would only make the density a comb.
        smooth = Aliases(wave[None], wave[None] ** 2, self._moments.rounding.blur(wave)[None])
        seen = self._as_seen(point, self._motion_at(point, lags, smooth.along), lags, smooth)
        over_a_bin = np.sinc(wave * width / 2 / np.pi)
        taper = np.exp(-((2 * wave / wave[-1]) ** 2))  # against ringing
        inverse = np.exp(-1j * np.outer(centres, wave)) @ (seen * over_a_bin * taper)
        return inverse.real * wave_step / np.pi

    def _motion_at(self, point: np.ndarray, lag: np.ndarray, wave: np.ndarray) -> np.ndarray:
        """`wave` has a row for each alias."""
        values = self.values_at(point)
        lags = np.tile(lag, len(wave))
        motion = np.zeros(wave.size, complex)
        for share, cargo in self.mixture_at(point):
            motion += share * self._motion.characteristic(values, cargo, lags, wave.ravel())
        return motion.reshape(wave.shape)

    def _motion_at_moments(self, motion_coordinates: bytes) -> np.ndarray:
        point = self.start.copy()
        point[self.shapes_motion] = np.frombuffer(motion_coordinates)
        return self._motion_at(point, self._moments.lag, self._aliases.along)

    def _as_seen(
        self,
        point: np.ndarray,
        motion: np.ndarray,
        lag: np.ndarray,
        aliases: Aliases,
        favour: float = 1,
    ) -> np.ndarray:
        """The characteristic function of the motion, after diffusion, immobile tracks and noise.

        `favour` multiplies the odds of an immobile track.
        """
        values = self.values_at(point)
        # Blur shortens a lag by a third of the exposure (Savin and Doyle, Biophys J 88:623, 2005).
        seconds = lag * self._moments.interval - self.data.options.exposure / 3
        seen = motion * np.exp(-values.get(DIFFUSION, 0) * seconds * aliases.along**2)

        immobile = values.get(IMMOBILE, 0)
        seen = seen + favour * immobile / (1 + (favour - 1) * immobile) * (1 - seen)

        log_factors = np.sqrt(values["noise_variation"]) * self._moments.noise_levels
        noises = values["noise"] * np.exp(log_factors)
        seen = seen * np.exp(-aliases.squared[:, :, None] * noises**2).mean(axis=2)

        seen = np.sum(aliases.weight * seen, axis=0)
        return seen if self._moments.is_polar else seen.real


def _nuisance_parameters(data: Tracks, motion: Motion) -> list[FreeParameter]:
    moments = data.moments
    noise = moments.noise  # motion adds to this estimate, so the truth is lower
    variation = moments.noise_spread**2
    found = [
        FreeParameter("noise", start=0.9 * noise, low=min(noise / 30, 1e-3), high=3 * noise),
        FreeParameter("noise_variation", start=variation, low=0, high=max(4 * variation, 0.2)),
    ]
    if data.options.diffusion or motion.diffuses:
        if_all_is_diffusion = moments.speed**2 * moments.longest_lag_time / 2
        start = if_all_is_diffusion if motion.diffuses else if_all_is_diffusion / 20
        found.append(FreeParameter(DIFFUSION, start=start, low=1e-7, high=100))
    if data.options.immobile:
        found.append(FreeParameter(IMMOBILE, start=0.2, low=0, high=0.99))
    return found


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

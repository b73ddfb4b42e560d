"""Tracks as a kind of data.

Their moments are the characteristic function φ of the displacements, at several lags and wave
numbers. A model of the motion gives it exactly. Noise and the other terms modify that, as does
rounding to whole pixels.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from tugcore.exact.chains import chain_of, mean_attachment_time
from tugcore.exact.characteristic import Lags, characteristic
from tugcore.fitting.kinds.data import Chart, Extension, Miss, Prediction, Values
from tugcore.fitting.kinds.moments import Moments
from tugcore.fitting.kinds.tracks import poisson
from tugcore.fitting.kinds.tracks.histograms import Histogram, miss_of
from tugcore.fitting.kinds.tracks.motion import DESCRIBING, MOTIONS, Motion
from tugcore.fitting.kinds.tracks.quadrature import Averaging, quadrature_nodes, quadrature_weights
from tugcore.fitting.kinds.tracks.terms import NOISE, TERMS, FreeDiffusion, SpeedSpread, Term, View
from tugcore.fitting.parameters import (
    HIGHEST_MEAN,
    MEAN_NUMBERS,
    MOTOR_NUMBERS,
    OF_TRACKS,
    POISSON,
    THREE_STATES,
    TUG_OF_WAR,
    FreeParameter,
    Reported,
    Subject,
    terms_with,
)
from tugcore.model.blocks import Blocks
from tugcore.model.camera import DETACHMENT
from tugcore.model.cargo import TEAMS, Cargo
from tugcore.tracks.displacements import Displacements
from tugcore.tracks.rounding import Aliases
from tugcore.wording import amount

_MOST_FOR_POISSON = 7  # motors; with more, advice that tries that term would outlast the fit
_FAR_LONGER = 5  # times the longest track
_UNLIKE_DURATIONS = 0.3  # their standard deviation over their mean, if tracks end by themselves
_FEW_MOTORS = 3  # on a cargo that would let go within a movie
_REMEMBERED = 64  # motions, so that the Jacobian at the best point serves each replicate


@dataclass(eq=False, kw_only=True)
class Tracks(Moments):
    """One condition's tracks. `terms` has the keys of those that are asked for."""

    displacements: Displacements
    histograms: Sequence[Histogram]
    durations: np.ndarray  # s, of each track
    exposure: float  # s
    terms: Sequence[str]
    is_rival: bool = False

    noun = "tracks"
    small_miss = 0.05

    @property
    def blocks(self) -> Blocks:
        return self.displacements.blocks

    @property
    def is_polar(self) -> bool:
        return self.displacements.is_polar

    def parameters(self, cargo: Cargo, free: Sequence[FreeParameter]) -> list[FreeParameter]:
        found = self.motion_model.parameters(self.displacements, free)
        for term in sorted(self._terms, key=lambda term: term.key != NOISE.key):
            found += self._parameters_of(term, cargo)
        return found

    def predict(self, cargo: Cargo, values: Values, events: float, seed: int) -> Prediction:
        data = self.displacements
        by_node = quadrature_weights(values.get(SpeedSpread.key, 0), data.is_planar)
        aliases = _aliases_of(data)
        averaging, wanted = _averaging_of(data, self.exposure, len(by_node))
        motion = averaging.mean(self.motion(cargo, values, wanted), by_node)
        motion = motion.reshape(aliases.along.shape)
        favour = self.favour_of_still(cargo, values, data.lag)
        favour = favour * self.favour_by_weights(freedom=max(len(self.observed) - len(values), 0))
        seen = self._as_seen(motion, values, data.lag, aliases, favour)
        return Prediction(np.append(seen.real, seen.imag) if data.is_polar else seen)

    def rivals(self) -> list[Self]:
        models = list(MOTIONS)
        return [
            replace(self, model=name, is_rival=True)
            for name in models[models.index(self.model) + 1 :]
        ]

    def extensions(self, cargo: Cargo, free: Sequence[FreeParameter]) -> dict[str, Extension]:
        found = {}
        for term in TERMS:
            if term not in self._terms and self._parameters_of(term, cargo):
                larger = replace(self, terms=terms_with([*self.terms, term.key], candidates=()))
                if term.key != POISSON:
                    found[term.key] = Extension(
                        larger, term.meaning, f"add '{term.key}: true' to the fit"
                    )
                elif _may_try_poisson(cargo, free):
                    line = "add 'motor_numbers: poisson' to the fit, in place of any scan"
                    found[term.key] = Extension(larger, term.meaning, line, is_costly=True)
        return found

    def cautions(self, cargo: Cargo, fitted: Sequence[str]) -> list[str]:
        """Tracks from cells end for other reasons, long before their many motors would let go."""
        teams = [team for team in TEAMS if f"{team}.unbinding_rate" in fitted]
        if not teams or self.durations.std() < _UNLIKE_DURATIONS * self.durations.mean():
            return []
        longest = self.durations.max()
        stay = mean_attachment_time(chain_of(cargo, self.displacements.interval))
        is_small = cargo.n_plus + cargo.n_minus <= _FEW_MOTORS or not cargo.n_plus * cargo.n_minus
        slowest = min(getattr(cargo, team).unbinding_rate for team in teams)
        if stay < _FAR_LONGER * longest or not (is_small or slowest * longest < 1):
            return []
        return [
            f"the fitted cargo stays attached for {amount('time', stay)}, but no track lasts over "
            f"{amount('time', longest)}; if tracks end when the cargo lets go, the unbinding rates "
            f"are wrong, so add 'ends: {DETACHMENT}' to the tracks"
        ]

    def charts(self, cargo: Cargo, values: Values) -> list[Chart]:
        charts = []
        for histogram in self.histograms:
            table = histogram.table(self.displacements.interval)
            table[self.model] = self._density(cargo, values, histogram)
            title = f"{table.at[0, 'lag']:.3g} s"
            charts.append(
                Chart("distributions", table, "displacement (µm)", "density (1/µm)", title)
            )
        return charts

    def miss(self, comparison: pd.DataFrame | None, charts: Sequence[Chart]) -> Miss:
        own = [chart for chart in charts if chart.name == "distributions"]
        densities = [chart.table[self.model].to_numpy() for chart in own]
        return miss_of(self.histograms, densities, self.displacements.interval)

    # Neither is cached, since a pickled copy of a model or a term would equal no other.
    @property
    def motion_model(self) -> Motion:
        if self.model == THREE_STATES and not self.is_rival:
            return DESCRIBING[self.is_polar]
        return MOTIONS[self.model]

    @property
    def _terms(self) -> list[Term]:
        asked = {NOISE.key, *self.terms}
        if self.motion_model.diffuses:
            asked.add(FreeDiffusion.key)
        return [term for term in TERMS if term.key in asked]

    def _parameters_of(self, term: Term, cargo: Cargo) -> list[FreeParameter]:
        parameters = term.parameters(self.displacements, self.motion_model, cargo)
        return [
            each._replace(subject=term.subject, reported=self._when_reported(term, each.name))
            for each in parameters
        ]

    def _when_reported(self, term: Term, name: str) -> Reported:
        """A plain model only describes, and then the terms are a part of what it finds."""
        if self.model != TUG_OF_WAR and term.subject == Subject.CARGOS:
            return Reported.ALWAYS
        return Reported.JOINTLY if name in OF_TRACKS else Reported.NEVER

    def motion(self, cargo: Cargo, values: Values, wanted: Lags) -> np.ndarray:
        """φ at the median speed, before any other term."""
        if MEAN_NUMBERS[0] in values:
            plus, minus = (values[name] for name in MEAN_NUMBERS)
            most = poisson.most_motors(plus, minus)
            by_numbers = _remembered_by_numbers(replace(cargo, n_plus=1, n_minus=1), most, wanted)
            return poisson.shares_of(plus, minus, most) @ by_numbers
        return _remembered_motion(self.motion_model, cargo, self.own_values(values), wanted)

    def own_values(self, values: Values) -> tuple[tuple[str, float], ...]:
        """Those of the model of motion, as a key to remember it by."""
        names = self.motion_model.own_names
        return tuple((name, values[name]) for name in names if name in values)

    def favour_of_still(self, cargo: Cargo, values: Values, lag: np.ndarray) -> np.ndarray | float:
        """How many times as many pairs of points a still cargo gives as a moving one."""
        return 1.0

    def _density(self, cargo: Cargo, values: Values, histogram: Histogram) -> np.ndarray:
        data = self.displacements
        wave = histogram.waves()
        lag = np.full(len(wave), histogram.lag)
        at_median = self.motion(cargo, values, Lags(lag, wave, data.interval, self.exposure))
        # For a picture, the other speeds may be interpolated. φ is 1 at a wave number of zero.
        spline = CubicSpline(np.append(0, wave), np.append(1, at_median))
        by_node = quadrature_weights(values.get(SpeedSpread.key, 0), data.is_planar)
        factors = quadrature_nodes(len(by_node), data.is_planar)
        motion = by_node @ spline(np.minimum(np.outer(factors, wave), wave[-1]))
        # The aliases of whole pixels would only make the density a comb.
        smooth = Aliases(wave[None], wave[None] ** 2, data.rounding.blur(wave)[None])
        return histogram.density(
            self._as_seen(motion, values, lag, smooth, self.favour_of_still(cargo, values, lag))
        )

    def _as_seen(
        self,
        motion: np.ndarray,
        values: Values,
        lag: np.ndarray,
        aliases: Aliases,
        favour_of_still: np.ndarray | float,
    ) -> np.ndarray:
        """The characteristic function of the motion, after every term and any rounding."""
        view = View(
            seconds=lag * self.displacements.interval,
            waves=aliases,
            exposure=self.exposure,
            noise_levels=self.displacements.noise.levels,
            favour_of_still=favour_of_still,
        )
        seen = motion
        for term in self._terms:
            seen = term.applied(seen, values, view)
        seen = (aliases.weight * seen).sum(axis=0)
        return seen if self.is_polar else seen.real

    def favour_by_weights(self, freedom: int) -> float:
        """The factor by which the weights raise the odds of a track that never moves.

        They come from the fitted blocks themselves, which plays each down by 1 − h, where h is its
        leverage among the residuals (Altonji and Segal, J Bus Econ Stat 14:353, 1996). A still
        block has hardly any, and so counts for more.
        """
        of_still, of_moving = 1 - self._mean_leverages * freedom / len(self.observed)
        return float(of_still / of_moving)

    @cached_property
    def _mean_leverages(self) -> np.ndarray:
        """Of the still blocks, and of the moving ones."""
        is_still = self.displacements.is_still[self.is_weighed]
        if is_still.all() or not is_still.any():
            return np.zeros(2)
        leverages = self.covariance.leverages
        return np.array([leverages[is_still].mean(), leverages[~is_still].mean()])


def _may_try_poisson(cargo: Cargo, free: Sequence[FreeParameter]) -> bool:
    numbers = (cargo.n_plus, cargo.n_minus)
    is_small = sum(numbers) <= _MOST_FOR_POISSON and max(numbers) <= HIGHEST_MEAN
    return is_small and not any(parameter.name in MOTOR_NUMBERS for parameter in free)


# The motion is the costly part. A step in a term leaves it as it was, as does a lost replicate.
@lru_cache(maxsize=_REMEMBERED)
def _remembered_motion(
    model: Motion, cargo: Cargo, own_values: tuple[tuple[str, float], ...], wanted: Lags
) -> np.ndarray:
    return characteristic(model.chain(cargo, dict(own_values), wanted.interval), wanted)


_remembered_by_numbers = lru_cache(maxsize=_REMEMBERED // 2)(poisson.by_numbers)


@lru_cache(maxsize=_REMEMBERED)
def _aliases_of(data: Displacements) -> Aliases:
    return data.rounding.aliases(data.wave)


@lru_cache(maxsize=_REMEMBERED)
def _averaging_of(data: Displacements, exposure: float, node_count: int) -> tuple[Averaging, Lags]:
    """For each alias and moment."""
    wave = _aliases_of(data).along
    lag = np.broadcast_to(data.lag, wave.shape)
    averaging = Averaging(lag.ravel(), wave.ravel(), node_count, data.is_planar)
    return averaging, Lags(averaging.lag, averaging.wave, data.interval, exposure)

"""Tracks as a kind of data.

Their moments are the characteristic function φ of the displacements, at several lags and wave
numbers. A model of the motion gives it exactly. Noise and the other terms modify that, as does
rounding to whole pixels.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from tugcore.exact.chains import mean_attachment_time
from tugcore.exact.characteristic import Lags, characteristic
from tugcore.fitting.design import Demands
from tugcore.fitting.kinds.data import Chart, Extension, Miss, Prediction
from tugcore.fitting.kinds.moments import Moments
from tugcore.fitting.kinds.tracks.histograms import Histogram, miss_of
from tugcore.fitting.kinds.tracks.quadrature import Averaging, quadrature_nodes, quadrature_weights
from tugcore.fitting.kinds.tracks.simulated import (
    DISPLACEMENTS,
    as_shares,
    characteristic_of,
    counted,
)
from tugcore.fitting.kinds.tracks.terms import (
    TERMS,
    PoissonNumbers,
    SpeedSpread,
    View,
    demands_of,
    parameters_of,
    terms_of,
)
from tugcore.fitting.models.model import Model, Record, Scales
from tugcore.fitting.parameters import FreeParameter, Values
from tugcore.model.camera import DETACHMENT
from tugcore.statistics.blocks import Blocks
from tugcore.tracks.measuring.displacements import Displacements
from tugcore.tracks.measuring.rounding import Aliases
from tugcore.wording import amount

_FAR_LONGER = 5  # times the longest track
_UNLIKE_DURATIONS = 0.3  # their standard deviation over their mean, if tracks end by themselves
_FEW_MOTORS = 3  # on a cargo that would let go within a movie
_FEWEST_LAGS = 4  # that a simulation lasts
_LANDINGS = 100
_REMEMBERED = 2048  # motions, so that one Jacobian serves each replicate, also of mixed cargos


@dataclass(eq=False, kw_only=True)
class Tracks(Moments):
    """One condition's tracks. `terms` has the keys of those that are asked for."""

    displacements: Displacements
    histograms: Sequence[Histogram]
    durations: np.ndarray  # s, of each track
    exposure: float  # s
    terms: Sequence[str]

    noun = "tracks"
    small_miss = 0.05
    tests_rivals = True

    @property
    def blocks(self) -> Blocks:
        return self.displacements.blocks

    @property
    def is_polar(self) -> bool:
        return self.displacements.is_polar

    @property
    def demands(self) -> Demands:
        return demands_of(self.terms)._replace(duration=float(self.durations.sum()))

    @property
    def scales(self) -> Scales:
        data = self.displacements
        return Scales(
            data.interval, data.longest_lag_time, data.speed, data.top_speed, data.is_polar
        )

    def parameters(self, model: Model) -> list[FreeParameter]:
        return model.parameters(self.scales) + parameters_of(self.terms, self.displacements, model)

    def predict_with(self, model: Model, values: Values, events: float, seed: int) -> Prediction:
        data = self.displacements
        by_node = quadrature_weights(SpeedSpread.of(values), data.is_planar)
        aliases = _aliases_of(data)
        averaging, wanted = _averaging_of(data, self.exposure, len(by_node))
        motion = averaging.mean(self.motion(model, values, wanted), by_node)
        motion = motion.reshape(aliases.along.shape)
        favour = self.favour_of_still(model, values, data.lag)
        favour = favour * self.favour_by_weights(freedom=max(len(self.observed) - len(values), 0))
        seen = self._as_seen(model, motion, values, data.lag, aliases, favour)
        return Prediction(np.append(seen.real, seen.imag) if data.is_polar else seen)

    def record_of(self, model: Model, values: Values, length: float, seed: int) -> Record:
        data = self.displacements
        frames = length * data.blocks.sizes.sum()
        shares = 0
        for number, (share, each) in enumerate(PoissonNumbers.mixture(model, values)):
            own_frames = math.ceil(share * frames) + _FEWEST_LAGS * max(data.spreads)
            filmed = each.filmed(own_frames, data.interval, self.exposure, seed + number)
            shares += share * as_shares(counted(filmed, data, weights_by_age=np.ones(1)))
        return {DISPLACEMENTS: np.asarray(shares)}

    def extensions(self, model: Model) -> dict[str, Extension]:
        found = {}
        for term in TERMS:
            is_new = term not in terms_of(self.terms, model)
            if is_new and term.parameters(self.displacements, model) and term.line(model):
                larger = replace(self, terms=[*self.terms, term.key])
                found[term.key] = Extension(larger, term.meaning, term.line(model), bool(term.uses))
        return found

    def cautions(self, model: Model, fitted: Sequence[str]) -> list[str]:
        """Tracks from cells end for other reasons, long before their many motors would let go."""
        rates = [name for name in fitted if name.endswith(".unbinding_rate")]
        if not rates or self.durations.std() < _UNLIKE_DURATIONS * self.durations.mean():
            return []
        longest = self.durations.max()
        stay = self._attachment_time(model)
        is_small = sum(model.team_sizes) <= _FEW_MOTORS or not all(model.team_sizes)
        slowest = min(model.settings[name] for name in rates)
        if stay < _FAR_LONGER * longest or not (is_small or slowest * longest < 1):
            return []
        return [
            f"the fitted cargo stays attached for {amount('time', stay)}, but no track lasts over "
            f"{amount('time', longest)}; if tracks end when the cargo lets go, the unbinding rates "
            f"are wrong, so add 'ends: {DETACHMENT}' to the tracks"
        ]

    def charts(self, model: Model, values: Values) -> list[Chart]:
        charts = []
        for histogram in self.histograms:
            table = histogram.table(self.displacements.interval)
            table[model.name] = self._density(model, values, histogram)
            title = f"{table.at[0, 'lag']:.3g} s"
            charts.append(
                Chart(
                    "distributions",
                    table,
                    "displacement (µm)",
                    "density (1/µm)",
                    title,
                    subject="How far the cargos moved within each time span",
                )
            )
        return charts

    def miss(self, comparison: pd.DataFrame | None, charts: Sequence[Chart]) -> Miss:
        own = [chart for chart in charts if chart.name == "distributions"]
        densities = [chart.model.to_numpy() for chart in own]
        return miss_of(self.histograms, densities, self.displacements.interval)

    def motion(self, model: Model, values: Values, wanted: Lags) -> np.ndarray:
        """φ at the median speed, before any other term."""
        if model.is_simulated:
            return characteristic_of(model.record[DISPLACEMENTS], self.displacements, wanted)
        mixture = PoissonNumbers.mixture(model, values)
        return np.sum([share * _characteristic(each, wanted) for share, each in mixture], axis=0)

    def favour_of_still(self, model: Model, values: Values, lag: np.ndarray) -> np.ndarray | float:
        """How many times as many pairs of points a still cargo gives as a moving one."""
        return 1.0

    def _attachment_time(self, model: Model) -> float:
        """In s. A simulation gives it up to twice what is far longer than any track."""
        interval = self.displacements.interval
        if not model.is_simulated:
            return mean_attachment_time(model.chain(interval))
        longest = math.ceil(2 * _FAR_LONGER * self.durations.max() / interval)
        return float(
            model.landed(_LANDINGS, longest, interval, 0.0, seed=0).frames.mean() * interval
        )

    def _density(self, model: Model, values: Values, histogram: Histogram) -> np.ndarray:
        data = self.displacements
        wave = histogram.waves()
        lag = np.full(len(wave), histogram.lag)
        at_median = self.motion(model, values, Lags(lag, wave, data.interval, self.exposure))
        # For a picture, the other speeds may be interpolated. φ is 1 at a wave number of zero.
        spline = CubicSpline(np.append(0, wave), np.append(1, at_median))
        by_node = quadrature_weights(SpeedSpread.of(values), data.is_planar)
        factors = quadrature_nodes(len(by_node), data.is_planar)
        motion = by_node @ spline(np.minimum(np.outer(factors, wave), wave[-1]))
        # The aliases of whole pixels would only make the density a comb.
        smooth = Aliases(wave[None], wave[None] ** 2, data.rounding.blur(wave)[None])
        return histogram.density(
            self._as_seen(
                model, motion, values, lag, smooth, self.favour_of_still(model, values, lag)
            )
        )

    def _as_seen(
        self,
        model: Model,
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
        for term in terms_of(self.terms, model):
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


# The motion is the costly part. A step in a term leaves it as it was, as does a lost replicate.
@lru_cache(maxsize=_REMEMBERED)
def _characteristic(model: Model, wanted: Lags) -> np.ndarray:
    return characteristic(model.chain(wanted.interval), wanted)


@lru_cache
def _aliases_of(data: Displacements) -> Aliases:
    return data.rounding.aliases(data.wave)


@lru_cache
def _averaging_of(data: Displacements, exposure: float, node_count: int) -> tuple[Averaging, Lags]:
    """For each alias and moment."""
    wave = _aliases_of(data).along
    lag = np.broadcast_to(data.lag, wave.shape)
    averaging = Averaging(lag.ravel(), wave.ravel(), node_count, data.is_planar)
    return averaging, Lags(averaging.lag, averaging.wave, data.interval, exposure)

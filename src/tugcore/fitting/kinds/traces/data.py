"""Force traces as a kind of data.

A sample is the force, plus a baseline, plus Gaussian noise with the standard deviation σ. Motors
stiffen the trap, so σ is lower by a share while any is bound. Samples l apart have noises that are
correlated by r_l = r · exp(−(l − 1) Δ / τ), which covers a white part and a bead that relaxes
slowly in a cell. The baseline has an offset, and the variance b² between beads and over time. So a
pair of waves p and q, with the noises σ_p and σ_q, is multiplied by

    exp(i (p + q) · offset − (p + q)² b² / 2 − (p² σ_p² + q² σ_q² + 2 p q σ_p σ_q r_l) / 2)

A sample may be picked at an instant, averaged, or filtered. That blurs the motors' jumps over some
width, to which each moment is linear at first order. So it is fitted, from 0 for instants past 1
for means over the interval.

If the trap's stiffness has an error, a factor on it is fitted under that prior. The positions are
right, so the true forces are the recorded ones times the same factor.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from tugcore.exact.trap_chain import TrapChain
from tugcore.exact.trap_samples import Ladder, WaveMeans, covariances, wave_means
from tugcore.fitting.design import Demands, Use
from tugcore.fitting.kinds.data import Chart, Miss, Prediction
from tugcore.fitting.kinds.moments import Moments
from tugcore.fitting.kinds.traces.waves import MULTIPLES, PAIRS, Waves, summed
from tugcore.fitting.models.model import Model, Record
from tugcore.fitting.parameters import FreeParameter, Reported, Subject, Values, factor_known_to
from tugcore.simulation.sampled import Recorded
from tugcore.statistics.blocks import Blocks
from tugcore.traces.hum import Hum
from tugcore.traces.options import AUTO
from tugcore.wording import amount, percent, sentence

_LEVELS = 64  # over the forces that were seen; a second grid has twice as many
_MARGIN = 0.5  # of those forces' span, by which a model's may reach past them
_RUNG = 5  # the most by which the ladder's rates differ
_RUNG_OF_CHARTS = 2.5
_REMEMBERED = 64
_LENGTH_OF_CHARTS = 10  # of a simulation, over that of the data
_ALONE = "waves alone"  # the parts of a record
_IN_PAIRS = "waves in pairs"
_FACTOR = "calibration_factor"
_OFFSET = 0.1  # of the span, at most
# Each reaches past what can be, so that an ideal instrument does not lie on a bound.
_BOUND_NOISE = (0.05, 2.0)  # of a free bead's
_WIDTHS = (-0.5, 3.0)  # of a sample, in intervals
_DRIFTS = (-1e-4, 0.02)  # of the span squared
_CORRELATIONS = (-0.2, 1.0)


class Seen(NamedTuple):
    """What the charts show of the data."""

    edges: np.ndarray  # pN
    density: np.ndarray
    density_errors: np.ndarray
    lags: np.ndarray
    covariances: np.ndarray  # pN²


class _Sampled(NamedTuple):
    """The forces of a simulation, as a `TrapChain` has its nodes."""

    force: np.ndarray
    probability: np.ndarray
    is_free: np.ndarray


class _Grid(NamedTuple):
    stiffness: float
    low: float  # pN, of the forces that were seen
    high: float
    factor: float  # the true forces and stiffness over those


@dataclass(eq=False, kw_only=True)
class Traces(Moments):
    """One condition's traces. `low` and `high` are about the least and the most force in them."""

    sums: Blocks
    waves: Waves
    seen: Seen
    stiffness: float
    stiffness_error: float = 0.0
    low: float
    high: float
    noise: float  # pN, roughly
    hum: Hum | None = None  # the strongest that was taken out
    off_zero: str = ""  # if beads rest away from zero

    noun = "traces"
    small_miss = 0.05
    quoted = ("stall_force",)

    @property
    def blocks(self) -> Blocks:
        return self.sums

    @property
    def known(self) -> list[str]:
        stiffness = amount("stiffness", self.stiffness)
        if self.stiffness_error:
            stiffness += f" ± {percent(self.stiffness_error)}"
        found = [f"the trap's stiffness ({stiffness})"]
        return [*found, f"that {self._hum} is the instrument's"] if self.hum else found

    @property
    def provisos(self) -> list[str]:
        if self.stiffness_error:
            return []
        return [
            "All forces scale with the trap's stiffness, which was taken as exact; "
            "add 'stiffness_error: 10 %' to the traces, or your own error."
        ]

    @property
    def advice(self) -> list[str]:
        if self.off_zero:
            return [sentence(f"{self.off_zero}; take offset and drift out with 'offset: {AUTO}'")]
        hum = f"hum, although {self._hum} was taken out" if self.hum else "hum"
        return [f"Check the traces for drift, for jumps of the baseline, and for {hum}."]

    @property
    def _hum(self) -> str:
        frequency, amplitude = self.hum or Hum(0, 0)
        return f"a hum of {amount('force', amplitude)} at {frequency:.0f} Hz"

    @property
    def demands(self) -> Demands:
        return Demands([Use.TRAP], duration=float(self.blocks.sizes.sum() * self.waves.interval))

    def parameters(self, model: Model) -> list[FreeParameter]:
        span = self.high - self.low
        interval = self.waves.interval
        longest = interval * max(self.waves.memories)
        own = [
            FreeParameter("force_noise", self.noise, low=span * 1e-4, high=span / 2),
            FreeParameter("bound_noise_share", 0.9, *_BOUND_NOISE),
            FreeParameter("noise_correlation", 0.3, *_CORRELATIONS),
            FreeParameter("noise_time", 2 * interval, low=interval / 2, high=longest / 2),
            FreeParameter("force_offset", 0.0, low=-_OFFSET * span, high=_OFFSET * span),
            FreeParameter("drift_variance", 0.0, *(np.array(_DRIFTS) * span**2)),
            FreeParameter("sample_width", 1.0, *_WIDTHS),
        ]
        of_instrument = [
            each._replace(subject=Subject.INSTRUMENT, reported=Reported.NEVER) for each in own
        ]
        factor = factor_known_to(_FACTOR, self.stiffness_error, "the trap's stiffness")
        return [
            *model.parameters(scales=None),
            *of_instrument,
            *(each._replace(acts_on_motors=True) for each in factor),
        ]

    def predict_with(self, model: Model, values: Values, events: float, seed: int) -> Prediction:
        wave = self.waves.wave
        grid = self._grid(values)
        if model.is_simulated:
            means = WaveMeans(model.record[_ALONE], model.record[_IN_PAIRS] @ self._by_lag)
        else:
            means = _remembered(model, grid, self._ladder(_RUNG), wave)
        by_sampling = np.array([1 - values["sample_width"], values["sample_width"]])
        noise = values["force_noise"] * np.array([1, values["bound_noise_share"]])

        def of_baseline(waves: np.ndarray) -> np.ndarray:
            offset = values["force_offset"] - _load(model, grid)
            return np.exp(1j * waves * offset - waves**2 * values["drift_variance"] / 2)

        single = wave * np.arange(1, MULTIPLES + 1)
        alone = np.tensordot(by_sampling, means.alone, axes=1)
        alone = np.sum(alone * np.exp(-(np.outer(single, noise) ** 2) / 2), axis=1)

        of_later, of_earlier = wave * np.array(PAIRS).T
        later = np.outer(of_later, noise)[:, :, None, None]
        earlier = np.outer(of_earlier, noise)[:, None, :, None]
        squares = later**2 + earlier**2 + 2 * later * earlier * self._correlations(values)
        in_pairs = np.tensordot(by_sampling, means.in_pairs, axes=1) * np.exp(-squares / 2)
        weighted = in_pairs.sum(axis=(1, 2)) @ self._lag_weights.T
        weighted *= of_baseline(of_later + of_earlier)[:, None]
        return Prediction(self.waves.picked(alone * of_baseline(single), weighted))

    def record_of(self, model: Model, values: Values, length: float, seed: int) -> Record:
        """As `WaveMeans`, but by weighting, and not by lag."""
        instants, means, is_bound = self._simulated(model, values, length, seed)
        one_block = np.array([len(means)]), np.zeros(len(means), int)
        found = [summed(force, is_bound, *one_block, self.waves) for force in (instants, means)]
        return {
            _ALONE: np.array([each.alone[0] for each in found]) / len(means),
            _IN_PAIRS: np.array([np.moveaxis(e.in_pairs[0], 1, -1) / e.counts[0] for e in found]),
        }

    def charts(self, model: Model, values: Values) -> list[Chart]:
        seen = self.seen
        free_noise = values["force_noise"]
        drift = max(values["drift_variance"], 0)
        grid = self._grid(values)
        edges = seen.edges - values["force_offset"] + _load(model, grid)
        ladder = self._ladder(_RUNG_OF_CHARTS, slowest_lag=seen.lags[-1])
        least_blur = (self.high - self.low) / _LEVELS / 2  # or the grid would show

        def noise_at(is_free: np.ndarray) -> np.ndarray:
            return free_noise * np.where(is_free, 1, values["bound_noise_share"])

        def seen_of(chain: TrapChain | _Sampled, of_force: np.ndarray) -> np.ndarray:
            """The density, and then the covariance at the lags that are shown."""
            noise = noise_at(chain.is_free)
            blur = np.maximum(np.sqrt(noise**2 + drift), least_blur)
            below = chain.probability @ ndtr((edges - chain.force[:, None]) / blur[:, None])
            of_noise = chain.probability @ noise**2 * self._correlations(values)[seen.lags - 1]
            return np.append(np.diff(below) / np.diff(edges), of_force + of_noise + drift)

        if model.is_simulated:
            both = seen_of(*self._sampled(model, values))
        else:
            both = _extrapolated(
                model, grid, lambda chain: seen_of(chain, covariances(chain, ladder)[seen.lags - 1])
            )
        density, covariance = np.split(both, [len(seen.density)])
        histogram = {"left": seen.edges[:-1], "right": seen.edges[1:], "data": seen.density}
        histogram[model.name] = np.maximum(density, 0)

        curve = {"x": seen.lags * self.waves.interval, "data": seen.covariances}
        curve[model.name] = covariance
        return [
            Chart(
                "forces",
                pd.DataFrame(histogram),
                "force (pN)",
                "density (1/pN)",
                is_logarithmic=False,
                subject="The distribution of forces",
            ),
            Chart(
                "autocovariance",
                pd.DataFrame(curve),
                "lag (s)",
                "autocovariance (pN²)",
                is_logarithmic=False,
                subject="How long a force persists",
            ),
        ]

    def miss(self, comparison: pd.DataFrame | None, charts: Sequence[Chart]) -> Miss:
        """The share of forces in the wrong place, less what chance gives; or of the variance."""
        by_name = {chart.name: chart for chart in charts}
        forces, curve = (
            by_name[name].table.assign(model=by_name[name].model)
            for name in ("forces", "autocovariance")
        )
        width = self.seen.edges[1] - self.seen.edges[0]
        excess = (forces["data"] - forces["model"]) * width
        by_chance = self.seen.density_errors.sum() * width / math.sqrt(2 * math.pi)
        misplaced = max(excess.abs().sum() / 2 - by_chance, 0)
        slower = (curve["data"] - curve["model"]) / curve["data"].iloc[0]
        if misplaced >= slower.abs().max():
            worst = excess.abs().idxmax()
            where = amount("force", round(forces.at[worst, "left"] + width / 2, 1) or 0)
            way = "more" if excess[worst] > 0 else "less"
            return Miss(misplaced, f"It misses most near {where}, where traces spend {way} time")
        worst = slower.abs().idxmax()
        way = "more" if slower[worst] > 0 else "less"
        lag = amount("time", curve.at[worst, "x"])
        return Miss(
            abs(slower[worst]), f"The force keeps {way} of its past over {lag} than it says"
        )

    def _simulated(self, model: Model, values: Values, length: float, seed: int) -> Recorded:
        """With its forces as they would be recorded."""
        factor = self._grid(values).factor
        samples = math.ceil(length * self.blocks.sizes.sum()) + self.waves.longest_lag
        found = model.recorded(factor * self.stiffness, samples, self.waves.interval, seed)
        return found._replace(instants=found.instants / factor, means=found.means / factor)

    def _sampled(self, model: Model, values: Values) -> tuple[_Sampled, np.ndarray]:
        """For the charts, with the force's covariance at their lags."""
        _, force, is_bound = self._simulated(model, values, _LENGTH_OF_CHARTS, seed=0)
        spacing = (self.high - self.low) / _LEVELS / 4
        levels, counts = np.unique(2 * np.rint(force / spacing) + is_bound, return_counts=True)
        centred = force - force.mean()
        by_lag = [centred[lag:] @ centred[:-lag] / (len(force) - lag) for lag in self.seen.lags]
        return _Sampled(levels // 2 * spacing, counts / len(force), levels % 2 == 0), np.array(
            by_lag
        )

    @cached_property
    def _by_lag(self) -> np.ndarray:
        return self.waves.by_lag()

    def _grid(self, values: Values) -> _Grid:
        return _Grid(self.stiffness, self.low, self.high, factor=values.get(_FACTOR, 1.0))

    @cached_property
    def _lag_weights(self) -> np.ndarray:
        return self.waves.lag_weights()

    def _correlations(self, values: Values) -> np.ndarray:
        """Of the noise, by the lag from 1 on."""
        seconds = np.arange(self.waves.longest_lag) * self.waves.interval
        return values["noise_correlation"] * np.exp(-seconds / values["noise_time"])

    def _ladder(self, rung: float, slowest_lag: float = 0) -> Ladder:
        """It has the rate of each memory, whose weights it then gives almost exactly."""
        waves = self.waves
        ladder = Ladder(waves.interval, rates=(), lags=waves.longest_lag)
        times = {*waves.memories, slowest_lag or max(waves.memories)}
        marks = [*sorted(1 / (each * waves.interval) for each in times), *ladder.all_rates()]
        rates = []
        for slower, faster in pairwise(marks):
            steps = math.ceil(math.log(faster / slower, rung) - 1e-9)
            rates += np.geomspace(slower, faster, max(steps, 1), endpoint=False).tolist()
        return ladder._replace(rates=tuple(rates))


def _extrapolated(
    model: Model, grid: _Grid, of_chain: Callable[[TrapChain], np.ndarray]
) -> np.ndarray:
    """To a spacing of zero, from two grids whose error is of first order (Richardson)."""
    coarse, fine = _chains(model, grid)
    return 2 * of_chain(fine) - of_chain(coarse)


def _load(model: Model, grid: _Grid) -> float:
    return model.settings["external_force"] / grid.factor


def _chains(model: Model, grid: _Grid) -> list[TrapChain]:
    """With their forces as they would be recorded."""
    span = grid.high - grid.low
    load = _load(model, grid)
    low = min(grid.low + load, 0) - _MARGIN * span
    high = max(grid.high + load, 0) + _MARGIN * span
    chains = []
    for spacing in (span / _LEVELS, span / _LEVELS / 2):
        true_values = grid.factor * np.array([grid.stiffness, low, high, spacing])
        chain = model.trap_chain(*true_values.tolist())
        chains.append(chain._replace(force=chain.force / grid.factor))
    return chains


@lru_cache(maxsize=_REMEMBERED)  # a step in the noise leaves them as they were
def _remembered(model: Model, grid: _Grid, ladder: Ladder, wave: float) -> WaveMeans:
    coarse, fine = (
        wave_means(chain, ladder, wave, MULTIPLES, PAIRS) for chain in _chains(model, grid)
    )
    return WaveMeans(2 * fine.alone - coarse.alone, 2 * fine.in_pairs - coarse.in_pairs)

"""Tracks that end when their cargo lets go, as a kind of data.

Their moments are those of any tracks, and then the hazards of lifetimes.py. Displacements exist
only where the cargo stayed. So with the states p of all points, and B as in exact/survival.py,

    φ(k) = p · exp((B + ikV) τ) · 1 / p · exp(B τ) · 1

Where cargos differ, the numerators are added up, and so are the denominators and the survivors.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.exact.chains import Chain, chain_with
from tugcore.exact.characteristic import Lags, characteristic
from tugcore.exact.survival import Landing, landing_with_one_rate, survivors
from tugcore.fitting.kinds.data import Chart, Miss, Prediction
from tugcore.fitting.kinds.tracks.data import Tracks
from tugcore.fitting.kinds.tracks.lifetimes import Lifetimes
from tugcore.fitting.kinds.tracks.simulated import DISPLACEMENTS, as_shares, counted
from tugcore.fitting.kinds.tracks.terms import Immobile, PoissonNumbers
from tugcore.fitting.models.model import RATE_RANGE, Model, Record, Scales
from tugcore.fitting.parameters import FreeParameter, Reported, Subject, Values, factor_known_to
from tugcore.model.landing import landing_rates
from tugcore.tracks.measuring.endings.steady_runs import mixed_orientation
from tugcore.tracks.measuring.lines import UNKNOWN_END
from tugcore.wording import amount, percent, sentence

_IMMOBILE_RATE = "immobile_ending_rate"
_BLEACHING_FACTOR = "bleaching_factor"
_HAZARDS = "hazards"  # the part of a record
_WIDENING = 1.3  # of a simulation's ranges of age
_LANDINGS_A_TRACK = 2  # about, since the shortest are dropped
_LEAST_STAYING = 1e-3  # of a frame; an emulated hazard may pass 1
_SURVIVAL = "survival"
_MORE_MOTORS = 2  # are computed than for other tracks, since large cargos land more and stay longer
_USUAL_GAP = 0.87  # times 1 / √n: the mean largest gap of n samples to their true distribution
_REMEMBERED = 1024  # cargos; Poisson numbers need dozens for one step


class _Filming(NamedTuple):
    lifetimes: Lifetimes
    interval: float  # s
    exposure: float  # s
    losses: float  # 1/s, by all causes besides detachment


@dataclass(frozen=True, eq=False)
class _Stayers:
    """Cargos of one kind, counted for the rate at which they land."""

    landing_rate: float  # 1/s
    seen: np.ndarray  # by age, from the youngest on
    ending: np.ndarray  # likewise
    pairs: np.ndarray  # of points, at lags of 1, 2, 4 … frames
    chain: Chain | None  # with the states of all points as its probabilities; None if simulated


Mixture = list[tuple[float, _Stayers]]  # each with its weight


@dataclass(eq=False, kw_only=True)
class EndingTracks(Tracks):
    """Each track is one of the displacements' blocks, whose last rows are the hazards."""

    lifetimes: Lifetimes
    used_moments: np.ndarray  # of the displacements
    going_back: float  # the share of the tracks, if microtubules seem to point both ways
    bleaching_error: float = 0.0  # relative

    quoted = ("unbinding_rate", "binding_rate")

    @property
    def known(self) -> list[str]:
        bleaching, loss = self.lifetimes.losses
        breaking = "break or reach a microtubule's end"
        error = f" ± {percent(self.bleaching_error)}" if self.bleaching_error else ""
        return [
            f"a bleaching rate of {amount('rate', bleaching)}{error}"
            if bleaching
            else "that nothing bleaches",
            f"that tracks {breaking} at {amount('rate', loss)}"
            if loss
            else f"that tracks never {breaking}",
        ]

    @property
    def advice(self) -> list[str]:
        if not self.going_back:
            return []
        return [sentence(f"{mixed_orientation(self.going_back)}; set 'plus_end: {UNKNOWN_END}'")]

    @property
    def scales(self) -> Scales:
        return super().scales._replace(ending_rate=self.lifetimes.ending_rate)

    def parameters(self, model: Model) -> list[FreeParameter]:
        """A team without motors stays so, even if the numbers of the other differ."""
        absent = [name for name, count in model.numbers.items() if not count]
        found = [
            each
            for each in super().parameters(model)
            if each.name in absent or each.mean_of not in absent
        ]
        if Immobile.key in self.terms:
            rate = self.lifetimes.ending_rate
            still = FreeParameter(
                _IMMOBILE_RATE, rate, low=rate / RATE_RANGE, high=rate * RATE_RANGE
            )
            found.append(still._replace(subject=Subject.CARGOS, reported=Reported.NEVER))
        error = self.bleaching_error if self.lifetimes.losses.bleaching_rate else 0
        return found + factor_known_to(_BLEACHING_FACTOR, error, "the bleaching rate")

    def predict_with(self, model: Model, values: Values, events: float, seed: int) -> Prediction:
        with np.errstate(divide="ignore", invalid="ignore"):  # a trial's cargos may never stay
            moments = super().predict_with(model, values, events, seed).value
            hazards = self.lifetimes.in_ranges(self._hazard(model, values))
        return Prediction(np.append(moments[self.used_moments], hazards))

    def record_of(self, model: Model, values: Values, length: float, seed: int) -> Record:
        """Its hazards are without the losses, by ranges of age that widen."""
        data = self.displacements
        lifetimes = self.lifetimes
        ages = len(self._range_of_age)
        kept = np.exp(-sum(lifetimes.losses) * data.interval * np.arange(ages))
        in_view = np.zeros(ages)
        in_view[lifetimes.youngest :][: len(lifetimes.in_view)] = lifetimes.in_view
        counts = 0
        lasting = np.zeros(ages + 1)
        for number, (share, each) in enumerate(_as_they_land(model, values)):
            landings = math.ceil(share * length * _LANDINGS_A_TRACK * lifetimes.at_risk.max())
            filmed = each.landed(landings, ages, data.interval, self.exposure, seed + number)
            counts += share / landings * counted(filmed, data, weights_by_age=in_view * kept)
            lasting += share / landings * np.bincount(filmed.frames, minlength=ages + 1)
        at_risk = np.cumsum(lasting[::-1])[::-1]
        ended, exposed = (np.bincount(self._range_of_age, own[:-1]) for own in (lasting, at_risk))
        # Where few are left, the hazard goes over to the mean one.
        few = 1 / (length * lifetimes.at_risk.max())
        hazards = (ended + few * ended.sum() / exposed.sum()) / (exposed + few)
        return {DISPLACEMENTS: as_shares(np.asarray(counts)), _HAZARDS: hazards}

    def motion(self, model: Model, values: Values, wanted: Lags) -> np.ndarray:
        if model.is_simulated:
            return super().motion(model, values, wanted)
        moving = self._moving(model, values)
        summed = sum(weight * _characteristic(each, wanted) for weight, each in moving)
        return summed / _pairs(moving)[wanted.doublings]

    def favour_of_still(self, model: Model, values: Values, lag: np.ndarray) -> np.ndarray | float:
        """The immobile share is one of the landings, and those that stay longer give more pairs."""
        if not Immobile.of(values):
            return 1.0
        odds = self._still(values).pairs / _pairs(self._moving(model, values))
        return odds[np.log2(lag).astype(int)]

    def favour_by_weights(self, freedom: int) -> float:
        """Most tracks are too short to tell whether they are still."""
        return 1.0

    def cautions(self, model: Model, fitted: Sequence[str]) -> list[str]:
        return []

    def charts(self, model: Model, values: Values) -> list[Chart]:
        curve = self.lifetimes.curve
        with np.errstate(divide="ignore", invalid="ignore"):
            survival = np.cumprod(np.append(1, 1 - self._hazard(model, values)))
            of_displacements = super().charts(model, values)
        predicted = survival[curve["age"] - self.lifetimes.youngest]
        table = pd.DataFrame({"x": curve["time"], "data": curve["survival"], model.name: predicted})
        chart = Chart(
            _SURVIVAL,
            table,
            "time since landing (s)",
            "share still seen",
            subject="The share of the tracks that last so long",
        )
        return [*of_displacements, chart]

    def miss(self, comparison: pd.DataFrame | None, charts: Sequence[Chart]) -> Miss:
        """That of the survival is its largest gap to the model's, less what sampling gives."""
        *of_displacements, survival = charts
        gaps = survival.table["data"] - survival.model
        worst = gaps.abs().idxmax()
        time = amount("time", survival.table.at[worst, "x"])
        more = "more" if gaps[worst] > 0 else "fewer"
        of_survival = Miss(
            size=abs(gaps[worst]) - _USUAL_GAP / np.sqrt(self.lifetimes.endings),
            where=f"It misses most in how long the tracks last, of which {more} reach {time}",
        )
        return max(super().miss(comparison, of_displacements), of_survival)

    def _hazard(self, model: Model, values: Values) -> np.ndarray:
        """By age. Where no cargo is left, the next would end at once."""
        still = Immobile.of(values)
        every = [((1 - still) * weight, each) for weight, each in self._moving(model, values)]
        if still:
            every.append((still, self._still(values)))
        seen = sum(weight * each.seen for weight, each in every)
        ending = sum(weight * each.ending for weight, each in every)
        return np.where(seen > 0, ending / seen, 1)

    def _moving(self, model: Model, values: Values) -> Mixture:
        """Their weights are for one landing a second."""
        if model.is_simulated:
            hazards = model.record[_HAZARDS][self._range_of_age]
            return [(1.0, _simulated_stayers(hazards, self._filming(values)))]
        kinds = PoissonNumbers.mixture(model, values, _MORE_MOTORS)
        mixture = [(share, _of_model(each, self._filming(values))) for share, each in kinds]
        landing_rate = sum(share * each.landing_rate for share, each in mixture)
        return [(share / landing_rate, each) for share, each in mixture]

    @cached_property
    def _range_of_age(self) -> np.ndarray:
        """Of each hazard of a simulation. The first is that of never being seen."""
        lifetimes = self.lifetimes
        ages = lifetimes.youngest + len(lifetimes.at_risk) + 2 * max(self.displacements.spreads) + 1
        ranges = np.log(np.arange(1, ages + 1)) // np.log(_WIDENING)
        return np.unique(ranges, return_inverse=True)[1]

    def _still(self, values: Values) -> _Stayers:
        return _at_rest(values[_IMMOBILE_RATE], self._filming(values))

    def _filming(self, values: Values) -> _Filming:
        bleaching, loss = self.lifetimes.losses
        losses = bleaching * values.get(_BLEACHING_FACTOR, 1) + loss
        return _Filming(self.lifetimes, self.displacements.interval, self.exposure, losses)


def _as_they_land(model: Model, values: Values) -> list[tuple[float, Model]]:
    """Each kind of cargo, with its share of the landings."""

    def landing_rate(each: Model) -> float:
        return float(landing_rates(each.cargo).sum())

    kinds = PoissonNumbers.mixture(model, values, _MORE_MOTORS)
    total = sum(share * landing_rate(each) for share, each in kinds)
    return [(share * landing_rate(each) / total, each) for share, each in kinds]


def _simulated_stayers(hazards: np.ndarray, filming: _Filming) -> _Stayers:
    """For one landing a second. `hazards` are by age, from that of never being seen."""
    lifetimes = filming.lifetimes
    seconds = np.arange(len(hazards)) * filming.interval + (filming.interval / 2 + filming.exposure)
    staying = np.cumprod(np.clip(1 - hazards, _LEAST_STAYING, 1))
    seen = (filming.interval * staying * np.exp(-filming.losses * seconds))[lifetimes.youngest :]
    ages = len(lifetimes.at_risk)
    lags = 2 ** np.arange((len(seen) - ages).bit_length())
    return _Stayers(
        landing_rate=1,
        seen=seen[:ages],
        ending=-np.diff(seen)[:ages],
        pairs=np.array([lifetimes.in_view @ seen[lag : lag + ages] for lag in lags]),
        chain=None,
    )


def _pairs(mixture: Mixture) -> np.ndarray:
    return np.sum([weight * each.pairs for weight, each in mixture], axis=0)


@lru_cache(maxsize=_REMEMBERED)
def _of_model(model: Model, filming: _Filming) -> _Stayers:
    return _stayers(model.landing(filming.interval), filming)


@lru_cache(maxsize=_REMEMBERED)
def _at_rest(ending_rate: float, filming: _Filming) -> _Stayers:
    chain = chain_with(np.zeros((1, 1)), velocity=np.zeros(1))
    return _stayers(landing_with_one_rate(chain, ending_rate), filming)


@lru_cache(maxsize=_REMEMBERED)
def _characteristic(stayers: _Stayers, wanted: Lags) -> np.ndarray:
    assert stayers.chain
    return characteristic(stayers.chain, wanted)


def _stayers(landing: Landing, filming: _Filming) -> _Stayers:
    lifetimes = filming.lifetimes
    youngest = lifetimes.youngest
    ages = youngest + len(lifetimes.at_risk)
    found = survivors(landing, ages, filming.interval, filming.exposure, filming.losses)
    of_all_points = lifetimes.in_view @ found.states[youngest:]
    return _Stayers(
        landing_rate=landing.rates.sum(),
        seen=found.seen[youngest:],
        ending=found.ending[youngest:],
        pairs=found.pairs(of_all_points, doublings=ages.bit_length()),
        chain=Chain(found.generator, landing.velocity, of_all_points),
    )

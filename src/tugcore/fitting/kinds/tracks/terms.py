"""What tracks show besides the motion itself. Each term changes its characteristic function φ.

Planning a workflow imports this, so it imports nothing slow.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from tugcore.errors import InputError
from tugcore.fitting.design import Demands, Use
from tugcore.fitting.models import mixed_numbers
from tugcore.fitting.models.model import Model
from tugcore.fitting.models.motors import HIGHEST_MEAN
from tugcore.fitting.parameters import FreeParameter, Reported, Subject, Values
from tugcore.model.cargo import is_mixed
from tugcore.model.checks import instance

if TYPE_CHECKING:
    from tugcore.tracks.measuring.displacements import Displacements
    from tugcore.tracks.measuring.rounding import Aliases

Mixture = list[tuple[float, Model]]  # kinds of cargo, each with its share

_DIFFUSION = "diffusion_coefficient"
_IMMOBILE = "immobile_fraction"
_MORE_MOTORS = 2  # than the cargo has, for a Poisson mean; a search among far more takes an hour
_MORE_OF_MANY_SPECIES = 1
_MOST_TO_TRY = 7  # motors; with more, advice that tries Poisson numbers would outlast the fit
# The trapezoid rule over a normal distribution. It is good to 10⁻⁴ at the widest spread.
_NORMAL_NODES = np.linspace(-5, 5, 31)
_NORMAL_WEIGHTS = np.exp(-(_NORMAL_NODES**2) / 2) / np.exp(-(_NORMAL_NODES**2) / 2).sum()


class View(NamedTuple):
    """Where φ is wanted."""

    seconds: np.ndarray  # the lags
    waves: "Aliases"
    exposure: float  # s
    noise_levels: np.ndarray  # as `Noise` has them
    favour_of_still: np.ndarray | float  # the factor by which still cargos count for more


class Term(ABC):
    """One thing that a fit of tracks may allow for.

    Attributes:
        key: the argument or the config key that asks for it.
        meaning: what advice calls it.
        has_long_tails: whether a few tracks or points then lie far from all others.
        subject: what its parameters describe.
        candidates: those that a treatment may change, by each name that `which_changed` takes.
        uses: what it asks of a model.
    """

    key: str
    meaning: str
    has_long_tails = False
    subject = Subject.CARGOS
    candidates: ClassVar[Mapping[str, str]] = {}
    uses: tuple[Use, ...] = ()

    @abstractmethod
    def parameters(self, data: "Displacements", model: Model) -> list[FreeParameter]:
        """None, if the term does not apply to this model."""

    def applied(self, seen: np.ndarray, values: Values, view: View) -> np.ndarray:
        """φ with this term, from φ with those before it."""
        return seen

    def line(self, model: Model) -> str:
        """How to ask for it. Empty if advice should not try it."""
        return f"add '{self.key}: true' to the fit"


class SpeedSpread(Term):
    """Each cargo's velocities are all scaled by exp(s·z), with z normal. See quadrature.py."""

    key = "speed_spread"
    meaning = "speeds that differ between cargos"
    has_long_tails = True

    def parameters(self, data: "Displacements", model: Model) -> list[FreeParameter]:
        if model.diffuses:
            return []
        return [
            FreeParameter(self.key, 0.2, 0, 2, "the spread of speeds between cargos", vanishes=True)
        ]

    @classmethod
    def of(cls, values: Values) -> float:
        return values.get(cls.key, 0)


class PoissonNumbers(Term):
    """The motor numbers differ between cargos, and their means are fitted, by mixed_numbers.py."""

    key = "poisson"
    meaning = Use.MIXED_NUMBERS
    has_long_tails = True
    means: ClassVar = {"n_plus": "mean_n_plus", "n_minus": "mean_n_minus"}
    candidates: ClassVar = means | {mean: mean for mean in means.values()}
    uses = (Use.MIXED_NUMBERS,)

    def parameters(self, data: "Displacements", model: Model) -> list[FreeParameter]:
        more = _MORE_MOTORS if len(model.numbers) == len(self.means) else _MORE_OF_MANY_SPECIES
        return [
            FreeParameter(
                f"mean_{name}", start, 0.05, min(start + more, HIGHEST_MEAN), mean_of=name
            )
            for name, start in model.numbers.items()
            if any(model.numbers.values()) and (start or name in self.means)
        ]

    def line(self, model: Model) -> str:
        numbers = model.numbers.values()
        is_small = sum(numbers) <= _MOST_TO_TRY and max(numbers) <= HIGHEST_MEAN
        is_small &= not (any(numbers) and is_mixed(model.cargo))
        is_free = any(each.mean_of for each in model.parameters(scales=None))
        return "add 'motor_numbers: poisson' to the fit, in place of any scan" * (
            is_small and not is_free
        )

    @classmethod
    def mixture(cls, model: Model, values: Values, more_motors: int = 0) -> Mixture:
        """Just the model, unless this term is fitted."""
        if not values.keys() & {f"mean_{name}" for name in model.numbers}:
            return [(1.0, model)]
        means = {name: values.get(f"mean_{name}", 0.0) for name in model.numbers}
        return [
            (share, model.with_numbers(numbers))
            for share, numbers in mixed_numbers.mixture(model.cargo, means, more_motors)
        ]


class FreeDiffusion(Term):
    key = "diffusion"
    meaning = "free diffusion"
    candidates: ClassVar = dict.fromkeys([key, _DIFFUSION], _DIFFUSION)

    def parameters(self, data: "Displacements", model: Model) -> list[FreeParameter]:
        if_all_is_diffusion = data.speed**2 * data.longest_lag_time / 2
        start = if_all_is_diffusion if model.diffuses else if_all_is_diffusion / 20
        return [FreeParameter(_DIFFUSION, start, low=1e-7, high=100, vanishes=True)]

    def applied(self, seen: np.ndarray, values: Values, view: View) -> np.ndarray:
        # Blur shortens a lag by a third of the exposure (Savin and Doyle, Biophys J 88:623, 2005).
        seconds = view.seconds - view.exposure / 3
        exponent = values[_DIFFUSION] * seconds * view.waves.along**2
        if DiffusionSpread.key not in values:
            return seen * np.exp(-exponent)
        factors = np.exp(values[DiffusionSpread.key] * _NORMAL_NODES)
        return seen * (np.exp(-exponent[..., None] * factors) @ _NORMAL_WEIGHTS)


class DiffusionSpread(Term):
    """Each cargo's diffusion coefficient is scaled by exp(s·z), with z normal."""

    key = "diffusion_spread"
    meaning = "diffusion that differs between cargos"
    has_long_tails = True

    def parameters(self, data: "Displacements", model: Model) -> list[FreeParameter]:
        return [
            FreeParameter(
                self.key, 0.7, 0, 3, "the spread of diffusion between cargos", vanishes=True
            )
        ]


class Immobile(Term):
    """A share of the cargos never moves."""

    key = "immobile"
    meaning = "cargos that never move"
    candidates: ClassVar = dict.fromkeys([key, _IMMOBILE], _IMMOBILE)

    def parameters(self, data: "Displacements", model: Model) -> list[FreeParameter]:
        return [
            FreeParameter(_IMMOBILE, 0.2, 0, 0.99, f"the share of {self.meaning}", vanishes=True)
        ]

    @staticmethod
    def of(values: Values) -> float:
        return values.get(_IMMOBILE, 0)

    def applied(self, seen: np.ndarray, values: Values, view: View) -> np.ndarray:
        still = view.favour_of_still * self.of(values)
        moving = 1 - self.of(values)
        return (still + moving * seen) / (still + moving)


class Jiggle(Term):
    """The cargo wobbles on its tether by `jiggle_size`, with a memory of `jiggle_time`."""

    key = "jiggle"
    meaning = "a wobble on the tether"

    def parameters(self, data: "Displacements", model: Model) -> list[FreeParameter]:
        # A quicker wobble is noise, and a slower one diffusion.
        quickest = data.interval / 2
        slowest = 2 * data.longest_lag_time
        noise = data.noise.median
        return [
            FreeParameter(
                "jiggle_size", noise, noise / 100, 2, "the size of the wobble", vanishes=True
            ),
            FreeParameter(
                "jiggle_time", 2 * data.interval, quickest, slowest, "the time of the wobble"
            ),
        ]

    def applied(self, seen: np.ndarray, values: Values, view: View) -> np.ndarray:
        time = values["jiggle_time"]
        variance = 1.0  # of a position, and its covariance with the later one, over the size²
        covariance = np.exp(-view.seconds / time)
        if view.exposure:
            blur = view.exposure / time
            variance = 2 * (blur + np.expm1(-blur)) / blur**2
            covariance = covariance * (np.sinh(blur / 2) / (blur / 2)) ** 2
        half_square = values["jiggle_size"] ** 2 * (variance - covariance)
        return seen * np.exp(-view.waves.squared * half_square)


class Outliers(Term):
    """The tracker misplaces a share of the points, by a normal error of `outlier_size`."""

    key = "outliers"
    meaning = "misplaced points"
    subject = Subject.INSTRUMENT
    has_long_tails = True

    def parameters(self, data: "Displacements", model: Model) -> list[FreeParameter]:
        noise = data.noise.median
        return [
            FreeParameter(
                "outlier_share", 0.01, 0, 0.3, "the share of misplaced points", vanishes=True
            ),
            FreeParameter(
                "outlier_size", 8 * noise, 2 * noise, 300 * noise, "the error of misplaced points"
            ),
        ]

    def applied(self, seen: np.ndarray, values: Values, view: View) -> np.ndarray:
        if_misplaced = np.exp(-view.waves.squared * values["outlier_size"] ** 2 / 2)
        of_one_point = 1 - values["outlier_share"] * (1 - if_misplaced)
        return seen * of_one_point**2


class Noise(Term):
    """It is always fitted: its median, and the variance of its logarithm between tracks."""

    key = "noise"
    meaning = "noise"
    subject = Subject.INSTRUMENT

    def parameters(self, data: "Displacements", model: Model) -> list[FreeParameter]:
        noise = data.noise.median  # motion adds to this estimate, so the truth is lower
        variation = data.noise.spread**2
        return [
            FreeParameter(
                "noise", 0.9 * noise, min(noise / 30, 1e-3), 3 * noise, "the median noise"
            ),
            FreeParameter(
                "noise_variation",
                variation,
                0,
                max(4 * variation, 0.2),
                "the variance of the noise's logarithm",
            ),
        ]

    def applied(self, seen: np.ndarray, values: Values, view: View) -> np.ndarray:
        noises = values["noise"] * np.exp(np.sqrt(values["noise_variation"]) * view.noise_levels)
        return seen * np.exp(-view.waves.squared[:, :, None] * noises**2).mean(axis=2)


# In the order in which they act. Those before Immobile affect only the cargos that move.
TERMS = (
    SpeedSpread(),
    PoissonNumbers(),
    FreeDiffusion(),
    DiffusionSpread(),
    Immobile(),
    Jiggle(),
    Outliers(),
    Noise(),
)


def terms_of(keys: Collection[str], model: Model | None = None) -> list[Term]:
    """Those that are asked for, with any that they or the model need."""
    keys = {*keys, Noise.key}
    if DiffusionSpread.key in keys or (model and model.diffuses):
        keys.add(FreeDiffusion.key)
    return [term for term in TERMS if term.key in keys]


def parameters_of(
    keys: Collection[str], data: "Displacements", model: Model
) -> list[FreeParameter]:
    """Of all the terms, with the noise first."""
    found = []
    for term in sorted(terms_of(keys, model), key=lambda term: term.key != Noise.key):
        for each in term.parameters(data, model):
            reported = Reported.JOINTLY if each.name in term.candidates else Reported.NEVER
            if term.subject == Subject.CARGOS and not model.claims_mechanism:
                reported = Reported.ALWAYS  # they are a part of what such a model finds
            if each.name == _DIFFUSION and DiffusionSpread.key in keys:
                each = each._replace(words="the diffusion coefficient of the median cargo")
            found.append(each._replace(subject=term.subject, reported=reported))
    return found


def asked_terms(given: Mapping[str, object], candidates: Iterable[str]) -> list[str]:
    """The keys that a fit's arguments switch on, or whose own parameter is a candidate."""
    numbers = given["motor_numbers"]
    if str(numbers) not in ("fixed", PoissonNumbers.key):
        raise InputError(f"motor_numbers must be 'fixed' or 'poisson', not {numbers!r}")
    is_listed = isinstance(candidates, Iterable) and not isinstance(candidates, str)
    named = set(map(str, candidates if is_listed else [candidates])) - PoissonNumbers.means.keys()
    keys = []
    for term in TERMS:
        is_on = given.get(term.key, term.key == numbers)
        instance(term.key, is_on, bool | np.bool_, "True or False")
        if is_on or named & term.candidates.keys():
            keys.append(term.key)
    return keys


def switches_for(filming: Mapping[str, Any]) -> dict[str, bool]:
    """The arguments of a fit that allow for whatever `film` gives with these of its own."""
    keys = [term.key for term in TERMS if term.key != Noise.key]
    return {key: True for key in keys if np.any(filming.get(key, 0))}


def demands_of(keys: Collection[str]) -> Demands:
    """Of tracks that are fitted with these terms."""
    of_terms = (Demands(term.uses, term.candidates) for term in terms_of(keys))
    return reduce(Demands.joined, of_terms, Demands([Use.TRACKS]))


class TrackOptions(NamedTuple):
    """How the tracks were recorded, and what they show besides the model's motion."""

    plus_end: Any
    exposure: float  # s
    terms: Sequence[str] = ()  # the keys of those that are asked for
    ends: str | None = None
    bleaching_rate: Any = 0  # 1/s
    loss_rate: Any = 0  # 1/s
    movie_duration: Any = None  # s
    bleaching_rate_error: float = 0  # relative

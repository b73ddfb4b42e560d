"""What tracks show besides the motion itself. Each term changes its characteristic function φ."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from tugcore.fitting.kinds.data import Values
from tugcore.fitting.kinds.tracks.motion import Motion, TugOfWar
from tugcore.fitting.parameters import (
    DIFFUSION,
    HIGHEST_MEAN,
    IMMOBILE,
    MEAN_NUMBERS,
    POISSON,
    FreeParameter,
    Subject,
)
from tugcore.model.cargo import Cargo
from tugcore.tracks.displacements import Displacements
from tugcore.tracks.rounding import Aliases

_MORE_MOTORS = 2  # than the cargo has, for a Poisson mean; a search among far more takes an hour
# The trapezoid rule over a normal distribution. It is good to 10⁻⁴ at the widest spread.
_NORMAL_NODES = np.linspace(-5, 5, 31)
_NORMAL_WEIGHTS = np.exp(-(_NORMAL_NODES**2) / 2) / np.exp(-(_NORMAL_NODES**2) / 2).sum()


class View(NamedTuple):
    """Where φ is wanted."""

    seconds: np.ndarray  # the lags
    waves: Aliases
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
    """

    key: str
    meaning: str
    has_long_tails = False
    subject = Subject.CARGOS

    @abstractmethod
    def parameters(self, data: Displacements, motion: Motion, cargo: Cargo) -> list[FreeParameter]:
        """None, if the term does not apply to this model."""

    def applied(self, seen: np.ndarray, values: Values, view: View) -> np.ndarray:
        """φ with this term, from φ with those before it."""
        return seen


class SpeedSpread(Term):
    """Each cargo's velocities are all scaled by exp(s·z), with z normal. See quadrature.py."""

    key = "speed_spread"
    meaning = "speeds that differ between cargos"
    has_long_tails = True

    def parameters(self, data: Displacements, motion: Motion, cargo: Cargo) -> list[FreeParameter]:
        if motion.diffuses:
            return []
        return [FreeParameter(self.key, start=0.2, low=0, high=2, vanishes=True)]


class PoissonNumbers(Term):
    """The motor numbers differ between cargos, and their two means are fitted. See poisson.py."""

    key = POISSON
    meaning = "motor numbers that differ between cargos"
    has_long_tails = True

    def parameters(self, data: Displacements, motion: Motion, cargo: Cargo) -> list[FreeParameter]:
        if not isinstance(motion, TugOfWar):
            return []
        return [
            FreeParameter(name, start=start, low=0.05, high=min(start + _MORE_MOTORS, HIGHEST_MEAN))
            for name, start in zip(MEAN_NUMBERS, (cargo.n_plus, cargo.n_minus), strict=True)
        ]


class FreeDiffusion(Term):
    key = "diffusion"
    meaning = "free diffusion"

    def parameters(self, data: Displacements, motion: Motion, cargo: Cargo) -> list[FreeParameter]:
        if_all_is_diffusion = data.speed**2 * data.longest_lag_time / 2
        start = if_all_is_diffusion if motion.diffuses else if_all_is_diffusion / 20
        return [FreeParameter(DIFFUSION, start=start, low=1e-7, high=100, vanishes=True)]

    def applied(self, seen: np.ndarray, values: Values, view: View) -> np.ndarray:
        # Blur shortens a lag by a third of the exposure (Savin and Doyle, Biophys J 88:623, 2005).
        seconds = view.seconds - view.exposure / 3
        exponent = values[DIFFUSION] * seconds * view.waves.along**2
        if DiffusionSpread.key not in values:
            return seen * np.exp(-exponent)
        factors = np.exp(values[DiffusionSpread.key] * _NORMAL_NODES)
        return seen * (np.exp(-exponent[..., None] * factors) @ _NORMAL_WEIGHTS)


class DiffusionSpread(Term):
    """Each cargo's diffusion coefficient is scaled by exp(s·z), with z normal."""

    key = "diffusion_spread"
    meaning = "diffusion that differs between cargos"
    has_long_tails = True

    def parameters(self, data: Displacements, motion: Motion, cargo: Cargo) -> list[FreeParameter]:
        return [FreeParameter(self.key, start=0.7, low=0, high=3, vanishes=True)]


class Immobile(Term):
    """A share of the cargos never moves."""

    key = "immobile"
    meaning = "cargos that never move"

    def parameters(self, data: Displacements, motion: Motion, cargo: Cargo) -> list[FreeParameter]:
        return [FreeParameter(IMMOBILE, start=0.2, low=0, high=0.99, vanishes=True)]

    def applied(self, seen: np.ndarray, values: Values, view: View) -> np.ndarray:
        still = view.favour_of_still * values[IMMOBILE]
        moving = 1 - values[IMMOBILE]
        return (still + moving * seen) / (still + moving)


class Jiggle(Term):
    """The cargo wobbles on its tether by `jiggle_size`, with a memory of `jiggle_time`."""

    key = "jiggle"
    meaning = "a wobble on the tether"

    def parameters(self, data: Displacements, motion: Motion, cargo: Cargo) -> list[FreeParameter]:
        # A quicker wobble is noise, and a slower one diffusion.
        quickest = data.interval / 2
        slowest = 2 * data.longest_lag_time
        noise = data.noise.median
        return [
            FreeParameter("jiggle_size", start=noise, low=noise / 100, high=2, vanishes=True),
            FreeParameter("jiggle_time", start=2 * data.interval, low=quickest, high=slowest),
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

    def parameters(self, data: Displacements, motion: Motion, cargo: Cargo) -> list[FreeParameter]:
        noise = data.noise.median
        return [
            FreeParameter("outlier_share", start=0.01, low=0, high=0.3, vanishes=True),
            FreeParameter("outlier_size", start=8 * noise, low=2 * noise, high=300 * noise),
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

    def parameters(self, data: Displacements, motion: Motion, cargo: Cargo) -> list[FreeParameter]:
        noise = data.noise.median  # motion adds to this estimate, so the truth is lower
        variation = data.noise.spread**2
        return [
            FreeParameter("noise", start=0.9 * noise, low=min(noise / 30, 1e-3), high=3 * noise),
            FreeParameter("noise_variation", start=variation, low=0, high=max(4 * variation, 0.2)),
        ]

    def applied(self, seen: np.ndarray, values: Values, view: View) -> np.ndarray:
        noises = values["noise"] * np.exp(np.sqrt(values["noise_variation"]) * view.noise_levels)
        return seen * np.exp(-view.waves.squared[:, :, None] * noises**2).mean(axis=2)


NOISE = Noise()
# In the order in which they act. Those before Immobile affect only the cargos that move.
TERMS = (
    SpeedSpread(),
    PoissonNumbers(),
    FreeDiffusion(),
    DiffusionSpread(),
    Immobile(),
    Jiggle(),
    Outliers(),
    NOISE,
)

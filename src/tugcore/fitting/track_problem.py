"""A fit to tracks: a model of the motion, seen through blur and noise."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from tugcore.errors import InputError
from tugcore.fitting.joint import Joint
from tugcore.fitting.problem import derived_seed
from tugcore.fitting.settings import Bounds
from tugcore.fitting.space import Space
from tugcore.model.cargo import Cargo
from tugcore.tracks.displacements import Displacements
from tugcore.tracks.spectra import Chain, chain_of, characteristic, free_chain

TUG_OF_WAR, THREE_STATES, DIFFUSION = MODELS = ("tug-of-war", "three states", "diffusion")
_SWITCHES = (
    "plus to pause",
    "plus to minus",
    "pause to plus",
    "pause to minus",
    "minus to plus",
    "minus to pause",
)
_DRAWS = 24


class Optics(NamedTuple):
    """What a model allows for besides its own motion."""

    exposure: float
    diffusion: bool
    immobile: bool


class TrackProblem(Space):
    """The noise is always fitted: its median, and the variance of its logarithm between tracks."""

    def __init__(
        self,
        data: Displacements,
        optics: Optics,
        cargo: Cargo,
        bounds: Bounds,
        model: str = TUG_OF_WAR,
    ) -> None:
        self.data, self.optics, self.model = data, optics, model
        lag, spread = max(data.spreads.items())
        seconds = lag * data.interval
        speed, rate = spread / seconds, 2 / np.sqrt(seconds * data.interval)
        own: dict[str, tuple[float, float, float]] = {}
        if model == THREE_STATES:
            own |= dict.fromkeys(("plus velocity", "minus velocity"), (2 * speed, 1e-3, 50))
            own |= dict.fromkeys(_SWITCHES, (rate / 3, 1e-4 * rate, 100 / data.interval))
        elif model == DIFFUSION and data.is_polar:
            own["drift"] = (0, -2 * speed, 2 * speed)
        self._moving = len(own) + len(bounds) * (model == TUG_OF_WAR)
        own["noise"] = (0.9 * data.noise, min(data.noise / 30, 1e-3), 3 * data.noise)
        own["noise_variation"] = (data.noise_spread**2, 0, max(4 * data.noise_spread**2, 0.2))
        if optics.diffusion or model == DIFFUSION:
            own["diffusion_coefficient"] = (
                spread**2 / seconds / (2 if model == DIFFUSION else 40),
                1e-7,
                100,
            )
        if optics.immobile:
            own["immobile_fraction"] = (0.2, 0, 0.99)
        limits = (bounds if model == TUG_OF_WAR else {}) | {
            name: row[1:] for name, row in own.items()
        }
        super().__init__(
            cargo, limits, np.full(len(data.values), 1e3), {n: row[0] for n, row in own.items()}
        )
        # Weights that come from the same blocks scatter the fit, the more so if a few blocks
        # dominate. Shrinking the residuals as a jackknife would keeps the usual threshold.
        self._spare = max(len(data.values) - len(self.names), 0)
        pulls = data.leverages * self._spare / len(data.values)
        self._shrink = np.average((1 - pulls) ** -2, weights=data.leverages) ** -0.5
        self._colour = np.linalg.inv(data.whiten)
        self._motion = lru_cache(4)(
            lambda key: self.motion(np.frombuffer(key), data.lag, data.wave)
        )

    def motion(self, moving: np.ndarray, lag: np.ndarray, wave: np.ndarray) -> np.ndarray:
        point = np.append(moving, self.start[len(moving) :])
        values, interval = self.parameters_at(point), self.data.interval
        if self.model == DIFFUSION:
            return np.exp(1j * wave * lag * interval * values[: len(moving)].sum())
        chain: Chain = (
            chain_of(self.cargo_at(point), interval)
            if self.model == TUG_OF_WAR
            else free_chain(values[2:8], np.array([values[0], 0, -values[1]]))
        )
        return characteristic(chain, lag, wave, interval, self.optics.exposure)

    def seen(
        self, point: np.ndarray, motion: np.ndarray, lag: np.ndarray, wave: np.ndarray
    ) -> np.ndarray:
        given = dict(zip(self.names, self.parameters_at(point), strict=True))
        seconds = lag * self.data.interval - self.optics.exposure / 3
        motion = motion * np.exp(-given.get("diffusion_coefficient", 0) * seconds * wave**2)
        motion = motion + given.get("immobile_fraction", 0) * (1 - motion)
        noises = given["noise"] * np.exp(np.sqrt(given["noise_variation"]) * self.data.noise_levels)
        seen = motion * np.exp(-np.outer(wave**2, noises**2)).mean(axis=1)
        return seen if self.data.is_polar else seen.real

    def predicted(self, point: np.ndarray) -> np.ndarray:
        data = self.data
        seen = self.seen(point, self._motion(point[: self._moving].tobytes()), data.lag, data.wave)
        return np.append(seen.real, seen.imag) if data.is_polar else seen

    def density(self, point: np.ndarray, lag: int, edges: np.ndarray) -> np.ndarray:
        """The mean density of displacements in each of these even bins, by Fourier inversion."""
        width, centres = edges[1] - edges[0], (edges[1:] + edges[:-1]) / 2
        step = np.pi / (edges[-1] - edges[0]) / 2
        wave = step * (np.arange(8 * len(edges)) + 0.5)
        lags = np.full(len(wave), lag)
        seen = self.seen(point, self.motion(point[: self._moving], lags, wave), lags, wave)
        seen = seen * np.sinc(wave * width / 2 / np.pi) * np.exp(-((2 * wave / wave[-1]) ** 2))
        return (np.exp(-1j * np.outer(centres, wave)) @ seen).real * step / np.pi

    def residuals(self, point: np.ndarray, events: float = 0, seed: int = 0) -> np.ndarray:
        return self._shrink * self.data.whiten @ (self.predicted(point) - self.data.values)

    def softened(self, residuals: np.ndarray) -> np.ndarray:
        """Each miss on its own, without the correlations that make the valley narrow."""
        return self._colour @ residuals / self.data.errors

    def calibrated(self, residuals: np.ndarray) -> float:
        """Bartlett's χ² for Hotelling's T², since the covariance is itself estimated."""
        blocks = self.data.blocks - 1
        return (blocks - self._spare / 2) * float(
            np.log1p(self.box.cost(residuals) / self._shrink**2 / blocks)
        )


def descend(joint: Joint, point: np.ndarray, soft: bool = False) -> tuple[float, np.ndarray]:
    """The nearest minimum of residuals that have no noise, and its cost."""
    shape: Callable[[np.ndarray], np.ndarray] = joint.softened if soft else np.asarray
    low, high = joint.box.low, joint.box.high
    # SciPy sizes its first step by the point, so count from it.
    found = least_squares(
        lambda move: shape(joint.box.filled(joint.residuals(point + move))),
        np.zeros(len(point)),
        bounds=(low - point - 1e-9, high - point + 1e-9),
        ftol=1e-2 if soft else 1e-4,
        max_nfev=25 if soft else 60,
    )
    return 2 * found.cost, np.clip(point + found.x, low, high)


def search_exactly(joint: Joint, starts: int, spread: float, seed: int) -> np.ndarray:
    """Descend from the start and from the best of some draws around it."""
    random = np.random.default_rng(derived_seed(seed, "tracks"))
    is_moving = joint.joined(
        [np.arange(len(p.names)) < getattr(p, "_moving", np.inf) for p in joint.parts.values()]
    )
    scatter = (
        np.log(spread) * is_moving * random.standard_normal((_DRAWS * starts, len(joint.names)))
    )
    draws = np.clip(joint.start + scatter, joint.box.low, joint.box.high)
    ranked = sorted(draws, key=lambda point: joint.box.cost(joint.softened(joint.residuals(point))))
    ends = [descend(joint, point, soft=True) for point in (joint.start, *ranked[: 2 * starts - 1])]
    ends.sort(key=lambda end: end[0])
    return min((descend(joint, point) for _, point in ends[:starts]), key=lambda end: end[0])[1]


def check_determined(joint: Joint) -> None:
    """Refuse parameters that leave every track the same, alone or when changed together."""
    if len(joint.box.penalty) <= len(joint.names):
        raise InputError(
            f"these tracks are too few for {len(joint.names)} "
            "parameters; free fewer, or record more"
        )
    own = {name for part in joint.parts.values() for name in part.others}
    moving = [k for k, name in enumerate(joint.names) if name.rpartition("/")[2] not in own]
    # Off the start, which may lie on a kink such as equal stall forces.
    point = joint.start + 0.05 * np.random.default_rng(0).standard_normal(len(joint.names))
    point, moves = (
        np.clip(point, joint.box.low + 1e-3, joint.box.high - 1e-3),
        1e-4 * np.eye(len(point)),
    )
    slopes = np.array(
        [
            joint.softened(joint.residuals(point + moves[k]) - joint.residuals(point - moves[k]))
            for k in moving
        ]
    )
    sizes = np.linalg.norm(slopes, axis=1, keepdims=True)
    mixtures, strengths, _ = np.linalg.svd(slopes / np.maximum(sizes, 1e-4 * sizes.max() + 1e-300))
    if strengths[-1] < 1e-6:
        names = [
            joint.names[k]
            for k, share in zip(moving, mixtures[:, -1], strict=True)
            if abs(share) > 0.02
        ]
        how = (
            "does not change the tracks; fix it"
            if len(names) == 1
            else "can change together and leave the tracks the same; fix one of them"
        )
        raise InputError(f"{', '.join(names)} {how}, at a value measured otherwise")

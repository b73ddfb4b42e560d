"""The models of motion that tracks are fitted with: the tug-of-war, and its two plainer rivals."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from itertools import permutations

import numpy as np

from tugcore.fitting.parameters import FreeParameter
from tugcore.model.cargo import Cargo
from tugcore.tracks.displacements import Displacements
from tugcore.tracks.spectra import chain_of, characteristic, free_chain

_STATES = ("plus", "pause", "minus")
_SWITCHES = [f"{before} to {after}" for before, after in permutations(_STATES, 2)]


class Motion(ABC):
    """A model gives the characteristic function of a displacement, with the camera's blur.

    Attributes:
        name: as tables show it.
        diffuses: whether diffusion belongs to the model, and is fitted without being asked for.
    """

    name: str
    diffuses = False

    def __init__(self, data: Displacements, exposure: float) -> None:
        self.data = data
        self.exposure = exposure

    @abstractmethod
    def parameters(self, of_cargo: Sequence[FreeParameter]) -> list[FreeParameter]:
        """What the model fits, given what the user freed in the cargo."""

    @abstractmethod
    def characteristic(
        self, values: Mapping[str, float], cargo: Cargo, lag: np.ndarray, wave: np.ndarray
    ) -> np.ndarray:
        """φ for each pair of a lag in frames and a wave number in 1/µm."""


class TugOfWar(Motion):
    name = "tug-of-war"

    def parameters(self, of_cargo: Sequence[FreeParameter]) -> list[FreeParameter]:
        return list(of_cargo)

    def characteristic(
        self, values: Mapping[str, float], cargo: Cargo, lag: np.ndarray, wave: np.ndarray
    ) -> np.ndarray:
        chain = chain_of(cargo, self.data.interval)
        return characteristic(chain, lag, wave, self.data.interval, self.exposure)


class ThreeStates(Motion):
    """Plus runs, pauses and minus runs, with a free rate from each to each other."""

    name = "three states"

    def parameters(self, of_cargo: Sequence[FreeParameter]) -> list[FreeParameter]:
        interval = self.data.interval
        rate = 2 / np.sqrt(self.data.longest_lag_time * interval)  # amid the lags that are seen
        velocities = [
            FreeParameter(f"{way} velocity", start=2 * self.data.speed, low=1e-3, high=50)
            for way in ("plus", "minus")
        ]
        switches = [
            FreeParameter(name, start=rate / 3, low=1e-4 * rate, high=100 / interval)
            for name in _SWITCHES
        ]
        return [*velocities, *switches]

    def characteristic(
        self, values: Mapping[str, float], cargo: Cargo, lag: np.ndarray, wave: np.ndarray
    ) -> np.ndarray:
        chain = free_chain(
            rates=np.array([values[name] for name in _SWITCHES]),
            velocity=np.array([values["plus velocity"], 0, -values["minus velocity"]]),
        )
        return characteristic(chain, lag, wave, self.data.interval, self.exposure)


class Diffusion(Motion):
    """Free diffusion, with a steady drift if the tracks have a polarity."""

    name = "diffusion"
    diffuses = True

    def parameters(self, of_cargo: Sequence[FreeParameter]) -> list[FreeParameter]:
        if not self.data.is_polar:
            return []
        fastest = 2 * self.data.speed
        return [FreeParameter("drift", start=0, low=-fastest, high=fastest)]

    def characteristic(
        self, values: Mapping[str, float], cargo: Cargo, lag: np.ndarray, wave: np.ndarray
    ) -> np.ndarray:
        drifted = values.get("drift", 0) * lag * self.data.interval
        return np.exp(1j * wave * drifted)


RIVALS: tuple[type[Motion], ...] = (ThreeStates, Diffusion)
MODELS: tuple[type[Motion], ...] = (TugOfWar, *RIVALS)

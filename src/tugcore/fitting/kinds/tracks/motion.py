"""The models of motion that tracks are fitted with: the tug-of-war, and two plainer ones."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from tugcore.exact.chains import Chain, chain_of, chain_with
from tugcore.fitting.kinds.data import Values
from tugcore.fitting.parameters import FREE_DIFFUSION, THREE_STATES, TUG_OF_WAR, FreeParameter
from tugcore.model.cargo import Cargo
from tugcore.tracks.displacements import Displacements

_STATES = ("plus", "pause", "minus")
_SWITCHES = [f"{before} to {after}" for before, after in permutations(_STATES, 2)]


class Motion(ABC):
    """A Markov chain of states with velocities.

    Attributes:
        own_names: the parameters that it has besides the cargo's.
        diffuses: whether diffusion belongs to the model, and is fitted without being asked for.
    """

    own_names: Sequence[str] = ()
    diffuses = False

    @abstractmethod
    def parameters(self, data: Displacements, free: Sequence[FreeParameter]) -> list[FreeParameter]:
        """What the model fits, given what the user freed in the cargo."""

    @abstractmethod
    def chain(self, cargo: Cargo, values: Values, interval: float) -> Chain:
        """For frames `interval` seconds apart."""


class TugOfWar(Motion):
    def parameters(self, data: Displacements, free: Sequence[FreeParameter]) -> list[FreeParameter]:
        return list(free)

    def chain(self, cargo: Cargo, values: Values, interval: float) -> Chain:
        return chain_of(cargo, interval)


class ThreeStates(Motion):
    """Plus runs, pauses and minus runs, with a free rate from each to each other."""

    own_names = ("plus velocity", "minus velocity", *_SWITCHES)

    def parameters(self, data: Displacements, free: Sequence[FreeParameter]) -> list[FreeParameter]:
        rate = 2 / np.sqrt(data.longest_lag_time * data.interval)  # amid the lags that are seen
        velocities = [
            FreeParameter(f"{way} velocity", start=2 * data.speed, low=1e-3, high=50)
            for way in ("plus", "minus")
        ]
        switches = [
            FreeParameter(name, start=rate / 3, low=1e-4 * rate, high=100 / data.interval)
            for name in _SWITCHES
        ]
        return [*velocities, *switches]

    def chain(self, cargo: Cargo, values: Values, interval: float) -> Chain:
        rates = np.zeros((3, 3))
        rates[~np.eye(3, dtype=bool)] = [values[name] for name in _SWITCHES]
        return chain_with(rates, np.array([values["plus velocity"], 0, -values["minus velocity"]]))


class Diffusion(Motion):
    """Free diffusion, with a steady drift if the tracks have a polarity."""

    own_names = ("drift",)
    diffuses = True

    def parameters(self, data: Displacements, free: Sequence[FreeParameter]) -> list[FreeParameter]:
        if not data.is_polar:
            return []
        fastest = 2 * data.speed
        return [FreeParameter("drift", start=0, low=-fastest, high=fastest)]

    def chain(self, cargo: Cargo, values: Values, interval: float) -> Chain:
        return chain_with(np.zeros((1, 1)), np.array([values.get("drift", 0.0)]))


# From the fullest to the plainest. Each has the later ones as its rivals.
MOTIONS = {TUG_OF_WAR: TugOfWar(), THREE_STATES: ThreeStates(), FREE_DIFFUSION: Diffusion()}

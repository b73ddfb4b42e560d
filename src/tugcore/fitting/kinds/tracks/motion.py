"""The models of motion that tracks are fitted with: the tug-of-war, and two plainer ones."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from tugcore.exact.chains import Chain, chain_of, chain_with
from tugcore.fitting.kinds.data import Values
from tugcore.fitting.parameters import (
    FREE_DIFFUSION,
    THREE_STATES,
    TUG_OF_WAR,
    FreeParameter,
    Reported,
)
from tugcore.model.cargo import Cargo
from tugcore.tracks.displacements import Displacements

_ABOVE_TOP_SPEED = 2
_ANY_SPEED = 50.0  # µm/s
_DRIFT = "drift_velocity"
_SPEEDS = ("plus_run.velocity", "minus_run.velocity")
_TIMES = ("plus_run.time", "minus_run.time", "pause.time")
_SHARES = ("plus_run.reversal_share", "minus_run.reversal_share", "pause.plus_share")
_OF_ANY_RUN = {
    "run.velocity": _SPEEDS,
    "run.time": _TIMES[:2],
    "pause.time": _TIMES[2:],
    "run.reversal_share": _SHARES[:2],
}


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
    """Plus runs, pauses and minus runs, each of which lasts an exponential time.

    A share of the runs ends in a reversal, and the others in a pause. A share of the pauses ends in
    a plus run. Played backwards, a track has the same displacements and other shares, so the shares
    are fitted but not reported.
    """

    own_names: Sequence[str] = (*_SPEEDS, *_TIMES, *_SHARES)

    def __init__(self, is_rival: bool) -> None:
        self._is_rival = is_rival

    def parameters(self, data: Displacements, free: Sequence[FreeParameter]) -> list[FreeParameter]:
        time = np.sqrt(data.longest_lag_time * data.interval)  # amid the lags that are seen
        # The moments cannot see how far a rare, long run goes, so it might go where no track does.
        # The tug-of-war may do so too, so as its rival this model is allowed to.
        fastest = _ANY_SPEED if self._is_rival else _ABOVE_TOP_SPEED * data.top_speed
        speed = min(2 * data.speed, fastest)
        found = [FreeParameter(name, speed, low=1e-3 * speed, high=fastest) for name in _SPEEDS]
        for name in _TIMES:
            found.append(FreeParameter(name, start=time, low=data.interval / 100, high=1e4 * time))
        for name in _SHARES:
            found.append(FreeParameter(name, start=0.5, low=0, high=1, reported=Reported.NEVER))
        return found

    def chain(self, cargo: Cargo, values: Values, interval: float) -> Chain:
        plus_speed, minus_speed = (values[name] for name in _SPEEDS)
        plus_reverses, minus_reverses, starts_plus = (values[name] for name in _SHARES)
        next_state = [
            [0, plus_reverses, 1 - plus_reverses],
            [minus_reverses, 0, 1 - minus_reverses],
            [starts_plus, 1 - starts_plus, 0],
        ]
        times = np.array([[values[name]] for name in _TIMES])
        return chain_with(np.array(next_state) / times, np.array([plus_speed, -minus_speed, 0]))


class RunsAndPauses(ThreeStates):
    """The same where the plus end is unknown: runs are alike both ways, as they are measured."""

    own_names = tuple(_OF_ANY_RUN)

    def parameters(self, data: Displacements, free: Sequence[FreeParameter]) -> list[FreeParameter]:
        by_name = {each.name: each for each in super().parameters(data, free)}
        return [by_name[both[0]]._replace(name=name) for name, both in _OF_ANY_RUN.items()]

    def chain(self, cargo: Cargo, values: Values, interval: float) -> Chain:
        alike = {each: values[name] for name, both in _OF_ANY_RUN.items() for each in both}
        return super().chain(cargo, alike | {_SHARES[2]: 1 / 2}, interval)


class Diffusion(Motion):
    """Free diffusion, with a steady drift if the tracks have a polarity."""

    own_names = (_DRIFT,)
    diffuses = True

    def parameters(self, data: Displacements, free: Sequence[FreeParameter]) -> list[FreeParameter]:
        if not data.is_polar:
            return []
        fastest = 2 * data.speed
        return [FreeParameter(_DRIFT, start=0, low=-fastest, high=fastest)]

    def chain(self, cargo: Cargo, values: Values, interval: float) -> Chain:
        return chain_with(np.zeros((1, 1)), np.array([values.get(_DRIFT, 0.0)]))


# From the fullest to the plainest. Each has the later ones as its rivals.
MOTIONS = {
    TUG_OF_WAR: TugOfWar(),
    THREE_STATES: ThreeStates(is_rival=True),
    FREE_DIFFUSION: Diffusion(),
}
# Three states as a description of the tracks, by whether they have a polarity.
DESCRIBING = {True: ThreeStates(is_rival=False), False: RunsAndPauses(is_rival=False)}

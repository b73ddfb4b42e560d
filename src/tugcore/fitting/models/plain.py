"""Two models of tracks that claim no mechanism."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tugcore.fitting.models.model import Model, Scales
from tugcore.fitting.parameters import FreeParameter, Reported

if TYPE_CHECKING:
    from tugcore.exact.chains import Chain

_ABOVE_TOP_SPEED = 2
_ANY_SPEED = 50.0  # µm/s
_RUNS = {"plus_run": "plus runs", "minus_run": "minus runs"}
_EITHER_RUN = {"run": "runs"}
_DRIFT = "drift_velocity"


@dataclass(frozen=True)
class ThreeStates(Model):
    """Plus runs, pauses and minus runs, each of which lasts an exponential time.

    A share of the runs ends in a reversal, and the others in a pause. A share of the pauses ends in
    a plus run. Played backwards, a track has the same displacements and other shares, so the shares
    are fitted but not reported. Where the plus end is unknown, runs are alike both ways.

    As a rival it may do all that the tug-of-war may. Its runs then differ in any case, and may go
    faster than any track does, since the moments cannot see how far a rare, long run goes.
    """

    is_rival: bool = False

    name = "three states"

    def own_parameters(self, scales: Scales) -> list[FreeParameter]:
        runs = _RUNS if scales.is_polar or self.is_rival else _EITHER_RUN
        time = np.sqrt(scales.longest_lag * scales.interval)  # amid the lags that are seen
        times = (time, scales.interval / 100, 1e4 * time)
        fastest = _ANY_SPEED if self.is_rival else _ABOVE_TOP_SPEED * scales.top_speed
        speed = min(2 * scales.speed, fastest)
        found = [
            FreeParameter(
                f"{run}.velocity",
                speed,
                1e-3 * speed,
                fastest,
                f"the speed of {words}",
                (words, "go at"),
            )
            for run, words in runs.items()
        ]
        for state, words in (runs | {"pause": "pauses"}).items():
            found.append(
                FreeParameter(f"{state}.time", *times, f"the duration of {words}", (words, "last"))
            )
        shares = {f"{run}.reversal_share": f"{words} that reverse" for run, words in runs.items()}
        if runs is _RUNS:
            shares["pause.plus_share"] = "pauses that end in a plus run"
        for name, words in shares.items():
            found.append(
                FreeParameter(name, 0.5, 0, 1, f"the share of {words}", reported=Reported.NEVER)
            )
        return found

    def chain(self, interval: float) -> "Chain":
        from tugcore.exact.chains import chain_with

        values = dict(self.values)

        def of_runs(name: str) -> list[float]:
            return [values.get(f"{run}.{name}", values.get(f"run.{name}", 0)) for run in _RUNS]

        plus_speed, minus_speed = of_runs("velocity")
        plus_reverses, minus_reverses = of_runs("reversal_share")
        starts_plus = values.get("pause.plus_share", 1 / 2)
        next_state = [
            [0, plus_reverses, 1 - plus_reverses],
            [minus_reverses, 0, 1 - minus_reverses],
            [starts_plus, 1 - starts_plus, 0],
        ]
        times = np.array([*of_runs("time"), values["pause.time"]])
        return chain_with(
            np.array(next_state) / times[:, None], np.array([plus_speed, -minus_speed, 0])
        )

    def rivals(self) -> list[Model]:
        return [Diffusion()]


class Diffusion(Model):
    """Free diffusion, with a steady drift if the tracks have a polarity."""

    name = "diffusion"
    diffuses = True

    def own_parameters(self, scales: Scales) -> list[FreeParameter]:
        fastest = 2 * scales.speed
        return [FreeParameter(_DRIFT, 0, -fastest, fastest, "the drift")] * scales.is_polar

    def chain(self, interval: float) -> "Chain":
        from tugcore.exact.chains import chain_with

        return chain_with(np.zeros((1, 1)), np.array([dict(self.values).get(_DRIFT, 0.0)]))

"""Searching on emulators, which learn where the search goes.

Each round simulates a cloud of points, descends on the emulators, and draws the next cloud from
what the data then allow. The emulators' own errors have the covariance E, so the residuals r are
weighed as

    rᵀ (I + E)⁻¹ r

At first E is large, and hides the narrow valleys that the data's correlations make. As the cloud
shrinks, so does E, much as in ensemble Kalman inversion (Iglesias et al., Inverse Probl 29:045001,
2013).
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from tugcore.fitting.minimisers.least_squares import Patience, descend, exact_residuals, jacobian_of
from tugcore.fitting.minimisers.walks import walked
from tugcore.fitting.residuals.coordinates import Box
from tugcore.fitting.residuals.emulator import Emulator
from tugcore.fitting.residuals.objective import Objective, Part
from tugcore.parallel import counted, in_threads
from tugcore.statistics.gaussian_process import tuned_shape


class Phase(NamedTuple):
    """Lengths are those of each simulation, over that of the data."""

    lengths: tuple[float, ...]  # it goes on to the next once its best point stays within the cloud
    most_repeats: int  # of a length, in all
    widest: float  # the standard deviation of a cloud, where the data do not limit it


SEARCH = Phase(lengths=(0.1, 0.15, 0.25, 0.5), most_repeats=12, widest=0.35)
FINISH = Phase(lengths=(0.8, 1.8, 3.5), most_repeats=3, widest=0.5)

_CLOUD = (12, 2.5)  # points in a round: so many, and so many more for each coordinate
_CENTRE_LENGTH = 3  # of the simulation at a round's best point, over the others'
_TEMPERATURE = 2.0  # of a cloud, so that it reaches past the ends of the intervals
_OVER_NOISE = 3
_WALK = 40  # steps
_MOST_SIMULATIONS = 400  # that an emulator keeps
_FAR = 4  # in χ², over that of the newest cloud
_MOST_OF_A_CLOUD = 0.75
_SETTLED = 0.3  # of the square of a cloud's radius
_CLEAR_MISFIT = 20  # times the noise of a simulation; longer ones would tell no more
_INSTRUMENT_WIDTH = 1.0  # of a coordinate
_SURE = 5.0  # of χ², that the emulators' errors add over a cloud
_MOST_REASSURANCES = 2
_TUNED_ON = 250
_DESCENT = Patience(least_gain=0.1, least_share=0.02, most_jacobians=6)
_SEEDS = 2**62


class Emulation:
    """One search.

    Attributes:
        objective: with the emulators as they now are.
        best: its lowest point.
    """

    def __init__(self, objective: Objective, best: np.ndarray, seed: int) -> None:
        self.objective = objective
        self.best = best
        self._random = np.random.default_rng(seed)
        self._parts = [
            number
            for number, part in enumerate(objective.parts)
            if part.function.is_simulated or part.function.emulator
        ]
        self._is_input = objective.joined(
            [part.function.acts_on_motors for part in objective.parts]
        )
        most = max(objective.parts[k].function.acts_on_motors.sum() for k in self._parts)
        self._size = int(_CLOUD[0] + _CLOUD[1] * most)
        self._cloud = np.tile(best, (self._size, 1))
        self._residuals: dict[str, np.ndarray] = {}

    def scatter(self, width: float) -> None:
        """Draw a first cloud around the best point, twice as large as the later ones."""
        moves = self._random.standard_normal((2 * self._size, len(self.best))) * self._is_input
        self._cloud = self.objective.box.clip(self.best + width * moves)

    def around(self, centres: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The latest cloud in these columns, dealt out to lie around each of the centres."""
        count = max(len(self._cloud), 2 * len(centres))
        offsets = np.resize((self._cloud - self.best)[:, columns], (count, len(columns)))
        box = Box(self.objective.box.low[columns], self.objective.box.high[columns])
        return box.clip(np.resize(centres, offsets.shape) + offsets)

    def run(self, phase: Phase, doing: str) -> None:
        repeats = phase.most_repeats
        for length in counted(phase.lengths, len(phase.lengths), doing):
            self.learn(self._cloud, length)
            while not self.move(phase.widest) and repeats:
                repeats -= 1
                self.learn(self._cloud, length)
            if length * self._mean_square() > _CLEAR_MISFIT:
                break

    def make_sure(self) -> None:
        """Go on at the last length, while the emulators are in doubt over the cloud."""
        length = FINISH.lengths[-1]
        for _ in range(_MOST_REASSURANCES):
            is_sure = np.median(self.doubts(self._cloud)) < _SURE
            if is_sure or length * self._mean_square() > _CLEAR_MISFIT:
                return
            self.learn(self._cloud, length)
            self.move(FINISH.widest)

    def learn(self, points: np.ndarray, length: float, forgets: bool = True) -> None:
        """Simulate at these points, and at more length at the best one.

        If it `forgets`, the simulations that miss far more than these go, as they only bend it.
        """
        own = {part.condition: points[:, part.columns] for part in self._simulated()}
        self.learn_apart(own, length, forgets)

    def learn_apart(self, points: Mapping[str, np.ndarray], length: float, forgets: bool) -> None:
        """The same with points for some conditions, each in its own coordinates."""
        emulators = self.objective.emulators
        for part in (part for part in self._simulated() if part.condition in points):
            own = np.vstack([points[part.condition], self.best[part.columns]])
            lengths = np.append(np.full(len(own) - 1, length), _CENTRE_LENGTH * length)
            new = self._simulated_at(part, own, lengths)
            old = part.function.emulator
            newest = len(own) if forgets else 0
            emulators[part.condition] = self._tuned(part, old.joined(new) if old else new, newest)
        self.objective = self.objective.emulated(emulators)

    def fresh_residuals(self, point: np.ndarray, length: float) -> np.ndarray:
        """From simulations of their own, and not from the emulators."""
        residuals = np.append(
            self.objective.penalty[: self.objective.prior_rows.start],
            self.objective.priors.at(point),
        )
        for _, function, columns, rows in self.objective.parts:
            if function.is_simulated or function.emulator:
                record = function.record_at(
                    point[columns], length, int(self._random.integers(_SEEDS))
                )
                residuals[rows] = function.residuals_of(
                    function.predicted_from(record, point[columns])
                )
            else:
                residuals[rows] = function.residuals(point[columns])
        return self.objective.filled(residuals)

    def move(self, widest: float) -> bool:
        """Descend, and draw the next cloud. Return whether the descent stayed within the last."""
        objective = self.objective
        for part in self._simulated():
            if part.condition not in self._residuals:
                self._residuals[part.condition] = self._of_records(part, part.function.emulator)
        whitening = self._whitening()
        residuals = exact_residuals(objective)
        anchor = self.best
        stiffness = self._is_input / widest
        # While the motion is far off, the instrument must not go astray to make up for it.
        loyalty = ~self._is_input / _INSTRUMENT_WIDTH

        def tethered(point: np.ndarray) -> np.ndarray:
            return np.append(
                whitening @ residuals(point),
                stiffness * (point - anchor) + loyalty * (point - objective.start),
            )

        self.best, after = descend(tethered, objective.box, anchor, _DESCENT)
        gain = np.sum(tethered(anchor) ** 2) - after
        jacobian = whitening @ jacobian_of(residuals, objective.box, self.best)
        self._cloud = self._drawn(whitening, jacobian, widest)
        temperature = self._temperature(whitening @ residuals(self.best))
        travelled = gain / temperature + np.sum((stiffness * (self.best - anchor)) ** 2)
        return bool(travelled < _SETTLED * self._is_input.sum())

    def finished(self) -> tuple[Objective, np.ndarray]:
        """With the emulators' noise counted among the errors."""
        best = descend(exact_residuals(self.objective), self.objective.box, self.best).point
        emulators = {}
        for condition, function, columns, _ in self._simulated():
            assert function.emulator
            added = function.emulator.variance_added_at(best[columns][function.acts_on_motors])
            emulators[condition] = replace(function.emulator, added_variance=added)
        return self.objective.emulated(emulators), best

    def doubts(self, points: np.ndarray) -> np.ndarray:
        """For each row, the χ² that the emulators' errors are expected to add."""
        total = np.zeros(len(points))
        for part in self._simulated():
            emulator = part.function.emulator
            assert emulator
            scales = emulator.smoother.scales(self._of_records(part, emulator))
            total += emulator.smoother.unknown(_inputs(part, points)) * np.trace(scales)
        return total

    def _simulated(self) -> list[Part]:
        return [self.objective.parts[number] for number in self._parts]

    def _simulated_at(self, part: Part, points: np.ndarray, lengths: np.ndarray) -> Emulator:
        function = part.function
        seeds = self._random.integers(_SEEDS, size=len(points)).tolist()
        trials = list(zip(points, lengths, seeds, strict=True))
        records = in_threads(lambda trial: function.record_at(*trial), trials)
        return Emulator.of(points[:, function.acts_on_motors], lengths, records)

    def _mean_square(self) -> float:
        """Of the residuals at the best point, beyond what the emulators may be off by."""
        return float(np.mean((self._whitening() @ exact_residuals(self.objective)(self.best)) ** 2))

    def _of_records(self, part: Part, emulator: Emulator | None) -> np.ndarray:
        """The residuals of each simulation, with the instrument of the best point."""
        assert emulator
        function = part.function
        point = self.best[part.columns]
        records = map(emulator.record, range(len(emulator.lengths)))
        predictions = (function.predicted_from(record, point) for record in records)
        return np.array([function.filled(function.residuals_of(each)) for each in predictions])

    def _tuned(self, part: Part, emulator: Emulator, newest: int) -> Emulator:
        """Without the oldest simulations, and any that miss far more than so many of the newest."""
        residuals = self._of_records(part, emulator)
        sums = np.sum(residuals**2, axis=1)
        usual = np.quantile(sums[-newest:], _MOST_OF_A_CLOUD) if newest else np.inf
        is_kept = sums < _FAR * (usual + residuals.shape[1] / emulator.lengths)
        is_kept[:-_MOST_SIMULATIONS] = False
        emulator = emulator.only(is_kept)
        residuals = self._residuals[part.condition] = residuals[is_kept]
        points, outputs = emulator.points[-_TUNED_ON:], residuals[-_TUNED_ON:]
        # Along their principal axes, the outputs are as independent as the tuning takes them to be.
        axes, sizes, _ = np.linalg.svd(outputs - outputs.mean(axis=0), full_matrices=False)
        principal = (axes * sizes)[:, : len(outputs) // 3]
        noises = 1 / emulator.lengths[-_TUNED_ON:]
        shape = tuned_shape(points, principal, noises, emulator.shape)
        return replace(emulator, shape=shape)

    def _whitening(self) -> np.ndarray:
        """(I + E)^(−½), with the E of the latest cloud."""
        blocks = []
        for part in self.objective.parts:
            covariance = np.eye(part.rows.stop - part.rows.start)
            if emulator := part.function.emulator:
                unknown = np.median(emulator.smoother.unknown(_inputs(part, self._cloud)))
                covariance += unknown * emulator.smoother.scales(self._residuals[part.condition])
            blocks.append(np.linalg.inv(np.linalg.cholesky(covariance)))
        return block_diag(*blocks, np.eye(len(self.objective.priors.columns)))

    def _temperature(self, residuals: np.ndarray) -> float:
        """Noise makes slopes up, which shrink a cloud, which adds noise. So it must stay wide."""
        of_noise = max(
            (rows.stop - rows.start) / function.emulator.lengths[-self._size :].sum()
            for _, function, _, rows in self._simulated()
            if function.emulator
        )
        return max(_TEMPERATURE, _OVER_NOISE * of_noise, _TEMPERATURE * np.mean(residuals**2))

    def _drawn(self, whitening: np.ndarray, jacobian: np.ndarray, widest: float) -> np.ndarray:
        """Points from the linear errors, which then walk along the valley.

        On that walk the instrument is linear, and is projected out.
        """
        objective = self.objective
        is_input = self._is_input
        by_instrument = jacobian[:, ~is_input]
        curvature = by_instrument.T @ by_instrument + np.eye(by_instrument.shape[1])
        projection = np.eye(len(jacobian)) - by_instrument @ np.linalg.solve(
            curvature, by_instrument.T
        )
        slopes = jacobian[:, is_input]
        at_best = exact_residuals(objective)(self.best)
        temperature = self._temperature(whitening @ at_best)
        precision = (
            slopes.T @ projection @ slopes / temperature + np.eye(is_input.sum()) / widest**2
        )
        box = Box(objective.box.low[is_input], objective.box.high[is_input])
        centre = self.best[is_input]
        starts = self._random.multivariate_normal(
            centre, np.linalg.inv(precision), self._size, method="cholesky"
        )
        metric = whitening.T @ projection @ whitening / temperature
        linear = np.linalg.solve(whitening, slopes)

        def whole(inputs: np.ndarray) -> np.ndarray:
            points = np.tile(self.best, (len(inputs), 1))
            points[:, is_input] = inputs
            return points

        def log_density(inputs: np.ndarray) -> np.ndarray:
            residuals = at_best + (inputs - centre) @ linear.T
            points = whole(np.vstack([inputs, centre]))
            for part in self._simulated():
                assert part.function.emulator
                weights = part.function.emulator.smoother.weights(_inputs(part, points))
                changes = (weights[:-1] - weights[-1]) @ self._residuals[part.condition]
                residuals[:, part.rows] = at_best[part.rows] + changes
            of_tether = np.sum((inputs - centre) ** 2, axis=1) / widest**2
            return -(np.sum(residuals @ metric * residuals, axis=1) + of_tether) / 2

        steps = np.full(self._size, _WALK)
        return whole(walked(box.clip(starts), log_density, steps, box, self._random)[0])


def _inputs(part: Part, points: np.ndarray) -> np.ndarray:
    return points[:, part.columns[part.function.acts_on_motors]]

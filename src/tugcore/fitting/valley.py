"""Following the valley of χ² on response surfaces: down to its floor, and out to its edges."""

import numpy as np
from scipy.linalg.lapack import dgesv

from tugcore.fitting.joint import Joint
from tugcore.fitting.problem import Problem, derived_seed
from tugcore.fitting.surfaces import Exact, Response

_LONGEST_STEP = 0.5  # of a refit
_STIFF = 1e3  # the weight that holds the pushed parameter
_DRAWS, _SCATTER = 8, 0.3  # simulations in a round of the descent, and their widest spread
# The χ² that a refit pays for straying a unit from the latest simulation, in the last round. It is
# less before, so that a point roams at first, and then settles where it has been simulated.
TIGHTEST = 50.0


def valley_floor(joint: Joint, start: np.ndarray, events: float, seed: int) -> np.ndarray:
    """The minimum near `start`. Among many parameters, noise stalls a plain descent; a surface
    averages it out."""
    valley, rounds = Valley(joint, start, events, seed), min(len(start) + 8, 28)
    random = np.random.default_rng(derived_seed(seed, "floor"))
    for share in np.arange(rounds) / rounds:
        valley.descend(TIGHTEST**share)
        valley.settle(_SCATTER * (1 - 0.6 * share))
        draws = random.multivariate_normal(
            valley.best, valley.covariance, _DRAWS, method="cholesky"
        )
        valley.learn(list(np.clip(draws, joint.box.low, joint.box.high)))
    valley.descend(TIGHTEST)
    return valley.best


class Valley:
    def __init__(self, joint: Joint, best: np.ndarray, events: float, seed: int) -> None:
        surfaces = [
            Response(part, local, events / 3, seed + k)
            if isinstance(part, Problem) and not part.is_exact
            else Exact(part)
            for k, (part, local) in enumerate(joint.each(best))
        ]
        self.box, self.best, self._unit = joint.box, best, np.eye(len(best))
        self.parts = list(zip(surfaces, joint.places, strict=True))
        self.threshold, self.tether, self.tolerance = 4.0, 0.0, 0.01
        self.settle()

    def settle(self, widest: float = 1) -> None:
        """Take the minimum from the surfaces as they now are, and a first guess of the spread."""
        self.minimum = float(np.sum(self._value(self.best) ** 2))
        slopes, flat = self._slopes(self.best), self._unit / widest**2
        self.covariance = np.linalg.pinv(slopes.T @ slopes + flat, hermitian=True)

    def learn(self, points: list[np.ndarray]) -> None:
        for surface, place in self.parts:
            surface.learn([point[place] for point in (self.best, *points)])

    def descend(self, tether: float) -> None:
        self.best = self._refit(self.best, 0 * self.best, 0, self.best, tether)[0]

    def within(self, points: list[np.ndarray], thresholds: float) -> np.ndarray:
        rows = np.array(points)
        costs = sum(np.sum(s.values(rows[:, place]) ** 2, axis=1) for s, place in self.parts)
        return rows[costs <= self.minimum + thresholds * self.threshold]

    def edge(self, heading: np.ndarray, start: np.ndarray, reach: float) -> np.ndarray:
        """Where the profile crosses the threshold, or meets a bound, or is `reach` past `start`."""
        stop = min(
            heading @ np.where(heading > 0, self.box.high, self.box.low), heading @ start + reach
        )
        first = np.sqrt(self.threshold * max(heading @ self.covariance @ heading, 1e-12))
        inner, rise, outer, excess = self.best, 0.0, None, 0.0
        guess, target, away = start, heading @ start, start - self.best
        for _ in range(40):
            # The tether slides from the start to the best fit, so that an end can step back.
            share = abs(target - heading @ self.best) / max(abs(heading @ away), 1e-12)
            anchor = self.best + min(share, 1) * away
            point, height = (
                (guess, 0.0)
                if guess is self.best and target == heading @ guess
                else self._refit(guess, heading, target, anchor, self.tether * away.any())
            )
            if abs(height - 1) < self.tolerance:
                return point
            if height < 1:
                inner, rise = point, height
            else:
                outer, excess = point, height
            gone = heading @ (inner - self.best)
            if outer is not None and heading @ (outer - inner) < 0.01 * gone:
                return inner
            if outer is not None:
                guess = inner + np.clip((1 - rise) / (excess - rise), 0.1, 0.9) * (outer - inner)
                target = heading @ guess
            elif stop - heading @ inner < 1e-3:
                return inner
            else:
                move = gone * (1 / rise - 1) if rise > 0.2 else max(first, gone)
                guess, target = inner, min(heading @ inner + min(move, _LONGEST_STEP), stop)
        return inner

    def _refit(
        self,
        point: np.ndarray,
        heading: np.ndarray,
        target: float,
        anchor: np.ndarray,
        stiffness: float,
    ) -> tuple[np.ndarray, float]:
        """The best point whose coordinate along `heading` is `target`, and its √(Δχ²/threshold)."""
        tether = np.sqrt(stiffness) * self._unit

        def misses(at: np.ndarray) -> np.ndarray:
            return np.concatenate(
                [self._value(at), tether @ (at - anchor), [_STIFF * (heading @ at - target)]]
            )

        here, damping, count = misses(point), 0.1, len(self.box.penalty)
        slopes = np.vstack([self._slopes(point), tether, _STIFF * heading])
        for _ in range(12):
            move = self._bounded_step(slopes, here, damping, point)
            if here @ here - np.sum((here + slopes @ move) ** 2) < 0.005 * self.threshold:
                break
            if (there := misses(point + move)) @ there < here @ here:
                point, here, damping = point + move, there, max(damping / 3, 0.03)
                slopes[:count] = self._slopes(point)
            else:
                damping = max(8 * damping, 1)
        return point, float(
            np.sqrt(max(here[:count] @ here[:count] - self.minimum, 0) / self.threshold)
        )

    def _bounded_step(
        self, slopes: np.ndarray, here: np.ndarray, damping: float, point: np.ndarray
    ) -> np.ndarray:
        """A damped Gauss–Newton step. A coordinate that would pass its limit is held there."""
        low = np.maximum(self.box.low - point, -2 * _LONGEST_STEP)
        high = np.minimum(self.box.high - point, 2 * _LONGEST_STEP)
        matrix, pull = slopes.T @ slopes + damping * self._unit, -here @ slopes
        for _ in range(len(point) + 1):
            *_, move, failed = dgesv(matrix, pull)  # quicker than NumPy's solve
            if failed:
                raise np.linalg.LinAlgError("Singular matrix")
            past = np.maximum(low - move, move - high)
            if not past[k := past.argmax()] > 0:
                break
            held = np.clip(move[k], low[k], high[k])
            pull -= held * matrix[k]
            matrix[k], matrix[:, k], pull[k] = self._unit[k], self._unit[k], held
        return move

    def _value(self, point: np.ndarray) -> np.ndarray:
        return np.concatenate([surface.value(point[place]) for surface, place in self.parts])

    def _slopes(self, point: np.ndarray) -> np.ndarray:
        return np.concatenate(
            [s.slopes(point[place]) @ self._unit[place] for s, place in self.parts]
        )

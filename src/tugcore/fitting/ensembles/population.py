"""One population, by sequential Monte Carlo (Del Moral et al., J R Stat Soc B 68:411, 2006).

Members are drawn from a normal density q, and led to the posterior p through q^(1 − β) · p^β. Each
stage raises β as far as keeps a share of the effective members, resamples them, and moves them.

True residuals are costly, so a move is first a long walk on a surrogate density s, whose residuals
are polynomials through the points tried so far. Only its end y is evaluated, and replaces x with

    min(1, π(y) · s(x) / (π(x) · s(y)))

where π is the stage's density. So the surrogate's errors cost time, but bias nothing (Liu, Monte
Carlo Strategies in Scientific Computing, 2001, section 9.4).

A member keeps the noise of its simulation until it moves (Andrieu and Roberts, Ann Stat 37:697,
2009). That noise so adds to the errors of the data, and the simulations are made long enough for
it to add little.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from tugcore.fitting.effort import EnsembleEffort
from tugcore.fitting.ensembles.posterior import HARMLESS_NOISE, Evaluated, Normal, Posterior
from tugcore.fitting.ensembles.surrogate import surrogate_chi_squares
from tugcore.fitting.minimisers.walks import walked
from tugcore.parallel import counted

_KEPT = 0.6  # of the effective members, in each stage
_MOST_STAGES = 200
_DIVERSE = 0.6  # the share of distinct members, below which a stage goes on moving them
_MOST_FURTHER_SWEEPS = 5
_WALKS = (5, 25, 100)  # steps on the surrogate; the longer serve where that is good
_EXPLORING = 0.1  # the least share of the members that tries each length of walk
_REMEMBERED = 1500  # points that the surrogate learns from, at least
_SHORTEST = 0.1  # of the longest simulation
_WORTH_LENGTHENING = 1.5  # a factor; all members are then simulated again
_WANTED_NOISE = 0.7  # in ln π; a noisier member rarely moves again once it was lucky


class Population(NamedTuple):
    points: np.ndarray
    chi_squares: np.ndarray  # of the data, with the noise of a simulation
    noises: np.ndarray  # the largest that this gives any residual


def sampled(posterior: Posterior, start: Normal, effort: EnsembleEffort, seed: int) -> Population:
    sampler = _Sampler(posterior, start, effort, np.random.default_rng(seed))
    for stage in range(_MOST_STAGES):
        sampler.cool(to_the_end=stage == _MOST_STAGES - 1)
        if sampler.beta == 1:
            break
        for _ in range(effort.sweeps_a_stage):
            sampler.sweep()
        for _ in range(_MOST_FURTHER_SWEEPS):
            if sampler.diversity < _DIVERSE:
                sampler.sweep()
    for _ in counted(range(effort.sweeps), effort.sweeps, "moving the members"):
        sampler.sweep()
    return sampler.population()


class _Sampler:
    def __init__(
        self,
        posterior: Posterior,
        start: Normal,
        effort: EnsembleEffort,
        random: np.random.Generator,
    ) -> None:
        self.beta = 0.0
        self._posterior = posterior
        self._start = start
        self._random = random
        self._longest = 0 if posterior.objective.is_exact else effort.events
        self._events = _SHORTEST * self._longest
        self._tried: list[Evaluated] = []
        self._walk_gains = np.ones(len(_WALKS))
        self._members = self._evaluated(start.drawn(effort.members, random))

    @property
    def diversity(self) -> float:
        """Where few moves succeed, copies of a few members would lead all into one valley."""
        points = self._members.points
        return len(np.unique(points, axis=0)) / len(points)

    def population(self) -> Population:
        chi_squares = self._posterior.chi_squares(self._members)
        return Population(self._members.points, chi_squares, self._members.noises.max(axis=1))

    def cool(self, to_the_end: bool) -> None:
        """Raise β, and resample the members systematically."""
        gains = self._gains(self._members)
        gains -= gains.max()

        def surplus(rise: float) -> float:
            weights = np.exp(rise * gains)
            return float(weights.mean() ** 2 / np.mean(weights**2)) - _KEPT

        rise = 1 - self.beta
        is_last = to_the_end or surplus(rise) >= 0
        if not is_last:
            rise = brentq(surplus, 0, rise, xtol=1e-30)
        self.beta = 1.0 if is_last else self.beta + rise
        shares = np.cumsum(np.exp(rise * gains))
        marks = (self._random.random() + np.arange(len(gains))) / len(gains) * shares[-1]
        self._members = self._members.rows(np.searchsorted(shares, marks))
        if self._longest:
            self._lengthen()

    def sweep(self) -> None:
        """Try to move each member once."""
        members = self._members
        surrogate = self._surrogate()
        shares = _EXPLORING + self._walk_gains / self._walk_gains.sum()
        walks = self._random.choice(len(_WALKS), len(members.points), p=shares / shares.sum())
        ends, promised = walked(
            members.points, surrogate, np.take(_WALKS, walks), self._start.box, self._random
        )
        (moved,) = np.nonzero((ends != members.points).any(axis=1))
        if not len(moved):
            return
        proposed = self._evaluated(ends[moved])
        gained = self._log_density(proposed) - self._log_density(members)[moved]
        is_taken = self._random.exponential(size=len(moved)) > promised[moved] - gained

        travelled = np.zeros(len(ends))
        jumps = (proposed.points - members.points[moved]) / members.points.std(axis=0).clip(1e-9)
        travelled[moved] = is_taken * np.mean(jumps**2, axis=1)
        totals = np.bincount(walks, travelled, len(_WALKS))
        means = totals / np.maximum(np.bincount(walks, minlength=len(_WALKS)), 1)
        self._walk_gains = (self._walk_gains + means**2) / 2
        for ours, theirs in zip(members, proposed, strict=True):
            ours[moved[is_taken]] = theirs[is_taken]

    def _gains(self, evaluated: Evaluated) -> np.ndarray:
        """ln p − ln q."""
        points = evaluated.points
        of_data = -self._posterior.chi_squares(evaluated) / 2
        return of_data + self._posterior.log_prior(points) - self._start.log_density(points)

    def _log_density(self, evaluated: Evaluated) -> np.ndarray:
        return self._start.log_density(evaluated.points) + self.beta * self._gains(evaluated)

    def _evaluated(self, points: np.ndarray) -> Evaluated:
        seeds = self._random.integers(2**62, size=len(points))
        found = self._posterior.evaluated(points, self._events, seeds)
        self._tried.append(found)
        while sum(len(each.points) for each in self._tried[1:]) > _REMEMBERED:
            del self._tried[0]
        return found

    def _lengthen(self) -> None:
        """Set the events of a simulation for this β. Members must not keep a shorter one's luck."""
        _, residuals, noises = self._members
        slopes = self.beta * residuals / self._posterior.inflation
        of_density = np.median(np.sum((slopes * noises) ** 2, axis=1)) / _WANTED_NOISE**2
        added = self.beta * np.median(np.mean(noises**2, axis=1)) / HARMLESS_NOISE
        wanted = min(self._events * max(of_density, added), self._longest)
        if wanted > _WORTH_LENGTHENING * self._events or (self.beta == 1 and wanted > self._events):
            self._events = wanted
            self._members = self._evaluated(self._members.points).rows(np.arange(len(residuals)))

    def _surrogate(self) -> Callable[[np.ndarray], np.ndarray]:
        """ln s."""
        posterior = self._posterior
        tried = Evaluated(*map(np.concatenate, zip(*self._tried, strict=True)))
        chi_squares = surrogate_chi_squares(posterior, tried, self._members, self.beta)

        def log_density(points: np.ndarray) -> np.ndarray:
            of_start = (1 - self.beta) * self._start.log_density(points)
            return of_start + self.beta * posterior.log_prior(points) - chi_squares(points) / 2

        return log_density

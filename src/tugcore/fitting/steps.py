"""The steps of every fit: `search`, `choose`, and on request `Solution.profiled`.

The library runs them in one process. The workflow runs each as a cached task.
"""

import warnings
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.errors import MissingValueWarning, no_samples
from tugcore.fitting.minimisers.search import Found, search_once
from tugcore.fitting.minimisers.stochastic import Progress
from tugcore.fitting.parameters import MotorNumbers
from tugcore.fitting.result import Fit
from tugcore.fitting.selection.misfit import chi_squares_between_replicates
from tugcore.fitting.solution import OtherEnd, Solution, solution_near
from tugcore.fitting.study import Study

_CALLER = 3  # the stack level of whoever called fit, fit_tracks or fit_conditions


class Search(NamedTuple):
    """One finished search of a study."""

    numbers: MotorNumbers
    start: int
    found: Found


def run_study(study: Study) -> Fit:
    """Make every search, choose the best, and warn of what is amiss."""
    for text in study.warnings():
        warnings.warn(text, stacklevel=_CALLER)
    planned = product(study.scan, range(study.effort.starts))
    searches = [search(study, numbers, start) for numbers, start in planned]
    fit = Fit(choose(study, searches), starts_table(study, searches), progress_table(searches))
    if fit.judgement.missing:
        warnings.warn(no_samples(fit.judgement.missing), MissingValueWarning, stacklevel=_CALLER)
    for text in fit.judgement.warnings:
        warnings.warn(text, stacklevel=_CALLER)
    return fit


def search(
    study: Study,
    numbers: MotorNumbers,
    start: int,
    report: Callable[[str], None] = lambda line: None,
) -> Search:
    """One search, with these motor numbers. `report` gets a line after each stage."""
    found = search_once(study.objective(numbers), study.effort, study.seed, start, report)
    return Search(numbers, start, found)


def choose(study: Study, searches: Sequence[Search]) -> Solution:
    """Take the best search, and rank any candidates for a change from there."""
    best = _best_of(searches)
    other_ends = [
        OtherEnd(each.numbers, each.found.point, each.found.chi_square - best.found.chi_square)
        for each in sorted(searches, key=lambda each: each.found.chi_square)
        if each is not best
    ]
    if len(study.scan) > 1 and study.objective(best.numbers).has_replicates:
        other_ends = _between_replicates(study, best, other_ends)
    return solution_near(study, best.numbers, best.found.point, other_ends)


def _between_replicates(study: Study, best: Search, ends: list[OtherEnd]) -> list[OtherEnd]:
    """Other motor numbers are no worse than the scatter between the replicates bears out."""

    def judged(numbers: MotorNumbers, point: np.ndarray) -> float:
        return sum(chi_squares_between_replicates(study.objective(numbers), point).values())

    lowest = judged(best.numbers, best.found.point)
    seen = [best.numbers]
    revised = []
    for end in ends:
        if lowest and end.numbers not in seen:
            seen.append(end.numbers)
            borne_out = max(judged(end.numbers, end.point) - lowest, 0)
            end = end._replace(above_best=min(end.above_best, borne_out))
        revised.append(end)
    return revised


def starts_table(study: Study, searches: Sequence[Search]) -> pd.DataFrame:
    """As `Fit.starts`."""
    best = _best_of(searches)
    given = study.conditions[study.reference].cargo
    return pd.DataFrame(
        {
            "n_plus": each.numbers.get("n_plus", given.n_plus),
            "n_minus": each.numbers.get("n_minus", given.n_minus),
            "start": each.start,
            "chi_square": each.found.chi_square,
            "best": each is best,
        }
        for each in searches
    )


def progress_table(searches: Sequence[Search]) -> pd.DataFrame:
    """As `Fit.progress`."""
    rows = [(number, *row) for number, each in enumerate(searches) for row in each.found.progress]
    table = pd.DataFrame(rows, columns=["search", *Progress._fields], dtype=float)
    return table.astype({"search": int, "stage": int})


def _best_of(searches: Sequence[Search]) -> Search:
    return min(searches, key=lambda each: each.found.chi_square)

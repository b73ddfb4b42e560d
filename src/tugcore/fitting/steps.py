"""The steps of every fit: `search`, `choose`, and on request `Solution.profiled`.

The library runs them in one process. The workflow runs each as a cached task.
"""

import warnings
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import pandas as pd

from tugcore.errors import MissingValueWarning, no_samples
from tugcore.fitting.design import Asked
from tugcore.fitting.effort import Effort
from tugcore.fitting.emulating import emulated_search, finished
from tugcore.fitting.goodness import POOR_FIT, chance_of
from tugcore.fitting.kinds.data import Data
from tugcore.fitting.minimisers.far_search import searched_far
from tugcore.fitting.minimisers.search import Found, search_once
from tugcore.fitting.minimisers.stochastic import Progress
from tugcore.fitting.models.model import Model, checked_design
from tugcore.fitting.parameters import MotorNumbers
from tugcore.fitting.result import Fit
from tugcore.fitting.scan import Member, OtherEnd, exact_member, ranked, tried_in_valley
from tugcore.fitting.seeds import derived_seed
from tugcore.fitting.selection.misfit import reported_chi_square
from tugcore.fitting.solution import Solution, solution_near
from tugcore.fitting.study import Study
from tugcore.inputs.measurements import UNNAMED
from tugcore.model.checks import whole
from tugcore.parallel import MAX_WORKERS, in_processes, using

_CALLER = 3  # the stack level of whoever called fit, fit_tracks or fit_conditions


class Search(NamedTuple):
    """One finished search of a study."""

    numbers: MotorNumbers
    start: int
    found: Found


def fit_alone(
    model: Model, data: Data, asked: Asked, effort: Effort, seed: int, workers: int
) -> Fit:
    """The fit of one condition, which has no name."""
    demands = {UNNAMED: data.demands}
    design = checked_design(model, demands, asked, by_condition=False, effort=effort, seed=seed)
    return run_study(Study(design, model, {UNNAMED: data}), workers, stacklevel=_CALLER + 1)


def run_study(study: Study, workers: int, stacklevel: int = _CALLER) -> Fit:
    """Check a study, make every search, choose the best, and warn of what is amiss."""
    workers = whole("workers", workers, lowest=1, highest=MAX_WORKERS)
    study.check()
    said_at_once = study.warnings()
    for text in said_at_once:
        warnings.warn(text, stacklevel=stacklevel)
    planned = list(product(study.design.scan, range(study.design.effort.starts)))
    with using(workers):
        searches = in_processes(lambda each: search(study, *each), planned, "searches")
        solution = choose(study, searches)
    fit = Fit(solution, starts_table(solution, searches), progress_table(searches), workers=workers)
    if fit.judgement.missing:
        warnings.warn(no_samples(fit.judgement.missing), MissingValueWarning, stacklevel=stacklevel)
    for text in fit.warnings:
        if text not in said_at_once:
            warnings.warn(text, stacklevel=stacklevel)
    return fit


def search(
    study: Study,
    numbers: MotorNumbers,
    start: int,
    report: Callable[[str], None] = lambda line: None,
) -> Search:
    """One search, with these motor numbers. `report` gets a line after each stage."""
    design = study.design
    objective = study.objective(numbers)
    if objective.needs_emulators:
        return Search(numbers, start, emulated_search(study, numbers, start))
    return Search(numbers, start, search_once(objective, design.effort, design.seed, start, report))


def choose(study: Study, searches: Sequence[Search]) -> Solution:
    """Take the best end of all searches."""
    members = in_processes(
        lambda numbers: _member(study, numbers, searches), study.design.scan, "finishing searches"
    )
    for member in members:
        study = study.emulated(member.numbers, member.emulators) if member.emulators else study
    best, other_ends = ranked(_after_far_search(study, members))
    for each in sorted(searches, key=lambda each: each.found.chi_square):
        if each is not _best_with(each.numbers, searches):
            rise = each.found.chi_square - best.chi_square
            other_ends.append(OtherEnd(each.numbers, each.found.point, rise))
    return solution_near(study, best.numbers, best.point, other_ends)


def starts_table(solution: Solution, searches: Sequence[Search]) -> pd.DataFrame:
    """As `Fit.starts`."""
    best = _best_with(solution.numbers, searches)
    rows = [
        solution.study.all_numbers(each.numbers)
        | {"start": each.start, "chi_square": each.found.chi_square, "best": each is best}
        for each in searches
    ]
    return pd.DataFrame(rows)


def progress_table(searches: Sequence[Search]) -> pd.DataFrame:
    """As `Fit.progress`."""
    rows = [(number, *row) for number, each in enumerate(searches) for row in each.found.progress]
    table = pd.DataFrame(rows, columns=["search", *Progress._fields], dtype=float)
    return table.astype({"search": int, "stage": int})


def _member(study: Study, numbers: MotorNumbers, searches: Sequence[Search]) -> Member:
    found = _best_with(numbers, searches).found
    point, chi_square = found.point, found.chi_square
    if found.emulators:
        study, point = finished(study, numbers, found)
    if study.objective(numbers).is_exact:
        return exact_member(study, numbers, point)
    return Member(numbers, point, chi_square, reported=chi_square)


def _after_far_search(study: Study, members: Sequence[Member]) -> Sequence[Member]:
    """Before a mechanism is said to fit poorly, the whole of its bounds is searched."""
    best, _ = ranked(members)
    objective = study.objective(best.numbers)
    if not study.model.claims_mechanism or not objective.is_exact or objective.emulators:
        return members
    if not chance_of(reported_chi_square(objective, best.point), objective.freedom) < POOR_FIT:
        return members
    point = searched_far(objective, best.point, derived_seed(study.design.seed, "far"))
    if point is best.point:
        return members
    valley = best._replace(point=point)
    return in_processes(
        lambda each: tried_in_valley(study, each.numbers, each.point, valley),
        members,
        "motor numbers",
    )


def _best_with(numbers: MotorNumbers, searches: Sequence[Search]) -> Search:
    own = [each for each in searches if each.numbers == numbers]
    return min(own, key=lambda each: each.found.chi_square)

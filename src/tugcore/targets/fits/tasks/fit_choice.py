"""The best of a fit's searches, and the verdict."""

from dataclasses import replace

from tugcore.cache.objects import packed, unpacked
from tugcore.fitting.result import Fit
from tugcore.fitting.solution import Solution
from tugcore.fitting.steps import choose, progress_table, starts_table
from tugcore.fitting.study import Study
from tugcore.parallel import using
from tugcore.pipeline.tasks.common import EARLY, Needs, Tables, log, needs_under, threads
from tugcore.targets.fits.settings import StudySettings
from tugcore.targets.fits.tasks.stored_study import study_of


def run(settings: StudySettings, needs: Needs) -> Tables:
    study = study_of(settings, needs)
    searches = [unpacked(result["search"]) for result in needs_under("search", needs)]
    with using(threads()):
        solution = choose(study, searches)
    fit = Fit(
        solution, starts_table(solution, searches), progress_table(searches), workers=threads()
    )
    log.info("%sfirst verdict: %s", EARLY, fit.verdict)
    of_solution = {name: value for name, value in vars(solution).items() if name != "study"}
    return {
        "solution": packed(of_solution),
        "emulators": packed(solution.study.emulators),
        "fit": packed({"starts": fit.starts, "progress": fit.progress, "judgement": fit.judgement}),
    }


def stored_fit(study: Study, result: Tables) -> Fit:
    """What `run` stored."""
    study = replace(study, emulators=unpacked(result["emulators"]))
    return Fit(Solution(study, **unpacked(result["solution"])), **unpacked(result["fit"]))

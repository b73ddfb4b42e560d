"""One search of one fit."""

from tugcore.cache.objects import packed
from tugcore.fitting.steps import search
from tugcore.parallel import using
from tugcore.pipeline.tasks.common import Needs, Tables, log, threads
from tugcore.targets.fits.settings import SearchSettings
from tugcore.targets.fits.tasks.stored_study import study_of


def run(settings: SearchSettings, needs: Needs) -> Tables:
    study = study_of(settings, needs)
    if settings["checks_study"]:
        study.check()
    with using(threads()):
        found = search(study, settings["numbers"], settings["start"], report=log.info)
    return {"search": packed(found)}

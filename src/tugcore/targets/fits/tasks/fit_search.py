"""One search of one fit."""

import json

import numpy as np

from tugcore.fitting.minimisers.search import Found
from tugcore.fitting.minimisers.stochastic import Progress
from tugcore.fitting.steps import Search, search
from tugcore.pipeline.tasks.common import Needs, Tables, log
from tugcore.targets.fits.settings import SearchSettings
from tugcore.targets.fits.tasks.stored_study import quiet_study_of


def run(settings: SearchSettings, needs: Needs) -> Tables:
    study = quiet_study_of(settings, needs)
    found = search(study, settings["numbers"], settings["start"], report=log.info).found
    progress = np.reshape(found.progress, (-1, len(Progress._fields)))
    return {
        "search": {
            "numbers": [json.dumps(settings["numbers"])],
            "start": [settings["start"]],
            "chi_square": [found.chi_square],
        },
        "point": {"coordinate": found.point},
        "progress": dict(zip(Progress._fields, progress.T, strict=True)),
    }


def stored_search(result: Tables) -> Search:
    """What `run` stored."""
    about = result["search"]
    columns = [result["progress"][name] for name in Progress._fields]
    found = Found(
        point=result["point"]["coordinate"],
        chi_square=float(about["chi_square"][0]),
        progress=[Progress(*row) for row in zip(*columns, strict=True)],
    )
    return Search(json.loads(about["numbers"][0]), start=int(about["start"][0]), found=found)

"""The best of a fit's searches, and the ranking of any candidates for a change."""

import json

import numpy as np
import pandas as pd

from tugcore.fitting.solution import OtherEnd, Solution
from tugcore.fitting.steps import choose, progress_table, starts_table
from tugcore.fitting.study import Study
from tugcore.pipeline.tasks.common import Needs, Tables, needs_under, table_of
from tugcore.targets.fits.settings import StudySettings
from tugcore.targets.fits.tasks.fit_search import stored_search
from tugcore.targets.fits.tasks.stored_study import quiet_study_of


def run(settings: StudySettings, needs: Needs) -> Tables:
    study = quiet_study_of(settings, needs)
    searches = [stored_search(result) for result in needs_under("search", needs)]
    solution = choose(study, searches)
    other_ends = [end._replace(point=end.point.tolist()) for end in solution.other_ends]
    tables: Tables = {
        "point": {"coordinate": solution.point},
        "other_ends": {"json": [json.dumps(other_ends)]},
        "numbers": {"json": [json.dumps(solution.numbers)]},
        "starts": table_of(starts_table(study, searches)),
        "progress": table_of(progress_table(searches)),
    }
    if solution.ranking is not None:
        tables["ranking"] = table_of(solution.ranking)
    return tables


def stored_solution(study: Study, result: Tables) -> Solution:
    """What `run` stored."""
    ranking = None
    if "ranking" in result:
        ranking = pd.DataFrame(result["ranking"]).set_index("differs")
    numbers = json.loads(result["numbers"]["json"][0])
    point = result["point"]["coordinate"]
    other_ends = [
        OtherEnd(their_numbers, np.array(coordinates), above_best)
        for their_numbers, coordinates, above_best in json.loads(result["other_ends"]["json"][0])
    ]
    return Solution(study, numbers, point, ranking, other_ends)

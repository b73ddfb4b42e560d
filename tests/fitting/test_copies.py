"""A fit concludes the same after pickling, after the cache, and on any number of workers."""

import pickle
from dataclasses import replace

import pandas as pd
import pytest
from cargos import kinesins
from cells import SMALL

from tugcore import Fit, film, fit_conditions, fit_tracks
from tugcore.cache.objects import packed, unpacked

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PAIR = SMALL.changed({"n_both": 1})
TERMS = ["speed_spread", "diffusion", "diffusion_spread", "immobile", "jiggle", "outliers"]
OPTIONS = [
    *({term: True} for term in TERMS),
    {"motor_numbers": "poisson"},
    {"model": "three states"},
]


def copies_of(best):
    solution = best.solution
    study = solution.study
    stored = {name: unpacked(packed(data)) for name, data in study.data.items()}
    from_cache = replace(solution, study=replace(study, data=stored))
    return [
        pickle.loads(pickle.dumps(best)),
        Fit(from_cache, best.starts, best.progress, workers=2),
    ]


@pytest.mark.parametrize("options", OPTIONS, ids=lambda each: str(*each))
def test_a_copy_has_the_same_residuals_and_remedies_with_each_term(options):
    best = fit_tracks(film(PAIR, 30, 100, 10), PAIR, ["both.binding_rate"], starts=1, **options)

    def seen(each):
        objective = each.solution.objective()
        function = objective.parts[0].function
        remedies = list(function.data.extensions(function.model))
        return objective.names, remedies, list(objective.residuals(each.solution.point))

    assert [seen(copy) for copy in copies_of(best)] == [seen(best)] * 2


@pytest.mark.slow
def test_a_copy_names_the_same_change():
    cargos = {"a": PAIR, "b": PAIR.changed({"minus.unbinding_rate": 0.8})}
    both = {name: film(each, 10, 200, 10, seed=1, cells=4) for name, each in cargos.items()}
    best = fit_conditions(both, PAIR, which_changed=["unbinding_rate"], speed_spread=True, starts=1)
    for copy in copies_of(best):
        assert copy.conclusion == best.conclusion
        pd.testing.assert_frame_equal(copy.suspects, best.suspects)


def test_the_conclusion_leaves_the_intervals_that_are_drawn():
    tracks = film(kinesins(1, 0), 200, 200, 10, ends="detachment")
    best = fit_tracks(tracks, kinesins(1, 0), ["unbinding_rate"], ends="detachment", starts=1)
    best.intervals(0.5)
    assert "unbinding rate is" in best.conclusion
    assert "Intervals are at 50 %" in " ".join(repr(best).split())

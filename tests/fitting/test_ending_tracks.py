"""Fits of tracks that end at detachment. benchmarks/ending_tracks.py measures their coverage."""

import numpy as np
import pytest
from cargos import WT2, kinesins

from tugcore import film, fit, fit_conditions, fit_tracks
from tugcore.fitting.titration import titration_table

ENDS = {"ends": "detachment", "bleaching_rate": 0.05}
RATE = "plus.unbinding_rate"


def filmed(cargo, seed=1, tracks=600):
    points = film(cargo, tracks, 400, 10, 0.02, 0.1, seed, gaps=0.03, **ENDS)
    return points[points.groupby("track")["x"].transform("size") >= 4]


def fitted(cargo, free, tracks=None, **options):
    start = cargo.changed({"both.unbinding_rate": 0.4})
    tracks = filmed(cargo) if tracks is None else tracks
    return fit_tracks(tracks, start, free, exposure=0.1, starts=1, **options)


def test_one_motors_rate_has_the_error_of_an_exponential_time():
    best = fitted(kinesins(1, 0), ["unbinding_rate"], **ENDS)
    value, low, high = best.intervals().loc[RATE, ["value", "low", "high"]]
    endings = next(iter(best.solution.study.data.values())).lifetimes.endings
    stderr = 1.05 / np.sqrt(endings)  # the bleaching adds a twentieth to the rate of endings
    assert value == pytest.approx(1, abs=3.9 * stderr)
    assert (high - low) / 2 == pytest.approx(1.96 * stderr * value, rel=0.2)
    assert "The motors' unbinding rate is " in best.conclusion
    assert "a bleaching rate of 0.050/s" in best.conclusion


@pytest.mark.parametrize("cargo", [kinesins(2, 0), WT2.changed({"n_both": 1})])
@pytest.mark.slow
def test_the_true_rates_are_found_and_the_survival_is_drawn(cargo):
    best = fitted(cargo, ["unbinding_rate", "binding_rate", "forward_velocity"], **ENDS)
    low, high = best.intervals(1 - 1e-4).loc[RATE, ["low", "high"]]
    assert low < cargo.plus.unbinding_rate < high
    low, high = best.intervals().loc[RATE, ["low", "high"]]
    assert high < 3 * low
    assert best.p_value > 1e-4
    assert list(best.models.index) == ["tug-of-war", "three states", "diffusion"]
    assert "time since landing (s)" in [axes.get_xlabel() for axes in best.plot().axes]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_without_the_key_the_fit_names_it():
    best = fitted(kinesins(2, 0), ["unbinding_rate"])
    assert any("add 'ends: detachment'" in text for text in best.warnings)


def test_one_teams_run_length_is_likely_its_attachment_distance():
    with pytest.warns(UserWarning, match="run_length_plus very likely means attachment_distance"):
        fit({"run_length_plus": 1}, kinesins(1, 0), ["unbinding_rate"], starts=1, stages=[1e4])


def test_a_titration_is_drawn_against_the_number_with_the_model_between():
    stay = {motors: (6**motors - 1) / (5 * motors) for motors in range(1, 5)}
    data = {f"{motors} motors": {"attachment_time": stay[motors]} for motors in (1, 2, 4)}
    changes = {name: {"n_plus": int(name[0])} for name in data}
    start = kinesins(1, 0).changed({RATE: 0.5})
    best = fit_conditions(data, start, shared=[RATE], changes=changes)
    model = titration_table(best).set_index("motors")["model"]
    assert model.to_dict() == pytest.approx(stay, rel=1e-3)
    labels = [(axes.get_xlabel(), axes.get_ylabel()) for axes in best.plot().axes]
    assert ("plus motors", "attachment time (s)") in labels
    assert titration_table(fit_conditions(data, start, free=[RATE])) is None


def test_the_conclusion_of_a_pair_gives_the_binding_rate():
    assert (
        "The motors' binding rate is "
        in fitted(kinesins(2, 0), ["binding_rate"], **ENDS).conclusion
    )

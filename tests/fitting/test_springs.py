"""Fits of tracks and traces whose motors are springs."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from cargos import KINESIN, WT2
from instruments import FLAWED, Flaws, trapped
from scipy import stats

from tugcore import (
    Cargo,
    InputError,
    Trap,
    film,
    fit_conditions,
    fit_traces,
    fit_tracks,
    read_traces,
    record,
)
from tugcore.fitting.conclusion.coordination import about_coordination
from tugcore.model.cargo import parameter_of

TRAP = Trap(50)
PAIR = WT2.changed({"n_both": 1, "load_sharing": "elastic"})
ON_A_LINKAGE = Cargo(KINESIN, KINESIN, 1, 0).changed(
    {"load_sharing": "elastic", "plus.binding_rate": 0.7}
)
ENDS = {"ends": "detachment", "bleaching_rate": 0.05}
TWICE = {"plus.unbinding_rate": 0.52, "minus.forward_velocity": 1.3}


def check_recovered(best, truth, widest):
    found = best.intervals(confidence=0.999)
    for name, (low, high) in found[["low", "high"]].iterrows():
        assert low < parameter_of(truth, name) < high < widest * low, name
    assert 1e-3 < best.p_value < 1 - 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("rest_length", [0, 0.08])
def test_a_trap_on_springs_matches_a_plain_simulator(rest_length):
    cargo = PAIR.changed({"n_plus": 2, "both.rest_length": rest_length})
    theirs = trapped(cargo, Flaws(thermal=0), seed=1, beads=30, seconds=60)
    ours = record(cargo, TRAP, duration=60, traces=30, seed=1)
    for power in (1, 2):
        means = [(each["force"] ** power).groupby(each["trace"]).mean() for each in (ours, theirs)]
        assert stats.ttest_ind(*means).pvalue > 1e-3


@pytest.mark.slow
def test_one_kinesin_on_a_linkage_gives_its_true_speed():
    traces = read_traces(trapped(ON_A_LINKAGE, FLAWED, seed=3), offset="auto")
    free = ["stall_force", "detachment_force", "unbinding_rate", "binding_rate", "forward_velocity"]
    start = ON_A_LINKAGE.changed({"plus.forward_velocity": 0.5, "plus.unbinding_rate": 2})
    best = fit_traces(traces, start, free, TRAP, starts=1)
    # Even an exact fit of a rigid motor leaves a factor of ten to the detachment force.
    check_recovered(best, ON_A_LINKAGE, widest=12)
    low, high = best.intervals().loc["plus.forward_velocity", ["low", "high"]]
    assert high < 1.4 * low
    assert "the springs' stiffness" in best.conclusion


@pytest.mark.slow
@pytest.mark.parametrize("ends", [{}, ENDS])
def test_tracks_on_springs_are_fitted(ends):
    tracks = film(PAIR, 300, 200, 10, noise=0.02, exposure=0.1, seed=4, **ends)
    best = fit_tracks(tracks, PAIR.changed(TWICE), list(TWICE), exposure=0.1, starts=1, **ends)
    check_recovered(best, PAIR, widest=2)


@pytest.mark.slow
def test_the_cores_do_not_matter():
    tracks = film(PAIR, 60, 200, 10, noise=0.02, seed=5)
    one, two = (
        fit_tracks(tracks, PAIR.changed(TWICE), list(TWICE), starts=2, workers=workers)
        for workers in (1, 2)
    )
    assert one.cargo == two.cargo
    pd.testing.assert_frame_equal(one.intervals(), two.intervals())


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fit is poor")
@pytest.mark.parametrize("rest_length", [0, 0.08])
def test_a_poor_fit_with_equal_sharing_names_springs(rest_length):
    rigid = WT2.changed({"n_both": 3})
    truth = rigid.changed({"load_sharing": "elastic", "both.rest_length": rest_length})
    tracks = film(truth, 200, 300, 10, noise=0.02, exposure=0.1, seed=2)
    free = ["unbinding_rate", "binding_rate", "forward_velocity"]
    best = fit_tracks(tracks, rigid, free, exposure=0.1, starts=1)
    assert best.goodness.is_poor
    assert "give the cargo 'load_sharing: elastic'" in best.conclusion
    assert "The tug-of-war does not explain" not in best.conclusion


@pytest.mark.slow
def test_a_second_start_finds_a_linkage_with_no_slack():
    start = WT2.changed({"n_both": 3, "load_sharing": "elastic"})
    tracks = film(start.changed({"both.rest_length": 0}), 200, 300, 10, 0.02, 0.1, seed=6)
    free = ["unbinding_rate", "forward_velocity", "both.rest_length"]
    best = fit_tracks(tracks, start, free, exposure=0.1, starts=2)
    assert not best.goodness.is_poor
    assert best.cargo.plus.rest_length < best.cargo.plus.step_size


@pytest.mark.slow
def test_an_emulator_does_not_close_the_flat_valley_of_coordination():
    """Long simulations of these traces give about the same χ² at 0 and at 0.2."""
    truth = WT2.changed({"n_both": 3, "load_sharing": "elastic", "both.rest_length": 0})
    traces = record(truth, TRAP, duration=120, traces=10, noise=0.15, seed=200)
    free = ["stall_force", "detachment_force", "unbinding_rate", "binding_rate"]
    free += ["forward_velocity", "both.stiffness", "coordination"]
    best = fit_traces(traces, truth.changed({"coordination": 0.3}), free, TRAP, starts=1)
    assert "teams are coordinated:" not in best.conclusion.lower()
    assert best.intervals().at["coordination", "high"] < 0.5


@pytest.mark.slow
def test_an_ensemble_on_springs_is_as_wide_as_the_profiles():
    tracks = film(PAIR, 200, 200, 10, noise=0.02, seed=7)
    best = fit_tracks(tracks, PAIR.changed(TWICE), list(TWICE), starts=1)
    profiled = best.intervals()
    sampled = best.ensemble().summary().loc[profiled.index]
    ratios = (sampled["high"] - sampled["low"]) / (profiled["high"] - profiled["low"])
    assert ratios.between(0.75, 1.3).all()


@pytest.mark.slow
def test_tracks_and_traces_on_springs_are_fitted_together():
    traces = record(PAIR, TRAP, duration=60, traces=10, noise=0.15, seed=8)
    data = [film(PAIR, 100, 200, 10, noise=0.02, seed=8), traces]
    free = [*TWICE, "plus.stall_force"]
    best = fit_conditions({"one": data}, PAIR.changed(TWICE), shared=free, trap=TRAP, starts=1)
    check_recovered(best, PAIR, widest=2)


@pytest.mark.parametrize("is_rough", [False, True])
def test_a_rough_end_does_not_show_coordination(is_rough):
    row = {"value": 0.2, "low": 0.1, "high": 0.3, "low_at_bound": False, "low_is_rough": is_rough}
    intervals = SimpleNamespace(parameters=pd.DataFrame([row], index=["coordination"]))
    (said,) = about_coordination(intervals, are_numbers_scanned=True)
    assert ("the teams are coordinated" in said) != is_rough
    assert ("too few to rule out 0" in said) == is_rough
    (unscanned,) = about_coordination(intervals, are_numbers_scanned=False)
    assert unscanned.endswith("so scan them") != is_rough


def test_hours_of_simulation_are_refused_at_once():
    crowd = PAIR.changed({"n_both": 100})
    time = np.arange(3000) / 10
    walks = np.random.default_rng(1).normal(0, 0.05, (100, len(time))).cumsum(axis=1)
    points = {"track": np.repeat(np.arange(100), len(time)), "time": np.tile(time, 100)}
    tracks = pd.DataFrame(
        points | {"frame": np.rint(10 * points["time"]).astype(int), "x": walks.ravel()}
    )
    with pytest.raises(InputError, match=r"would take about .* h"):
        fit_tracks(tracks, crowd, list(TWICE), starts=50)

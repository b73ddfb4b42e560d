import numpy as np
import pytest
from cargos import PAPER, WT2, kinesins
from scipy import stats
from tugcore.fitting.joint import Joint
from tugcore.fitting.problem import Problem, predict
from tugcore.fitting.profile import profile_intervals
from tugcore.fitting.settings import free_bounds

from tugcore import Camera, InputError, fit, simulate, transport
from tugcore.model.camera import QUANTITIES

FREE = ["minus.unbinding_rate", "minus.forward_velocity"]
START = WT2.changed({"minus.unbinding_rate": 0.6, "minus.forward_velocity": 1.2})


@pytest.fixture(scope="module")
def truth():
    return simulate(WT2, 3e6, seed=99).summary()["value"][list(QUANTITIES)]


@pytest.mark.parametrize("method", ["least_squares", "nelder_mead"])
def test_known_motors_come_back(truth, method):
    result = fit(truth.to_dict(), START, FREE, method=method, starts=1, stages=[2e5, 2e6])
    assert result.chi_square < 1  # well within the assumed 5 %
    found = result.intervals(events=5e5)
    assert (found["status"] == "determined").all()
    for name, value in zip(FREE, (0.27, 0.65), strict=True):
        assert found.at[name, "low"] < value < found.at[name, "high"]
    assert result.cargo.plus == WT2.plus
    assert result.distance == pytest.approx(
        ((result.comparison.eval("model / measured") - 1) ** 2).sum()
    )


def test_an_interval_matches_its_closed_form():
    # One motor walks v/ε₀, so the interval of ε₀ follows from that of the distance.
    result = fit({"attachment_distance": (2.0, 0.2)}, kinesins(1, 0), ["unbinding_rate"])
    found = result.intervals().loc["plus.unbinding_rate"]
    expected = [1 / 2, 1 / (2 + 1.96 * 0.2), 1 / (2 - 1.96 * 0.2)]
    assert found[["value", "low", "high"]].tolist() == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("bound", "status"), [(0.417, "not determined"), (0.38, "determined")])
def test_an_interval_that_ends_next_to_a_bound_runs_into_it(bound, status):
    # The lower end is 1 / (2 + 1.96 × 0.2) = 0.418.
    measured, bounds = {"attachment_distance": (2.0, 0.2)}, {"unbinding_rate": (bound, 5)}
    result = fit(measured, kinesins(1, 0), ["unbinding_rate"], bounds=bounds)
    assert result.intervals().at["plus.unbinding_rate", "status"].startswith(status)


def test_a_flat_direction_is_not_determined_and_too_many_parameters_warn():
    with pytest.warns(UserWarning, match="3 free parameters but only 2"):
        result = fit(
            {"attachment_distance": 2.0, "attachment_time": 2.5},
            kinesins(1, 0),
            ["unbinding_rate", "forward_velocity", "stall_force"],
        )
    assert result.intervals()["status"].to_dict() == {
        "plus.stall_force": "not determined",
        "plus.unbinding_rate": "determined",
        "plus.forward_velocity": "determined",
    }


def test_intervals_cover_the_truth_as_often_as_they_claim(truth):
    """benchmarks/intervals.py does the same with all ten parameters of Wt II."""
    random, confidence, datasets = np.random.default_rng(0), 0.68, 20
    covered = np.zeros(len(FREE), int)
    for seed in range(datasets):
        measured = {
            name: (random.normal(value, 0.1 * value), 0.1 * value) for name, value in truth.items()
        }
        result = fit(measured, START, FREE, starts=1, stages=[1e5, 6e5], seed=seed)
        found = result.intervals(confidence, events=6e5)
        covered += (found["low"] <= [0.27, 0.65]) & (found["high"] >= [0.27, 0.65])
    low, high = stats.binom.interval(1 - 1e-3 / len(FREE), datasets, confidence)
    assert ((low <= covered) & (covered <= high)).all(), covered


@pytest.mark.filterwarnings("ignore::tugcore.MissingValueWarning")
def test_force_and_drag_are_fitted_like_any_other_parameter():
    loaded = WT2.changed({"external_force": -1.2, "drag": 2})
    measured = {
        name: transport(loaded)[name]
        for name in ("mean_velocity", "diffusion_constant", "reversal_time")
    }
    found = fit(measured, WT2.changed({"drag": 1}), ["external_force", "drag"]).cargo
    assert (found.external_force, found.drag) == pytest.approx((-1.2, 2), rel=0.02)


def test_a_start_without_runs_neither_crashes_nor_flatters():
    frozen = WT2.changed({"both.forward_velocity": 0.04, "both.backward_velocity": 0.001})
    with pytest.warns(UserWarning, match="no samples for run_length_plus"):
        result = fit(
            {"run_length_plus": 0.8}, frozen, ["plus.binding_rate"], starts=1, stages=[1e4]
        )
    assert result.distance > 1
    assert np.isnan(result.comparison.at["run_length_plus", "model"])


def test_an_enormous_event_rate_costs_no_more_than_any_other():
    frantic = WT2.changed({"both.binding_rate": 1e11, "both.unbinding_rate": 1e11})
    assert np.isnan(predict(frantic, ["run_length_plus"], Camera(), 1e6, 1)[0, 0])


def test_no_trial_walks_backward_faster_than_forward():
    bounds = free_bounds(WT2, ["forward_velocity", "backward_velocity"], {})
    problem = Problem(WT2, bounds, {"mean_velocity": (0.1, None)}, PAPER.camera, 0.05)
    corner = np.where(
        ["backward" in name for name in problem.names], problem.box.high, problem.box.low
    )
    assert problem.cargo_at(corner).plus.backward_velocity == pytest.approx(0.05)
    assert len(profile_intervals(Joint.alone(problem), corner, 0.95, 1e3, 1)) == 4


@pytest.mark.parametrize(
    ("free", "message"),
    [
        (["n_plus"], "scan motor numbers"),
        ([], "nothing is free"),
        (["binding_rate", "both.binding_rate"], "twice"),
    ],
)
def test_bad_choices_of_free_parameters(free, message):
    with pytest.raises(InputError, match=message):
        fit({"run_length_plus": 1}, WT2, free)


@pytest.mark.parametrize(
    ("measured", "reason"),
    [
        ({"attachment_distance": (2, 0.01), "attachment_time": (9, 0.01)}, "for its errors"),
        ({"attachment_distance": 2, "run_length_minus": 1}, "no samples for run_length_minus"),
    ],
)
def test_a_poor_fit_is_flagged(measured, reason):
    with pytest.warns(UserWarning) as said:
        best = fit(measured, kinesins(1, 0), ["unbinding_rate"], starts=1, stages=[1e4])
    assert any("poor fit" in str(w.message) and reason in str(w.message) for w in said)
    assert best.p_value < 0.01


def test_the_fields_quantities_can_be_fitted():
    names = ["paused_fraction", "reversal_frequency", "run_velocity_minus", "run_time_plus"]
    measured = simulate(WT2, 3e5, seed=9).summary()["value"][names].to_dict()
    start = WT2.changed({"minus.binding_rate": 3})
    best = fit(measured, start, ["minus.binding_rate"], starts=1, stages=[1e5, 5e5])
    low, high = best.intervals(events=5e5).loc["minus.binding_rate", ["low", "high"]]
    assert low < WT2.minus.binding_rate < high < 2

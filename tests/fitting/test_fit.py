import numpy as np
import pytest
from cargos import WT2, kinesins

from tugcore import Camera, InputError, fit, read_measurements, simulate, transport
from tugcore.fitting.kinds.measurements import checked_measurements
from tugcore.fitting.models.motor_parameters import assign_roles, free_parameters
from tugcore.fitting.models.motors import EqualSharing
from tugcore.fitting.residuals.condition import ConditionResiduals
from tugcore.model.camera import QUANTITIES
from tugcore.simulation.many import simulate_many
from tugcore.simulation.quantities import quantities_of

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


@pytest.mark.parametrize("rate", [0.1, 1e3, 1e11])
def test_an_enormous_event_rate_costs_no_more_than_any_other(rate, monkeypatch):
    spent = []

    def counting(base, rows, samplings, seeds, camera):
        spent.extend(simulate(base, **vars(each)).events for each in samplings)
        return simulate_many(base, rows, samplings, seeds, camera)

    monkeypatch.setattr("tugcore.simulation.quantities.simulate_many", counting)
    cargo = WT2.changed({"both.binding_rate": rate, "both.unbinding_rate": rate})
    found = quantities_of([cargo], ["net_velocity"], Camera(), events=1e6, seeds=[1])[0, 0, 0]
    # At the highest rate, so many events last for less than a frame.
    assert np.isnan(found) == (rate == 1e11)
    assert sum(spent) == pytest.approx(0 if rate == 1e11 else 1e6, rel=0.05)


def test_no_trial_walks_backward_faster_than_forward():
    bounds = assign_roles(WT2, free=["forward_velocity", "backward_velocity"]).bounds
    measured = checked_measurements({"mean_velocity": 0.1}, None, 0.05)
    function = ConditionResiduals(
        measured, EqualSharing(given=WT2, free=free_parameters(WT2, bounds, fixed=()))
    )
    box = function.coordinates.box
    corner = np.where(["backward" in name for name in function.names], box.high, box.low)
    assert function.model_at(corner).cargo.plus.backward_velocity == pytest.approx(0.05)
    assert function.values_at(function.capped(corner)) == pytest.approx(
        dict.fromkeys(function.names, 0.05)
    )


@pytest.mark.filterwarnings("ignore:this is a poor fit")
@pytest.mark.parametrize(
    ("free", "fixed", "changes", "measured"),
    [
        # The data ask for a forward velocity of 0.02, and for a backward one of 0.4.
        ("forward_velocity", "backward_velocity", {}, {"attachment_distance": 0.02}),
        (
            "backward_velocity",
            "forward_velocity",
            {"external_force": 12},
            {"mean_velocity": -0.034},
        ),
    ],
)
def test_a_fixed_velocity_stays_and_bounds_the_free_one(free, fixed, changes, measured):
    speeds = {"plus.forward_velocity": 0.1, "plus.backward_velocity": 0.072}
    start = kinesins(1, 0).changed(speeds | changes)
    limit = speeds[f"plus.{fixed}"]
    with pytest.warns(UserWarning, match=f"velocities met at {limit} µm/s"):
        best = fit(measured, start, [free])
    assert getattr(best.cargo.plus, fixed) == limit
    assert getattr(best.cargo.plus, free) == pytest.approx(limit)
    assert best.intervals().at[f"plus.{free}", "value"] == pytest.approx(limit)


def test_a_measured_zero_with_an_error_is_fitted(tmp_path):
    (tmp_path / "zero.csv").write_text("quantity,value\nnet velocity,0 ± 0.02\n", encoding="utf-8")
    assert read_measurements(tmp_path / "zero.csv") == {"data": {"net_velocity": (0, 0.02)}}
    # Equal teams stand still on average, so the minus motor must come to equal the plus motor.
    start = kinesins(2, 2).changed({"minus.binding_rate": 3})
    for name in ("mean_velocity", "net_velocity"):
        best = fit({name: (0, 0.02)}, start, ["minus.binding_rate"], starts=1, stages=[1e5, 1e6])
        low, high = best.intervals(events=1e6).loc["minus.binding_rate", ["low", "high"]]
        assert best.cargo.minus.binding_rate == pytest.approx(5, rel=0.02)
        assert np.isnan(best.distance)
        for end, velocity in ((low, 0.02 * 1.96), (high, -0.02 * 1.96)):
            there = transport(start.changed({"minus.binding_rate": end}))["mean_velocity"]
            assert there == pytest.approx(velocity, rel=0.2)
    with pytest.raises(InputError, match="give its error"):
        fit({"mean_velocity": 0}, start, ["minus.binding_rate"])


def test_a_scan_finds_the_number_of_motors():
    # Two motors stay for ((1 + π₀/ε₀)² − 1) / 2π₀, and 2 π₀/(π₀ + ε₀) of them are bound.
    measured = {"attachment_time": 12, "mean_bound_plus": 2 * 5 / 5.5}
    best = fit(measured, kinesins(1, 0), ["unbinding_rate"], scan={"n_plus": [1, 2, 3]})
    assert (best.cargo.n_plus, best.cargo.plus.unbinding_rate) == (2, pytest.approx(0.5, rel=1e-3))
    assert list(best.scan["n_plus"]) == [1, 2, 3]
    assert list(best.scan["above_best"] > 10) == [True, False, True]
    assert best.conclusion.startswith("A single team of motors fits these measurements within")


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

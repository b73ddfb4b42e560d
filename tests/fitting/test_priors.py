import numpy as np
import pytest
from cargos import KINESIN, WT2
from linear import NAMES, closed_form, linear_fit

from tugcore import (
    Cargo,
    InputError,
    Trap,
    film,
    fit,
    fit_conditions,
    fit_traces,
    fit_tracks,
    record,
)
from tugcore.fitting.priors import read_prior

ONE = Cargo(KINESIN, n_plus=1)
OBSERVED = [2.0, -1.0, 3.0]
Z = 1.959964


@pytest.mark.parametrize(("noise", "tolerance"), [(0, 0.01), (20, 0.3)])
def test_the_best_fit_and_its_intervals_are_the_closed_form(noise, tolerance):
    mean, covariance = closed_form(OBSERVED)
    errors = np.sqrt(np.diag(covariance))
    best = linear_fit(OBSERVED, noise)
    found = np.log(best.intervals(events=1e5).loc[NAMES, ["value", "low", "high"]].astype(float))
    for column, reach in (("value", 0), ("low", -Z), ("high", Z)):
        assert list((found[column] - mean) / errors) == pytest.approx([reach] * 4, abs=tolerance)
    assert best.judgement.freedom == 3


def test_the_conclusion_says_what_was_assumed_and_what_is_only_the_prior():
    priors = {"binding_rate": (5, 1), "unbinding_rate": (1, 1)}
    best = fit({"attachment_time": (2, 0.1)}, ONE, list(priors), priors=priors)
    assert "roughly known: the motors' unbinding rate (1.0 ± 1.0/s) and" in best.conclusion
    assert "next to nothing on the motors' binding rate: that" in best.conclusion
    found = best.intervals()
    assert list(found["status"]) == ["determined", "as its prior"]
    assert found.at["plus.binding_rate", "high"] == pytest.approx(5 * 1.2**Z, rel=1e-3)


def test_a_contradicted_prior_is_named_and_another_is_not():
    measured = {"attachment_time": (2, 0.1), "attachment_distance": (2, 0.1)}
    priors = {"unbinding_rate": (1, 0.1), "forward_velocity": (1, 0.3)}
    with pytest.warns(UserWarning) as caught:
        best = fit(measured, ONE, list(priors), priors=priors)
    (said,) = [str(each.message) for each in caught if "contradict" in str(each.message)]
    assert "prior of plus.unbinding_rate" in said and "The data contradict" in best.conclusion


def test_a_prior_can_hold_for_one_condition():
    times = {"control": {"attachment_time": (1, 0.5)}, "treated": {"attachment_time": (1, 0.5)}}
    best = fit_conditions(
        times, ONE, "unbinding_rate", priors={"control/unbinding_rate": (1.5, 0.01)}
    )
    rates = [cargo.plus.unbinding_rate for cargo in best.cargos.values()]
    assert rates == pytest.approx([1.5, 1], rel=0.01)
    assert "unbinding rate in 'control' (1.5" in best.conclusion


def test_a_prior_on_one_force_gives_tracks_their_scale():
    cargo = WT2.changed({"n_both": 2})
    free = ["stall_force", "detachment_force"]
    best = fit_tracks(film(cargo, 100, 300), cargo, free, priors={"plus.stall_force": (2.2, 0.1)})
    assert best.cargo.plus.stall_force == pytest.approx(2.2, rel=0.01)
    low, high = best.intervals(0.999).loc["minus.stall_force", ["low", "high"]]
    assert 1.1 < low < 2.2 < high


@pytest.mark.parametrize(
    "text", ["72 ± 9 nm/s", "72 nm/s +- 9", "0.072+/-0.009", "72 nm/s ± 12.5 %", "7.2e-2 ± 9e-3"]
)
def test_a_prior_is_read_as_people_write_it(text):
    assert read_prior("minus.backward_velocity", text) == pytest.approx((0.072, 0.009))


@pytest.mark.parametrize(
    ("priors", "said"),
    [
        ({"plus.stall_force": (6, 1)}, "plus.stall_force has a prior, but is not fitted"),
        ({"unbinding_rate": (1, 0)}, "error of the prior of unbinding_rate must be above zero"),
        ({"unbinding_rate": 1}, "needs a value and its error"),
        ({"unbinding_rate": "1 /s"}, "needs a value and its error"),
        ({"unbinding_rate": (100, 1)}, "outside the bounds of 0.01 to 20"),
        ({"other/unbinding_rate": (1, 1)}, "names no condition"),
        ({"bleaching_rate": (1, 1)}, "bleaching_rate_error"),
    ],
)
def test_a_prior_that_has_no_use_is_refused(priors, said):
    with pytest.raises(InputError, match=said):
        fit({"attachment_time": 2}, ONE, ["unbinding_rate"], priors=priors)


def log_width(best, name):
    low, high = best.intervals().loc[name, ["low", "high"]]
    return np.log(high / low) / 2 / Z


def test_an_error_of_the_stiffness_adds_to_that_of_each_force():
    traces = record(ONE, Trap(50), 600, noise=0.1)
    free = ["stall_force", "detachment_force"]
    exact, rough = (fit_traces(traces, ONE, free, Trap(50, error), starts=1) for error in (0, 0.1))
    for name in ("plus.stall_force", "plus.detachment_force"):
        expected = np.hypot(log_width(exact, name), np.log(1.1))
        assert log_width(rough, name) == pytest.approx(expected, rel=0.1)
    assert "forces scale with the trap's stiffness" in exact.conclusion
    assert "(50 pN/µm ± 10 %)" in rough.conclusion and "scale" not in rough.conclusion


@pytest.mark.slow
def test_a_stiffness_that_is_off_on_one_day_is_no_change():
    days = {
        day: record(ONE, Trap(50 / factor), 1800, noise=0.1, seed=seed).eval(
            f"force = force * {factor}"
        )
        for seed, (day, factor) in enumerate({"first": 1, "second": 1.05}.items())
    }
    exact, rough = (
        fit_conditions(
            days, ONE, ["stall_force", "detachment_force"], trap=Trap(50, error), starts=1
        )
        for error in (0, 0.1)
    )
    assert "times as hard" in exact.conclusion and "forces scale with" in exact.conclusion
    assert "No change was detected" in rough.conclusion


def test_an_error_of_the_bleaching_rate_adds_to_that_of_the_unbinding_rate():
    ending = {"ends": "detachment", "bleaching_rate": 0.5}
    tracks = film(ONE, 1500, 400, frame_rate=10, **ending)
    exact, rough = (
        fit_tracks(tracks, ONE, ["unbinding_rate"], bleaching_rate_error=error, starts=1, **ending)
        for error in (0, 0.2)
    )
    name = "plus.unbinding_rate"
    expected = np.hypot(log_width(exact, name), 0.5 * np.log(1.2) / exact.cargo.plus.unbinding_rate)
    assert log_width(rough, name) == pytest.approx(expected, rel=0.15)

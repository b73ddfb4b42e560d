"""Intervals against independent truths. benchmarks/intervals.py measures their coverage."""

from dataclasses import replace

import lmfit
import numpy as np
import pytest
from cargos import WT2, kinesins
from scipy import stats

from tugcore import Fit, film, fit, fit_conditions, fit_tracks, simulate, transport
from tugcore.fitting.intervals.exact import SimulationBudget
from tugcore.fitting.intervals.table import Interval
from tugcore.fitting.scan import OtherEnd
from tugcore.model.camera import QUANTITIES
from tugcore.model.cargo import parameter_of

Z = stats.norm.ppf(0.975)
ONE, RATE = kinesins(1, 0), "plus.unbinding_rate"
SMALL = WT2.changed({"n_plus": 2, "n_minus": 2})
FREE = ["minus.unbinding_rate", "minus.forward_velocity"]


def assert_calibrated(tables, cargo):
    """The misses, in units of the intervals' own standard errors, must have a variance of 1."""
    misses = []
    for found in tables:
        true = np.array([parameter_of(cargo, name) for name in found.index])
        end = found["high"].where(true > found["value"], found["low"])
        misses += list(Z * np.log(true / found["value"]) / np.log(end / found["value"]))
    low, high = stats.chi2.interval(1 - 1e-3, len(misses))
    assert low < np.sum(np.square(misses)) < high, np.mean(np.square(misses))


@pytest.mark.parametrize("error", [0.1, 2e-3, 5e-4, 1e-4, 1e-6])
def test_an_interval_matches_its_closed_form_at_every_scale(error):
    # One motor walks v/ε₀, so the interval of ε₀ follows from that of the distance.
    found = fit({"attachment_distance": (2, 2 * error)}, ONE, [RATE]).intervals().loc[RATE]
    expected = [0.5 / (1 + Z * error) - 0.5, 0.5 / (1 - Z * error) - 0.5]
    assert [found["low"] - 0.5, found["high"] - 0.5] == pytest.approx(expected, rel=0.005)
    assert found["status"] == "determined"


@pytest.mark.parametrize("error", [1e-2, 1e-4])
def test_a_ratio_matches_its_closed_form_at_every_scale(error):
    data = {name: {"attachment_time": (t, t * error)} for name, t in (("a", 2), ("b", 1))}
    found = fit_conditions(data, ONE, [RATE]).ratios().iloc[0]
    assert np.log(found["high"] / found["low"]) == pytest.approx(2 * Z * 2**0.5 * error, rel=0.005)


@pytest.mark.parametrize("error", [0.05, 1e-3])
def test_profiles_are_lmfits(error):
    names = ["mean_velocity", "diffusion_constant", "reversal_time", "mean_bound_minus"]
    free = ["plus.binding_rate", "minus.unbinding_rate", "minus.forward_velocity"]
    values = np.array([transport(SMALL)[name] for name in names])
    values *= 1 + error * np.array([0.5, -1, 0.3, 0.8])
    errors = error * np.abs(values)
    best = fit(dict(zip(names, zip(values, errors, strict=True), strict=True)), SMALL, free)

    def residuals(logs):
        cargo = SMALL.changed({name: np.exp(logs[f"p{k}"].value) for k, name in enumerate(free)})
        return (np.array([transport(cargo)[name] for name in names]) - values) / errors

    start = {f"p{k}": np.log(parameter_of(SMALL, name)) for k, name in enumerate(free)}
    minimiser = lmfit.Minimizer(residuals, lmfit.create_params(**start), scale_covar=False)
    theirs = lmfit.conf_interval(
        minimiser,
        minimiser.leastsq(),
        sigmas=[0.95],
        prob_func=lambda best, other: stats.chi2.cdf(other.chisqr - best.chisqr, 1),
    )
    for k, name in enumerate(free):
        low, value, high = (log for _, log in theirs[f"p{k}"])
        ours = np.log(best.intervals().loc[name, ["low", "value", "high"]].to_numpy(float))
        assert ours == pytest.approx([low, value, high], abs=0.005 * (high - low))


def test_simulated_intervals_are_those_of_the_same_quantity_solved_exactly():
    true = transport(SMALL)
    others = {"mean_bound_minus": (true["mean_bound_minus"], 0.05)}
    exact, simulated = (
        fit(
            {name: (true["mean_velocity"], 0.02), **others},
            SMALL,
            FREE,
            starts=1,
            stages=[1e5, 1e6],
        )
        for name in ("mean_velocity", "net_velocity")
    )
    expected = np.log(exact.intervals()[["low", "high"]].to_numpy())
    found = simulated.intervals(events=1e6)
    # An end is confirmed to a tenth of its interval.
    assert (
        abs(np.log(found[["low", "high"]].to_numpy()) - expected) < 0.1 * np.diff(expected)
    ).all()
    assert list(found["status"]) == ["determined"] * 2


@pytest.fixture(scope="module")
def measured():
    return simulate(SMALL, 5e6, seed=99).summary()["value"][list(QUANTITIES[2:])]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.slow
def test_simulated_intervals_are_as_wide_as_the_fits_scatter(measured):
    random, tables = np.random.default_rng(0), []
    for seed in range(20):
        noisy = {name: (random.normal(v, 0.1 * v), 0.1 * v) for name, v in measured.items()}
        best = fit(noisy, SMALL, FREE, starts=1, stages=[3e4, 2e5], seed=seed)
        tables.append(best.solution.profiled(0.95, SimulationBudget(2e5, steps=3))[1].parameters)
    assert_calibrated(tables, SMALL)


@pytest.mark.filterwarnings("ignore:this is a poor fit")
@pytest.mark.slow
def test_intervals_of_tracks_are_as_wide_as_the_fits_scatter():
    cargo, sets, size = WT2.changed({"n_both": 1}), 40, 80
    free = ["plus.forward_velocity", "minus.forward_velocity", "minus.binding_rate"]
    every = film(cargo, sets * size, frames=100, frame_rate=10, noise=0.02, seed=1)
    tables = []
    for _, points in every.groupby(every["track"] // size):
        tables.append(fit_tracks(points, cargo, free, starts=1, spread=1.5).intervals())
    assert_calibrated(tables, cargo)


def test_ends_that_noise_hides_are_called_rough(measured):
    best = fit(measured, SMALL, FREE, measurement_error=0.01, starts=1, stages=[1e5, 3e6])
    found = best.intervals(events=1e4)
    assert found[["low_is_rough", "high_is_rough"]].all(axis=None)
    assert list(found["status"]) == ["rough (both ends)"] * 2


@pytest.mark.parametrize("is_exact", [True, False])
def test_a_better_minimum_that_the_profiles_find_is_offered_and_changes_nothing(measured, is_exact):
    names = ("mean_velocity", "mean_bound_minus", "reversal_time")
    data = {name: transport(SMALL)[name] for name in names} if is_exact else measured
    good = fit(data, SMALL, FREE, starts=1, stages=[1e5, 1e6])
    stalled = replace(good.solution, point=good.solution.point + 0.15)
    best = Fit(stalled, good.starts, good.progress)
    before = (best.cargo, best.chi_square, best.conclusion)
    assert best.chi_square > 5
    with pytest.warns(UserWarning, match="found a better fit"):
        found = best.intervals(events=1e6)
    assert (best.cargo, best.chi_square, best.conclusion) == before
    assert best.improved.chi_square < 0.5
    values = [parameter_of(best.improved.cargo, name) for name in FREE]
    assert list(found["value"]) == pytest.approx(values)


def test_a_better_minimum_with_other_motor_numbers_becomes_the_fit():
    names = ("mean_velocity", "mean_bound_minus", "mean_bound_plus", "reversal_time")
    data = {name: transport(SMALL)[name] for name in names}
    good = fit(data, SMALL, FREE, scan={"n_minus": [2, 3]}, starts=1, measurement_error=0.02)
    right = good.solution
    (wrong,) = right.other_numbers()
    # As if the search with the right numbers had stalled just above that with the wrong ones.
    stalled = OtherEnd(right.numbers, right.point + 0.15, above_best=1)
    misled = replace(right, numbers=wrong.numbers, point=wrong.point, other_ends=[stalled])
    best = Fit(misled, good.starts, good.progress)
    with pytest.warns(UserWarning, match="found a better fit"):
        found = best.intervals()
    assert best.improved.cargo.n_minus == 2
    assert list(best.improved.scan["is_allowed"]) == [True, False]
    ends = ["value", "low", "high"]
    assert found[ends].to_numpy() == pytest.approx(good.intervals()[ends].to_numpy(), rel=1e-2)


def test_an_interval_spans_another_valley_that_a_search_ended_in():
    # Reversals are most frequent when the teams are even, so two binding rates give this many.
    name = "plus.binding_rate"
    data = simulate(SMALL.changed({name: 8}), 2e5).summary()["value"][["reversal_frequency"]]
    options = {"measurement_error": 0.02, "starts": 1, "spread": 1.01, "stages": [1e5, 1e6]}
    slow, fast = (
        fit(data, SMALL.changed({name: start}), [name], **options).solution for start in (0.3, 9)
    )
    budget = SimulationBudget(1e6, steps=2)
    alone = slow.profiled(0.95, budget)[1].parameters.iloc[0]
    elsewhere = [OtherEnd(numbers={}, point=fast.point, above_best=0)]
    both = replace(slow, other_ends=elsewhere).profiled(0.95, budget)[1].parameters.iloc[0]
    assert alone["high"] < 2 < 7 < both["high"]
    assert both["status"] == "rough (upper end)"


def test_a_joint_search_reaches_the_floor_that_its_first_stage_cannot_see(measured):
    data = {"a": measured, "b": measured}
    options = {"measurement_error": 0.01, "starts": 1, "stages": [3e3, 6e6]}
    best = fit_conditions(data, SMALL, FREE, ["plus.binding_rate"], **options)
    assert best.chi_square < 2  # the data have no noise, and the first stage's is 10 errors


@pytest.mark.parametrize(
    ("ends", "flags", "status"),
    [
        ((0.55, 5.4), [], "determined"),
        ((0.016, 5.4), [], "wide"),
        ((-3, -1), [], "determined"),
        ((-1, 2), [], "includes zero"),
        ((1, 2), ["high_is_rough"], "rough (upper end)"),
        ((1, 2), ["low_at_bound", "high_is_rough"], "not determined (rough upper limit only)"),
    ],
)
def test_only_a_confirmed_interval_within_a_factor_of_ten_is_determined(ends, flags, status):
    states = {name: name in flags for name in Interval._fields[4:]}
    assert Interval("name", np.mean(ends), *ends, **states).status == status

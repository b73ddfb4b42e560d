import pickle

import numpy as np
import pytest
from cargos import KINESIN, WT2, sigmas
from cells import SMALL, filmed_cells
from linear import NAMES, PRIORS, closed_form, linear_fit

from tugcore import (
    Cargo,
    Ensemble,
    InputError,
    Trap,
    film,
    fit,
    fit_conditions,
    fit_tracks,
    force_distribution,
    steady_state,
)
from tugcore.fitting.ensembles.agreement import r_hat

ONE = Cargo(KINESIN, n_plus=1)
OBSERVED = [2.0, -1.0, 3.0]


@pytest.fixture(scope="module")
def sampled():
    return linear_fit(OBSERVED).ensemble()


def assert_is_the_closed_form(found, effective):
    """In units where it is a standard normal. `effective` members are as good as independent."""
    mean, covariance = closed_form(OBSERVED)
    whitening = np.linalg.inv(np.linalg.cholesky(covariance))
    deviates = (np.log(found.table[NAMES]) - mean).to_numpy() @ whitening.T
    reach = sigmas(comparisons=14, batches=1000) / effective**0.5
    assert np.abs(deviates.mean(axis=0)).max() < reach
    assert np.abs(np.cov(deviates.T) - np.eye(4)).max() < reach * 2**0.5


def test_a_linear_problem_gives_the_closed_form(sampled):
    assert_is_the_closed_form(sampled, effective=400)
    assert sampled.summary()["agree"].all() and not sampled.warnings
    spreads = np.sqrt(np.linalg.eigvalsh(closed_form(OBSERVED)[1]))
    assert list(sampled.combinations()["spread"]) == pytest.approx(spreads, rel=4 / 800**0.5)


def test_so_does_one_with_the_noise_of_a_simulation():
    assert_is_the_closed_form(linear_fit(OBSERVED, noise=60).ensemble(), effective=300)


def test_so_does_a_start_around_the_best_fit():
    wide = {name: prior for name, prior in PRIORS.items() if name != "minus.binding_rate"}
    found = linear_fit(OBSERVED, priors=wide).ensemble().table[NAMES]
    slopes = np.array([[8.0, 8, 0, 0], [0, 3, -3, 1], [1, 0, 0, 12]])
    covariance = np.linalg.inv(slopes.T @ slopes + np.diag([1, 1, 1, 0]) / 0.4**2)
    assert list(np.log(found).std()) == pytest.approx(np.diag(covariance) ** 0.5, rel=4 / 800**0.5)


def test_a_collapsed_population_is_seen_though_its_median_is_right(sampled):
    populations = [own.copy() for _, own in sampled.table.groupby("population")]
    medians = populations[0][NAMES].median()
    populations[0][NAMES] = medians + 0.05 * (populations[0][NAMES] - medians)
    collapsed = Ensemble(sampled.solution, populations)
    assert set(collapsed.summary()["status"]) == {"not converged"}
    assert "double its sweeps" in collapsed.warnings[0] and "not converged" in repr(collapsed)


def test_r_hat_is_its_formula_for_normal_populations():
    values = np.random.default_rng(0).normal([[0], [1]], size=(2, 20_000))
    assert r_hat(values) == pytest.approx((1 + 1 / 2) ** 0.5, abs=0.02)


def test_predictions_are_those_of_each_members_cargo(sampled):
    few = Ensemble(sampled.solution, [sampled.table.iloc[:3]])
    asked = ["motility", "mean_velocity", "net_velocity", "trap_mean_force"]
    found = few.predict(asked, {"n_both": 2}, factors={"plus.binding_rate": 2}, trap=Trap(50))
    for (_, row), (_, member) in zip(found.iterrows(), few.table.iterrows(), strict=True):
        values = member[NAMES].to_dict()
        values["plus.binding_rate"] *= 2
        cargo = WT2.changed(values | {"n_both": 2})
        state = steady_state(cargo)
        assert (row["motility"], row["mean_velocity"]) == (
            state.motility,
            pytest.approx(state.mean_velocity),
        )
        assert (
            abs(row["net_velocity"] - state.mean_velocity) < sigmas(3) * row["net_velocity_stderr"]
        )
        assert row["trap_mean_force"] == pytest.approx(
            force_distribution(cargo, Trap(50)).means()["trap_mean_force"]
        )
    with pytest.raises(InputError, match="did you mean 'mean_velocity'"):
        few.predict(["mean_velocty"])


def test_it_is_the_same_on_two_cores_and_after_pickling():
    one, two = (
        fit({"attachment_time": (2, 0.2)}, ONE, ["unbinding_rate"], workers=workers).ensemble(
            seed=3
        )
        for workers in (1, 2)
    )
    assert pickle.loads(pickle.dumps(one)).table.equals(two.table)


def test_a_scan_weighs_motor_numbers_by_their_likelihood():
    priors = {"unbinding_rate": (1, 0.5)}
    best = fit(
        {"attachment_time": (2, 0.1)}, ONE, list(priors), priors=priors, scan={"n_plus": [1, 2, 9]}
    )
    weights = np.exp(-best.scan.set_index("n_plus")["above_best"] / 2)
    found = best.ensemble()
    shares = found.table["n_plus"].value_counts(normalize=True).sort_index()
    assert list(shares) == pytest.approx(list(weights / weights.sum())[:2], abs=0.01)
    assert [cargo.n_plus for cargo in found.cargos] == list(found.table["n_plus"])


@pytest.mark.slow
def test_between_replicates_it_is_as_wide_as_their_intervals():
    tracks = filmed_cells([0.8, 0.9, 1, 1.1, 1.25], tracks=30)
    speed = "minus.forward_velocity"
    pooled, by_cell = (
        fit_tracks(table, SMALL, [speed, "plus.unbinding_rate"], 0.1, starts=1)
        for table in (
            tracks.assign(track=tracks["replicate"] + tracks["track"].astype(str)).drop(
                columns="replicate"
            ),
            tracks,
        )
    )

    def width(table):
        return np.log(table.at[speed, "high"] / table.at[speed, "low"])

    found = width(by_cell.ensemble().summary())
    assert found == pytest.approx(width(by_cell.intervals()), rel=0.25)
    assert found > 3 * width(pooled.intervals())


@pytest.mark.slow
def test_a_model_without_motors_has_one_too():
    best = fit_tracks(
        film(SMALL, 100, 200, noise=0.2, diffusion=0.5), None, [], model="diffusion", starts=1
    )
    found, profiled = best.ensemble().summary(), best.intervals()
    widths = (found["high"] - found["low"]) / (profiled["high"] - profiled["low"])
    assert list(widths) == pytest.approx([1, 1], abs=0.25)


def test_what_cannot_be_sampled_is_refused_before_it_starts():
    best = fit({"run_length_plus": 0.84}, WT2, ["plus.binding_rate"], stages=[1e4], starts=1)
    with pytest.raises(InputError, match=r"about \d+ hours on one core, past the limit of 3"):
        best.ensemble(events=1e9)
    with pytest.raises(InputError, match="populations must be a whole number from 2"):
        best.ensemble(populations=1)


def test_ratios_between_conditions_are_sampled_too():
    times = {"control": {"attachment_time": (2, 0.1)}, "treated": {"attachment_time": (1, 0.05)}}
    best = fit_conditions(times, ONE, "unbinding_rate")
    found = best.ensemble().intervals().ratios
    assert list(found.iloc[0, :3]) == pytest.approx(list(best.ratios().iloc[0, :3]), rel=0.04)

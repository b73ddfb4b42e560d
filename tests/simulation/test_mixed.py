"""The simulators on cargos with further species, against the exact solvers and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from cargos import KINESIN, WT2, sigmas
from dense import random_mixed_cargo

from tugcore import (
    Cargo,
    Species,
    Tether,
    Trap,
    film,
    force_distribution,
    record,
    simulate,
    steady_state,
    trajectory,
    transport,
)
from tugcore.simulation.sampled import landed
from tugcore.simulation.trajectory import attachment

pytestmark = pytest.mark.filterwarnings("ignore::tugcore.MissingValueWarning")
SLEEPY = replace(KINESIN, inactivation_rate=6e-7, activation_rate=1e-7)  # on for half of the time


def assert_mean_is(samples, expected):
    stderr = np.std(samples, ddof=1) / len(samples) ** 0.5
    assert abs(np.mean(samples) - expected) < sigmas(batches=len(samples)) * stderr


@pytest.mark.parametrize("seed", range(8))
def test_the_simulator_agrees_with_the_solver(seed):
    cargo = random_mixed_cargo(seed)
    exact = transport(cargo) | {"net_velocity": transport(cargo)["mean_velocity"]}
    duration = 1e5 / exact["event_rate"]
    found = simulate(cargo, duration, seed, trajectories=20, burn_in=100, occupancy=True)
    for name in ("net_velocity", "attachment_time", "attachment_distance"):
        value, stderr, _ = found.estimates()[name]
        assert abs(value - exact[name]) < sigmas(24) * stderr
    assert found.events == pytest.approx(2e6, rel=0.02)
    states = found.occupancy().assign(exact=steady_state(cargo).probability.ravel())
    states = states.query("count > 500")
    misses = (states["probability"] - states["exact"]) / states["probability_stderr"]
    assert misses.abs().max() < sigmas(100) and misses.abs().max() > 0.1


def test_a_stay_lasts_until_the_totals_change():
    """One free motor in two binds, so the cargo waits twice as long, whatever the switches."""
    flickering = replace(KINESIN, inactivation_rate=500, activation_rate=500)
    stays = simulate(Cargo(flickering, n_plus=1), 1e4, occupancy=True).occupancy().loc[(0, 0)]
    assert abs(stays["dwell_time"] - 0.4) < sigmas() * stays["dwell_time_stderr"]


def test_a_trajectory_counts_each_species():
    cargo = random_mixed_cargo(1)
    path = trajectory(cargo, 2e4, seed=3)
    assert np.array_equal(path.n_plus, path.bound["plus"] + path.bound["kin2"])
    assert (path.off["kin2"] + path.bound["kin2"]).max() == cargo.others["kin2"].number
    for name, bound in path.bound.items():
        integral = np.append(0, np.cumsum(bound[:-1] * np.diff(path.time)))
        batches = np.diff(np.interp(np.linspace(0, 2e4, 21), path.time, integral)) / 1e3
        assert_mean_is(batches, transport(cargo)[f"mean_bound_{name}"])
    assert "bound_anchor" in path.segments() and len(path.plot().axes[1].collections) == 5


@pytest.mark.parametrize("load_sharing", ["equal", "elastic"])
def test_however_slow_the_switching_tracks_and_traces_begin_in_the_steady_state(load_sharing):
    """On, a motor is free for a sixth of the time. So it switches off as often as on."""
    cargo = Cargo(SLEEPY, n_plus=1, load_sharing=load_sharing)
    ends = film(cargo, tracks=200, frames=50, frame_rate=5, noise=0).groupby("track")["x"].last()
    assert_mean_is(ends > 1, 0.5)
    cargo = cargo.changed({"plus.detachment_force": 1e9})
    peaks = record(cargo, Trap(50), 10, sample_rate=10, traces=200).groupby("trace")["force"].max()
    assert_mean_is(peaks > 0.1, 0.5)


def test_one_trajectory_with_slow_switching_draws_a_warning():
    with pytest.warns(UserWarning, match="standard errors are too small; use 20 trajectories"):
        simulate(Cargo(SLEEPY, n_plus=2), 1e4)


@pytest.mark.parametrize("load_sharing", ["equal", "elastic"])
def test_cargos_land_as_often_as_their_free_motors_bind(load_sharing):
    """In solution one motor in seven is on, so that is the chance that the second one is."""
    motor = replace(SLEEPY, rest_length=100)
    cargo = Cargo(motor, n_plus=2, load_sharing=load_sharing)
    expected = 6 / 7 * 1 + 1 / 7 * (1 + 5 / 2)
    assert_mean_is([attachment(cargo, 1e3, seed).time[-1] for seed in range(300)], expected)
    if cargo.is_elastic:
        assert_mean_is(landed(cargo, 4000, 10**5, 0.01, 0.0, seed=0).frames / 100, expected)


@pytest.mark.parametrize("seed", [0, 2])
def test_recorded_traces_agree_with_the_exact_forces(seed):
    cargo = random_mixed_cargo(seed).changed({"n_both": 1, "n_kin2": 1})
    exact = force_distribution(cargo, Trap(30)).means()
    forces = (
        record(cargo, Trap(30), 2000, sample_rate=2, traces=20).groupby("trace")["force"].mean()
    )
    allowed = sigmas() * forces.sem() + 0.002 * exact["trap_rms_force"]
    assert abs(forces.mean() - exact["trap_mean_force"]) < allowed < 0.05 * exact["trap_rms_force"]


def test_on_springs_a_team_that_is_split_in_two_equals_the_whole():
    changes = {"load_sharing": "elastic", "n_both": 3, "coordination": 0.5}
    whole = WT2.changed(changes | {"plus.inactivation_rate": 1, "plus.activation_rate": 2})
    halves = whole.changed({"n_plus": 1, "others": {"twin": Species(whole.plus, "plus", 2)}})
    ours, theirs = (simulate(c, 5e4, burn_in=100, occupancy=True) for c in (halves, whole))
    summaries = [each.summary().query("count > 1000") for each in (ours, theirs)]
    errors = np.hypot(summaries[0]["stderr"], summaries[1]["stderr"])
    assert ((summaries[0]["value"] - summaries[1]["value"]) / errors).abs().max() < sigmas(25)
    states = [each.occupancy()["probability"].to_numpy() for each in (ours, theirs)]
    assert states[0] == pytest.approx(states[1], abs=0.01)


def test_on_soft_springs_a_tether_slows_a_motor_as_its_friction_says():
    """Both laws are linear, so v = v_F / (1 + friction·v_F / F_s) at any stiffness."""
    fast = {"detachment_force": 1e9, "unbinding_rate": 1e-9, "stiffness": 10, "rest_length": 0}
    tether = Tether(friction=9, binding_rate=10, **fast)
    others = {"anchor": Species(tether, number=1)}
    cargo = Cargo(replace(KINESIN, **fast), n_plus=1, others=others, load_sharing="elastic")
    value, stderr, _ = simulate(cargo, 5e3, burn_in=50).estimates()["net_velocity"]
    assert abs(value - 0.4) < sigmas() * stderr < 0.01


def test_poisson_numbers_are_drawn_for_every_species():
    stuck = replace(KINESIN, unbinding_rate=1e-9, detachment_force=1e9)
    slow = Species(replace(stuck, forward_velocity=0.5), "plus", 1)
    tracks = film(
        Cargo(stuck, n_plus=1, others={"slow": slow}), 300, 2, 1, 0, motor_numbers="poisson"
    )
    is_fast = tracks.groupby("track")["x"].last() > 0.75
    assert_mean_is(is_fast, np.exp(-1) * (1 - np.exp(-1)) / (1 - np.exp(-2)))

"""benchmarks/tracks.py measures how often these hold."""

import numpy as np
import pytest
from cargos import WT2

from tugcore import InputError, film, fit_conditions, fit_tracks, simulate

TRUTH = WT2.changed({"n_plus": 2, "n_minus": 3})
START = TRUTH.changed({"minus.binding_rate": 3, "minus.forward_velocity": 1})
FREE, TRUE_VALUES = ["minus.binding_rate", "minus.forward_velocity"], [1.6, 0.65]
SURE = 1 - 1e-4


def filmed(cargo=TRUTH, tracks=150, seed=1):
    return film(cargo, tracks, 300, 10, (0.012, 0.035), 0.1, seed, gaps=0.05)


def assert_holds(intervals, truth, within):
    assert ((intervals["low"] < truth) & (intervals["high"] > truth)).all(), intervals
    assert (intervals["high"] / intervals["low"] < within).all()


@pytest.fixture(scope="module")
def tracks():
    return filmed()


def test_motors_and_their_number_come_back_through_blur_noise_and_gaps(tracks):
    best = fit_tracks(tracks, START, FREE, 0.1, scan={"n_minus": [2, 3, 4]}, starts=1)
    assert (best.cargo.n_minus, best.is_better, best.p_value > 1e-4) == (3, True, True)
    assert list(best.intervals())[:3] == ["value", "low", "high"]
    assert_holds(best.intervals(SURE), TRUE_VALUES, within=1.3)
    for _, lag in best.distributions().groupby("lag"):
        assert (lag["tug-of-war"] - lag["data"]).abs() @ (lag["right"] - lag["left"]) < 0.1


def test_unknown_polarity_diffusion_and_tracks_that_never_move():
    random, tracks = np.random.default_rng(1), filmed(tracks=300)
    steps = np.sqrt(2 * 0.002 * 0.01) * random.standard_normal((300, 300, 10))
    wander = steps.reshape(300, -1).cumsum(axis=1).reshape(steps.shape).mean(axis=2)
    x = (tracks["x"] + wander[tracks["track"], tracks["frame"]]) * (-1) ** tracks["track"]
    still = random.normal(0, random.uniform(0.012, 0.035, 300)[tracks["track"]])
    tracks["x"] = x.where(tracks["track"] >= 90, still)
    best = fit_tracks(tracks, START, FREE, 0.1, "unknown", diffusion=True, immobile=True, starts=1)
    assert_holds(best.intervals(SURE), TRUE_VALUES, within=2)
    assert best.optics["immobile_fraction"] == pytest.approx(0.3, abs=4 * (0.21 / 300) ** 0.5)


@pytest.mark.slow
def test_diffusion_is_not_credited_to_the_motors(tracks):
    steps = np.random.default_rng(1).normal(0, 0.05, (2, len(tracks)))
    diffusing = film(TRUTH, 150, 280, 10).assign(x=(steps[0].cumsum() + steps[1] / 2)[:42_000])
    with pytest.warns(UserWarning, match="poor fit"):
        best = fit_tracks(diffusing, START, FREE, starts=1)
    assert not best.is_better
    assert best.models.at["diffusion", "p_value"] > 1e-4
    assert "does not explain" in best.conclusion


def test_what_tracks_cannot_determine_is_refused(tracks):
    with pytest.raises(
        InputError, match=r"stall_force, .*detachment_force can change together.*fix"
    ):
        fit_tracks(tracks, START, ["stall_force", "detachment_force"])


def test_few_tracks_get_a_warning():
    with pytest.warns(UserWarning, match="20 tracks are too few"):
        fit_tracks(filmed(tracks=20), START, FREE, 0.1, starts=1)


@pytest.mark.slow
def test_tracks_of_two_conditions_show_which_parameter_changed(tracks):
    both = {"control": tracks, "treated": filmed(TRUTH.changed({FREE[0]: 1.2}), seed=2)}
    best = fit_conditions(both, START, which_changed=FREE, exposure=0.1, starts=1)
    assert best.which_changed["status"][[*FREE, "none"]].tolist() == [
        "explains the data",
        "ruled out",
        "ruled out",
    ]
    assert_holds(best.ratios(SURE), [0.75, 1], within=1.4)
    assert best.is_better
    assert best.models.at["tug-of-war", "chi_square"] == pytest.approx(best.chi_square)
    finding = best.conclusion.splitlines()[0]
    assert finding.startswith("In 'treated', the minus motors bind 0.7")
    assert finding.endswith("better than three states or diffusion.")


@pytest.mark.slow
def test_passive_particles_that_differ_are_not_credited_to_a_change_of_motors():
    random = np.random.default_rng(1)
    frames = film(TRUTH, 60, 200, 10)
    both = {
        name: frames.assign(x=random.normal(0, step, len(frames)).cumsum())
        for name, step in (("control", 0.05), ("treated", 0.07))
    }
    with pytest.warns(UserWarning, match="poor fit"):
        best = fit_conditions(both, START, which_changed=FREE, starts=1)
    assert not best.is_better
    assert best.models.at["diffusion", "p_value"] > 1e-4
    assert "does not explain these tracks" in best.conclusion
    assert "cannot say what changed" in best.conclusion


def test_a_measurement_gives_tracks_the_force_that_they_lack():
    truth = TRUTH.changed({"both.detachment_force": 0.8})
    measured = simulate(truth, 3e5, seed=5).summary()["value"][["stall_force_plus"]]
    forces = ["both.stall_force", "both.detachment_force"]
    start = TRUTH.changed(dict.fromkeys(forces, 1.5), keep_backward_slope=False)
    both = {"filmed": filmed(truth, tracks=60), "trapped": measured}
    best = fit_conditions(both, start, shared=forces, exposure=0.1, starts=1, stages=[1e5, 6e5])
    assert_holds(best.intervals(SURE, events=6e5), [1.1, 0.8], within=2.5)
    assert list(best.comparison.index) == [("trapped", "stall_force_plus")]
    assert set(best.distributions().index) == {"filmed"}


def test_a_poor_fit_finds_a_lower_valley_far_from_its_start():
    truth = WT2.changed({"n_both": 2})
    tracks = film(truth, 150, 300, 10, noise=0.02, seed=1)
    free = ["unbinding_rate", "binding_rate", "forward_velocity"]
    astray = truth.changed(
        {"both.unbinding_rate": 15, "both.binding_rate": 15, "minus.forward_velocity": 4}
    )
    far, near = (fit_tracks(tracks, start, free, starts=1, spread=1.1) for start in (astray, truth))
    assert far.starts["chi_square"].min() > 3 * near.chi_square
    assert far.chi_square == pytest.approx(near.chi_square, abs=0.05)

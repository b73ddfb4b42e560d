"""Fits of cargos with further species, to data from a chain that shares no code with tugcore's."""

from dataclasses import replace

import numpy as np
import pytest
from cargos import KINESIN, WT2
from dense import dense_chain, dense_tracks

from tugcore import (
    Cargo,
    InputError,
    Species,
    Tether,
    Trap,
    film,
    fit,
    fit_conditions,
    fit_traces,
    fit_tracks,
    read_measurements,
    record,
)
from tugcore.fitting.models import mixed_numbers
from tugcore.model.cargo import parameter_of

ANCHOR = Tether(friction=6, detachment_force=4, unbinding_rate=0.5, binding_rate=0.7)
SLOW = replace(WT2.plus, forward_velocity=0.25)
MIXED = WT2.changed({"n_plus": 1, "n_minus": 2, "others": {"kin2": Species(SLOW, "plus", 1)}})
HELD = Cargo(KINESIN, n_plus=1, others={"anchor": Species(ANCHOR, number=1)})
SLEEPY = Cargo(replace(KINESIN, inactivation_rate=1.5, activation_rate=0.4), n_plus=2)
SURE = 1 - 1e-4


def doubled(cargo, names):
    return cargo.changed({name: 2 * parameter_of(cargo, name) for name in names})


def assert_finds(best, truth, within):
    found = best.intervals(SURE)
    true = np.array([parameter_of(truth, name) for name in found.index])
    assert ((found["low"] < true) & (true < found["high"])).all(), found
    assert (found["high"] / found["low"] < within).all(), found


def measured(cargo):
    chain = dense_chain(cargo)
    means = dict(zip(cargo.species, chain.probability @ chain.bound, strict=True))
    found = {f"mean_bound_{name}": mean for name, mean in means.items()}
    found["mean_velocity"] = chain.probability @ chain.velocity
    found["event_rate"] = -chain.probability @ np.diag(chain.generator)
    return {name: (value, 0.01 * abs(value)) for name, value in found.items() if value}


def test_measurements_give_a_species_parameter_and_its_number():
    start = MIXED.changed({"kin2.binding_rate": 4, "n_kin2": 2})
    best = fit(measured(MIXED), start, ["kin2.binding_rate"], scan={"n_kin2": [1, 2, 3]})
    assert best.cargo.others["kin2"].number == 1
    assert best.cargo.others["kin2"].motor.binding_rate == pytest.approx(1.6, rel=1e-4)
    assert best.scan.set_index("n_kin2")["is_allowed"].to_dict() == {1: True, 2: False, 3: False}
    assert "kin2 motors' " in best.conclusion and best.plot().axes
    predicted = best.ensemble(members=30, populations=2).predict(["mean_bound_kin2"])
    expected = measured(MIXED)["mean_bound_kin2"][0]
    assert predicted["mean_bound_kin2"].median() == pytest.approx(expected, rel=0.01)


def test_a_table_may_give_a_species_bound_number(tmp_path):
    value, _ = measured(MIXED)["mean_bound_kin2"]
    (tmp_path / "a.csv").write_text(f"mean_bound_Kin-2,mean_bound_Kin-2_sem\n{value},0.01\n")
    (seen,) = read_measurements(tmp_path / "a.csv").values()
    best = fit(seen, doubled(MIXED, ["kin2.binding_rate"]), ["kin2.binding_rate"])
    assert best.cargo.others["kin2"].motor.binding_rate == pytest.approx(1.6, rel=1e-4)
    with pytest.raises(InputError, match="no species of this cargo, which has plus and minus"):
        fit(seen, WT2, ["plus.binding_rate"])


@pytest.mark.parametrize(
    ("truth", "free"),
    [
        (MIXED, ["kin2.forward_velocity", "kin2.binding_rate"]),
        (HELD, ["anchor.friction", "anchor.binding_rate"]),
        (SLEEPY, ["plus.inactivation_rate", "plus.activation_rate"]),
    ],
)
def test_tracks_give_the_new_parameters(truth, free):
    tracks = dense_tracks(truth, tracks=150, frames=200, frame_rate=10, seed=1)
    best = fit_tracks(tracks, doubled(truth, free), free, starts=1)
    assert_finds(best, truth, within=3)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_change_in_a_tether_is_among_the_suspects_and_is_named():
    cargos = {"control": HELD, "treated": doubled(HELD, ["anchor.friction"])}
    data = {
        name: dense_tracks(cargo, tracks=60, frames=200, frame_rate=10, seed=len(name) + seed)
        for seed, (name, cargo) in enumerate(cargos.items())
    }
    best = fit_conditions(data, HELD, shared=["plus.forward_velocity"], free=["friction"], starts=1)
    suspects = best.suspects.loc["treated"].query("status == 'possible'")
    assert list(suspects.index) == ["anchor.friction"]
    assert suspects["low"].item() < 12 < suspects["high"].item()
    assert "anchor tethers' friction" in best.conclusion


def test_tracks_that_end_give_the_share_of_motors_that_are_off():
    tracks = film(SLEEPY, 1500, 300, frame_rate=10, seed=2, ends="detachment")
    free = ["plus.inactivation_rate"]
    best = fit_tracks(tracks, doubled(SLEEPY, free), free, ends="detachment", starts=1)
    assert_finds(best, SLEEPY, within=4)


def test_traces_give_a_second_motors_stall_force():
    truth = HELD.changed({"others": {"anchor": None, "weak": Species(WT2.plus, "plus", 1)}})
    traces = record(truth, Trap(50), duration=100, noise=0.1, traces=6, seed=1)
    free = ["weak.stall_force"]
    assert_finds(fit_traces(traces, doubled(truth, free), free, Trap(50), starts=1), truth, 1.5)


@pytest.mark.slow
def test_springs_give_a_tethers_friction():
    truth = HELD.changed({"load_sharing": "elastic"})
    free = ["anchor.friction"]
    best = fit_tracks(film(truth, 150, 200, 10, seed=1), doubled(truth, free), free, starts=1)
    assert_finds(best, truth, within=1.5)


@pytest.mark.slow
def test_poisson_means_are_fitted_for_every_species():
    truth = MIXED.changed({"n_minus": 1})
    tracks = film(truth, 400, 100, 10, seed=1, motor_numbers="poisson")
    best = fit_tracks(tracks, truth, ["kin2.forward_velocity"], motor_numbers="poisson", starts=1)
    assert_finds(best, truth, within=1.3)
    assert best.optics["mean_n_kin2"] == pytest.approx(1, abs=0.3)


def test_the_mixture_of_poisson_numbers_keeps_each_mean_and_the_teams_difference():
    means = {"n_plus": 1, "n_minus": 2, "n_kin2": 0.5}
    shares, numbers = zip(*mixed_numbers.mixture(MIXED, means), strict=True)
    found = np.array(shares) @ [list(each.values()) for each in numbers] * (1 - np.exp(-3.5))
    assert found == pytest.approx(list(means.values()), rel=0.03)
    assert found @ [1, -1, 1] == pytest.approx(-0.5, abs=0.005)


@pytest.mark.parametrize(
    ("cargo", "arguments", "message"),
    [
        (WT2, {"free": ["minus.inactivation_rate"]}, "needs a motor that switches"),
        (WT2, {"free": ["friction"]}, "nothing on this cargo has a friction"),
        (HELD, {"free": ["anchor.stall_force"]}, "cannot be fitted"),
        (MIXED, {"free": ["drag"], "scan": {"n_kin3": [1]}}, "use n_plus, n_minus, n_kin2 or"),
        (SLEEPY.changed({"n_plus": 50}), {"free": ["drag"]}, "1326 states, past the limit of 1024"),
        (
            MIXED.changed({"n_both": 4, "n_kin2": 3}),
            {"free": ["drag"], "motor_numbers": "poisson"},
            "states in all, past the limit",
        ),
    ],
)
def test_what_cannot_be_fitted_is_refused(cargo, arguments, message):
    with pytest.raises(InputError, match=message):
        fit_tracks(film(MIXED, 30, 100), cargo, **arguments)

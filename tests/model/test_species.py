"""Mixed teams, tethers and motors that switch off, against limits and against a plain chain."""

import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest
from cargos import KINESIN, PAPER, WT2, kinesins, random_cargo
from dense import dense_chain, random_mixed_cargo
from scipy.linalg import expm

from tugcore import (
    Cargo,
    InputError,
    Species,
    Tether,
    Trap,
    force_distribution,
    probability_at,
    simulate,
    steady_state,
    transport,
)
from tugcore.model.cargo import cargo_from_dict
from tugcore.units import unit_of

pytestmark = pytest.mark.filterwarnings("ignore::tugcore.MissingValueWarning")
ANCHOR = Tether(friction=20, detachment_force=1.5, unbinding_rate=0.5, binding_rate=1)
SLOW = replace(KINESIN, forward_velocity=0.4, stall_force=4, unbinding_rate=0.7, binding_rate=3)


def split(cargo, team="plus"):
    twin = Species(getattr(cargo, team), team, number=1)
    return cargo.changed({f"n_{team}": getattr(cargo, f"n_{team}") - 1, "others": {"twin": twin}})


def switching(cargo, off, on, species="minus"):
    return cargo.changed({f"{species}.inactivation_rate": off, f"{species}.activation_rate": on})


WHOLES = [
    *(random_cargo(seed, loaded=True) for seed in range(8)),
    WT2.changed({"coordination": 0.4}),
    WT2.changed({"external_force": -9, "n_minus": 1}),
    switching(WT2.changed({"n_both": 3}), 0.5, 0.2, "both"),
    Cargo(PAPER.motor("measured_kinesin"), PAPER.motor("catch_bond_dynein"), 3, 4, drag=1),
    Cargo(PAPER.motor("gicking_law_kinesin1"), PAPER.motor("gicking_law_ddb"), 3, 2),
]


@pytest.mark.parametrize("team", ["plus", "minus"])
@pytest.mark.parametrize("whole", WHOLES)
def test_a_team_that_is_split_in_two_equals_the_whole(whole, team):
    halves = split(whole, team)
    found = transport(halves)
    found[f"mean_bound_{team}"] += found.pop("mean_bound_twin")
    assert found == pytest.approx(transport(whole), rel=1e-8, nan_ok=True)
    ours, theirs = steady_state(halves), steady_state(whole)
    assert (ours.motility, ours.maxima) == (theirs.motility, theirs.maxima)
    for name in ("probability", "velocity", "force"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=1e-8, abs=1e-12)
    later = [probability_at(each, 0.3, start=(1, 1)) for each in (halves, whole)]
    assert later[0] == pytest.approx(later[1], abs=1e-9)


def test_it_does_so_in_a_trap():
    whole = WT2.changed({"n_plus": 3, "n_minus": 2})
    ours, theirs = (force_distribution(each, Trap(50)) for each in (split(whole), whole))
    means = ours.means()
    means["trap_bound_plus"] += means.pop("trap_bound_twin")
    assert means == pytest.approx(theirs.means(), abs=3e-3)
    assert ours.probability.sum(axis=0) == pytest.approx(theirs.probability.sum(axis=0), abs=2e-3)


@pytest.mark.parametrize("seed", range(14))
def test_exact_results_equal_those_of_a_plain_dense_chain(seed):
    cargo = random_mixed_cargo(seed)
    plain = dense_chain(cargo)
    p, velocity, generator = plain.probability, plain.velocity, plain.generator
    is_held = plain.bound.any(axis=1)
    landings = p[~is_held] @ generator[~is_held][:, is_held].sum(axis=1)
    is_plus = velocity > 0
    exits = p[is_plus] @ generator[is_plus][:, ~is_plus].sum(axis=1)
    excess = velocity - p @ velocity
    lead = np.linalg.solve(np.outer(np.ones(len(p)), p) - generator, excess)
    expected = {
        "mean_velocity": p @ velocity,
        "event_rate": -p @ np.diag(generator),
        "unbound_fraction": p[~is_held].sum(),
        "attachment_time": p[is_held].sum() / landings,
        "attachment_distance": (p * velocity)[is_held].sum() / landings,
        "exact_run_length_plus": (p * velocity)[is_plus].sum() / (exits or np.nan),
        "diffusion_constant": p @ (excess * lead),
        **{f"mean_bound_{n}": mean for n, mean in zip(cargo.species, p @ plain.bound, strict=True)},
    }
    found = transport(cargo)
    assert {name: found[name] for name in expected} == pytest.approx(
        expected, rel=1e-6, nan_ok=True
    )

    signs = np.array([each.sign for each in cargo.species.values()])
    totals = tuple(plain.bound[:, signs == sign].sum(axis=1) for sign in (1, -1))
    begun = p * (totals[0] == 1) * (totals[1] == 0)
    for ours, weights in (
        (steady_state(cargo).probability, p),
        (probability_at(cargo, 0.2, (1, 0)), begun / begun.sum() @ expm(0.2 * generator)),
    ):
        by_totals = np.zeros(ours.shape)
        np.add.at(by_totals, totals, weights)
        assert ours == pytest.approx(by_totals, abs=1e-7)


def test_one_kinesin_with_a_slower_one_has_a_closed_form():
    """Together they go at the slower's speed, and pull at each other with F_s (1 − v₂/v₁)."""
    load = 6 * (1 - 0.4)
    fast_off, slow_off = np.exp(load / 3), 0.7 * np.exp(load / 3)
    # From the spanning trees of the ring: none, fast alone, both, slow alone.
    rates = {(0, 1): 5, (1, 0): 1, (1, 2): 3, (2, 1): slow_off}
    rates |= {(2, 3): fast_off, (3, 2): 5, (3, 0): 0.7, (0, 3): 3}
    weights = [
        sum(
            np.prod([rates[(root + k) % 4, (root + k - 1) % 4] for k in range(1, cut + 1)])
            * np.prod([rates[(root + k) % 4, (root + k + 1) % 4] for k in range(cut + 1, 4)])
            for cut in range(4)
        )
        for root in range(4)
    ]
    none, fast, both, slow = np.array(weights) / sum(weights)
    found = transport(Cargo(KINESIN, n_plus=1, others={"slow": Species(SLOW, "plus", 1)}))
    assert found["mean_velocity"] == pytest.approx(fast + 0.4 * (both + slow), rel=1e-12)
    assert found["mean_bound_slow"] == pytest.approx(both + slow, rel=1e-12)
    assert found["attachment_time"] == pytest.approx((1 - none) / none / 8, rel=1e-12)


def test_a_velocity_table_lets_a_slow_motor_be_hurried():
    hurried = replace(SLOW, velocity_table=[(-6, 1.0), (0, 0.4), (4, 0)])
    cargo = Cargo(KINESIN, n_plus=1, others={"slow": Species(hurried, "plus", 1)})
    both = steady_state(cargo).states.query("n_plus == 2").iloc[0]
    # 1 − F/6 = 0.4 + F/10
    assert list(both[["velocity", "plus_load", "slow_load"]]) == pytest.approx([0.625, 2.25, -2.25])


@pytest.mark.parametrize("seed", range(6))
def test_measured_laws_of_several_species_balance(seed):
    laws = {"plus": "measured_kinesin", "minus": "gicking_law_ddb"}
    cargo = random_mixed_cargo(seed).changed(laws | {"external_force": 4 * seed - 10})
    states = steady_state(cargo).states.query("n_plus + n_minus > 0")
    net = -cargo.external_force - cargo.drag * states["velocity"]
    for name, each in cargo.species.items():
        load = states[f"{name}_load"]
        net += each.sign * load if each.sign else -np.sign(states["velocity"]) * load
        own = states[states[f"bound_{name}"] > 0]
        if each.sign:
            speeds = each.motor.velocity((own[f"{name}_load"] / own[f"bound_{name}"]).to_numpy())
            assert each.sign * speeds == pytest.approx(own["velocity"], abs=1e-9)
    assert net.abs().max() < 1e-9


def test_fast_switching_is_a_lower_binding_rate():
    found = transport(switching(WT2, off=3e7, on=1e7))
    expected = transport(WT2.changed({"minus.binding_rate": 1.6 / 4}))
    del found["event_rate"], expected["event_rate"]
    assert found == pytest.approx(expected, rel=1e-4)


def test_slow_switching_is_a_mixture_of_motor_numbers():
    """Only an unbound motor switches off, so the mixture is no binomial."""
    frozen = [transport(WT2.changed({"n_minus": active})) for active in range(7)]
    gained = [(7 - k) * 2 / (3 * (k - frozen[k]["mean_bound_minus"])) for k in range(1, 7)]
    shares = np.cumprod([1, *gained])
    found = transport(switching(WT2, off=3e-9, on=2e-9))
    for name in ("mean_velocity", "mean_bound_plus", "mean_bound_minus", "unbound_fraction"):
        expected = np.average([each[name] for each in frozen], weights=shares)
        assert found[name] == pytest.approx(expected, rel=1e-6)


def test_tethers_that_never_let_go_are_a_drag():
    stuck = replace(ANCHOR, friction=1.5, detachment_force=1e9, unbinding_rate=1e-11)
    found = transport(WT2.changed({"others": {"anchor": Species(stuck, number=2)}}))
    expected = transport(WT2.changed({"drag": 3}))
    assert found.pop("mean_bound_anchor") == pytest.approx(2)
    assert found["unbound_fraction"] < 1e-20
    for name in expected.keys() - {"attachment_time", "attachment_distance", "unbound_fraction"}:
        assert found[name] == pytest.approx(expected[name], rel=1e-7), name


def test_stiff_rates_keep_their_relative_accuracy():
    """Without load the motors are independent, so each state's chance is a product."""
    motor = replace(KINESIN, unbinding_rate=1e-9, inactivation_rate=1e-6, activation_rate=1e6)
    states = steady_state(Cargo(motor, n_plus=8)).states
    (all_off,) = states.query("off_plus == 8")["probability"]
    assert all_off == pytest.approx((1e-12 / (1 + 5e9)) ** 8, rel=1e-9, abs=0)


def test_a_mixed_cargo_is_changed_stored_and_shown_by_its_names():
    cargo = Cargo("kinesin", "dynein", 1, 5, others={"kin2": Species(SLOW, "plus", 2)})
    changed = cargo.changed({"kin2.stall_force": 2, "n_kin2": 3})
    assert changed.others["kin2"] == Species(
        replace(SLOW, stall_force=2, backward_velocity=0.003), "plus", 3
    )
    assert cargo.changed({"kin2.force_ratio": 2}).others["kin2"].motor.stall_force == 6
    assert cargo.changed({"others": {"kin2": None}}) == Cargo("kinesin", "dynein", 1, 5)
    held = switching(cargo.changed({"others": {"anchor": Species(ANCHOR, number=1)}}), 1, 2)
    assert cargo_from_dict(asdict(held)) == held == pickle.loads(pickle.dumps(held))
    assert len({held, cargo_from_dict(asdict(held)), cargo, changed}) == 3
    assert "1 + 2 against 5 motors and 1 tether" in repr(held) and "friction" in repr(held)
    assert steady_state(held).plot().axes[2].get_xlabel() == "mean number"


def test_a_species_name_says_nothing_of_a_unit():
    names = ["substrate.friction", "n_substrate", "mean_bound_timer", "a/force_1.binding_rate"]
    assert list(map(unit_of, names)) == ["pN·s/µm", "", "", "1/s"]


def with_one_named(name):
    return WT2.changed(
        {"others": {name: Species(SLOW, "plus", 1), "kin2": Species(SLOW, "plus", 1)}}
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        *((lambda n=n: with_one_named(n), "is taken") for n in ("plus", "both", "drag", "Kin-2")),
        (lambda: with_one_named("a.b"), "cannot name a species"),
        (lambda: Species(SLOW, number=1), "direction is missing"),
        (lambda: Species(SLOW, "up", 1), "direction must be 'plus' or 'minus'"),
        (lambda: Species(SLOW, "plus"), "number is missing"),
        (lambda: Species(ANCHOR, "plus", 1), "a tether does not walk"),
        (lambda: replace(SLOW, inactivation_rate=1), "switches off and never on again"),
        (lambda: Cargo(others={"a": Species(ANCHOR, number=1)}), "tethers alone"),
        (lambda: Cargo(ANCHOR, n_plus=1), "must be a Motor"),
        (lambda: WT2.changed({"others": {"a": SLOW}}), "a: must be a Species"),
        (lambda: WT2.changed({"others": [SLOW]}), "each species by its name"),
        (lambda: split(WT2).changed({"n_twim": 1}), "did you mean 'n_twin'"),
        (lambda: split(WT2).changed({"twin.friction": 1}), "unknown parameter"),
    ],
)
def test_a_bad_species_gets_one_clear_message(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_each_solver_refuses_past_its_limit_and_says_what_can_be_simulated():
    large = switching(kinesins(13, 13), 1, 1, "both")
    for solver in (steady_state, transport):
        with pytest.raises(InputError, match=r"11025 states, past the limit of 10201 .*`simulate`"):
            solver(large)
    assert simulate(large, 50, burn_in=0, trajectories=20).events > 1000
    with pytest.raises(InputError, match=r"784 states, past the limit of 169 .*`record`"):
        force_distribution(switching(WT2, 1, 1, "both"), Trap(50))
    huge = switching(kinesins(100, 100), 1, 1, "both")
    with pytest.raises(InputError, match=r"26532801 states, past the limit of 65536 .*elastic"):
        simulate(huge, 100)
    assert simulate(huge.changed({"load_sharing": "elastic"}), 1, burn_in=0, trajectories=20).events

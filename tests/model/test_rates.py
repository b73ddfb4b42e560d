from dataclasses import replace

import numpy as np
import pytest
from cargos import KINESIN, PAPER, WT2, mirrored, random_cargo

from tugcore import Cargo, InputError, steady_state, transport
from tugcore.model.rates import log_rates, rate_table

MINUS_UNBINDS = 3  # among the moves


def bound_motors(table):
    return np.divmod(np.arange(len(table.velocity)), table.space.width)


def motor_velocity(motor, load):
    """SI Eq. 1, with the unloaded velocity under an assisting load."""
    slope = motor.forward_velocity if load <= motor.stall_force else motor.backward_velocity
    return slope * (1 - max(load, 0) / motor.stall_force)


@pytest.mark.parametrize("seed", range(20))
def test_without_load_the_papers_equations_hold(seed):
    cargo = random_cargo(seed)
    table, plus, minus = rate_table(cargo), cargo.plus, cargo.minus
    for state, (i, j) in enumerate(zip(*bound_motors(table), strict=True)):
        a, b = i * plus.stall_force, j * minus.stall_force
        v_plus = plus.forward_velocity if a > b else plus.backward_velocity
        v_minus = minus.backward_velocity if a > b else minus.forward_velocity
        weight = 1 / (1 + a * v_minus / (b * v_plus)) if i and j else None
        force = weight * a + (1 - weight) * b if weight else 0
        rates = [
            (cargo.n_plus - i) * plus.binding_rate,
            i and i * plus.unbinding_rate * np.exp(force / (i * plus.detachment_force)),
            (cargo.n_minus - j) * minus.binding_rate,
            j and j * minus.unbinding_rate * np.exp(force / (j * minus.detachment_force)),
        ]
        assert table.velocity[state] == pytest.approx(
            state and (a - b) / (a / v_plus + b / v_minus)
        )
        assert table.load[state] == pytest.approx([force, force])
        assert np.exp(log_rates(table)[state]) == pytest.approx(rates)


@pytest.mark.parametrize("seed", range(60))
def test_forces_balance_and_bound_motors_move_with_the_cargo(seed):
    cargo = random_cargo(seed, loaded=True)
    table = rate_table(cargo)
    for i, j, velocity, (on_plus, on_minus) in zip(
        *bound_motors(table), table.velocity, table.load, strict=True
    ):
        if i or j or cargo.drag:
            outside = cargo.external_force + cargo.drag * velocity
            assert on_plus - on_minus == pytest.approx(outside, abs=1e-12)
        assert (
            motor_velocity(cargo.plus, on_plus / i) == pytest.approx(velocity)
            if i
            else on_plus == 0
        )
        assert (
            motor_velocity(cargo.minus, on_minus / j) == pytest.approx(-velocity)
            if j
            else on_minus == 0
        )


def test_an_assisting_load_speeds_up_unbinding_but_not_walking():
    table = rate_table(Cargo(KINESIN, KINESIN, 0, 1, external_force=3))
    assert table.velocity[1] == -1
    assert log_rates(table)[1, MINUS_UNBINDS] == pytest.approx(1)


@pytest.mark.parametrize("seed", range(20))
def test_mirroring_the_cargo_mirrors_its_steady_state(seed):
    cargo = random_cargo(seed, loaded=True)
    state, image = steady_state(cargo), steady_state(mirrored(cargo))
    assert pytest.approx(state.probability, rel=1e-12) == image.probability.T
    assert np.array_equal(image.velocity.T, -state.velocity)
    assert image.motility == state.motility.translate(str.maketrans("+-", "-+"))[::-1] or (
        image.motility == state.motility == "unbound"
    )


def test_equal_team_forces_give_exactly_zero_velocity():
    assert 3 * 1.1 != 3.3
    cargo = WT2.changed({"minus.stall_force": 3.3})
    assert steady_state(cargo).velocity[3, 1] == 0


def test_a_table_sampled_from_the_exponential_gives_the_default():
    table = [(force, 0.27 * np.exp(force / 0.75)) for force in (0.5, 1, 2.5)]
    sampled = WT2.changed({"minus.unbinding_table": table})
    assert steady_state(sampled).probability == pytest.approx(
        steady_state(WT2).probability, rel=1e-10
    )


@pytest.mark.parametrize(("load", "rate"), [(0, 1), (1.5, 8**0.5), (2, 4), (3, 2), (4, 1), (50, 1)])
def test_a_table_is_interpolated_in_log_rate_and_held_past_a_falling_end(load, rate):
    motor = replace(KINESIN, unbinding_table=[(1, 2), (2, 4), (4, 1)])
    table = rate_table(Cargo(motor, motor, 0, 1, external_force=-load))
    assert np.exp(log_rates(table)[1, MINUS_UNBINDS]) == pytest.approx(rate)


def linear_table(motor):
    return [
        (0, motor.forward_velocity),
        (motor.stall_force, 0),
        (2 * motor.stall_force, -motor.backward_velocity),
    ]


@pytest.mark.parametrize("seed", range(30))
def test_a_table_sampled_from_the_linear_law_gives_the_default(seed):
    cargo = random_cargo(seed, loaded=seed % 2)
    teams = [["plus"], ["minus"], ["plus", "minus"]][seed % 3]
    sampled = cargo.changed({f"{t}.velocity_table": linear_table(getattr(cargo, t)) for t in teams})
    for ours, plain in zip(rate_table(sampled)[1:], rate_table(cargo)[1:], strict=True):
        np.testing.assert_allclose(ours, plain, rtol=1e-9, atol=1e-11)
    assert np.array_equal(
        np.sign(rate_table(sampled).velocity), np.sign(rate_table(cargo).velocity)
    )


@pytest.mark.parametrize("seed", range(10))
def test_curved_laws_balance_too(seed):
    forces, speeds = [-40, -2, 0, 1, 3, 4, 60], [1.2, 1.1, 0.8, 0.7, 0.1, -0.02, -0.3]
    cargo = random_cargo(seed, loaded=True).changed(
        {"both.velocity_table": np.column_stack([forces, speeds])}
    )
    table, (i, j) = rate_table(cargo), bound_motors(rate_table(cargo))
    assert cargo.plus.stall_force == pytest.approx(3 + 0.1 / 0.12)
    for sign, bound, load in zip((1, -1), (i, j), table.load.T, strict=True):
        own = np.interp(load[bound > 0] / bound[bound > 0], forces, speeds)
        assert sign * table.velocity[bound > 0] == pytest.approx(own)
    outside = cargo.external_force + cargo.drag * table.velocity
    assert (table.load @ [1, -1])[1:] == pytest.approx(outside[1:], abs=1e-9)


@pytest.mark.parametrize(("load", "rate", "speed"), [(-1, 3, 1.1), (-2, 9, 1.2), (1, 2, 0.5)])
def test_assisting_forces_have_their_own_rows(load, rate, speed):
    laws = {
        "unbinding_table": [(-2, 9), (0, 1), (2, 4)],
        "velocity_table": [(-2, 1.2), (0, 1), (2, 0)],
    }
    table = rate_table(Cargo(KINESIN, replace(KINESIN, **laws), 0, 1, external_force=-load))
    assert (np.exp(log_rates(table)[1, MINUS_UNBINDS]), -table.velocity[1]) == pytest.approx(
        (rate, speed)
    )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([(0, 1), (1, 1.1), (2, 0)], "rises from 0 to 1"),
        ([(0, 1), (1, 0.5)], "never reaches zero"),
        ([(0, -1), (1, -2)], "start above zero"),
    ],
)
def test_impossible_velocity_tables(table, message):
    with pytest.raises(InputError, match=message):
        replace(KINESIN, velocity_table=table)


@pytest.mark.filterwarnings("ignore::tugcore.MissingValueWarning")
def test_the_presets_have_what_their_sources_found():
    kinesin, dynein = PAPER.motor("measured_kinesin"), PAPER.motor("catch_bond_dynein")
    assert dict(kinesin.unbinding_table)[-2] > 7 * dict(kinesin.unbinding_table)[0]
    assert dict(dynein.unbinding_table)[10] < dict(dynein.unbinding_table)[2] / 1.5
    alone = transport(Cargo(kinesin, dynein, 1, 0))
    assert alone["attachment_distance"] == pytest.approx(0.736 / 1.11)


def test_an_unbound_team_with_a_measured_law_leaves_the_other_as_it_is():
    """Its velocity table ends at zero, so it has no backward velocity to divide by."""
    tables = [
        steady_state(Cargo(plus, "dynein", 1, 2, external_force=0.5)).states.query("n_plus == 0")
        for plus in ("measured_kinesin", "kinesin")
    ]
    columns = ["velocity", "minus_load", "minus_unbinding"]
    assert tables[0][columns].to_numpy() == pytest.approx(tables[1][columns].to_numpy())

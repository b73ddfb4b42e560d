import numpy as np
import pytest
from cargos import WT2, kinesins, sigmas

from tugcore import (
    InputError,
    film,
    fit,
    probability_at,
    simulate,
    steady_state,
    trajectory,
    transport,
)
from tugcore.simulation.simulate import event_rate

ELASTIC = WT2.changed({"load_sharing": "elastic"})
TAUT = ELASTIC.changed({"both.rest_length": 0})


def net_velocity(cargo, duration):
    return simulate(cargo, duration, seed=3, burn_in=10).estimates()["net_velocity"]


def one_against_one(cargo):
    """The states' probabilities and the velocity, from the chain in the steps between the heads."""
    size, teams = cargo.plus.step_size, ((1, cargo.plus), (-1, cargo.minus))
    none, alone, stretches = 0, {1: 1, -1: 2}, 40
    rates, drift = np.zeros((3 + stretches,) * 2), np.zeros(3 + stretches)
    for sign, motor in teams:
        rates[none, alone[sign]] = rates[alone[-sign], 3] = motor.binding_rate
        rates[alone[sign], none], drift[alone[sign]] = (
            motor.unbinding_rate,
            sign * motor.forward_velocity,
        )
        for steps in range(stretches - 1):
            load, here = motor.stiffness * steps * size / 2, 3 + steps
            spare = 1 - load / motor.stall_force
            velocity = spare * (motor.forward_velocity if spare > 0 else motor.backward_velocity)
            rates[here, here + int(np.sign(velocity))] += abs(velocity) / size
            rates[here, alone[-sign]] = unbinding = motor.unbinding_rate * np.exp(
                load / motor.detachment_force
            )
            drift[here] += sign * (velocity - unbinding * steps * size) / 2
    rates[-1, -2] = 1  # never reached
    p = np.linalg.solve((rates - np.diag(rates.sum(axis=1))).T + 1, np.ones(len(rates)))
    return [p[none], p[alone[-1]], p[alone[1]], p[3:].sum()], p @ drift


@pytest.mark.parametrize("stiffness", [30, 320])
def test_one_against_one_agrees_with_its_exact_chain(stiffness):
    cargo = TAUT.changed({"n_both": 1, "plus.stall_force": 2.0, "both.stiffness": stiffness})
    probability, velocity = one_against_one(cargo)
    found = simulate(cargo, 2e5, seed=1, burn_in=10, occupancy=True)
    states, net = found.occupancy(), found.estimates()["net_velocity"]
    assert (
        abs(states["probability"] - probability) < sigmas(5) * states["probability_stderr"]
    ).all()
    assert abs(net.value - velocity) < sigmas(5) * net.stderr


def test_small_steps_and_stiff_springs_approach_equal_sharing():
    cargo, misses = TAUT.changed({"n_plus": 2, "n_minus": 3}), []
    exact = steady_state(cargo.changed({"load_sharing": "equal"})).mean_velocity
    for size, stiffness, duration in ((0.008, 320, 4e4), (0.001, 320, 2e4), (1e-4, 1000, 2e3)):
        found = net_velocity(
            cargo.changed({"both.step_size": size, "both.stiffness": stiffness}), duration
        )
        misses.append((abs(found.value - exact), sigmas(2) * found.stderr))
    (coarse, first), (finer, second), (finest, third) = misses
    assert coarse - finer > np.hypot(first, second)
    assert finest < min(finer + np.hypot(second, third), coarse - first)


@pytest.mark.parametrize("force", [0, 3])
def test_one_motor_walks_at_its_own_speed_for_metres_without_jamming(force):
    cargo = kinesins(1, 0).changed({"load_sharing": "elastic", "external_force": force})
    bound = 5 / (5 + (unbinding := np.exp(force / 3)))
    # Under a force, each binding lets the cargo fall back until the spring holds it.
    expected = bound * (1 - force / 6 - unbinding * (force > 0) * (0.08 + force / 320))
    # Without one, a motor first takes up its slack.
    expected *= 1 if force else (125 / 126) ** 10
    found = net_velocity(cargo, 1e5)
    assert abs(found.value - expected) < sigmas(2) * found.stderr


def test_tables_sampled_from_the_papers_laws_change_nothing():
    motor = WT2.minus
    velocities = [(0, motor.forward_velocity), (1.1, 0), (2.2, -motor.backward_velocity)]
    rates = [(force, 0.27 * np.exp(force / 0.75)) for force in (0, 1)]
    sampled = ELASTIC.changed({"minus.velocity_table": velocities, "minus.unbinding_table": rates})
    ours, plain = (trajectory(cargo, 5, seed=1, burn_in=0) for cargo in (sampled, ELASTIC))
    np.testing.assert_allclose(ours.position, plain.position, atol=1e-9)


def test_what_needs_the_master_equation_or_drag_is_refused():
    for solve in (steady_state, transport, lambda cargo: probability_at(cargo, 1, (0, 0))):
        with pytest.raises(InputError, match="simulate it instead"):
            solve(ELASTIC)
    with pytest.raises(InputError, match="no drag"):
        ELASTIC.changed({"drag": 1})
    with pytest.raises(InputError, match="set load_sharing to elastic"):
        fit({"run_length_plus": 1}, WT2, ["stiffness"])


@pytest.mark.filterwarnings("ignore::tugcore.MissingValueWarning")
def test_an_elastic_cargo_is_filmed_and_fitted():
    cargo = ELASTIC.changed({"n_both": 2})
    moved = film(cargo, 40, 3001, seed=1).groupby("track")["x"].agg(np.ptp)
    assert moved.min() > 0.5
    measured = simulate(cargo, 2e4).summary()["value"][["run_velocity_plus", "run_velocity_minus"]]
    start = cargo.changed({"minus.forward_velocity": 1})
    best = fit(measured, start, ["minus.forward_velocity"], starts=1, stages=[3e4, 2e5])
    assert best.cargo.minus.forward_velocity == pytest.approx(0.65, rel=0.05)  # its assumed error


@pytest.mark.parametrize("stiffness", [1e6, 1e12])
def test_very_stiff_springs_end(stiffness):
    stiff = kinesins(4, 4).changed({"load_sharing": "elastic", "both.stiffness": stiffness})
    assert simulate(stiff, duration=100, burn_in=1).events > 100


@pytest.mark.parametrize("sharing", ["equal", "elastic"])
def test_a_long_simulation_keeps_coming_back_to_python_where_ctrl_c_is_heard(sharing):
    """Each return is counted in simulated events, so that the machine's speed does not matter."""
    cargo = kinesins(4, 4).changed({"load_sharing": sharing})
    shares = []

    def interrupt(share):
        shares.append(share)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(cargo, duration=1e9, burn_in=0, progress=interrupt)
    assert 0 < shares[0] * 1e9 * event_rate(cargo) < 2e7

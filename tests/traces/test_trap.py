"""The exact distribution and the recorder, against each other and against closed forms."""

import numpy as np
import pytest
from cargos import KINESIN, PAPER, WT2, mirrored, sigmas
from scipy.integrate import quad

from tugcore import Cargo, InputError, Trap, force_distribution, record
from tugcore.exact.resolvent import Resolvent

TRAP = Trap(stiffness=50)
SMALL = WT2.changed({"n_both": 2})
PROMISED = 0.002
BATCHES = 20


def one_motor_moments(motor, stiffness):
    """Bound at t = 0, it pulls with F_s (1 − exp(−k v t / F_s)) until it lets go."""
    rise = stiffness * motor.forward_velocity / motor.stall_force

    def force(time):
        return motor.stall_force * -np.expm1(-rise * time)

    def survival(time):
        hazard = quad(lambda t: np.exp(force(t) / motor.detachment_force), 0, time)[0]
        return np.exp(-motor.unbinding_rate * hazard)

    bound, first, second = (
        quad(lambda t, k=k: survival(t) * force(t) ** k, 0, 20)[0] for k in range(3)
    )
    cycle = bound + 1 / motor.binding_rate
    return bound / cycle, first / cycle, np.sqrt(second / cycle)


@pytest.mark.parametrize("stiffness", [2, 50, 1000])
def test_one_motor_has_its_closed_form(stiffness):
    bound, mean, rms = one_motor_moments(KINESIN, stiffness)
    found = force_distribution(Cargo(KINESIN, KINESIN, 1, 0), Trap(stiffness)).means()
    assert found["trap_bound_plus"] == pytest.approx(bound, rel=PROMISED)
    assert found["trap_mean_force"] == pytest.approx(mean, abs=PROMISED * rms)
    assert found["trap_rms_force"] == pytest.approx(rms, rel=PROMISED)


def assert_recorded_as(cargo, mean, rms, slack=PROMISED, duration=150):
    force = record(cargo, TRAP, duration, sample_rate=1000, traces=BATCHES)["force"].to_numpy()
    for power, exact in ((1, mean), (2, rms**2)):
        by_trace = np.mean(force.reshape(BATCHES, -1) ** power, axis=1)
        stderr = by_trace.std(ddof=1) / np.sqrt(BATCHES)
        assert stderr < 0.04 * rms**power
        allowed = sigmas(20, BATCHES) * stderr + power * slack * rms**power
        assert by_trace.mean() == pytest.approx(exact, abs=allowed)


def test_one_motor_is_recorded_as_its_closed_form():
    _, mean, rms = one_motor_moments(KINESIN, TRAP.stiffness)
    assert_recorded_as(Cargo(KINESIN, KINESIN, 1, 0), mean, rms)


@pytest.mark.parametrize(
    "cargo",
    [
        WT2,
        SMALL.changed({"drag": 3, "external_force": 0.7}),
        SMALL.changed({"coordination": 1}),
        Cargo(PAPER.motor("measured_kinesin"), PAPER.motor("catch_bond_dynein"), 1, 3),
    ],
)
def test_recordings_have_the_exact_distribution(cargo):
    means = force_distribution(cargo, TRAP).means()
    assert_recorded_as(cargo, means["trap_mean_force"], means["trap_rms_force"])


def test_one_stiff_spring_with_small_steps_is_one_rigid_motor():
    springs = {"both.stiffness": 1e5, "both.rest_length": 0, "both.step_size": 5e-4}
    cargo = Cargo(KINESIN, KINESIN, 1, 0, load_sharing="elastic").changed(springs)
    _, mean, rms = one_motor_moments(KINESIN, TRAP.stiffness)
    assert_recorded_as(cargo, mean, rms, duration=60)


def test_a_mirrored_cargo_has_the_opposite_forces():
    one, other = (force_distribution(each, TRAP).means() for each in (SMALL, mirrored(SMALL)))
    assert one["trap_mean_force"] == pytest.approx(-other["trap_mean_force"], abs=0.003)
    assert one["trap_bound_plus"] == pytest.approx(other["trap_bound_minus"], rel=PROMISED)


def test_a_sample_is_the_mean_over_its_interval():
    fast, slow = (record(SMALL, TRAP, 5, rate)["force"].to_numpy() for rate in (1000, 100))
    assert slow[:3] == pytest.approx(fast.reshape(-1, 10).mean(axis=1)[:3], abs=1e-9)


def test_the_resolvent_solves_as_a_dense_matrix_does():
    random = np.random.default_rng(0)
    size, half = 30, 4
    band = np.zeros((size, 2 * half + 1))
    dense = np.zeros((size, size))
    for row, column in np.ndindex(size, size):
        if 0 < abs(column - row) <= half:
            dense[row, column] = band[row, half + column - row] = random.random()
    matrix = np.diag(2 + dense.sum(axis=1)) - dense
    columns = random.random((size, 3)) + 1j * random.random((size, 3))
    resolvent = Resolvent(band, 2)
    assert resolvent.times(columns) == pytest.approx(np.linalg.solve(matrix, columns))
    assert resolvent.transposed_times(columns) == pytest.approx(np.linalg.solve(matrix.T, columns))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: force_distribution(WT2.changed({"n_both": 30}), TRAP), "past the limit"),
        (lambda: force_distribution(WT2.changed({"load_sharing": "elastic"}), TRAP), "elastic"),
        (lambda: record(WT2, TRAP, duration=1e9), "past the limit"),
        (lambda: record(WT2, 50), "Trap"),
        (lambda: Trap(0), "stiffness"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()

"""The library takes what the config takes."""

import numpy as np
import pytest
from cargos import PAPER, WT2, kinesins

from tugcore import Camera, Cargo, InputError, Motor, Trap, probability_at, transport


def test_names_are_those_of_the_default_config():
    assert Cargo.named("wt2") == WT2 and Motor.named("dynein") == PAPER.motor("dynein")
    assert WT2.changed({"plus": "kinesin"}).plus == PAPER.motor("kinesin")
    with pytest.raises(InputError, match="did you mean 'dynein'"):
        Motor.named("dynin")


def test_values_may_have_units():
    assert WT2.changed({"minus.backward_velocity": "72 nm/s", "external_force": "0 pN"}) == WT2
    assert Camera(min_run_time="160 ms") == Camera() and Trap("0.05 pN/nm") == Trap(50)
    with pytest.raises(InputError, match="unknown unit 'nm'"):
        WT2.changed({"minus.stall_force": "3 nm"})


def test_a_ratio_sets_its_numerator():
    changes = {"minus.force_ratio": 2, "minus.detachment_force": 0.5, "both.desorption_constant": 1}
    cargo = WT2.changed(changes)
    assert (cargo.minus.stall_force, cargo.plus.unbinding_rate) == (1, 1.6)


def test_a_motors_laws_are_the_papers():
    kinesin = Motor.named("kinesin")
    forces = np.array([0, 3, 6, 12])
    assert kinesin.velocity(forces) == pytest.approx([1, 0.5, 0, -0.006])
    assert kinesin.unbinding(forces) == pytest.approx(np.exp(forces / 3))
    assert kinesin.velocity(3) == pytest.approx(0.5)


def test_one_team_relaxes_at_many_times():
    times = np.array([0, 0.1, 2])
    bound = probability_at(Cargo("kinesin", n_plus=1), times, start=(0, 0))[:, 1, 0]
    assert bound == pytest.approx(5 / 6 * (1 - np.exp(-6 * times)))


def test_a_cargo_and_its_transport_print_with_units():
    assert len(repr(WT2).splitlines()) < 12 and "pN" in repr(WT2)
    found = transport(kinesins(2, 1))
    assert isinstance(found, dict) and "µm²/s" in repr(found)

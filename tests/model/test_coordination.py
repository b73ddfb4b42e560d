import numpy as np
import pytest
from cargos import WT2, sigmas

from tugcore import Cargo, InputError, film, probability_at, simulate, steady_state, transport

SMALL = WT2.changed({"n_both": 3})


def test_it_lowers_binding_only_against_a_bound_opponent():
    free, hindered = (steady_state(SMALL.changed({"coordination": c})).states for c in (0, 0.75))
    factor = np.where(free["n_minus"] > 0, 0.25, 1)
    assert list(hindered["plus_binding"]) == pytest.approx(list(free["plus_binding"] * factor))
    assert hindered["minus_unbinding"].equals(free["minus_unbinding"])


def test_fully_coordinated_teams_take_turns():
    """Each team is then a chain of its own, without load, and the two meet only at (0, 0)."""
    cargo = SMALL.changed({"coordination": 1})
    found = steady_state(cargo)
    expected = np.zeros((4, 4))
    ways = np.array([1, 3, 3, 1])
    expected[:, 0] = ways * (cargo.plus.binding_rate / cargo.plus.unbinding_rate) ** np.arange(4)
    expected[0] = ways * (cargo.minus.binding_rate / cargo.minus.unbinding_rate) ** np.arange(4)
    assert found.probability == pytest.approx(expected / expected.sum())
    assert (found.motility, found.maxima) == ("-+", ((0, 3), (3, 0)))
    assert probability_at(cargo, 1e4, (2, 2)) == pytest.approx(found.probability, abs=1e-6)
    nearly = transport(SMALL.changed({"coordination": 1 - 1e-9}))
    for name in ("attachment_time", "exact_run_length_plus", "diffusion_constant", "reversal_time"):
        assert transport(cargo)[name] == pytest.approx(nearly[name], rel=1e-4)


@pytest.mark.parametrize("coordination", [0.7, 1])
def test_the_simulation_has_the_exact_velocity(coordination):
    cargo = WT2.changed({"n_plus": 2, "n_minus": 1, "coordination": coordination})
    found = simulate(cargo, 2e5, seed=1).summary().loc["net_velocity"]
    assert found["stderr"] < 0.005
    exact = steady_state(cargo).mean_velocity
    assert found["value"] == pytest.approx(exact, abs=sigmas(2) * found["stderr"])


def test_springs_are_coordinated_too():
    cargo = SMALL.changed({"load_sharing": "elastic"})
    speeds = [
        film(cargo.changed({"coordination": c}), 20, 100, 2, noise=0).groupby("track")["x"].diff()
        for c in (0, 1)
    ]
    assert speeds[1].abs().median() * 2 > 0.5 > speeds[0].abs().median() * 2


def test_the_rate_table_balances():
    states = steady_state(SMALL).states
    flux = states.filter(like="binding").mul(states["probability"], axis=0).sum()
    assert flux["plus_binding"] == pytest.approx(flux["plus_unbinding"])
    assert flux.sum() == pytest.approx(steady_state(SMALL).event_rate)


def test_motors_go_by_their_names():
    assert Cargo("droplet_kinesin", "dynein", 6, 6) == WT2
    with pytest.raises(InputError, match="kinesin"):
        Cargo("kinesn", "dynein", 1, 5)
    with pytest.raises(InputError, match="further species under others"):
        Cargo(["kinesin", "kinesin"], "dynein", 2, 5)
    with pytest.raises(InputError, match="coordination"):
        WT2.changed({"coordination": 1.1})

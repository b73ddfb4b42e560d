import numpy as np
import pytest
from cargos import EXTREME, FIG3B, PAPER, generator, kinesins, random_cargo
from scipy import linalg, stats

from tugcore import Cargo, InputError, probability_at, steady_state


@pytest.mark.parametrize("seed", range(20))
def test_against_the_papers_null_space(seed):
    cargo = random_cargo(seed, loaded=seed % 2)
    null = linalg.null_space(generator(cargo).T)[:, 0]
    state = steady_state(cargo)
    assert state.probability.ravel() == pytest.approx(null / null.sum(), abs=1e-10)
    assert state.event_rate == pytest.approx(-state.probability.ravel() @ np.diag(generator(cargo)))
    velocities, chances = state.velocity_distribution()
    assert velocities @ chances == pytest.approx(state.mean_velocity)


@pytest.mark.parametrize(("n_plus", "n_minus"), [(1, 0), (0, 7), (100, 0)])
def test_one_team_is_binomial(n_plus, n_minus):
    motors = n_plus + n_minus
    expected = stats.binom.pmf(np.arange(motors + 1), motors, 5 / 6)
    found = steady_state(kinesins(n_plus, n_minus)).probability.ravel()
    assert found == pytest.approx(expected, rel=1e-10, abs=0)


def test_independent_teams_keep_their_accuracy_far_below_the_smallest_double():
    cargo = kinesins(60, 60).changed({"both.detachment_force": 1e12, "both.unbinding_rate": 1e-6})
    bound, free = np.arange(61), 1e-6 / (5 + 1e-6)
    one_team = stats.binom.logpmf(60 - bound, 60, free)
    found = steady_state(cargo).log_probability
    assert found.min() < -1800
    assert found == pytest.approx(one_team[:, None] + one_team, abs=1e-7)


@pytest.mark.parametrize(
    "cargo", [kinesins(30, 30), kinesins(100, 100), Cargo(EXTREME, EXTREME, 20, 20)]
)
def test_stiff_symmetric_cargos_stay_symmetric(cargo):
    state = steady_state(cargo)
    assert state.log_probability == pytest.approx(state.log_probability.T, abs=1e-10)
    assert state.probability.sum() == pytest.approx(1)
    assert state.mean_velocity == 0


@pytest.mark.parametrize(
    ("name", "motility"),
    [
        ("fig3a", "0"),
        ("fig3b", "-+"),
        ("fig3c", "-0+"),
        ("wt2", "-0+"),
        ("fig4b", "0+"),
        ("fig4c", "+"),
    ],
)
def test_the_papers_motility_states(name, motility):
    assert steady_state(PAPER.cargo(name)).motility == motility


def test_tied_neighbours_are_one_maximum_and_rounding_never_splits_them():
    seen = set()
    for rate in np.geomspace(0.1, 19, 1000):
        state = steady_state(FIG3B.changed({"both.stall_force": 2.5, "both.unbinding_rate": rate}))
        assert state.motility in ("0", "-+", "-0+")
        seen.add(state.maxima)
    assert ((1, 2),) in seen


def test_the_cargo_is_unbound_above_k_equal_to_n():
    def motility(k):
        return steady_state(FIG3B.changed({"both.unbinding_rate": 5 * k})).motility

    assert [motility(k) for k in (3.999, 4, 4.001)] == ["-+", "-+", "unbound"]


@pytest.mark.parametrize("seed", range(5))
def test_the_transient_against_a_matrix_exponential(seed):
    cargo = random_cargo(seed, loaded=True)
    expected = linalg.expm(0.3 * generator(cargo))[cargo.n_minus + 1]
    assert probability_at(cargo, 0.3, (1, 0)).ravel() == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("cargo", [kinesins(10, 10), Cargo(EXTREME, EXTREME, 10, 10)])
def test_a_stiff_transient_starts_where_it_is_put_and_ends_in_the_steady_state(cargo):
    assert probability_at(cargo, 0, (3, 1))[3, 1] == 1
    late = probability_at(cargo, 1e8, (3, 1))
    assert late == pytest.approx(steady_state(cargo).probability, abs=1e-7)


def test_the_transient_refuses_what_is_past_its_limit():
    with pytest.raises(InputError, match="1764 states, past the limit of 1681"):
        probability_at(kinesins(41, 41), 1, (1, 0))

import numba
import numpy as np
import pytest
from cargos import EXTREME, WT2, kinesins
from scipy import stats

from tugcore import Cargo
from tugcore.model.rates import log_rates, rate_table
from tugcore.model.vectors import mask_above
from tugcore.simulation.jumps import prepare_jumps
from tugcore.simulation.streams import (
    BLOCK,
    CELLS,
    LANES,
    draw_blocks,
    log_uniform,
    new_stream,
    seed_words,
)


@pytest.mark.parametrize("lane", [0, 1, LANES - 1])
def test_each_lane_is_numpys_sfc64(lane):
    stream, reference = new_stream(1, 0), np.random.SFC64()
    state = reference.state
    state["state"]["state"] = np.append(stream.lanes[lane : 3 * LANES : LANES], stream.lanes[-1])
    reference.state = state
    for _ in range(50):
        draw_blocks(stream, 1)
        assert np.array_equal(stream.words[lane::LANES], reference.random_raw(2))


def test_waiting_times_are_minus_the_logarithm_to_double_precision():
    stream = new_stream(2, 0)
    for _ in range(500):
        draw_blocks(stream, 1)
        uniform = ((stream.words >> np.uint64(12)) + 0.5) / 2**52
        np.testing.assert_allclose(stream.waits[:BLOCK], -np.log(uniform), rtol=1e-15)


def test_trajectories_and_seeds_share_no_words():
    words = [new_stream(seed, trajectory).words for seed in range(10) for trajectory in range(10)]
    assert len(np.unique(words)) == 100 * BLOCK


def test_a_mask_has_one_bit_for_each_byte_above_its_limit():
    compiled = numba.njit(lambda counts, start, limit: mask_above(counts, start, limit))
    counts = np.random.default_rng(0).integers(-1, 3, 200).astype(np.int8)
    for start, limit in ((0, 0), (1, 1), (136, 0)):
        expected = sum(1 << k for k in range(64) if counts[start + k] > limit)
        assert compiled(counts, start, limit) == expected


def test_the_second_draw_is_uniform_in_its_far_tail_too():
    draws = -numba.njit(lambda spare: np.array([log_uniform(spare) for _ in range(2_000_000)]))(
        new_stream(3, 0).spare
    )
    assert stats.kstest(draws, "expon").pvalue > 1e-4
    assert stats.kstest(draws[draws > 6] - 6, "expon").pvalue > 1e-4


@pytest.mark.parametrize(
    "cargo", [WT2, kinesins(30, 30), Cargo(EXTREME, EXTREME, 12, 12), kinesins(1, 100)]
)
def test_the_two_draws_give_every_transition_its_exact_probability(cargo):
    table = rate_table(cargo)
    jumps, rates = prepare_jumps(table, 30), log_rates(table)
    cells = jumps.cells.reshape(-1, CELLS)
    for state, move in np.argwhere(table.prefactor > 0):
        target = table.space.target[state, move]
        place = jumps.leftover_targets[state].tolist().index(target)
        below, above = np.append(-np.inf, jumps.leftover_bounds[state])[place : place + 2]
        with np.errstate(divide="ignore"):
            second = (
                np.log(np.mean(cells[state] == state)) + above + np.log(-np.expm1(below - above))
            )
            chance = np.logaddexp(np.log(np.mean(cells[state] == target)), second)
        assert chance == pytest.approx(
            rates[state, move] - np.logaddexp.reduce(rates[state]), abs=1e-10
        )


@pytest.mark.parametrize("seed", [0, 7, 2**150 + 3])
def test_the_seeds_are_those_of_numpys_seed_sequence(seed):
    expected = np.random.SeedSequence(seed, spawn_key=(2,)).generate_state(771, np.uint64)
    assert (seed_words(seed, 2) == expected).all()

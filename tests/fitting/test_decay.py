import numpy as np
from cargos import sigmas

from tugcore.fitting.decay import fit_double_exponential, fit_exponential, fit_to_bars

EDGES = 0.03 + 0.01 * np.arange(400)


def binned(lengths):
    return np.column_stack([np.histogram(batch, [*EDGES, np.inf])[0] for batch in lengths])


def mixture(short, long, size):
    random = np.random.default_rng(1)
    return random.exponential(np.where(random.random((20, size)) < 0.4, short, long))


def test_known_lengths_come_back_despite_the_cutoff_and_the_open_bin():
    fit = fit_double_exponential(EDGES, binned(mixture(0.1, 1.5, 20_000)))
    assert abs(fit.short - 0.1) < sigmas(2) * fit.short_stderr < 0.01
    assert abs(fit.long - 1.5) < sigmas(2) * fit.long_stderr < 0.05
    assert fit.note == ""


def test_a_single_exponential_is_flagged():
    assert (
        "cannot be told apart"
        in fit_double_exponential(EDGES, binned(mixture(0.3, 0.3, 2000))).note
    )


def test_too_few_runs_give_no_fit():
    fit = fit_double_exponential(EDGES, binned(mixture(0.1, 1, 2)))
    assert np.isnan(fit.short)
    assert "not fitted" in fit.note


def test_one_exponential():
    scale, stderr, _ = fit_exponential(0.01, binned(mixture(2.0, 2.0, 20_000)))
    assert abs(scale - 2.0) < sigmas() * stderr < 0.03


def test_least_squares_on_bars_finds_two_known_lengths():
    edges = np.arange(2001) * 0.01
    survival = 0.7 * np.exp(-edges / 0.1) + 0.3 * np.exp(-edges / 1.2)
    chance = survival - np.append(survival[1:], 0)
    batches = np.random.default_rng(1).multinomial(50_000, chance, 20).T
    values, errors = fit_to_bars(edges, batches, 0.1)
    assert (np.abs(values - [0.1, 1.2]) < sigmas(2) * errors).all()
    assert (errors < 0.02 * values).all()

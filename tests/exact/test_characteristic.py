"""The tuned characteristic function against plain matrix exponentials."""

import numba
import numpy as np
import pytest
from cargos import generator, random_cargo
from scipy.linalg import expm

from tugcore import steady_state
from tugcore.exact.chains import chain_of
from tugcore.exact.characteristic import Lags, characteristic
from tugcore.exact.products import row_times, zeros

INTERVAL = 0.05


def plainly(chain, lag, wave, exposure, steps=200):
    """The mean position over an exposure weights the velocity by a ramp."""

    def over(seconds, weight):
        return expm((chain.generator + 1j * wave * weight * np.diag(chain.velocity)) * seconds)

    ramp = (np.arange(steps) + 0.5) / steps
    left = chain.probability
    for weight in ramp if exposure else ():
        left = left @ over(exposure / steps, weight)
    left = left @ over(lag * INTERVAL - exposure, weight=1)
    for weight in ramp[::-1] if exposure else ():
        left = left @ over(exposure / steps, weight)
    return left.sum()


@pytest.mark.parametrize("exposure", [0, 0.02, INTERVAL])
@pytest.mark.parametrize("seed", range(3))
def test_it_is_the_matrix_exponential_also_where_it_interpolates(seed, exposure):
    cargo = random_cargo(seed)
    chain = chain_of(cargo, INTERVAL)
    assert chain.probability == pytest.approx(steady_state(cargo).probability.ravel(), rel=1e-6)
    random = np.random.default_rng(seed)
    lag = 2 ** random.integers(0, 6, 300)
    wave = random.choice([-1, 1], 300) * 10 ** random.uniform(-2, 1.5, 300)
    found = characteristic(chain, Lags(lag, wave, INTERVAL, exposure))
    expected = [plainly(chain, *each, exposure) for each in zip(lag[:8], wave[:8], strict=True)]
    assert found[:8] == pytest.approx(expected, abs=2e-4)
    alone = [
        characteristic(chain, Lags(lag[[k]], wave[[k]], INTERVAL, exposure))[0] for k in range(300)
    ]
    assert found == pytest.approx(alone, abs=1e-7)


def test_a_chain_has_the_cargos_rates():
    cargo = random_cargo(5)
    assert chain_of(cargo, interval=1e-9).generator == pytest.approx(generator(cargo))


@numba.njit
def multiply(row, matrix, product):
    row_times(row, matrix, product)


@pytest.mark.parametrize("size", [1, 8, 9, 36])
def test_a_row_times_a_matrix(size):
    random = np.random.default_rng(size)
    padded = zeros(size + 2, size)
    padded[:, :size] = random.standard_normal((size + 2, size, 2)) @ [1, 1j]
    row, product, matrix = padded[0], padded[1], padded[2:]
    multiply(row, matrix, product)
    assert product == pytest.approx(row[:size] @ matrix)

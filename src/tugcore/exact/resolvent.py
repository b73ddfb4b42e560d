"""The resolvent (s − Q)⁻¹ of a Markov chain whose generator Q is banded.

It is factorised without any subtraction (Grassmann, Taksar and Heyman, Oper Res 33:1107, 1985), so
it stays accurate however stiff the rates are, and as s goes to zero.

A band has a row for each state. With a half-width b, its column b + d holds the rate in 1/s to the
state d places further on.
"""

from functools import cached_property

import numpy as np

from tugcore.compiled import kernel, small_step
from tugcore.exact.products import row_times, zeros
from tugcore.model.vectors import wide_vectors

_U = np.uint64  # an index without a sign needs no check for wrapping round
_NEGLIGIBLE = 1e-60  # products of such numbers would become subnormal, which is very slow
_NEARLY_ZERO = 1e-40  # 1/s


class Resolvent:
    def __init__(self, band: np.ndarray, rate: float) -> None:
        self._factors, self._pivots = _factorised(band, float(rate))

    def times(self, columns: np.ndarray) -> np.ndarray:
        """(s − Q)⁻¹ times columns, as complex numbers."""
        return _solved(self._factors, columns, np.ones(len(columns)), 1 / self._pivots)

    def transposed_times(self, columns: np.ndarray) -> np.ndarray:
        """The same for weights on the states, which evolve by the transpose."""
        return _solved(self._transposed, columns, 1 / self._pivots, np.ones(len(columns)))

    @cached_property
    def _transposed(self) -> np.ndarray:
        return _transposed_band(self._factors)


def _solved(
    factors: np.ndarray, columns: np.ndarray, forward_scale: np.ndarray, backward_scale: np.ndarray
) -> np.ndarray:
    size, count = columns.shape
    solved = zeros(size + 1, count)  # the last row is scratch space
    solved[:size, :count] = columns
    _substitute(factors, forward_scale, backward_scale, solved)
    return solved[:size, :count]


def steady_weights(band: np.ndarray, start: int) -> np.ndarray:
    """The long-time probabilities of a chain that begins in the state `start`."""
    begun = np.zeros((len(band), 1))
    begun[start] = 1
    weights = Resolvent(band, _NEARLY_ZERO).transposed_times(begun)[:, 0].real
    return weights / weights.sum()


@kernel
def _factorised(band: np.ndarray, rate: float) -> tuple[np.ndarray, np.ndarray]:
    wide_vectors()
    factors = band.copy()
    pivots = np.full(len(band), rate)
    _factorise(factors, pivots)
    return factors, pivots


@kernel
def _transposed_band(band: np.ndarray) -> np.ndarray:
    size, width = band.shape
    half = width // 2
    transposed = np.zeros_like(band)
    for state in range(size):
        for other in range(max(state - half, 0), min(state + half + 1, size)):
            transposed[other, half + state - other] = band[state, half + other - state]
    return transposed


@kernel
def _substitute(
    factors: np.ndarray, forward_scale: np.ndarray, backward_scale: np.ndarray, columns: np.ndarray
) -> None:
    """In place: forward through the lower factor, and backward through the upper."""
    wide_vectors()
    _sweep(factors, forward_scale, backward_scale, columns)


@small_step
def _factorise(band: np.ndarray, pivots: np.ndarray) -> None:
    """In place. Each pivot begins as s, the rate at which its state leaks away."""
    size, width = band.shape
    half = width // 2
    for state in range(size):
        leak = pivots[state]
        pivot = leak
        for place in range(half + 1, width):
            if band[state, place] < _NEGLIGIBLE:
                band[state, place] = 0.0
            pivot += band[state, place]
        pivots[state] = pivot
        onward = band[state, half + 1 :]
        for ahead in range(1, min(half + 1, size - state)):
            later = state + ahead
            share = band[later, half - ahead] / pivot
            if share < _NEGLIGIBLE:
                band[later, half - ahead] = 0.0
                continue
            band[later, half - ahead] = share
            pivots[later] += share * leak
            gaining = band[later, half + 1 - ahead :]
            for place in range(half):
                gaining[_U(place)] += share * onward[_U(place)]


@small_step
def _sweep(
    factors: np.ndarray, forward_scale: np.ndarray, backward_scale: np.ndarray, columns: np.ndarray
) -> None:
    size = len(factors)
    half = factors.shape[1] // 2
    sums = columns[size]
    for state in range(size):
        back = min(half, state)
        row_times(factors[state, half - back : half], columns[state - back : state], sums)
        _add_and_scale(columns[state], sums, forward_scale[state])
    for state in range(size - 1, -1, -1):
        ahead = min(half, size - 1 - state)
        row_times(factors[state, half + 1 :], columns[state + 1 : state + 1 + ahead], sums)
        _add_and_scale(columns[state], sums, backward_scale[state])


@small_step
def _add_and_scale(row: np.ndarray, sums: np.ndarray, scale: float) -> None:
    for column in range(len(row)):
        total = row[column] + sums[column]
        row[column] = complex(total.real * scale, total.imag * scale)

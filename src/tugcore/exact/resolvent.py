"""The resolvent (s − Q)⁻¹ of a Markov chain whose generator Q is banded.

It is factorised without any subtraction (Grassmann, Taksar and Heyman, Oper Res 33:1107, 1985), so
it stays accurate however stiff the rates are, and as s goes to zero.

A band has a row for each state. With a half-width b, its column b + d holds the rate in 1/s to the
state d places further on.
"""

import numpy as np

from tugcore.compiled import kernel, small_step, step

_U = np.uint64  # an index without a sign needs no check for wrapping round
Pair = tuple[complex, complex]
_ZEROS = (0j, 0j)
_NEGLIGIBLE = 1e-60  # products of such numbers would become subnormal, which is very slow
_NEARLY_ZERO = 1e-40  # 1/s


class Resolvent:
    def __init__(self, band: np.ndarray, rate: float) -> None:
        self._factors, self._pivots = _factorised(band, float(rate))

    def times(self, columns: np.ndarray) -> np.ndarray:
        """(s − Q)⁻¹ times columns, as complex numbers."""
        return self._solved(columns, is_transposed=False)

    def transposed_times(self, columns: np.ndarray) -> np.ndarray:
        """The same for weights on the states, which evolve by the transpose."""
        return self._solved(columns, is_transposed=True)

    def _solved(self, columns: np.ndarray, is_transposed: bool) -> np.ndarray:
        size, count = columns.shape
        solved = np.zeros((size, count + count % 2), complex)
        solved[:, :count] = columns
        _solve(self._factors, self._pivots, solved, is_transposed)
        return solved[:, :count]


def steady_weights(band: np.ndarray, start: int) -> np.ndarray:
    """The long-time probabilities of a chain that begins in the state `start`."""
    begun = np.zeros((len(band), 1))
    begun[start] = 1
    weights = Resolvent(band, _NEARLY_ZERO).transposed_times(begun)[:, 0].real
    return weights / weights.sum()


@kernel
def _factorised(band: np.ndarray, rate: float) -> tuple[np.ndarray, np.ndarray]:
    factors = band.copy()
    pivots = np.full(len(band), rate)
    _factorise(factors, pivots)
    return factors, pivots


@kernel
def _solve(
    factors: np.ndarray, pivots: np.ndarray, columns: np.ndarray, is_transposed: bool
) -> None:
    for first in range(0, columns.shape[1], 2):  # two at once keep the processor busy
        if is_transposed:
            _solve_left(factors, pivots, columns, first)
        else:
            _solve_right(factors, pivots, columns, first)


@step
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


@step
def _solve_right(factors: np.ndarray, pivots: np.ndarray, columns: np.ndarray, first: int) -> None:
    """In place, for the column `first` and the next."""
    size = len(columns)
    half = factors.shape[1] // 2
    for state in range(size):
        sums = _pair(columns, state, first)
        for back in range(min(half, state), 0, -1):
            share = factors[_U(state), _U(half - back)]
            sums = _added(sums, share, _pair(columns, state - back, first))
        columns[state, first], columns[state, first + 1] = sums
    for state in range(size - 1, -1, -1):
        sums = _pair(columns, state, first)
        for ahead in range(min(half, size - 1 - state), 0, -1):
            rate = factors[_U(state), _U(half + ahead)]
            sums = _added(sums, rate, _pair(columns, state + ahead, first))
        columns[state, first], columns[state, first + 1] = _added(_ZEROS, 1 / pivots[state], sums)


@step
def _solve_left(factors: np.ndarray, pivots: np.ndarray, columns: np.ndarray, first: int) -> None:
    size = len(columns)
    half = factors.shape[1] // 2
    for state in range(size):
        sums = _pair(columns, state, first)
        for back in range(min(half, state), 0, -1):
            rate = factors[_U(state - back), _U(half + back)]
            sums = _added(sums, rate, _pair(columns, state - back, first))
        columns[state, first], columns[state, first + 1] = _added(_ZEROS, 1 / pivots[state], sums)
    for state in range(size - 1, -1, -1):
        sums = _pair(columns, state, first)
        for ahead in range(min(half, size - 1 - state), 0, -1):
            share = factors[_U(state + ahead), _U(half - ahead)]
            sums = _added(sums, share, _pair(columns, state + ahead, first))
        columns[state, first], columns[state, first + 1] = sums


@small_step
def _pair(columns: np.ndarray, state: int, first: int) -> Pair:
    return columns[_U(state), _U(first)], columns[_U(state), _U(first + 1)]


@small_step
def _added(sums: Pair, factor: float, values: Pair) -> Pair:
    """Part by part, since numba would make the factor complex, at twice the cost."""
    (one, other), (to_one, to_other) = sums, values
    return (
        complex(one.real + factor * to_one.real, one.imag + factor * to_one.imag),
        complex(other.real + factor * to_other.real, other.imag + factor * to_other.imag),
    )

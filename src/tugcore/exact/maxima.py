"""The maxima of p(n₊, n₋) and the motility state they define (SI, "Numerical calculations")."""

import numpy as np

from tugcore.compiled import step

# A bit for each kind of maximum. Together they index MOTILITY_STATES.
_MINUS_BIT = 1
_STILL_BIT = 2
_PLUS_BIT = 4
# Probabilities this close, relatively, are tied: symmetry makes them equal and rounding does not.
TIE = 1e-9
# Primes for a polynomial hash: one above the most states, and one below 2⁴⁸.
_HASH_BASE = 10243
_HASH_MODULUS = 281474976710597


@step
def mark_maxima(probability: np.ndarray, width: int, in_logs: bool, marks: np.ndarray) -> None:
    """Mark the states that none of their eight neighbours exceeds, directly or through ties."""
    rows = len(probability) // width
    for i in range(rows):
        for j in range(width):
            marks[i * width + j] = not _is_exceeded(probability, rows, width, i, j, in_logs)
    changed = True
    while changed:
        changed = False
        for state in range(len(probability)):
            if marks[state] and _is_a_shoulder(probability, rows, width, state, in_logs, marks):
                marks[state] = False
                changed = True


@step
def _above(probability: float, in_logs: bool) -> float:
    return probability + TIE if in_logs else probability * (1 + TIE)


@step
def _is_exceeded(p: np.ndarray, rows: int, width: int, i: int, j: int, in_logs: bool) -> bool:
    ceiling = _above(p[i * width + j], in_logs)
    for k in range(max(i - 1, 0), min(i + 2, rows)):
        for m in range(max(j - 1, 0), min(j + 2, width)):
            if p[k * width + m] > ceiling:
                return True
    return False


@step
def _is_a_shoulder(
    p: np.ndarray, rows: int, width: int, state: int, in_logs: bool, marks: np.ndarray
) -> bool:
    """Whether a state ties with a neighbour that is no maximum."""
    i, j = divmod(state, width)
    for k in range(max(i - 1, 0), min(i + 2, rows)):
        for m in range(max(j - 1, 0), min(j + 2, width)):
            if not marks[k * width + m] and _above(p[k * width + m], in_logs) >= p[state]:
                return True
    return False


@step
def motility_code(probability: np.ndarray, width: int, in_logs: bool, marks: np.ndarray) -> int:
    """An index into MOTILITY_STATES. The cargo is unbound if (0, 0) is the highest maximum."""
    code = 0
    unbound = True
    for state in range(1, len(probability)):
        if marks[state]:
            if state < width:
                code |= _MINUS_BIT
            elif state % width == 0:
                code |= _PLUS_BIT
            else:
                code |= _STILL_BIT
            unbound &= probability[0] > _above(probability[state], in_logs)
    return 0 if unbound else code


@step
def maxima_code(marks: np.ndarray) -> int:
    """A number that tells one set of maxima from another, small enough for a double."""
    code = 0
    for state in range(len(marks)):
        if marks[state]:
            code = (code * _HASH_BASE + state + 1) % _HASH_MODULUS
    return code

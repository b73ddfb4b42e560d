"""Arithmetic on non-negative numbers that are held either plainly or as logarithms.

The solvers are written once in these terms. They run on plain doubles, and again on logarithms
if rates or probabilities come near the ends of a double's range.
"""

import math

from tugcore.compiled import step

_NEGLIGIBLE_LOG = 40  # e⁻⁴⁰ is below a double's precision


@step
def encode(number: float, in_logs: bool) -> float:
    if in_logs:
        return math.log(number) if number > 0 else -math.inf
    return number


@step
def decode(number: float, in_logs: bool) -> float:
    return math.exp(number) if in_logs else number


@step
def add(a: float, b: float, in_logs: bool) -> float:
    return _add_logs(a, b) if in_logs else a + b


@step
def multiply(a: float, b: float, in_logs: bool) -> float:
    return a + b if in_logs else a * b


@step
def divide(a: float, b: float, in_logs: bool) -> float:
    return a - b if in_logs else a / b


@step
def _add_logs(a: float, b: float) -> float:
    high = max(a, b)
    low = min(a, b)
    if low < high - _NEGLIGIBLE_LOG or low == -math.inf:
        return high
    return high + math.log1p(math.exp(low - high))

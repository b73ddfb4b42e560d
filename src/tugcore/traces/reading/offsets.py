"""Taking out the force that a trace shows when nothing pulls."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tugcore.errors import InputError
from tugcore.inputs.account import Account
from tugcore.traces.options import AUTO, PEAK
from tugcore.traces.rest import commonest, find_rest
from tugcore.traces.samples import Stretch

_NEAR = 0.25  # pN
_RARE = 0.02  # of the samples that are near the commonest force
_UNKNOWN = "the bead is never seen at rest, so its offset cannot be known"
_MEASURE_IT = "record a free bead, and give its force as the offset"


def without_offset(stretches: Sequence[Stretch], offset: Any, account: Account) -> list[Stretch]:
    """`offset` has any form that `read_traces` takes."""
    rest = find_rest(stretches) if offset == AUTO else None
    if rest:
        return [each._replace(force=each.force - rest.at(each.times())) for each in stretches]
    constant = _constant_offset(stretches, offset, account)
    return [each._replace(force=each.force - constant) for each in stretches]


def _constant_offset(stretches: Sequence[Stretch], offset: Any, account: Account) -> float:
    force = np.concatenate([each.force for each in stretches])
    if offset == AUTO:
        account.warn(f"{_UNKNOWN}, and none is taken out; if it has one, {_MEASURE_IT}")
        return 0.0
    if offset == PEAK:
        return _peak_at_rest(stretches, commonest(force), account)
    if isinstance(offset, Sequence):
        seconds = np.concatenate([each.times() for each in stretches]) - stretches[0].start
        at_rest = force[(seconds >= offset[0]) & (seconds < offset[1])]
        if not len(at_rest):
            raise InputError(f"has no sample from {offset[0]} to {offset[1]} s; mend the offset")
        return float(at_rest.mean())
    if offset == 0 and _is_hardly_ever_zero(force) and not find_rest(stretches):
        account.warn(f"its force is hardly ever zero, and {_UNKNOWN}; {_MEASURE_IT}")
    return float(offset)


def _peak_at_rest(stretches: Sequence[Stretch], peak: float, account: Account) -> float:
    rest = find_rest(stretches)
    plateau = f"its commonest force of {peak:.2g} pN may be a stall plateau"
    if rest is None:
        account.warn(f"{plateau}, and is not taken out: {_UNKNOWN}; {_MEASURE_IT}")
        return 0.0
    if np.abs(rest.knots.force - peak).min() < _NEAR:
        return peak
    at_rest = float(rest.knots.force.mean())
    account.warn(f"{plateau}, so the rest at {at_rest:z.2f} pN is taken; set 'offset: {AUTO}'")
    return at_rest


def _is_hardly_ever_zero(force: np.ndarray) -> bool:
    near_zero = np.sum(np.abs(force) < _NEAR)
    return bool(near_zero < _RARE * np.sum(np.abs(force - commonest(force)) < _NEAR))

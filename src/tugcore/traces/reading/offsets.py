"""The force that a trace shows when nothing pulls."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from tugcore.errors import InputError
from tugcore.inputs.account import Account
from tugcore.traces.options import PEAK
from tugcore.traces.samples import Stretch

_BINS = 400
_BLUR = 4  # bins
_RANGE = (0.001, 0.999)  # quantiles
_NEAR = 0.25  # pN
_RARE = 0.02  # of the samples that are near the commonest force


def offset_of(stretches: Sequence[Stretch], offset: Any, account: Account) -> float:
    """In pN, from any form that `read_traces` takes."""
    force = np.concatenate([each.force for each in stretches])
    if isinstance(offset, str):
        return _commonest(force)
    if isinstance(offset, Sequence):
        seconds = np.concatenate([each.times() for each in stretches]) - stretches[0].start
        at_rest = force[(seconds >= offset[0]) & (seconds < offset[1])]
        if not len(at_rest):
            raise InputError(f"has no sample from {offset[0]} to {offset[1]} s; mend the offset")
        return float(at_rest.mean())
    if offset == 0:
        commonest = _commonest(force)
        if np.sum(np.abs(force) < _NEAR) < _RARE * np.sum(np.abs(force - commonest) < _NEAR):
            account.warn(
                "its force is hardly ever zero; if the commonest force is that of the bead at "
                f"rest, add 'offset: {PEAK}', or else give the offset in pN"
            )
    return float(offset)


def _commonest(force: np.ndarray) -> float:
    counts, edges = np.histogram(force, _BINS, range=tuple(np.quantile(force, _RANGE)))
    top = np.argmax(gaussian_filter1d(counts.astype(float), _BLUR, mode="constant"))
    return float(edges[top : top + 2].mean())

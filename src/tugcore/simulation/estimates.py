"""From a simulation's totals to its means, with errors from the scatter between batches."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from tugcore.model.camera import ATTACHMENT, SIMULATED_QUANTITIES
from tugcore.simulation import segments as seg
from tugcore.simulation.frames import MINUS, PLUS, STILL

ESTIMATED = (*SIMULATED_QUANTITIES, *ATTACHMENT)
_LABEL = np.arange(seg.LABELS)


class Estimate(NamedTuple):
    value: float
    stderr: float
    samples: int


class Ratio(NamedTuple):
    """What is summed above and below the line, and the samples, each by batch."""

    above: np.ndarray
    below: np.ndarray
    samples: np.ndarray


def estimated(ratios: Iterable[Ratio]) -> list[Estimate]:
    value, stderr, counts = _estimated(ratios)
    return list(map(Estimate, value.tolist(), stderr.tolist(), counts.astype(np.int64).tolist()))


def _estimated(ratios: Iterable[Ratio]) -> np.ndarray:
    """Σabove / Σbelow over the batches of the last axis, with the delta method's standard error."""
    above, below, samples = (np.array(rows, float) for rows in zip(*ratios, strict=True))
    total = below.sum(axis=-1)
    batches = below.shape[-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        value = np.where(total == 0, np.nan, above.sum(axis=-1) / total)
        misses = above - value[..., None] * below
        stderr = np.sqrt(np.vecdot(misses, misses) * batches / (batches - 1)) / total
    stderr[np.count_nonzero(below, axis=-1) < 2] = np.nan
    return np.array([value, stderr, np.where(total == 0, 0, samples.sum(axis=-1))])


def estimates_of_many(tallies: seg.Tally, frames: np.ndarray, rate: float) -> np.ndarray:
    """From tallies by cargo and batch: by cargo and ESTIMATED, the fields of an `Estimate`."""
    return _estimated(ratios_of(tallies, frames, rate)).T


def ratios_of(tallies: seg.Tally, frames: np.ndarray, rate: float) -> list[Ratio]:
    """Of each of ESTIMATED. `frames` has the length of each batch."""

    def sums_of(kind: int, mask: int = 0, flags: int = 0) -> np.ndarray:
        """By column: the sums over kept segments of a class whose masked flags are these."""
        return np.rollaxis(_rows(kind, mask, flags) @ tallies.totals, -1)

    totals = {kind: sums_of(kind) for kind in (PLUS, MINUS, STILL)}
    kept = totals[PLUS] + totals[MINUS] + totals[STILL]

    def mean(sums: np.ndarray, column: int, scale: float = 1) -> Ratio:
        return Ratio(sums[column] * scale, below=sums[seg.COUNT], samples=sums[seg.COUNT])

    def speed(sums: np.ndarray) -> Ratio:
        return Ratio(sums[seg.LENGTH] * rate, below=sums[seg.FRAMES], samples=sums[seg.COUNT])

    def share(sums: np.ndarray) -> Ratio:
        return Ratio(sums[seg.FRAMES], below=kept[seg.FRAMES], samples=kept[seg.COUNT])

    def frequency(counts: np.ndarray) -> Ratio:
        return Ratio(counts * rate, below=frames, samples=counts)

    moved = tallies.travel[..., seg.DISPLACEMENT]
    unbound_frames, unbound_move, landings = np.rollaxis(tallies.unbound, -1)
    found = {
        "attachment_time": Ratio((frames - unbound_frames) / rate, landings, landings),
        "attachment_distance": Ratio(moved - unbound_move, landings, landings),
        "pause_time": mean(totals[STILL], seg.FRAMES, scale=1 / rate),
        "paused_fraction": share(totals[STILL]),
        "pause_frequency": frequency(totals[STILL][seg.COUNT]),
        "reversal_frequency": frequency(tallies.travel[..., seg.REVERSALS]),
        "net_velocity": Ratio(moved * rate, below=frames, samples=frames),
    }
    for team, kind, sign in (("plus", PLUS, 1), ("minus", MINUS, -1)):
        runs = totals[kind]
        sustained = sums_of(kind, mask=seg.SUSTAINED, flags=seg.SUSTAINED)
        short = sums_of(kind, mask=seg.SHORT, flags=seg.SHORT)
        long = sums_of(kind, mask=seg.LONG, flags=seg.LONG)
        pauses_after = sums_of(STILL, mask=seg.AFTER_BITS, flags=kind * seg.AFTER)
        found[f"stall_force_{team}"] = mean(sustained, seg.MEAN_FORCE, scale=sign)
        found[f"run_length_{team}"] = mean(runs, seg.LENGTH)
        found[f"pause_time_after_{team}"] = mean(pauses_after, seg.FRAMES, scale=1 / rate)
        found[f"run_time_{team}"] = mean(runs, seg.FRAMES, scale=1 / rate)
        found[f"run_velocity_{team}"] = mean(runs, seg.SPEED, scale=rate)
        found[f"moving_fraction_{team}"] = share(runs)
        found[f"short_run_velocity_{team}"] = speed(short)
        found[f"long_run_velocity_{team}"] = speed(long)
    return [found[name] for name in ESTIMATED]


@cache
def _rows(kind: int, mask: int, flags: int) -> np.ndarray:
    """1 for each label of a kept segment of this class that has these flags."""
    is_of_class = kind == _LABEL // seg.KIND
    has_flags = (_LABEL & (seg.KEPT | mask)) == (seg.KEPT | flags)
    return (is_of_class & has_flags).astype(float)

"""The public `compare_traces`: conditions in a trap side by side, without any model."""

import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd

from tugcore.experiments.comparison import Comparison, checked_reference
from tugcore.experiments.conditions import by_condition, naming_condition
from tugcore.experiments.differences import Differences, Recording, differences
from tugcore.traces.measure import TOO_SHORT, measure_traces, trace_frames
from tugcore.traces.options import PullRules
from tugcore.wording import amount

_DEFAULT = PullRules()
_REPEATED = "pull_share_minus"  # it is 1 less the share of plus pulls, and no test of its own
_UNLIKE_SHARES = 0.1
_SURELY = 0.01  # a p-value


def compare_traces(
    conditions: Any,
    threshold: float = _DEFAULT.threshold,
    shortest: float = _DEFAULT.shortest,
    *,
    smoothing: float = _DEFAULT.smoothing,
    stall_time: float = _DEFAULT.stall_time,
    reference: str | None = None,
    paired: bool = False,
    confidence: float = 0.95,
) -> Comparison:
    """Measure each condition's pulls, and test each quantity against the reference's.

    Pulls depend on the trap's stiffness, so all conditions should have the same.

    Args:
        conditions: traces by name, in pN and s; or one table with a column `condition`.
        threshold: in pN, as for `measure_traces`.
        shortest, smoothing, stall_time: in s, likewise.
        reference, paired, confidence: as for `compare_tracks`.

    Returns:
        A `Comparison`, with the `table`, a `conclusion`, and SuperPlots from `plot()`.

    Warns:
        As `measure_traces` does, and if a condition has fewer than three replicates.

    Example:
        >>> weak = small_cargo.changed({"plus.stall_force": 0.9})
        >>> cargos = {"control": small_cargo, "treated": weak}
        >>> pair = {name: record(cargo, Trap(50), cells=4) for name, cargo in cargos.items()}
        >>> ("treated", "pull_peak_force_plus") in compare_traces(pair).holding
        True
    """
    tables = by_condition(conditions)
    reference = checked_reference(tables, reference, paired, confidence, "measure_traces")
    measured = {}
    for name, traces in tables.items():
        with naming_condition(name, stacklevel=2):
            measured[name] = measure_traces(
                traces, threshold, shortest, smoothing=smoothing, stall_time=stall_time
            )
    frames = {name: trace_frames(found) for name, found in measured.items()}
    found = pull_differences(frames, reference, confidence, bool(paired))
    for text in found.warnings:
        warnings.warn(text, stacklevel=2)
    return Comparison(
        **found._asdict(),
        reference=reference,
        confidence=confidence,
        measured=measured,
        frames_of=trace_frames,
    )


def pull_differences(
    measured: Mapping[str, Mapping[str, pd.DataFrame]],
    reference: str,
    confidence: float,
    paired: bool,
) -> Differences:
    """From each condition's `trace_frames`."""
    recordings = {
        name: Recording(
            estimates=frames["estimates"].set_index("quantity").drop(_REPEATED),
            replicates=frames["replicates"].set_index("replicate"),
            noun="pulls",
        )
        for name, frames in measured.items()
    }
    found = differences(recordings, reference, confidence, paired=paired)
    shares = found.table.xs(TOO_SHORT, level="quantity")
    is_unlike = (shares["difference"].abs() > _UNLIKE_SHARES) & (shares["p_value"] < _SURELY)
    said = [
        f"shortest drops {amount('share', row.value)} of the excursions in {row.Index}, but "
        f"{amount('share', row.reference)} in {reference}, so their pulls' frequency and means "
        "differ for that alone; lower it, or fit the traces"
        for row in shares[is_unlike].itertuples()
    ]
    return found._replace(warnings=[*found.warnings, *said])

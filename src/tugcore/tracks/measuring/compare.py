"""The public `compare_tracks`: conditions side by side, without any model."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from tugcore.experiments.comparison import Comparison, checked_reference
from tugcore.experiments.conditions import by_condition, naming_condition
from tugcore.experiments.differences import Differences, Recording, differences
from tugcore.model.camera import Camera
from tugcore.tracks.measuring.durations import HARDLY_OVERLAP, INDEPENDENT, shared_durations
from tugcore.tracks.measuring.kinds import STATIONARY_THRESHOLD
from tugcore.tracks.measuring.lines import check_plus_end
from tugcore.tracks.measuring.measure import Measured, measure_tracks
from tugcore.tracks.measuring.result_frames import measured_frames, recording_of
from tugcore.wording import amount, at_most_percent

# Runs grow about as the root of the noise, so this factor lengthens them by over a tenth.
_OTHER_NOISE = 1.25
_OTHER_FRAME_RATE = 1.2
Shortening = Callable[[str, np.ndarray], Recording]  # from a condition, and the seconds to keep


def compare_tracks(
    conditions: Any,
    plus_end: Any = "+x",
    *,
    reference: str | None = None,
    paired: bool = False,
    confidence: float = 0.95,
    camera: Camera | None = None,
    stationary_threshold: float = STATIONARY_THRESHOLD,
    field_length: Any = None,
    movie_duration: Any = None,
    ends: str | None = None,
    bleaching_rate: Any = 0,
    loss_rate: Any = 0,
) -> Comparison:
    """Measure each condition's tracks, and test each quantity against the reference's.

    With three or more replicates in a condition, its errors come from the scatter between them.
    Whatever depends on the tracks' length is compared over durations that the conditions share.

    Args:
        conditions: tracks by name, in µm and s; or one table with a column `condition`.
        plus_end: as for `measure_tracks`. A key may also be a condition, or "condition/replicate".
        reference: the condition that differences are taken from; the first by default.
        paired: whether replicates of the same name are the same cells, or the same days.
        confidence: the share of experiments in which an interval should hold the truth.
        camera, stationary_threshold, field_length, movie_duration, ends, bleaching_rate, loss_rate:
            as for `measure_tracks`.

    Returns:
        A `Comparison`, with the `table`, a `conclusion`, and SuperPlots from `plot()`.

    Warns:
        As `Measured.summary` does; if a condition has fewer than three replicates, or has them
        in batches such as days; and if conditions differ in their noise or frame rate, or hardly
        overlap in their tracks' durations.

    Example:
        >>> slow = small_cargo.changed({"plus.forward_velocity": 0.5})
        >>> both = compare_tracks({"control": film(small_cargo, 50), "treated": film(slow, 50)})
        >>> print(f"{both.table.at[('treated', 'run_velocity_plus'), 'difference']:.1f}")
        -0.4
    """
    tables = by_condition(conditions)
    reference = checked_reference(tables, reference, paired, confidence, "measure_tracks")
    check_plus_end(plus_end)

    measured = {}
    recordings = {}
    for name, tracks in tables.items():
        with naming_condition(name, stacklevel=2):
            measured[name] = measure_tracks(
                tracks,
                plus_end,
                camera=camera,
                stationary_threshold=stationary_threshold,
                field_length=field_length,
                movie_duration=movie_duration,
                ends=ends,
                bleaching_rate=bleaching_rate,
                loss_rate=loss_rate,
            )
            recordings[name] = recording_of(measured[name])
    found = track_differences(
        recordings,
        reference,
        confidence,
        paired=bool(paired),
        shortened=lambda name, seconds: shortened_recording(measured[name], seconds),
    )
    for text in found.warnings:
        warnings.warn(text, stacklevel=2)
    return Comparison(
        **found._asdict(),
        reference=reference,
        confidence=confidence,
        measured=measured,
        frames_of=measured_frames,
    )


def track_differences(
    recordings: Mapping[str, Recording],
    reference: str,
    confidence: float,
    *,
    paired: bool,
    shortened: Shortening,
) -> Differences:
    """Over the durations that the conditions share."""
    matched, notes, about_overlap = _over_shared_durations(recordings, shortened)
    found = differences(matched, reference, confidence, paired=paired, notes=notes)
    said = [text for name in recordings for text in _unlike_optics(recordings, name, reference)]
    return found._replace(warnings=[*found.warnings, *said, *about_overlap])


def shortened_recording(measured: Measured, seconds: np.ndarray) -> Recording:
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the whole tracks warn
        return recording_of(measured.shortened(seconds))


def _over_shared_durations(
    recordings: Mapping[str, Recording], shortened: Shortening
) -> tuple[Mapping[str, Recording], list[str], list[str]]:
    """With a sentence that says so, and any warnings."""
    shared = shared_durations({name: each.durations for name, each in recordings.items()})
    if not shared:
        return recordings, [], []
    matched = {}
    said = []
    for name, whole in recordings.items():
        short = shortened(name, shared[name])
        names = [each for each in whole.estimates.index if not each.startswith(INDEPENDENT)]
        estimates = whole.estimates.copy()
        estimates.loc[names] = short.estimates.loc[names]
        matched[name] = whole._replace(
            estimates=estimates, replicates=whole.replicates.assign(**short.replicates[names])
        )
        kept = shared[name].sum() / whole.durations.sum()
        if kept < HARDLY_OVERLAP:
            said.append(
                "the tracks' durations hardly overlap, so most quantities use only "
                f"{at_most_percent(kept)} of {name}; film all conditions alike"
            )
    typical = amount("time", float(np.median(np.concatenate(list(shared.values())))))
    note = (
        "The tracks differ in length, so all but the velocities and the shares of time were "
        f"compared over the durations that the conditions share, with a median of {typical}."
    )
    return matched, [note], said


def _unlike_optics(recordings: Mapping[str, Recording], name: str, reference: str) -> list[str]:
    own, base = recordings[name], recordings[reference]
    assert own.noise and own.frame_rate and base.noise and base.frame_rate
    said = []
    if _differ(own.noise, base.noise, _OTHER_NOISE):
        said.append(
            f"{name} has a noise of {1000 * own.noise:.0f} nm, and {reference} of "
            f"{1000 * base.noise:.0f} nm. Noise hides short runs and pauses, so that alone can "
            "explain a difference in them; a fit allows for it"
        )
    if _differ(own.frame_rate, base.frame_rate, _OTHER_FRAME_RATE):
        said.append(
            f"{name} has a frame rate of {own.frame_rate:.3g}/s, and {reference} of "
            f"{base.frame_rate:.3g}/s. Slow frames hide short runs and pauses, so that alone "
            "can explain a difference in them; a fit allows for it"
        )
    return said


def _differ(one: float, other: float, factor: float) -> bool:
    return max(one, other) > factor * min(one, other)

"""The differences between conditions of tracks, by Welch's t, and what to say of them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.model.replicates import LEAST_REPLICATES, Scatter, added, replicates_warning

COLUMNS = ["value", "reference", "difference", "low", "high", "p_value"]
# Runs grow about as the root of the noise, so this factor lengthens them by over a tenth.
_OTHER_NOISE = 1.25
_OTHER_FRAME_RATE = 1.2


class Recording(NamedTuple):
    """What a comparison needs to know of one condition."""

    estimates: pd.DataFrame  # as `Measured.estimates`
    replicate_sizes: np.ndarray  # points
    noise: float  # µm, the median
    frame_rate: float  # the mean over points
    is_polar: bool


class Differences(NamedTuple):
    """`Comparison` explains the fields."""

    table: pd.DataFrame
    tests: int
    conclusion: str
    warnings: list[str]


def differences(
    recordings: Mapping[str, Recording], reference: str, confidence: float
) -> Differences:
    base = recordings[reference].estimates
    tables = {
        name: _beside(recording.estimates, base, confidence)
        for name, recording in recordings.items()
    }
    tables[reference][COLUMNS[2:]] = np.nan
    table = pd.concat(tables, names=["condition"])
    p_values = table["p_value"].dropna()
    if not recordings[reference].is_polar:
        p_values = _without_directions(p_values)
    conclusion = _conclusion(p_values, reference, level=1 - confidence)
    if any(len(each.replicate_sizes) < LEAST_REPLICATES for each in recordings.values()):
        conclusion += f" {replicates_warning(np.ones(1), 'tracks').capitalize()}."
    return Differences(table, len(p_values), conclusion, _cautions(recordings, reference))


def _beside(own: pd.DataFrame, base: pd.DataFrame, confidence: float) -> pd.DataFrame:
    rows = []
    for ours, theirs in zip(own.itertuples(), base.reindex(own.index).itertuples(), strict=True):
        difference = ours.value - theirs.value
        scatter = added(Scatter(each.stderr**2, each.freedom) for each in (ours, theirs))
        reach = scatter.half_width(confidence)
        ends = (difference - reach, difference + reach)
        rows.append((ours.value, theirs.value, difference, *ends, scatter.p_value(difference)))
    return pd.DataFrame(rows, index=own.index, columns=COLUMNS)


def _without_directions(p_values: pd.Series) -> pd.Series:
    """With unknown polarity, each quantity for minus repeats that for plus."""
    quantities = p_values.index.get_level_values("quantity")
    once = p_values[~quantities.str.endswith("_minus")]
    return once.rename(lambda name: name.removesuffix("_plus"), level="quantity")


def _conclusion(p_values: pd.Series, reference: str, level: float) -> str:
    """Holm's method keeps the chance of any false claim below `level`."""
    tests = len(p_values)
    ordered = p_values.sort_values(kind="stable")
    stands = np.logical_and.accumulate(ordered.to_numpy() * (tests - np.arange(tests)) < level)
    sentences = [
        f"{tests} tests were made against {reference}. {np.sum(ordered < level)} have p below "
        f"{level:.3g}, where chance alone gives about {level * tests:.1f}."
    ]
    if not stands.any():
        sentences.append("Allowing for their number, no difference was detected.")
    for condition, rows in ordered[stands].groupby(level="condition", sort=False):
        names = ", ".join(rows.index.get_level_values("quantity")).replace("_", " ")
        sentences.append(f"Allowing for their number, {condition} differs in: {names}.")
    return " ".join(sentences)


def _cautions(recordings: Mapping[str, Recording], reference: str) -> list[str]:
    base = recordings[reference]
    said = []
    for name, own in recordings.items():
        about_replicates = replicates_warning(own.replicate_sizes, samples="tracks")
        if about_replicates:
            said.append(f"{name}: {about_replicates}")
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

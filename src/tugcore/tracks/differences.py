"""The differences between conditions of tracks, by Student's t, and what to say of them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.model.pairs import PAIRS_HINT, check_pairs, may_be_pairs, unpaired_warnings
from tugcore.model.replicates import (
    LEAST_REPLICATES,
    Scatter,
    added,
    adjusted_by_holm,
    replicates_warning,
)
from tugcore.tracks.durations import HARDLY_OVERLAP, INDEPENDENT, shared_durations
from tugcore.wording import amount, at_most_percent, listed, sentence

COLUMNS = ["value", "reference", "difference", "low", "high", "p_value"]
# Runs grow about as the root of the noise, so this factor lengthens them by over a tenth.
_OTHER_NOISE = 1.25
_OTHER_FRAME_RATE = 1.2
_ROUNDING = 1e-12  # relative


class Recording(NamedTuple):
    """What a comparison needs to know of one condition."""

    estimates: pd.DataFrame  # as `Measured.estimates`
    replicates: pd.DataFrame  # as `Measured.replicates`
    noise: float  # the median, in the data's own unit
    frame_rate: float  # the mean over points
    is_polar: bool
    nesting: str = ""  # a warning, if the replicates come in batches
    durations: np.ndarray = np.empty(0)  # of each track, in s, if some quantities depend on those
    noun: str = "tracks"


class Differences(NamedTuple):
    """`Comparison` explains the fields."""

    table: pd.DataFrame
    tests: int
    conclusion: str
    warnings: list[str]
    holding: list[tuple[str, str]]
    recordings: Mapping[str, Recording]
    paired: bool


Shortening = Callable[[str, np.ndarray], Recording]  # from a condition, and the seconds to keep


def differences(
    recordings: Mapping[str, Recording],
    reference: str,
    confidence: float,
    *,
    paired: bool,
    shortened: Shortening | None = None,
) -> Differences:
    names = {name: list(each.replicates.index) for name, each in recordings.items()}
    said = _cautions(recordings, reference, paired)
    if paired:
        check_pairs(names, reference)
        said += unpaired_warnings(names, reference)
    notes: list[str] = []
    if shortened:
        recordings, notes, about_overlap = _over_shared_durations(recordings, shortened)
        said += about_overlap

    compared = _within_pairs if paired else _between_replicates
    tables = {
        name: compared(own, recordings[reference], confidence) for name, own in recordings.items()
    }
    tables[reference][COLUMNS[2:]] = np.nan
    table = pd.concat(tables, names=["condition"])
    tested = table.dropna(subset="p_value")
    is_polar = recordings[reference].is_polar
    if not is_polar:  # each quantity for minus then repeats that for plus
        tested = tested[~tested.index.get_level_values("quantity").str.endswith("_minus")]
    level = 1 - confidence
    holding = tested[adjusted_by_holm(tested["p_value"].to_numpy()) < level].sort_values(
        "p_value", kind="stable"
    )

    if any(len(each) < LEAST_REPLICATES for each in names.values()):
        notes.append(sentence(replicates_warning(np.ones(1), recordings[reference].noun)))
    elif may_be_pairs(names) and not paired:
        notes.append(PAIRS_HINT)
    sentences = [
        _about_the_tests(tested["p_value"], reference, level, paired),
        *_claims(holding, is_polar),
    ]
    conclusion = " ".join([*sentences, *notes])
    return Differences(
        table, len(tested), conclusion, said, list(holding.index), recordings, paired
    )


def _between_replicates(own: Recording, base: Recording, confidence: float) -> pd.DataFrame:
    """Welch's t."""
    theirs = base.estimates.reindex(own.estimates.index)
    rows = []
    for one, other in zip(own.estimates.itertuples(), theirs.itertuples(), strict=True):
        scatter = added(Scatter(each.stderr**2, each.freedom) for each in (one, other))
        rows.append(_row(one.value, other.value, scatter, confidence))
    return pd.DataFrame(rows, index=own.estimates.index, columns=COLUMNS)


def _within_pairs(own: Recording, base: Recording, confidence: float) -> pd.DataFrame:
    """The paired t = mean(d) / (sd(d) / √G), for the differences d within G pairs.

    A quantity keeps Welch's t if too few pairs have it, or if its differences do not scatter.
    """
    table = _between_replicates(own, base, confidence)
    for quantity in table.index.intersection(base.replicates.columns):
        pairs = pd.concat([own.replicates[quantity], base.replicates[quantity]], axis=1).dropna()
        ours, theirs = pairs.to_numpy().T
        if len(pairs) >= LEAST_REPLICATES and np.ptp(ours - theirs) > _ROUNDING * abs(ours.mean()):
            scatter = Scatter(np.var(ours - theirs, ddof=1) / len(pairs), freedom=len(pairs) - 1)
            table.loc[quantity] = _row(ours.mean(), theirs.mean(), scatter, confidence)
    return table


def _row(value: float, reference: float, scatter: Scatter, confidence: float) -> list[float]:
    difference = value - reference
    reach = scatter.half_width(confidence)
    ends = [difference - reach, difference + reach]
    return [value, reference, difference, *ends, scatter.p_value(difference)]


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


def _about_the_tests(p_values: pd.Series, reference: str, level: float, paired: bool) -> str:
    tests = len(p_values)
    return (
        f"{tests} tests were made against {reference}{', within pairs' if paired else ''}. "
        f"{np.sum(p_values < level)} have p below {level:.3g}, where chance alone gives about "
        f"{level * tests:.1f}."
    )


def _claims(holding: pd.DataFrame, is_polar: bool) -> list[str]:
    if holding.empty:
        return ["Allowing for their number, no difference was detected."]
    sentences = []
    for condition, rows in holding.groupby(level="condition", sort=False):
        changes = []
        for (_, quantity), row in rows.iterrows():
            name = (quantity if is_polar else quantity.removesuffix("_plus")).replace("_", " ")
            changes.append(f"{name.replace('msd', 'MSD')} ({_size_of(quantity, row)})")
        sentences.append(f"Allowing for their number, {condition} differs in {listed(changes)}.")
    return sentences


def _size_of(quantity: str, row: pd.Series) -> str:
    way = "up" if row["difference"] > 0 else "down"
    return (
        f"{way} from {amount(quantity, row['reference'], with_unit=False)} to "
        f"{amount(quantity, row['value'])}"
    )


def _cautions(recordings: Mapping[str, Recording], reference: str, paired: bool) -> list[str]:
    base = recordings[reference]
    said = []
    for name, own in recordings.items():
        about_replicates = replicates_warning(own.replicates["points"].to_numpy(), own.noun)
        about_replicates = about_replicates or ("" if paired else own.nesting)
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

"""The differences between conditions, by Student's t, and what to say of them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.statistics.pairs import PAIRS_HINT, check_pairs, may_be_pairs, unpaired_warnings
from tugcore.statistics.replicates import (
    LEAST_REPLICATES,
    Scatter,
    added,
    adjusted_by_holm,
    replicates_warning,
)
from tugcore.wording import Conclusion, amount, listed, quoted, sentence

COLUMNS = ["value", "reference", "difference", "low", "high", "p_value"]
_ROUNDING = 1e-12  # relative
_NAMED_FIRST = 2  # quantities of a condition, in the finding
_CONDITIONS_NAMED_FIRST = 2


class Recording(NamedTuple):
    """What a comparison needs to know of one condition."""

    estimates: pd.DataFrame  # as `Measured.estimates`
    replicates: pd.DataFrame  # as `Measured.replicates`
    noise: float | None = None  # of tracks: the median, in µm
    frame_rate: float | None = None  # of tracks: the mean over points
    is_polar: bool = True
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


def differences(
    recordings: Mapping[str, Recording],
    reference: str,
    confidence: float,
    *,
    paired: bool,
    notes: Sequence[str] = (),
) -> Differences:
    """`notes` are further sentences for the conclusion."""
    names = {name: list(each.replicates.index) for name, each in recordings.items()}
    said = _about_replicates(recordings, paired)
    if paired:
        check_pairs(names, reference)
        said += unpaired_warnings(names, reference)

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
        notes = [*notes, sentence(replicates_warning(np.ones(1), recordings[reference].noun))]
    elif may_be_pairs(names) and not paired:
        notes = [*notes, PAIRS_HINT]
    finding, further = _claims(holding, reference, is_polar)
    tests = _about_the_tests(tested["p_value"], reference, level, paired)
    conclusion = str(Conclusion(finding, [*further, tests, *notes]))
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


def _about_the_tests(p_values: pd.Series, reference: str, level: float, paired: bool) -> str:
    tests = len(p_values)
    within = ", within pairs" if paired else ""
    return (
        f"Of {tests} tests against {quoted(reference)}{within}, {np.sum(p_values < level)} gave p "
        f"below {level:.3g}, where chance alone gives about {level * tests:.1f}. The finding "
        "allows for their number."
    )


def _claims(holding: pd.DataFrame, reference: str, is_polar: bool) -> Conclusion:
    """`holding` has the differences that stand, from the surest."""
    if holding.empty:
        return Conclusion(f"No difference from {quoted(reference)} was detected.")
    changes: dict[str, list[str]] = {}
    for (condition, quantity), row in holding.iterrows():
        name = (quantity if is_polar else quantity.removesuffix("_plus")).replace("_", " ")
        change = f"{name.replace('msd', 'MSD')} ({_size_of(quantity, row)})"
        changes.setdefault(quoted(condition), []).append(change)

    if len(changes) > _CONDITIONS_NAMED_FIRST:
        return Conclusion(
            f"{listed(list(changes))} differ from {quoted(reference)}.",
            [f"{name} differs in {listed(own)}." for name, own in changes.items()],
        )
    finding = []
    details = []
    for name, own in changes.items():
        first, rest = own[:_NAMED_FIRST], own[_NAMED_FIRST:]
        if rest:
            first.append(f"{len(rest)} more")
            details.append(f"{name} also differs in {listed(rest)}.")
        finding.append(f"{name} differs from {quoted(reference)} in {listed(first)}.")
    return Conclusion(" ".join(finding), details)


def _size_of(quantity: str, row: pd.Series) -> str:
    way = "up" if row["difference"] > 0 else "down"
    return (
        f"{way} from {amount(quantity, row['reference'], with_unit=False)} to "
        f"{amount(quantity, row['value'])}"
    )


def _about_replicates(recordings: Mapping[str, Recording], paired: bool) -> list[str]:
    said = []
    for name, own in recordings.items():
        text = replicates_warning(own.replicates["points"].to_numpy(), own.noun)
        if text := text or ("" if paired else own.nesting):
            said.append(f"{name}: {text}")
    return said

"""The replicate and the condition of each track, from the columns of a table that name them."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

from tugcore.inputs.vocabulary import REPLICATE_WORDS
from tugcore.tracks.by_file import FileNames
from tugcore.tracks.points import Points

REPLICATE = "replicate"
CONDITION = "condition"
MOVIE = "movie"  # the file or the field of view, where a replicate has several
BATCH = "batch"  # the folder or the day, where that holds several replicates
LABELS = (CONDITION, REPLICATE, MOVIE, BATCH)
WORDS = {
    REPLICATE: (*REPLICATE_WORDS, "sample", "original_image_name"),
    CONDITION: (
        *("condition", "genotype", "treatment", "strain", "drug", "dose"),
        *("sirna", "construct", "cell_line", "cell_type"),
    ),
}
BLANK = "(blank)"

Warn = Callable[[str], None]


def tidy_labels(
    columns: Mapping[str, pd.Series], points: pd.DataFrame, warn: Warn
) -> dict[str, pd.Series]:
    """Columns of text without blanks. One that names each frame's image is no label, and goes."""
    texts = {heading: as_text(column.loc[points.index]) for heading, column in columns.items()}
    kept = {name: text for name, text in texts.items() if not changes_with_each_frame(text, points)}
    return tidy_names(kept, warn)


def tidy_names(columns: Mapping[str, pd.Series], warn: Warn) -> dict[str, pd.Series]:
    """Those that are not empty, as text without blanks."""
    texts = {heading: as_text(column) for heading, column in columns.items()}
    return {
        heading: _without_blanks(text, heading, warn)
        for heading, text in texts.items()
        if text.notna().any()
    }


def labels_of(points: Points, names: FileNames, warn: Warn) -> dict[str, pd.Series]:
    """The condition, the replicate and the movie of each point, as far as they are known."""
    file = names.file
    replicate = names.replicate
    if file and not (replicate or points.has_ids or points.replicates):
        replicate = names.folder  # where each track has a file, a file is no cell
        names = names._replace(batch="")
    index = points.table.index
    of_file = [_constant(file, index)] if file else []
    columns = points.replicates
    found = {}
    if points.conditions:
        found[CONDITION] = joined(points.conditions.values(), separator=" ")
    if replicate:
        found[REPLICATE] = _constant(replicate, index)
    elif REPLICATE in columns:
        found[REPLICATE] = columns[REPLICATE]
    elif columns:
        column = _replicate_among(columns, warn)
        parts = [column] if column.nunique() > 1 or not file else []
        found[REPLICATE] = joined([*of_file, *parts], separator="/")
    elif file:
        found[REPLICATE] = _constant(file, index)

    finer = [column for name, column in columns.items() if name != REPLICATE]
    if file:
        finer = [*of_file, *(column for column in finer if column.nunique() > 1)]
    if finer:
        found[MOVIE] = joined(finer, separator="/")
    if names.batch:
        found[BATCH] = _constant(names.batch, index)
    return found


def joined(columns: Iterable[pd.Series], separator: str) -> pd.Series:
    """One label from several, made once for each combination."""
    table = pd.concat(columns, axis=1, ignore_index=True)
    number = table.groupby(list(table), observed=True, sort=False, dropna=False).ngroup()
    names = [separator.join(map(str, row)) for row in table.drop_duplicates().to_numpy()]
    codes, distinct = pd.factorize(pd.Series(names))
    return pd.Series(pd.Categorical.from_codes(codes[number], distinct), index=table.index)


def _constant(text: str, index: pd.Index) -> pd.Series:
    return pd.Series(pd.Categorical.from_codes(np.zeros(len(index), int), [text]), index=index)


def _replicate_among(columns: Mapping[str, pd.Series], warn: Warn) -> pd.Series:
    """Of columns such as cell and movie, the one that holds the others; or else all together."""
    varied = {heading: column for heading, column in columns.items() if column.nunique() > 1}
    if len(varied) < 2:
        return next(iter((varied or columns).values()))

    def holds_the_others(column: pd.Series) -> bool:
        counts = (column.groupby(other, observed=True).nunique() for other in varied.values())
        return all(count.max() == 1 for count in counts)

    coarsest = [heading for heading, column in varied.items() if holds_the_others(column)]
    headings = coarsest[:1] or list(varied)
    warn(
        f"each {' and '.join(headings)} is taken as a replicate; to choose among "
        f"{', '.join(varied)}, name the column with the key replicate"
    )
    return joined((varied[heading] for heading in headings), separator="/")


def as_text(column: pd.Series) -> pd.Series:
    """Cell 3 is one cell, as 3, 3.0 or " 3". Of "WT" and "wt", the first spelling stands."""
    codes, values = pd.factorize(column)
    spellings: dict[str, str] = {}
    texts = []
    for value in values:
        text = " ".join(unicodedata.normalize("NFC", str(value)).split())
        if text.endswith(".0") and text[:-2].isdigit():
            text = text[:-2]
        texts.append(spellings.setdefault(text.casefold(), text) or None)
    merged, distinct = pd.factorize(pd.Series([*texts, None], dtype=object))  # code −1 is blank
    return pd.Series(pd.Categorical.from_codes(merged[codes], distinct), index=column.index)


def _without_blanks(column: pd.Series, heading: str, warn: Warn) -> pd.Series:
    """A label that stands only at the top of its rows holds for them all, as in merged cells."""
    is_given = column.notna().to_numpy()
    if is_given.all():
        return column
    if is_given[0] and not (is_given[1:] & is_given[:-1]).any():
        return column.ffill()
    warn(f"{np.sum(~is_given)} rows have no {heading}, and count as {BLANK}")
    return column.cat.set_categories(column.cat.categories.union([BLANK])).fillna(BLANK)


def changes_with_each_frame(column: pd.Series, points: pd.DataFrame) -> bool:
    """Whether it would leave every track with a single point, in tracks that need no parting."""
    clock = points.columns.intersection(["frame", "time", "order"]).tolist()
    if column.nunique() < max(len(points) / points["track"].nunique(), 2):
        return False
    parts_all = not points[["track"]].assign(label=column).duplicated().any()
    return parts_all and not points.duplicated(["track", *clock]).any()

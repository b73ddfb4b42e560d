"""The replicate and the condition of each track, from a file's name and its columns."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tugcore.experiments.by_file import FileNames
from tugcore.experiments.labels import (
    BATCH,
    CONDITION,
    MOVIE,
    REPLICATE,
    Warn,
    as_text,
    joined,
    tidy_names,
)
from tugcore.tracks.points import Points


def tidy_labels(
    columns: Mapping[str, pd.Series], points: pd.DataFrame, warn: Warn
) -> dict[str, pd.Series]:
    """Columns of text without blanks. One that names each frame's image is no label, and goes."""
    texts = {heading: as_text(column.loc[points.index]) for heading, column in columns.items()}
    kept = {name: text for name, text in texts.items() if not changes_with_each_frame(text, points)}
    return tidy_names(kept, warn)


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


def changes_with_each_frame(column: pd.Series, points: pd.DataFrame) -> bool:
    """Whether it would leave every track with a single point, in tracks that need no parting."""
    clock = points.columns.intersection(["frame", "time", "order"]).tolist()
    if column.nunique() < max(len(points) / points["track"].nunique(), 2):
        return False
    parts_all = not points[["track"]].assign(label=column).duplicated().any()
    return parts_all and not points.duplicated(["track", *clock]).any()

"""The replicate and the condition of each track, from the columns of a table that name them."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

from tugcore.inputs.vocabulary import REPLICATE_WORDS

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


def tidy_names(columns: Mapping[str, pd.Series], warn: Warn) -> dict[str, pd.Series]:
    """Those that are not empty, as text without blanks."""
    texts = {heading: as_text(column) for heading, column in columns.items()}
    return {
        heading: _without_blanks(text, heading, warn)
        for heading, text in texts.items()
        if text.notna().any()
    }


def joined(columns: Iterable[pd.Series], separator: str) -> pd.Series:
    """One label from several, made once for each combination."""
    table = pd.concat(columns, axis=1, ignore_index=True)
    number = table.groupby(list(table), observed=True, sort=False, dropna=False).ngroup()
    names = [separator.join(map(str, row)) for row in table.drop_duplicates().to_numpy()]
    codes, distinct = pd.factorize(pd.Series(names))
    return pd.Series(pd.Categorical.from_codes(codes[number], distinct), index=table.index)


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

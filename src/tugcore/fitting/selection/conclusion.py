"""A fit's conclusion, in sentences: whether the model fits, and then what follows from that."""

from collections.abc import Iterable, Sequence

import pandas as pd

from tugcore.fitting.goodness import POOR_FIT
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.selection.changes import CANNOT_SAY, changes_sentences
from tugcore.fitting.selection.rivals import Rivals, rivals_sentence


def conclude(
    *,
    p_value: float,
    freedom: int,
    nouns: Sequence[str],
    rivals: Rivals | None,
    advice: str,
    which_changed: pd.DataFrame | None,
    intervals: Intervals | None,
    level: float,
    caveats: Iterable[str],
) -> str:
    """`nouns` name the kinds of data. `which_changed` needs `intervals` and `level`."""
    sentences = []
    if rivals is None or len(nouns) > 1:
        sentences.append(verdict(nouns, p_value, freedom))
    if rivals is not None:
        sentences.append(rivals_sentence(rivals))
    if advice:
        sentences.append(advice)
    if which_changed is not None:
        if p_value < POOR_FIT:
            sentences.append(CANNOT_SAY)
        else:
            sentences += changes_sentences(which_changed, intervals, level)
    sentences += [f"{text.capitalize()}." for text in dict.fromkeys(caveats)]
    return " ".join(sentences)


def verdict(nouns: Sequence[str], p_value: float, freedom: int) -> str:
    """Whether the model fits, in one sentence."""
    subject = f"these {nouns[0]}" if len(nouns) == 1 else "these data together"
    if p_value < POOR_FIT:
        return f"The best fit found does not explain {subject} within their errors."
    if freedom <= 0:
        return f"The tug-of-war can match {subject}, but they are too few to test it."
    return f"The tug-of-war fits {subject} within their errors."

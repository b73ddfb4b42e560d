"""A fit's conclusion, in sentences: whether the model fits, and then what follows from that."""

from collections.abc import Iterable

import pandas as pd

from tugcore.fitting.goodness import POOR_FIT
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.selection.changes import CANNOT_SAY, changes_sentences
from tugcore.fitting.selection.rivals import rivals_sentence


def conclude(
    *,
    p_value: float,
    freedom: int,
    has_measurements: bool,
    models: pd.DataFrame | None,
    advice: str,
    which_changed: pd.DataFrame | None,
    intervals: Intervals | None,
    level: float,
    caveats: Iterable[str],
) -> str:
    """`models` and `which_changed` are as in a Fit. The latter needs `intervals` and `level`."""
    sentences = []
    if has_measurements:
        subject = "these measurements" if models is None else "these data together"
        sentences.append(_goodness_sentence(subject, p_value, freedom))
    if models is not None:
        sentences.append(rivals_sentence(models))
    if advice:
        sentences.append(advice)
    if which_changed is not None:
        if p_value < POOR_FIT or intervals is None:
            sentences.append(CANNOT_SAY)
        else:
            sentences += changes_sentences(which_changed, intervals, level)
    sentences += [f"{text.capitalize()}." for text in dict.fromkeys(caveats)]
    return " ".join(sentences)


def _goodness_sentence(subject: str, p_value: float, freedom: int) -> str:
    if p_value < POOR_FIT:
        return f"The best fit found does not explain {subject} within their errors."
    if freedom <= 0:
        return f"The tug-of-war can match {subject}, but they are too few to test it."
    return f"The tug-of-war fits {subject} within their errors."

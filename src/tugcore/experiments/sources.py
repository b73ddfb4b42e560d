"""The files or tables that a reader is given, and how a message names them."""

import glob
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.inputs.sheets import A_DATA_FRAME
from tugcore.model.checks import instance


@contextmanager
def naming_file(source: Path | pd.DataFrame) -> Iterator[None]:
    """Put the file's name in front of any refusal that lacks it."""
    name = name_of(source)
    try:
        with np.errstate(all="ignore"):  # absurd numbers are refused, or are harmless
            yield
    except InputError as error:
        if not str(error).startswith((f"{name}:", f"{name},")):
            error.args = (f"{name}: {error}",)
        raise error from None


def name_of(source: Path | pd.DataFrame) -> str:
    return A_DATA_FRAME if isinstance(source, pd.DataFrame) else str(source)


def listed_sources(source: Any) -> list[Path | pd.DataFrame]:
    if isinstance(source, pd.DataFrame):
        return [source]
    if isinstance(source, str | PathLike):
        matches = [] if Path(source).exists() else sorted(glob.glob(str(source), recursive=True))  # noqa: PTH207
        return [Path(name) for name in matches] or [Path(source)]
    instance("the source", source, Sequence, "a file name, a DataFrame or a list of them")
    if not source:
        raise InputError("the list of files is empty; name at least one")
    return [one for each in source for one in listed_sources(each)]

"""Looking things up in a stored result."""

from collections.abc import Mapping

import pandas as pd

from tugcore.inputs.units import unit_of
from tugcore.model.cargo import Cargo
from tugcore.pipeline.tasks.common import stored_cargo

Frames = Mapping[str, pd.DataFrame]
Results = Mapping[str, Frames]


def by_quantity(result: Frames, table: str = "summary") -> pd.DataFrame:
    return result[table].set_index("quantity")


def cargo_in(result: Frames) -> Cargo:
    return stored_cargo({"cargo": {"json": list(result["cargo"]["json"])}})


def in_words(name: str, with_unit: bool = True) -> str:
    """A name such as minus.stall_force, as "minus stall force (pN)"."""
    words = {"n_plus": "plus motors", "n_minus": "minus motors", "n_both": "motors a team"}
    words["msd_slope"] = "MSD slope"
    text = words.get(name, name.replace(".", " ").replace("_", " "))
    unit = unit_of(name)
    return f"{text} ({unit})" if unit and with_unit else text

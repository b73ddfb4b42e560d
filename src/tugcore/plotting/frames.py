"""Looking things up in a result's tables. This needs no matplotlib."""

import re
from collections.abc import Mapping

import pandas as pd

from tugcore.units import unit_of

Frames = Mapping[str, pd.DataFrame]
Results = Mapping[str, Frames]
TEAMS_RENAMED = "The polarity is unknown, so teams A and B stand for the CSV files' plus and minus."
_TEAMS = {"plus": "team A", "minus": "team B"}


def by_quantity(result: Frames, table: str = "summary") -> pd.DataFrame:
    return result[table].set_index("quantity")


def with_ratios(fit: Frames) -> pd.DataFrame:
    """A fit's parameters, each with its ratio and its condition. A shared one has no condition."""
    ratios = fit["ratios"].astype({"parameter": str, "status": str}).set_index("parameter")
    ratios = ratios.add_prefix("ratio_").rename(columns={"ratio_value": "ratio"})
    table = fit["parameters"].join(ratios, on="parameter").fillna({"ratio_status": ""})
    parts = table["parameter"].str.rpartition("/")
    table.insert(0, "condition", parts[0])
    table["parameter"] = parts[2]
    return table


def in_words(name: str, with_unit: bool = True) -> str:
    """A name such as minus.stall_force, as "minus stall force (pN)"."""
    words = {"n_plus": "plus motors", "n_minus": "minus motors", "n_both": "motors a team"}
    words["msd_slope"] = "MSD slope"
    if name.startswith("n_") and name not in words:
        return f"number of {name.removeprefix('n_')}"
    text = words.get(name, name.replace(".", " ").replace("_", " "))
    unit = unit_of(name)
    return f"{text} ({unit})" if unit and with_unit else text


def without_directions(text: str) -> str:
    """With unknown polarity no team is plus or minus, so they are called A and B."""
    text = re.sub(r"(?:(?<=mean[_ ])|\b)n[_ ](plus|minus)\b", r"\1 motors", text)
    text = re.sub(r"(?<![a-z])(plus|minus)[. ](?=\w)", lambda found: f"{_TEAMS[found[1]]} ", text)
    return text.replace("N_+", "N_A").replace("N_-", "N_B")

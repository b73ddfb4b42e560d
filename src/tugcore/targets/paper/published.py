"""The paper's cargos by name, and its printed values. They are compared against, never tuned."""

import csv
from collections.abc import Mapping
from pathlib import Path

# Each name in the config, with its label in the paper.
CONDITIONS = {
    "wt2": "Wt II",
    "dhc6-10": "Dhc6-10/+",
    "dhc8-1": "Dhc8-1/+",
    "dhc8-1_dhc6-10": "Dhc8-1/Dhc6-10",
    "wt3": "Wt III",
}
CONDITION_LABELS = {
    "wt2": "Wt II",
    "dhc6-10": r"$Dhc^{6\text{-}10}$/+",
    "dhc8-1": r"$Dhc^{8\text{-}1}$/+",
    "dhc8-1_dhc6-10": r"$Dhc^{8\text{-}1}$/$Dhc^{6\text{-}10}$",
    "wt3": "Wt III",
}
MUTANTS = ("dhc6-10", "dhc8-1", "dhc8-1_dhc6-10")
# Each with the parameter that it changes.
VARIATIONS = {
    "stall_force_0.8": "minus.stall_force",
    "detachment_force_1.0": "minus.detachment_force",
    "unbinding_rate_0.5": "minus.unbinding_rate",
    "binding_rate_2.5": "minus.binding_rate",
    "forward_velocity_1.0": "minus.forward_velocity",
    "backward_slope_kinesin": "minus.backward_velocity",
    "backward_velocity_6nm": "minus.backward_velocity",
    "n_minus_5": "n_minus",
}
# The paper's backward-velocity row taken literally, and the reading of it that is scored.
LITERAL_ROW = "backward_velocity_6nm"
INFERRED_ROW = "backward_slope_kinesin"
TABLE1_MOTORS = {"kinesin": "kinesin 1", "dynein": "dynein", "droplet_kinesin": "kin?"}
TABLE3_ROWS = (*CONDITIONS, *VARIATIONS)
FIG03 = ("fig3a", "fig3b", "fig3c")
FIG04 = ("wt2", "fig4b", "fig4c")
PAPER_CARGOS = tuple(dict.fromkeys((*TABLE3_ROWS, *FIG03, *FIG04)))
BUILT_IN_CARGOS = (*PAPER_CARGOS, "catch_bond")


def read_published(path: Path) -> list[dict[str, str]]:
    lines = path.read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def paper_distance(row: Mapping[str, str], measured: Mapping[str, tuple[float, object]]) -> float:
    return sum((float(row[name]) / value - 1) ** 2 for name, (value, _) in measured.items())

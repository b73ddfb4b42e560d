"""`motility_diagram`: the paper's diagrams, over any two parameters of any cargo."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from itertools import product
from typing import TYPE_CHECKING, Any

import pandas as pd

from tugcore.errors import InputError
from tugcore.model.cargo import (
    RATIOS,
    TIED,
    Cargo,
    check_cargo,
    members,
    parameter_names,
    parameter_of,
    ratio_names,
    unknown_parameter,
)
from tugcore.model.checks import finite, in_our_unit, whole
from tugcore.model.quantities import bracketed
from tugcore.pipeline.settings import DiagramSettings, Fields
from tugcore.pipeline.tasks import diagram
from tugcore.pipeline.tasks.common import as_frames
from tugcore.reports import Report, Reporting
from tugcore.wording import listed, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Range = Mapping[str, tuple[Any, Any]]
_LOG_SCALE_FROM = 50  # the ratio of a range's ends
_REFINEMENTS = 3
_MOST_SCANNED = 501


@dataclass(frozen=True, eq=False, repr=False)
class MotilityDiagram(Reporting):
    """The result of `motility_diagram`.

    Attributes:
        table: a row for each region in which the maxima stay in place: its motility state, its
            maxima, the x and y of its middle, and its share of the diagram's area.
        outlines: the x and y along the boundaries of each motility state, by closed ring.
        x, y: the names of the axes.

    Example:
        >>> x, y = {"plus.stall_force": (1, 9)}, {"minus.stall_force": (1, 9)}
        >>> list(motility_diagram(small_cargo, x, y, scan=21).table)
        ['motility', 'maxima', 'x', 'y', 'area']
    """

    table: pd.DataFrame
    outlines: pd.DataFrame
    x: str
    y: str
    _frames: Mapping[str, pd.DataFrame]

    def plot(self, ax: Any = None, maxima: bool = False) -> "Figure":
        """Draw the motility states in colours.

        Args:
            ax: your own matplotlib axes.
            maxima: whether to outline and label where the maxima lie, as the paper does.

        Returns:
            A matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

        Warns:
            UserWarning: if no font has a letter of a label.

        Example:
            >>> x, y = {"plus.stall_force": (1, 9)}, {"minus.stall_force": (1, 9)}
            >>> motility_diagram(small_cargo, x, y, scan=21).plot().axes[0].get_xlabel()
            'plus stall force (pN)'
        """
        from tugcore.plotting.panels import drawn
        from tugcore.render.diagrams import diagram_panels

        return drawn(diagram_panels(self._frames, self.x, self.y, maxima), ax, panel=None)

    def _report(self) -> Report:
        areas = self.table.groupby("motility")["area"].sum().sort_values(ascending=False)
        shares = listed([f"{state} {percent(area)}" for state, area in areas.items()])
        return Report(f"{self.x} against {self.y}", [f"The states cover: {shares}."])


def motility_diagram(cargo: Cargo, x: Range, y: Range, *, scan: int = 161) -> MotilityDiagram:
    """The motility states over a plane of two parameters, with exact boundaries.

    Args:
        cargo: one with equal load sharing. A stall force keeps its backward slope.
        x, y: each a parameter with its range, in pN, s, µm and µm/s. The paper's are a team's
            "force_ratio" and "desorption_constant". An axis that spans a factor of 50 or more is
            logarithmic.
        scan: the points along each axis, before the boundaries are refined. Raise it to find
            smaller islands.

    Returns:
        A MotilityDiagram.

    Example:
        >>> x, y = {"minus.force_ratio": (0.1, 3)}, {"minus.desorption_constant": (0.02, 2)}
        >>> found = motility_diagram(Cargo.named("wt2"), x, y, scan=21)
        >>> "(-0+)" in set(found.table["motility"])
        True
    """
    check_cargo(cargo)
    if cargo.is_elastic:
        raise InputError("motility states need equal load sharing; change load_sharing to 'equal'")
    (x_name, across), (y_name, up) = _axis("x", x, cargo), _axis("y", y, cargo)
    if _parameters_of(across) & _parameters_of(up):
        raise InputError(f"{x_name} and {y_name} share a parameter; choose another axis")
    for left_or_right, bottom_or_top in product(("low", "high"), repeat=2):
        cargo.changed({x_name: across[left_or_right], y_name: up[bottom_or_top]})  # checks it
    settings = DiagramSettings(
        cargo=asdict(cargo),
        x=across,
        y=up,
        scan=whole("scan", scan, 5, _MOST_SCANNED),
        refinements=_REFINEMENTS,
    )
    frames = as_frames(diagram.run(settings, needs={}))
    table = frames["regions"].drop(columns="clearance")
    outlines = frames["states"].rename(columns={"region": "motility"})
    for each in (table, outlines):
        each["motility"] = each["motility"].map(bracketed)
    return MotilityDiagram(table, outlines, x_name, y_name, frames)


def _axis(label: str, given: Range, cargo: Cargo) -> tuple[str, Fields]:
    try:
        ((name, (start, stop)),) = given.items()
    except (AttributeError, TypeError, ValueError):
        example = '{"minus.stall_force": (0.2, 3)}'
        raise InputError(f"{label} must be one parameter with its range, as in {example}") from None
    low, high = sorted(finite(name, in_our_unit(name, end)) for end in (start, stop))
    if low == high:
        raise InputError(f"the range of {name} is empty; give two different ends")
    if name.startswith("n_"):
        raise InputError(f"{name} is a whole number, and has no boundaries; use sweep")
    axis: Fields = {"low": low, "high": high, "log": 0 < _LOG_SCALE_FROM * low <= high}
    if name in ratio_names(cargo):
        owner, _, ratio = name.partition(".")
        over, under = (f"{owner}.{each}" for each in RATIOS[ratio])
        if len({parameter_of(cargo, member) for member in members(under)}) > 1:
            raise InputError(f"{name} needs teams with the same {RATIOS[ratio][1]}; name one team")
        return name, axis | {"parameter": over, "per": under}
    if name not in (*parameter_names(cargo), *TIED):
        raise unknown_parameter(cargo, name, further=ratio_names(cargo))
    return name, axis | {"parameter": name}


def _parameters_of(axis: Fields) -> set[str]:
    return {member for key in axis.keys() & {"parameter", "per"} for member in members(axis[key])}

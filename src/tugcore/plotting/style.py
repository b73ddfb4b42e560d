"""The one style of all figures. Colours are Okabe and Ito's, safe for colour-blind readers."""

import io
import warnings
from collections.abc import Callable, Iterable, Mapping
from itertools import count
from string import ascii_uppercase
from typing import Any, cast

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, MaxNLocator, NullFormatter

from tugcore.plotting.fonts import falling_back

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
SKY = "#56B4E9"
YELLOW = "#F0E442"
PURPLE = "#CC79A7"
INK = "#222222"
GREY = "#9A9A9A"
PALE = "#DDDDDD"
CYCLE = (BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE)
TEAM_COLOURS = {"plus": BLUE, "minus": ORANGE}
MOTILITY_COLOURS = {
    "0": GREEN,
    "+": BLUE,
    "-": ORANGE,
    "-+": YELLOW,
    "0+": SKY,
    "-0": PURPLE,
    "-0+": VERMILION,
    "unbound": PALE,
}
# A journal's widths, in inches.
COLUMN = 3.42
PAGE = 7.0
_NOTEBOOK_DPI = 130


class ResultFigure(Figure):
    """A notebook shows it once, whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=_NOTEBOOK_DPI)
        return picture.getvalue()


def in_our_style(draw: Callable[[], Figure]) -> Figure:
    """Draw for a result's `plot`. Whatever the user has set in their own style wins, and stays."""
    own = {key: value for key, value in dict.items(mpl.rcParams) if _is_changed(key, value)}
    with mpl.rc_context():
        use_style(font_size=8, dpi=300, own=own)
        figure = draw()
        with falling_back(figure) as said:
            figure.draw_without_rendering()  # ticks take their style when they are first drawn
    for text in said:
        warnings.warn(text, stacklevel=4)
    return figure


def _is_changed(key: str, value: object) -> bool:
    return key != "backend" and value != cast(Any, mpl.rcParamsDefault)[key]


def use_style(font_size: int, dpi: int, own: Mapping[Any, Any] = {}) -> None:
    """`own` has a user's settings of matplotlib."""
    mpl.rcdefaults()
    style: dict[Any, Any] = {
        "font.size": font_size,
        "savefig.dpi": dpi,
        "figure.constrained_layout.use": True,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.linewidth": 0.6,
        "axes.titlesize": "medium",
        "axes.prop_cycle": cycler(color=[*CYCLE, INK]),
        "lines.linewidth": 1.1,
        "lines.markersize": 4,
        "patch.linewidth": 0.5,
        "legend.frameon": False,
        "legend.fontsize": "small",
        "xtick.labelsize": "small",
        "ytick.labelsize": "small",
        "xtick.major.width": 0.6,
        "ytick.major.width": 0.6,
        # Text stays text, and the same figure gives the same bytes.
        "pdf.fonttype": 42,
        "svg.fonttype": "none",
        "svg.hashsalt": "tugcore",
    }
    mpl.rcParams.update(style | dict(own))


def letter_at(place: int) -> str:
    """A to Z, and then AA, AB and so on."""
    turns, rest = divmod(place, len(ascii_uppercase))
    return (letter_at(turns - 1) if turns else "") + ascii_uppercase[rest]


def letter(panels: Iterable[Axes], names: Iterable[str] | None = None) -> None:
    for axes, name in zip(panels, names or map(letter_at, count()), strict=False):
        axes.set_title(name, loc="left", fontweight="bold")


def plain_log_ticks(axis: Axis) -> None:
    """Label a log axis 0.1, 1, 10; with steps between if it spans few decades."""
    low, high = sorted(axis.get_view_interval())
    if high < 5 * low:
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    elif high < 20 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    else:
        axis.set_major_locator(LogLocator(subs=(1, 3) if high < 400 * low else (1,)))
    axis.set_major_formatter(FormatStrFormatter("%g"))
    axis.set_minor_formatter(NullFormatter())


def motility_label(state: str) -> str:
    return state if state == "unbound" else f"({state.replace('-', '−')})"


def literal(text: str) -> str:
    """A user's text, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def say_empty(axes: Axes, message: str = "no samples") -> None:
    axes.text(0.5, 0.5, message, transform=axes.transAxes, ha="center", color=GREY)

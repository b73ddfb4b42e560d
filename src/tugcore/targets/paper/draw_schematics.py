"""Figs. 1 and 2: drawings of a cargo and its motors."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Ellipse, Rectangle

from tugcore.plotting.style import BLUE, GREY, INK, ORANGE, PAGE, PALE

_CENTRE = 1.3  # the cargo's height above the microtubule
_RADIUS = 0.55
_HALF_TRACK = 1.9
_DIMERS = 20


class _Team(NamedTuple):
    side: int
    sign: str
    colour: str


_TEAMS = (_Team(side=1, sign="+", colour=BLUE), _Team(side=-1, sign="−", colour=ORANGE))


def plot_configurations() -> Figure:
    figure, axes = _canvas(height=1.9)
    cases = [
        ("(0)  blocked", 2, 2, 0),
        ("(+)  fast plus motion", 2, 0, 1),
        ("(−)  fast minus motion", 0, 2, -1),
    ]
    for k, (title, plus, minus, direction) in enumerate(cases):
        x = 4.8 * k
        _cargo(axes, x, y=0, bound=(plus, minus), motors=(2, 2))
        axes.text(x, -0.7, title, ha="center", va="center")
        if direction:
            _arrow(axes, (x - 0.35 * direction, _CENTRE), (x + 0.38 * direction, _CENTRE))
    axes.set(xlim=(-2.4, 12), ylim=(-1, 2.3))
    return figure


def plot_transitions() -> Figure:
    figure, axes = _canvas(height=5.0)
    across = 5.9
    up = 4.2
    for step_plus, step_minus in ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)):
        x = across * step_plus
        y = up * step_minus
        bound = (2 + step_plus, 1 + step_minus)
        _cargo(axes, x, y, bound, motors=(3, 2))
        axes.text(x, y + _CENTRE, f"({bound[0]},{bound[1]})", ha="center", va="center")
    for x in (-across / 2, across / 2):
        _arrow(axes, (x - 0.8, 1.4), (x + 0.8, 1.4), BLUE)
        _arrow(axes, (x + 0.8, 1.1), (x - 0.8, 1.1), BLUE)
        axes.text(x, 1.6, "plus binds", ha="center", size="small")
        axes.text(x, 0.65, "plus unbinds", ha="center", size="small")
    for y in (-1.15, up - 1.15):
        _arrow(axes, (-0.15, y - 0.7), (-0.15, y + 0.7), ORANGE)
        _arrow(axes, (0.15, y + 0.7), (0.15, y - 0.7), ORANGE)
        axes.text(-0.35, y, "minus binds", ha="right", va="center", size="small")
        axes.text(0.35, y, "minus unbinds", va="center", size="small")
    axes.text(-8.2, 6.2, "$N_+ = 3$, $N_- = 2$\nlabels: $(n_+, n_-)$ bound", va="top")
    axes.set(xlim=(-8.4, 8.4), ylim=(-4.7, 6.5))
    return figure


def _canvas(height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(PAGE, height))
    axes = figure.subplots()
    axes.set_aspect("equal")
    axes.axis("off")
    handles = [
        Line2D([], [], color=colour, marker="o", label=f"{team} motor")
        for team, colour in (("plus", BLUE), ("minus", ORANGE))
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=2)
    return figure, axes


def _cargo(axes: Axes, x: float, y: float, bound: tuple[int, int], motors: tuple[int, int]) -> None:
    """A cargo above its microtubule. `bound` and `motors` count the plus and the minus team."""
    dimer = 2 * _HALF_TRACK / _DIMERS
    for number, left in enumerate(np.linspace(-_HALF_TRACK, _HALF_TRACK, _DIMERS, endpoint=False)):
        shade = PALE if number % 2 else GREY
        axes.add_patch(Rectangle((x + left, y - 0.2), dimer, 0.2, fc=shade))
    for team, holding, total in zip(_TEAMS, bound, motors, strict=True):
        end = x + team.side * (_HALF_TRACK + 0.2)
        axes.text(end, y - 0.12, team.sign, ha="center", va="center")
        for number in range(holding):
            head = np.array([0.6 + 0.5 * number, 0.1])
            _motor(axes, x, y, team, angle=np.radians(-65 + 24 * number), head=head)
        for number in range(total - holding):
            angle = np.radians(40 - 30 * number)
            _motor(axes, x, y, team, angle=angle, head=_around_cargo(angle, radius=1.15))
    axes.add_patch(Circle((x, y + _CENTRE), _RADIUS, fc="#F2F2F2", ec=INK, lw=0.8, zorder=2.5))


def _motor(axes: Axes, x: float, y: float, team: _Team, angle: float, head: np.ndarray) -> None:
    """`angle` and `head` are those of a plus motor. A minus motor is its mirror image."""
    across, up = np.column_stack([_around_cargo(angle, _RADIUS), head])
    axes.plot(x + team.side * across, y + up, color=team.colour, lw=1.6)
    for shift in (-0.09, 0.09):
        centre = (x + team.side * head[0] + shift, y + head[1])
        axes.add_patch(Ellipse(centre, 0.19, 0.22, fc=team.colour, ec=INK, zorder=3))


def _around_cargo(angle: float, radius: float) -> np.ndarray:
    return np.array([radius * np.cos(angle), _CENTRE + radius * np.sin(angle)])


def _arrow(
    axes: Axes, start: tuple[float, float], end: tuple[float, float], colour: str = INK
) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "lw": 1.2, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=style)

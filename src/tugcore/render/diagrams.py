"""Motility diagrams and their legend."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from tugcore.plotting.frames import Frames, in_words
from tugcore.plotting.panels import Panels, Row
from tugcore.plotting.style import INK, MOTILITY_COLOURS, motility_label, plain_log_ticks

# Clearances, as shares of an axis.
_ROOM_FOR_A_LABEL = 0.022
_WORTH_A_LEADER = 0.01
_ROOM_FOR_LINES = 0.045
_SMALLEST_PIECE = 0.001  # of the area
_LEADERS = {False: (14, 10), True: (-22, -8)}  # points to a label, by whether it is on the right
# Of a diagram alone, in inches.
_WIDTH = 4.6
_HEIGHT = 3.4


def draw_diagram(axes: Axes, diagram: Frames, maxima: bool) -> None:
    """Colour the motility states; with `maxima`, also outline and label where the maxima lie."""
    x, y = diagram["axes"].itertuples()
    axes.set(yscale="log" if y.log else "linear", xlim=(x.low, x.high), ylim=(y.low, y.high))
    axes.set_xscale("log" if x.log else "linear")
    for axis, span in ((axes.xaxis, x), (axes.yaxis, y)):
        if span.log:
            plain_log_ticks(axis)
    axes.spines[:].set_visible(True)
    for state, outline in diagram["states"].groupby("region"):
        _draw_outline(axes, outline, fill=MOTILITY_COLOURS[state])
    if not maxima:
        return
    for _, outline in diagram["outlines"].groupby("region"):
        _draw_outline(axes, outline, fill="none")
    regions = diagram["regions"]
    for region in regions[regions["clearance"] > _ROOM_FOR_A_LABEL].itertuples():
        has_room = region.clearance > _ROOM_FOR_LINES
        text = region.maxima.replace(" ", "\n") if has_room else region.maxima
        axes.text(region.x, region.y, text, ha="center", va="center", size="x-small")
    narrow = regions[regions["clearance"].between(_WORTH_A_LEADER, _ROOM_FOR_A_LABEL)]
    for region in narrow.itertuples():
        _point_at(axes, f"{motility_label(region.motility)}: {region.maxima}", region.x, region.y)
    for number, outline in diagram["outlines"].groupby("region"):
        region = regions.loc[number]
        for x, y in _pieces_apart(axes, outline, centre=(region["x"], region["y"])):
            _point_at(axes, f"{motility_label(region['motility'])}: {region['maxima']}", x, y)


def _point_at(axes: Axes, text: str, x: float, y: float) -> None:
    axes.annotate(
        text,
        (x, y),
        _LEADERS[_is_on_the_right(axes, x, y)],
        textcoords="offset points",
        ha="right" if _is_on_the_right(axes, x, y) else "left",
        va="center",
        size="x-small",
        arrowprops={"arrowstyle": "-", "lw": 0.5, "shrinkA": 0, "shrinkB": 0},
    )


def _pieces_apart(
    axes: Axes, outline: pd.DataFrame, centre: tuple[float, float]
) -> Iterator[np.ndarray]:
    """The centroids of a region's pieces that do not hold its own label."""
    to_shares = axes.transScale + axes.transLimits
    rings = [to_shares.transform(ring[["x", "y"]]) for _, ring in outline.groupby("ring")]
    # The shoelace formula, by which a hole's area has the other sign.
    twice_areas = [ring[:-1, 0] * ring[1:, 1] - ring[1:, 0] * ring[:-1, 1] for ring in rings]
    sign = np.sign(sum(each.sum() for each in twice_areas))
    for ring, parts in zip(rings, twice_areas, strict=True):
        is_labelled = Path(ring).contains_point(tuple(to_shares.transform(centre)))
        if sign * parts.sum() / 2 > _SMALLEST_PIECE and not is_labelled:
            centroid = parts @ (ring[:-1] + ring[1:]) / (3 * parts.sum())
            yield to_shares.inverted().transform(centroid)


def _is_on_the_right(axes: Axes, x: float, y: float) -> bool:
    return bool(axes.transLimits.transform(axes.transScale.transform((x, y)))[0] > 0.5)


def _draw_outline(axes: Axes, outline: pd.DataFrame, fill: str) -> None:
    rings = [Path(ring[["x", "y"]].to_numpy(), closed=True) for _, ring in outline.groupby("ring")]
    axes.add_artist(PathPatch(Path.make_compound_path(*rings), fc=fill, ec=INK, lw=0.4))


def diagram_panels(diagram: Frames, x: str, y: str, maxima: bool) -> Panels:
    def draw(axes: Axes) -> None:
        draw_diagram(axes, diagram, maxima)
        axes.set(xlabel=in_words(x), ylabel=in_words(y))
        keys = _keys(diagram["regions"]["motility"])
        axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1), handlelength=1.2)

    return Panels([Row({"diagram": draw}, height=_HEIGHT)], width=_WIDTH)


def motility_legend(figure: Figure, states: Iterable[str]) -> None:
    figure.legend(
        handles=_keys(states),
        loc="outside lower center",
        ncols=8,
        handlelength=1.2,
        columnspacing=1.2,
    )


def _keys(states: Iterable[str]) -> list[Patch]:
    present = set(states)
    return [
        Patch(fc=colour, ec=INK, label=motility_label(state))
        for state, colour in MOTILITY_COLOURS.items()
        if state in present
    ]

"""Motility diagrams and their legend."""

from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from tugcore.render.frames import Frames
from tugcore.render.style import INK, MOTILITY_COLOURS, motility_label, plain_log_ticks

_ROOM_FOR_A_LABEL = 0.022  # of an axis


def draw_diagram(axes: Axes, diagram: Frames, maxima: bool) -> None:
    """Colour the motility states; with `maxima`, also outline and label where the maxima lie."""
    regions, (x, y) = diagram["regions"], diagram["axes"].itertuples()
    axes.set(yscale="log" if y.log else "linear", xlim=(x.low, x.high), ylim=(y.low, y.high))
    plain_log_ticks(axes.yaxis)
    axes.spines[:].set_visible(True)
    for table in ("states", "outlines") if maxima else ("states",):
        for number, outline in diagram[table].groupby("region"):
            rings = [
                Path(ring[["x", "y"]].to_numpy(), closed=True)
                for _, ring in outline.groupby("ring")
            ]
            colour = MOTILITY_COLOURS[number] if table == "states" else "none"
            axes.add_artist(PathPatch(Path.make_compound_path(*rings), fc=colour, ec=INK, lw=0.4))
    roomy = regions[(regions["clearance"] > _ROOM_FOR_A_LABEL) & maxima]
    for region in roomy.itertuples():
        text = region.maxima.replace(" ", "\n") if region.clearance > 0.045 else region.maxima
        axes.text(region.x, region.y, text, ha="center", va="center", size="x-small")


def motility_legend(figure: Figure, states: Iterable[str]) -> None:
    present = set(states)
    handles = [
        Patch(fc=colour, ec=INK, label=motility_label(state))
        for state, colour in MOTILITY_COLOURS.items()
        if state in present
    ]
    figure.legend(
        handles=handles, loc="outside lower center", ncols=8, handlelength=1.2, columnspacing=1.2
    )

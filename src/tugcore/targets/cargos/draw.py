"""The figure of one cargo."""

from matplotlib.figure import Figure

from tugcore.pipeline.tasks.common import stored_cargo
from tugcore.plotting.frames import Frames
from tugcore.plotting.motility import draw_cargo, motility_title
from tugcore.plotting.species import draw_bound, draw_species, signs_in
from tugcore.plotting.style import PAGE, literal


def plot_cargo(name: str, overview: Frames, simulation: Frames, window: float) -> Figure:
    if "species" in overview:
        figure = Figure(figsize=(PAGE, 4.3))
        upper, lower = figure.subfigures(2, 1, squeeze=False, height_ratios=(2.2, 1.9)).flat
        draw_cargo(upper.subplots(1, 3), overview, simulation, window)
        means, in_time = lower.subplots(1, 2, width_ratios=(1, 2))
        draw_species(means, overview["species"])
        draw_bound(in_time, overview["trajectory"], signs_in(overview["species"]))
        in_time.legend(loc="upper left", bbox_to_anchor=(1, 1), handlelength=1)
    else:
        figure = Figure(figsize=(PAGE, 2.4))
        draw_cargo(figure.subplots(1, 3), overview, simulation, window)
    state = overview["motility"].at[0, "state"]
    title = motility_title(state, overview["states"])
    if not state and not stored_cargo(overview).is_elastic:
        title = "too many states to solve, so all is simulated"
    figure.suptitle(f"{literal(name)}: {title}")
    return figure


def caption_of(overview: Frames) -> str:
    caption = (
        "From the left: the probability of each state with its maxima circled, a trajectory, and "
        "the distribution of velocities."
    )
    if "species" in overview:
        caption += " Below: how many of each species are bound, on average and in that trajectory."
    return caption

"""Panels in a user's own figure, their numbers, and words that are true."""

import matplotlib as mpl
import pytest
from cargos import FIG3B, WT2
from matplotlib.figure import Figure

from tugcore import (
    InputError,
    Trap,
    film,
    force_distribution,
    measure_tracks,
    steady_state,
    trajectory,
)
from tugcore.plotting.fonts import falling_back
from tugcore.render.numbers import numbers_of
from tugcore.render.saving import save_figure
from tugcore.render.tables import with_error

SMALL = WT2.changed({"n_both": 2})


@pytest.mark.parametrize(
    ("result", "panel", "label"),
    [
        (lambda: steady_state(SMALL), "velocities", "instantaneous velocity (µm/s)"),
        (lambda: trajectory(SMALL, 10), "motors", "time (s)"),
        (lambda: force_distribution(SMALL, Trap(50)), "forces", "force (pN)"),
        (lambda: measure_tracks(film(SMALL, 20, 200)), "msd", "lag (s)"),
    ],
)
def test_a_panel_goes_into_the_users_axes(result, panel, label):
    with mpl.rc_context({"font.size": 17}):
        figure = Figure()
        mine, other = figure.subplots(1, 2)
        assert result().plot(ax=mine, panel=panel) is figure
    assert (mine.get_xlabel(), mine.xaxis.label.get_size(), other.has_data()) == (label, 17, False)


def test_the_users_style_wins_in_a_figure_of_ours():
    with mpl.rc_context({"font.size": 17}):
        (axes,) = steady_state(SMALL).plot(panel="velocities").axes
    assert axes.xaxis.label.get_size() == 17 and not axes.spines["top"].get_visible()
    with pytest.raises(InputError, match="velocities"):
        steady_state(SMALL).plot(panel="velocity")


def test_a_figures_numbers_are_the_results():
    state = steady_state(SMALL)
    cells = numbers_of(state.plot()).query("kind == 'map'")
    shown = state.probability[cells["x"].astype(int), cells["y"].astype(int)]
    assert len(cells) == 9 and cells["value"].to_numpy() == pytest.approx(shown)
    figure = Figure()
    figure.subplots().barh(["one", "two"], [3, 4])
    assert numbers_of(figure).set_index("y_is")["x"].to_dict() == {"one": 3, "two": 4}


def test_letters_fall_back_or_are_named(tmp_path):
    figure = Figure()
    found = figure.text(0, 0, "Ⓐ")  # STIX has it, and matplotlib's usual font does not
    figure.text(0, 0.5, "\U00013000\U0001d360\U00016800")
    with falling_back(figure) as said:
        save_figure(figure, [tmp_path / "figure.png"])
    assert len(found.get_fontfamily()) == 2
    assert len(said) == 1 and "\U00016800" in said[0] and "Ⓐ" not in said[0]


def test_motility_words_claim_no_motion():
    running = steady_state(WT2.changed({"minus.stall_force": 0.1}, keep_backward_slope=False))
    assert running.motility == "0" and running.mean_velocity > 0.25
    assert "both teams bound" in repr(running)
    assert "(−) is hardly" in repr(steady_state(FIG3B.changed({"n_plus": 8})))
    assert "hardly" not in repr(steady_state(FIG3B))


@pytest.mark.parametrize(
    ("stderr", "shown"), [(0.1051, "1.23(11)"), (0.44, "1.2(4)"), (0.096, "1.23(10)")]
)
def test_errors_are_rounded_to_the_nearest(stderr, shown):
    assert with_error(1.234, stderr) == shown

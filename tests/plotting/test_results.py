"""Every result draws itself, and reads well in a terminal and in a notebook."""

import io
import pickle
import warnings

import matplotlib as mpl
import numpy as np
import pytest
from cargos import WT2, kinesins
from cells import SMALL, filmed_cells
from matplotlib.figure import Figure
from matplotlib.image import imread

import tugcore

pytestmark = pytest.mark.xdist_group("results")
ODD_NAME = "<b>$a^$</b>"
KINDS = ["SteadyState", "Trajectory", "Simulation", "Measured", "Comparison", "Fit"]


def joint_fit():
    times = {"control": {"attachment_time": 2}, ODD_NAME: {"attachment_time": 1}}
    return tugcore.fit_conditions(times, kinesins(1, 0), which_changed=["unbinding_rate"])


@pytest.fixture(scope="module")
def results():
    cells = {
        "control": filmed_cells([1, 1.1, 0.9]),
        ODD_NAME: filmed_cells([0.5, 0.6, 0.4], seed=1),
    }
    both = tugcore.compare_tracks(cells)
    found = [
        tugcore.steady_state(WT2.changed({"n_plus": 4})),
        tugcore.trajectory(WT2, 20),
        tugcore.simulate(WT2, 1e4, histograms=True, occupancy=True),
        both.measured["control"],
        both,
        joint_fit(),
    ]
    return {type(result).__name__: result for result in found}


@pytest.mark.parametrize("kind", KINDS)
def test_it_draws_itself_and_leaves_the_users_style(results, kind):
    assert isinstance(results[kind], getattr(tugcore, kind))
    with mpl.rc_context({"xtick.labelsize": 9}):
        before = dict.copy(mpl.rcParams)
        figure = results[kind].plot()
        assert dict.copy(mpl.rcParams) == before
        picture = imread(io.BytesIO(figure._repr_png_()))
    assert isinstance(figure, Figure)
    assert picture[..., :3].std() > 0.05
    assert max(t.get_size() for axes in figure.axes for t in axes.get_yticklabels()) < 8
    assert figure.axes[0].get_xticklabels()[0].get_size() == 9


@pytest.mark.parametrize("kind", KINDS)
def test_its_repr_is_short_and_quiet_and_names_stay_text(results, kind):
    with warnings.catch_warnings(action="error"):
        text = repr(pickle.loads(pickle.dumps(results[kind])))
        page = results[kind]._repr_html_()
    assert text.startswith(f"{kind}: ") and "array(" not in text
    assert len(text.splitlines()) < 40 and max(map(len, text.splitlines())) < 120
    assert ODD_NAME not in page
    assert ("&lt;b&gt;$a^$" in page) == (ODD_NAME in text) == (kind in ("Comparison", "Fit"))


def test_the_figures_show_the_results_own_numbers(results):
    state = results["SteadyState"]
    assert np.array_equal(state.plot().axes[0].collections[0].get_array(), state.probability.T)
    path = results["Trajectory"]
    assert np.array_equal(path.plot().axes[0].lines[0].get_ydata(), path.position)
    simulation = results["Simulation"]
    heights = [bar.get_height() for bar in simulation.plot().axes[0].patches]
    assert heights == list(simulation.summary()["value"][["run_length_plus", "run_length_minus"]])
    both = results["Comparison"]
    dots = [line.get_ydata()[0] for line in both.plot().axes[1].lines if line.get_marker() == "o"]
    assert dots == list(both.replicates()["run_velocity_minus"])


def test_a_fits_repr_searches_nothing_and_its_figure_keeps_the_intervals_asked_for():
    best = joint_fit()
    assert "Read .conclusion" in repr(best).replace("\n", " ") and "cannot say" not in repr(best)
    wanted = best.intervals(confidence=0.5)
    assert "50 %" in repr(best)
    drawn = best.plot().axes[1].collections[1].get_segments()
    assert np.allclose([segment[:, 0] for segment in drawn], wanted[["low", "high"]].astype(float))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.slow
def test_results_with_little_in_them_draw_too():
    alone = kinesins(1, 0)
    elastic = SMALL.changed({"load_sharing": "elastic"})
    still = tugcore.film(SMALL.changed({"both.forward_velocity": 0.08}), 3, 12, noise=0.1)
    tracks = tugcore.film(SMALL, 30, 100, frame_rate=10)
    for result in (
        tugcore.steady_state(alone),
        tugcore.simulate(alone, 1, histograms=True, occupancy=True),
        tugcore.trajectory(elastic, 1, burn_in=1),
        tugcore.measure_tracks(still, "unknown"),
        tugcore.fit_tracks(tracks, SMALL, ["minus.binding_rate"], starts=1),
    ):
        assert repr(result).startswith(type(result).__name__)
        assert len(result.plot().axes) > 1


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_progress_of_a_search_is_shown_beside_the_fit_that_is_reported():
    measured = {"run_length_plus": 0.5, "run_length_minus": 0.5}
    best = tugcore.fit(measured, SMALL, ["minus.binding_rate"], starts=1, stages=[1e4])
    best.intervals(events=1e4)
    lines = {line.get_label(): line for line in best.plot().axes[-1].lines}
    assert lines["final fit"].get_ydata()[0] == pytest.approx(best.distance)

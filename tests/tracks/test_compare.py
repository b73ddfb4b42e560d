import numpy as np
import pandas as pd
import pytest
from cargos import WT2, sigmas
from cells import SMALL, filmed_cells
from scipy import stats

from tugcore import InputError, compare_tracks, film, measure_tracks

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def tracks_of(paths, noise=0.02, rate=10, seed=1, **labels):
    paths = np.asarray(paths, float)
    track, frame = np.indices(paths.shape).reshape(2, -1)
    x = np.random.default_rng(seed).normal(paths, noise).ravel()
    return pd.DataFrame({"track": track, "frame": frame, "time": frame / rate, "x": x, **labels})


def steady_cells(speeds):
    time = np.arange(50) / 10
    cells = (tracks_of([v * time] * 4, seed=k, replicate=k) for k, v in enumerate(speeds))
    return pd.concat(cells)


def test_equal_cells_are_compared_by_welchs_t_on_their_means():
    speeds = {"control": [0.5, 0.6, 0.45, 0.52], "treated": [0.7, 0.55, 0.9]}
    both = compare_tracks({name: steady_cells(each) for name, each in speeds.items()})
    means = both.replicates()["run_velocity_plus"]
    assert list(means["treated"]) == pytest.approx(speeds["treated"], abs=0.005)
    theirs = stats.ttest_ind(means["treated"], means["control"], equal_var=False)
    row = both.table.loc["treated", "run_velocity_plus"]
    assert list(row.index) == ["value", "reference", "difference", "low", "high", "p_value"]
    assert list(row[["low", "high"]]) == pytest.approx(theirs.confidence_interval())
    assert row["p_value"] == pytest.approx(theirs.pvalue)
    assert both.tests == both.table["p_value"].count()
    assert both.conclusion.startswith("No difference from 'control' was detected.\n- ")
    assert f"Of {both.tests} tests against 'control', " in both.conclusion
    summary = both.measured["treated"].summary()
    assert summary.at["run_velocity_plus", "stderr"] == pytest.approx(means["treated"].sem())


def test_one_table_with_a_condition_column_is_the_same_and_is_not_pooled_in_silence():
    pair = {"wt": steady_cells([0.5, 0.51, 0.52]), "ko": steady_cells([0.9, 0.91, 0.92])}
    table = pd.concat(tracks.assign(condition=name) for name, tracks in pair.items())
    both = compare_tracks(table)
    pd.testing.assert_frame_equal(both.table, compare_tracks(pair).table)
    assert "'ko' differs from 'wt' in" in both.conclusion and "run velocity plus" in both.conclusion
    with pytest.warns(UserWarning, match="conditions wt, ko are pooled"):
        assert len(measure_tracks(table).replicates()) == 6
    with pytest.raises(InputError, match="did you mean 'ko'"):
        compare_tracks(table, reference="k0")


def test_without_replicates_a_comparison_says_what_it_cannot_tell():
    pair = {"a": steady_cells([0.5, 0.6]), "b": steady_cells([0.5, 0.6, 0.7])}
    with pytest.warns(UserWarning, match="a: with fewer than three .* tracks as independent"):
        assert "cannot tell a treatment" in compare_tracks(pair).conclusion


def test_kinds_density_and_flux():
    ramp, still = np.linspace(0, 2, 100), np.zeros(100)
    paths = [ramp, ramp, -ramp, np.abs(ramp - 1), still, ramp / 5]
    tracks = tracks_of(paths, noise=0.08)
    found = measure_tracks(tracks, field_length=30)
    kinds = ["plus", "plus", "minus", "reversing", "stationary", "stationary"]
    assert list(found.tracks["kind"]) == kinds
    names = ["share_plus", "share_minus", "share_reversing", "share_stationary", "density", "flux"]
    expected = [2 / 6, 1 / 6, 1 / 6, 2 / 6, 6 / 30, 4 / 30 / 10]
    assert list(found.replicates().loc["all", names]) == pytest.approx(expected)
    assert measure_tracks(tracks, stationary_threshold=0.1).tracks.at[5, "kind"] == "plus"
    assert set(measure_tracks(tracks, "unknown").tracks["kind"][:3]) == {"one_way"}


def test_each_replicate_may_point_its_own_way_and_have_its_own_field():
    tracks = steady_cells([0.5, -0.5, 0.5])
    lengths = {0: 10, 1: 20, 2: 40}
    found = measure_tracks(tracks, {0: "+x", 1: "-x", 2: "+x"}, field_length=lengths)
    assert set(found.tracks["kind"]) == {"plus"}
    assert list(found.replicates()["density"]) == pytest.approx([0.4, 0.2, 0.1])
    with pytest.raises(InputError, match="plus_end is not given for '2'"):
        measure_tracks(tracks, {0: "+x", 1: "-x"})
    both = compare_tracks({"a": tracks, "b": tracks}, {"a/1": "-x", "a/[02]": "+x", "b": "+x"})
    assert list(both.table["value"][:, "share_plus"]) == pytest.approx([1, 2 / 3])


def test_the_slope_of_the_displacement_ignores_noise_and_diffusion_is_named():
    steps = np.random.default_rng(2).normal(0, 0.06, (60, 300))
    with pytest.warns(UserWarning, match="the runs may be mere diffusion"):
        slope = measure_tracks(tracks_of(steps.cumsum(axis=1), 0.05)).estimates().loc["msd_slope"]
    assert abs(slope["value"] - 1) < sigmas(batches=60) * slope["stderr"] < 0.2
    steady = measure_tracks(steady_cells([0.5, 0.6, 0.7])).estimates()
    assert steady.at["msd_slope", "value"] == pytest.approx(2, abs=0.03)


def test_sound_conditions_get_no_caution_and_other_movies_do(recwarn):
    control = filmed_cells([1, 1, 1])
    compare_tracks({"a": control, "b": filmed_cells([1, 1, 1], seed=1)})
    assert [str(each.message) for each in recwarn if "no samples" not in str(each.message)] == []
    noisier = film(SMALL, 20, 300, 10, noise=0.05)
    faster = film(SMALL, 20, 300, 30, noise=0.02)
    said = compare_tracks({"a": control, "noisy": noisier, "fast": faster}).warnings
    about_movies = [text.split(" of ")[0] for text in said if "explain a difference" in text]
    assert about_movies == ["noisy has a noise", "fast has a frame rate"]


def test_means_do_not_depend_on_the_length_of_the_tracks():
    long = film(WT2.changed({"n_both": 3}), 250, 600, 10, 0.02, 0.1, seed=1)
    short = long.assign(track=12 * long["track"] + long["frame"] // 50)
    ratio = measure_tracks(short).summary()["value"] / measure_tracks(long).summary()["value"]
    assert list(ratio.filter(regex="^run_(length|time)")) == pytest.approx([1] * 4, abs=0.1)
    assert ratio["pause_time"] == pytest.approx(1, abs=0.2)
    with pytest.warns(UserWarning, match=r"few endings were seen \(\d+ plus runs"):
        measure_tracks(short.query("track < 10")).summary()


@pytest.mark.parametrize("speed", [0.07, 0.3, 1.1])
@pytest.mark.parametrize("angle", [0, 0.5])
def test_a_steady_run_in_whole_pixels_is_one_run(speed, angle):
    tracks = tracks_of([speed * np.arange(300) / 10], noise=0)
    places = {"x": tracks["x"] * np.cos(angle), "y": tracks["x"] * np.sin(angle)}
    found = measure_tracks(
        tracks.assign(**{k: 0.16 * (v / 0.16).round() for k, v in places.items()})
    )
    assert found.tracks.at[0, "pixel"] == pytest.approx(0.16)
    assert 0.16 / 12**0.5 - 1e-9 < found.tracks.at[0, "noise"] < 0.16 / 2  # no error is larger
    (run,) = found.segments.query("complete or direction != 0").itertuples()
    assert (run.velocity, run.duration > 25) == (pytest.approx(speed, rel=0.05), True)


def test_positions_that_are_only_printed_short_are_not_pixels():
    assert not measure_tracks(film(SMALL, 5, 200).round(3)).tracks["pixel"].any()


@pytest.mark.parametrize("frames", [1, 2])
def test_a_fast_short_move_is_a_run(frames):
    path = np.interp(np.arange(60), [30, 30 + frames], [0, 0.5])
    segments = measure_tracks(tracks_of([path])).segments
    assert list(segments["direction"]) == [0, 1, 0]
    assert segments.at[1, "length"] == pytest.approx(0.5, abs=0.15)
    assert segments["duration"].sum() == pytest.approx(5.9)

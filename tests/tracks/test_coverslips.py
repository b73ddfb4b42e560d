"""Single motors, as a real coverslip and a real tracker give them."""

import warnings

import numpy as np
import pandas as pd
import pytest
from cargos import ROOT, WT2, kinesins
from instruments import Movie, landed
from scipy import stats

from tugcore import InputError, film, fit_conditions, fit_tracks, measure_tracks, read_tracks

FILES = ROOT / "tests/tracks/files"
KINESIN = kinesins(1, 0).changed({"plus.forward_velocity": 0.8})
ENDS = {"ends": "detachment", "bleaching_rate": 0.05}
SIGMAS = 3.9


def assert_stays(found, seconds=1.0):
    for name, true in (("attachment_time", seconds), ("attachment_distance", 0.8 * seconds)):
        value, stderr, count = found.estimates().loc[name, ["value", "stderr", "count"]]
        assert value == pytest.approx(true, abs=SIGMAS * stderr)
        assert stderr < 1.7 * true / np.sqrt(count)


def fitted_rate(tracks, **options):
    free = ["unbinding_rate", "forward_velocity"]
    best = fit_tracks(tracks, KINESIN, free, starts=1, **ENDS, **options)
    assert best.p_value > 1e-4
    low, high = best.intervals(1 - 1e-4).loc["plus.unbinding_rate", ["low", "high"]]
    assert 0.6 < low < 1 < high < 1.6
    return best


def movies(*each):
    tables = [
        landed(KINESIN.plus, movie, seed).assign(movie=seed) for seed, movie in enumerate(each)
    ]
    return pd.concat(tables)


@pytest.mark.parametrize("folder", ["two_least_lengths", "two_line_times"])
def test_each_file_has_its_own_least_length_and_frame_time(folder):
    assert_stays(measure_tracks(read_tracks(FILES / folder / "*.csv"), ends="detachment"), 0.5)


def test_movies_with_unlike_trackers_are_fitted_together():
    tracks = movies(Movie(), Movie(fewest_points=10), Movie(fewest_points=10))
    found = measure_tracks(tracks, **ENDS)
    assert_stays(found)
    assert {2, 9} <= set(found.endings.entry) and found.endings.entry.max() < 13
    fitted_rate(tracks)


def test_the_survival_of_movies_with_unlike_frames():
    found = measure_tracks(movies(Movie(), Movie(interval=0.3)), **ENDS)
    assert_stays(found)
    curve = found.endings.survival().query("survival > 0.05")
    expected = np.exp(1.05 * (curve["time"].iloc[0] - curve["time"]))
    assert np.abs(curve["survival"] - expected).max() < 0.08


def test_the_survivals_interval_is_scipys():
    endings = measure_tracks(movies(Movie(duration=10)), **ENDS).endings
    curve = endings.survival().iloc[1:10]
    theirs = stats.ecdf(stats.CensoredData.right_censored(endings.at_risk, ~endings.has_ended)).sf
    with warnings.catch_warnings(action="ignore"):  # there is none at the start
        low = theirs.confidence_interval(method="log-log").low
    assert list(curve["low"]) == pytest.approx(low.evaluate(curve["age"] - endings.youngest), 1e-3)


def test_stuck_motors_are_left_out_and_counted():
    tracks = movies(Movie(stuck=0.1))
    with pytest.warns(UserWarning, match="taken as stuck"):
        found = measure_tracks(tracks, **ENDS)
        fitted_rate(tracks)
    assert_stays(found)
    stuck = (found.tracks["no_attachment"] == "stuck").sum()
    assert stuck == pytest.approx(60, abs=SIGMAS * np.sqrt(60))
    assert f"{stuck} stuck" in " ".join(repr(found).split())
    assert "with under 10 points" in " ".join(repr(found).split())


@pytest.mark.parametrize("spread", [0, 180])
def test_microtubules_that_point_any_way(spread):
    tracks = movies(Movie(reversed=0.35, spread=spread))
    with pytest.warns(UserWarning, match="point both ways"):
        assert_stays(measure_tracks(tracks, **ENDS))
    fitted_rate(tracks, plus_end="unknown")


@pytest.mark.filterwarnings("error")
def test_a_tug_of_war_is_neither_stuck_nor_on_reversed_microtubules():
    measure_tracks(film(WT2.changed({"n_both": 1}), 300, 400, 10, 0.02, 0.1, **ENDS), **ENDS)


def test_tracks_that_break_or_run_off_their_microtubule():
    tracks = movies(Movie(loss_rate=0.5), Movie(loss_rate=0.5))
    assert_stays(measure_tracks(tracks, loss_rate=0.5, **ENDS))
    said = fitted_rate(tracks, loss_rate=0.5).conclusion
    assert "that tracks break or reach a microtubule's end at 0.50/s" in said
    with pytest.raises(InputError, match="loss_rate is for tracks that end"):
        measure_tracks(tracks, loss_rate=0.5)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_each_condition_has_its_own_exposure():
    cargo = WT2.changed({"n_both": 2})
    exposures = {"slow": 0.33, "fast": 0.1}
    both = {name: film(cargo, 100, 200, 1 / each, 0.02, each) for name, each in exposures.items()}
    best = fit_conditions(both, cargo, shared=["binding_rate"], exposure=exposures, starts=1)
    assert best.p_value > 1e-4
    assert (
        fit_conditions(both, cargo, shared=["binding_rate"], exposure=0.1, starts=1).p_value < 1e-4
    )
    with pytest.raises(InputError, match="exposure is not given for 'fast'"):
        fit_conditions(both, cargo, shared=["binding_rate"], exposure={"slow": 0.33})


def test_a_few_steps_of_one_pixel_are_no_runs():
    tracks = read_tracks(FILES / "one_pixel_step_xy.tsv", pixel_size=0.53, frame_rate=1.5)
    with pytest.warns(UserWarning, match="exceeds stationary_threshold"):
        assert set(measure_tracks(tracks).tracks["kind"]) == {"stationary"}

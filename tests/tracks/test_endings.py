"""Tracks that end at detachment. N kinesins stay for ((1 + π₀/ε₀)^N − 1) / Nπ₀, by Klumpp and
Lipowsky, PNAS 102:17284 (2005).
"""

import numpy as np
import pandas as pd
import pytest
from cargos import kinesins

from tugcore import InputError, compare_tracks, film, measure_tracks

ENDS = {"ends": "detachment"}
SIGMAS = 3.9  # one false alarm in 10,000


def closed_form(motors):
    return (6**motors - 1) / (5 * motors)


def filmed(motors=1, tracks=1500, frames=300, seed=1, **options):
    return film(kinesins(motors, 0), tracks, frames, 10, 0.02, 0.1, seed, **ENDS, **options)


def without_short(tracks, fewest_points):
    return tracks[tracks.groupby("track")["x"].transform("size") >= fewest_points]


def assert_is_the_closed_form(found, motors, error_factor=1.0):
    """An exponential time's error is its mean over the root of the endings, or so much more."""
    for name in ("attachment_time", "attachment_distance"):  # they walk at 1 µm/s
        value, stderr, count = found.estimates().loc[name, ["value", "stderr", "count"]]
        assert value == pytest.approx(closed_form(motors), abs=SIGMAS * stderr)
        assert stderr == pytest.approx(error_factor * value / np.sqrt(count), rel=0.2)


@pytest.mark.parametrize("fewest_points", [2, 5, 12])
def test_dropped_short_tracks_and_whole_frames_leave_the_mean(fewest_points):
    tracks = without_short(filmed(tracks=3000), fewest_points)
    assert_is_the_closed_form(measure_tracks(tracks, **ENDS), motors=1)


def test_tracks_that_the_movie_cuts_short_have_not_ended():
    tracks = filmed(motors=2, frames=60)
    plain_mean = tracks.groupby("track")["time"].agg(np.ptp).mean()
    assert plain_mean < 0.7 * closed_form(2)
    assert_is_the_closed_form(measure_tracks(tracks, **ENDS), motors=2)


def test_bleaching_is_taken_out():
    found = measure_tracks(filmed(bleaching_rate=0.5), bleaching_rate=0.5, **ENDS)
    assert_is_the_closed_form(found, motors=1, error_factor=1.5)


def test_tracks_that_leave_the_field_have_not_ended():
    tracks = filmed(motors=2, frames=2000, tracks=2500)
    landing = np.random.default_rng(0).uniform(-10, 8, tracks["track"].max() + 1)
    tracks["x"] += landing[tracks["track"]]
    assert_is_the_closed_form(measure_tracks(tracks[tracks["x"].between(0, 8)], **ENDS), motors=2)


def test_a_clock_that_restarts_with_each_track_is_named():
    tracks = filmed(frames=3000)
    for clock in ("frame", "time"):
        tracks[clock] -= tracks.groupby("track")[clock].transform("min")
    with pytest.warns(UserWarning, match="all begin at one time"):
        assert_is_the_closed_form(measure_tracks(tracks, **ENDS), motors=1)


def test_the_survival_of_one_motor_is_exponential():
    curve = measure_tracks(filmed(), **ENDS).endings.survival().query("survival > 0.05")
    expected = np.exp(curve["time"].iloc[0] - curve["time"])
    assert np.abs(curve["survival"] - expected).max() < 2.2 / np.sqrt(1000)  # Kolmogorov's, at 1e-4


def test_conditions_are_compared_in_how_long_they_stay():
    both = {"one": filmed(1, 60, cells=4), "two": filmed(2, 60, seed=2, cells=4)}
    compared = compare_tracks(both, **ENDS)
    assert ("two", "attachment_time") in compared.holding
    assert compared.plot().axes[0].get_ylabel() == "attachment time (s)"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ends": "bleaching"}, "ends must be 'detachment'"),
        ({"bleaching_rate": 0.1}, "add 'ends: detachment'"),
        ({**ENDS, "bleaching_rate": -1}, "bleaching_rate must be zero or more"),
        ({**ENDS, "bleaching_rate": 20}, "the tracks end at only"),
    ],
)
def test_bad_keys(options, message):
    with pytest.raises(InputError, match=message):
        measure_tracks(filmed(tracks=100), **options)


def test_tracks_that_never_end_are_refused():
    tracks = pd.DataFrame(film(kinesins(3, 0), 30, 50))
    with pytest.warns(UserWarning), pytest.raises(InputError, match="seen both to land and to let"):
        measure_tracks(tracks, **ENDS)

"""Tracks in the plane: across the plus end, without any, and drifting."""

import numpy as np
import pandas as pd
import pytest
from cells import SMALL

from tugcore import film, fit_tracks, measure_tracks
from tugcore.tracks.measuring.drift import drift_warning

UNEVEN = SMALL.changed({"plus.forward_velocity": 0.4, "minus.forward_velocity": 1.1})
SPEEDS = ["plus.forward_velocity", "minus.forward_velocity"]
TRACKS = 120


def in_the_plane(angles, cargo=UNEVEN, seed=1):
    tracks = film(cargo, TRACKS, 200, 10, noise=0, seed=seed)
    random = np.random.default_rng(seed)
    places = tracks["x"] * np.exp(1j * angles[tracks["track"]])
    places = places.to_numpy()
    return tracks.assign(x=random.normal(places.real, 0.02), y=random.normal(places.imag, 0.02))


def every_way():
    return np.random.default_rng(0).uniform(0, 2 * np.pi, TRACKS)


def test_tracks_across_the_plus_end_are_left_out_of_what_needs_a_direction():
    is_across = np.arange(TRACKS) % 2 == 1
    tracks = in_the_plane(
        np.where(is_across, np.random.default_rng(0).normal(np.pi / 2, 0.05, TRACKS), 0)
    )
    with pytest.warns(UserWarning, match="60 of 120 tracks lie across plus_end"):
        found = measure_tracks(tracks)
        best = fit_tracks(tracks, SMALL, SPEEDS, starts=1)
    ours = found.estimates()["value"]
    others = measure_tracks(tracks.query("track % 2 == 0")).estimates()["value"]
    directed = ["run_velocity_plus", "run_velocity_minus", "net_velocity", "moving_fraction_plus"]
    assert list(ours[directed]) == pytest.approx(list(others[directed]), rel=0.01)
    assert not {"plus", "minus"} & set(found.tracks["kind"][is_across])
    speeds = best.intervals(1 - 1e-4)
    assert list((speeds["low"] < [0.4, 1.1]) & (speeds["high"] > [0.4, 1.1])) == [True, True]
    assert best.p_value > 1e-4


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_diffusion_in_the_plane_is_diffusion():
    tracks = film(SMALL, 300, 100, 10)
    random = np.random.default_rng(1)
    walks = random.normal(0, 0.05, (2, len(tracks))).cumsum(axis=1)
    x, y = random.normal(walks, 0.02)
    best = fit_tracks(tracks.assign(x=x, y=y), SMALL, SPEEDS, plus_end="unknown", starts=1)
    assert best.models.at["diffusion", "p_value"] > 1e-3
    assert not best.is_better


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_straight_tracks_in_all_directions_are_fitted_without_an_axis():
    best = fit_tracks(in_the_plane(every_way()), UNEVEN, SPEEDS[1:], plus_end="unknown", starts=1)
    found = best.intervals(1 - 1e-4).iloc[0]
    assert 1 < found["low"] < 1.1 < found["high"] < 1.2
    assert best.p_value > 1e-4
    for _, lag in best.distributions().groupby("lag"):
        assert (lag["tug-of-war"] - lag["data"]).abs() @ (lag["right"] - lag["left"]) < 0.1


def test_a_common_drift_is_flagged(recwarn):
    tracks = in_the_plane(every_way(), SMALL)
    mostly_still = tracks.assign(x=tracks["x"].where(tracks["track"] < 40, 0), y=0.0)
    mostly_still["x"] += np.random.default_rng(1).normal(0, 0.02, len(tracks))
    for sound, plus_end in ((tracks, "unknown"), (mostly_still, "+x"), (film(SMALL), "+x")):
        measure_tracks(sound, plus_end)
    assert not recwarn
    with pytest.warns(UserWarning, match=r"drift together \(0\.0(19|2|21) µm/s in x"):
        measure_tracks(mostly_still.eval("x = x + 0.02 * time"))
    with pytest.warns(UserWarning, match="drift together"):
        measure_tracks(tracks.eval("y = y + 0.06 * time"), "unknown")


def test_small_movies_are_rarely_taken_for_drifting():
    random = np.random.default_rng(0)
    track = np.repeat(np.arange(12), 2)
    time = np.tile([0.0, 30.0], 12)
    about = pd.DataFrame({"left_out": "", "noise": np.zeros(12)})
    places = (pd.DataFrame({"x": time * random.normal(0, 0.1, 12)[track]}) for _ in range(1000))
    assert sum(bool(drift_warning(track, time, each, about, True)) for each in places) < 5

import numpy as np
import pandas as pd
import pytest
from cargos import WT2, sigmas

from tugcore import InputError, film, measure_tracks, simulate
from tugcore.exact.chains import chain_of
from tugcore.exact.characteristic import Lags, characteristic

pytestmark = pytest.mark.filterwarnings("ignore::tugcore.MissingValueWarning")
# At 20 frames a second: a pause of 1 s, 1 µm plus in 2 s, a pause, and 1 µm minus in 1 s.
CYCLE = np.repeat([0, 0.025, 0, -0.05], [20, 40, 20, 20])
ALONG = np.tile(np.cumsum(np.tile(CYCLE, 6)), (30, 1))


def noisy(noise, **axes):
    random = np.random.default_rng(1)
    track, frame = np.indices(axes["x"].shape).reshape(2, -1)
    places = {name: random.normal(x, noise).ravel() for name, x in axes.items()}
    return pd.DataFrame({"track": track, "frame": frame, "time": frame / 20, **places})


def values(tracks, *names, plus_end="+x"):
    return measure_tracks(tracks, plus_end).summary()["value"][list(names)].tolist()


@pytest.mark.parametrize("frames", [40, 400])
def test_motionless_noisy_points_give_no_runs(frames):
    noise = np.linspace(0.01, 0.12, 100)
    found = measure_tracks(
        noisy(noise[:, None], x=np.zeros((100, frames)), y=np.zeros((100, frames)))
    )
    assert found.segments.query("kept and direction != 0").empty
    assert np.median(found.tracks["noise"] / noise) == pytest.approx(1, abs=0.1)


def test_known_runs_come_back_through_noise_and_gaps():
    tracks = noisy(0.05, x=ALONG).sample(frac=0.95, random_state=1)
    names = "run_length_plus run_length_minus run_velocity_plus run_velocity_minus pause_time"
    found = values(tracks, *names.split(), "paused_fraction", "reversal_frequency")
    assert found == pytest.approx([1, 1, 0.5, 1, 1, 0.4, 11 / 30], rel=0.1)


def test_a_curved_track_is_measured_along_its_arc():
    angle = (ALONG - 0.5) * 3 / 2  # runs of 3 µm, whose chords are 9 % shorter
    tracks = noisy(0.02, x=2 * np.sin(angle), y=2 * np.cos(angle))
    assert measure_tracks(tracks).tracks["is_curved"].all()
    assert values(tracks, "run_length_plus") == pytest.approx([3], rel=0.02)


@pytest.mark.parametrize(
    ("plus_end", "velocity"),
    [("+x", 1), ("-x", 0.5), ("+y", 0.5), ("-y", 1), ((0, 0), 0.5), ((-9, 9), 1)],
)
def test_polarity(plus_end, velocity):
    tracks = noisy(0.02, x=-0.6 * (2 + ALONG), y=0.8 * (2 + ALONG))
    assert values(tracks, "run_velocity_plus", plus_end=plus_end) == pytest.approx(
        [velocity], rel=0.05
    )


def test_unknown_polarity_pools_the_directions():
    with pytest.warns(UserWarning, match="polarity is unknown"):
        plus, minus, net = values(
            noisy(0.02, x=ALONG),
            "run_time_plus",
            "run_time_minus",
            "net_velocity",
            plus_end="unknown",
        )
    assert (plus, np.isnan(net)) == (minus, True)
    shares = "moving_fraction_plus", "moving_fraction_minus"
    pooled = values(noisy(0.02, x=ALONG), *shares, plus_end="unknown")
    assert pooled == pytest.approx([0.6, 0.6], rel=0.05)


def test_a_mean_that_is_longer_than_the_tracks_is_called_extrapolated():
    x = np.zeros((30, 600))
    x[:5] = np.clip(np.arange(600) - 300, 0, 20) * 0.05
    with pytest.warns(UserWarning, match=r"the pauses last 1\d\d s .* only 29.9 s.* extrapolated"):
        measure_tracks(noisy(0.02, x=x)).summary()


def test_a_single_tracks_slope_is_possible_or_missing():
    still = measure_tracks(noisy(0.02, x=np.zeros((300, 100)))).by_track()["msd_slope"]
    assert still.notna().mean() < 0.03
    slopes = measure_tracks(film(WT2, tracks=100, frames=100)).by_track()["msd_slope"].dropna()
    assert len(slopes) > 50 and slopes.between(0, 2).all()


def test_short_tracks_are_counted_with_the_reason():
    tracks = noisy(0.02, x=ALONG).query(
        "track > 1 or (track == 0 and frame < 5) or (track == 1 and frame % 2 == 0)"
    )
    with pytest.warns(UserWarning, match="1 with under 10 points, 1 with too many gaps"):
        found = measure_tracks(tracks)
    assert set(found.segments["track"]) == set(range(2, 30))
    with pytest.raises(InputError, match="no track has 10 points"):
        measure_tracks(tracks.query("track == 0"))


def test_the_summary_is_shaped_as_a_simulations():
    ours, theirs = measure_tracks(film(WT2, 5, 300)).summary(), simulate(WT2, 100).summary()
    assert ours.index.equals(theirs.index) and ours.dtypes.equals(theirs.dtypes)


@pytest.mark.parametrize("exposure", [0, 0.04, 0.1])
def test_filmed_displacements_have_the_exact_characteristic_function(exposure):
    x = film(WT2, 100, 4000, 10, 0, exposure, seed=2)["x"].to_numpy().reshape(100, -1)
    lags, waves = np.array([1, 1, 2, 8, 32]), np.array([20.0, 60, 20, 5, 2])
    exact = characteristic(chain_of(WT2, 0.1), Lags(lags, waves, 0.1, exposure))
    for lag, wave, expected in zip(lags, waves, exact, strict=True):
        by_track = np.exp(1j * wave * (x[:, lag:] - x[:, :-lag])).mean(axis=1)
        assert abs(by_track.mean() - expected) < sigmas(15, 100) * by_track.std() / 10

"""What real tracks have besides their motors. benchmarks/terms.py has the long statistics."""

import numpy as np
import pytest
from cargos import WT2, sigmas
from cells import SMALL
from scipy import stats
from scipy.special import j0

from tugcore import InputError, film, fit_tracks
from tugcore.fitting.parameters import MOTOR_NUMBERS
from tugcore.fitting.residuals import poisson
from tugcore.fitting.residuals.ladder import rung_weights, rungs
from tugcore.fitting.residuals.tracks import TrackOptions, checked_tracks
from tugcore.tracks.spectra import chain_of, characteristic

FREE = ["minus.unbinding_rate", "minus.forward_velocity"]
TRUE_VALUES = [0.27, 0.65]
SURE = 1 - 1e-4
# What `film` is given, and what a fit should then find.
TERMS = {
    "speed_spread": (0.25, {"speed_spread": 0.25}),
    "jiggle": ((0.06, 0.3), {"jiggle_size": 0.06, "jiggle_time": 0.3}),
    "outliers": ((0.02, 0.3), {"outlier_share": 0.02, "outlier_size": 0.3}),
    "motor_numbers": ("poisson", {"mean_n_plus": 2, "mean_n_minus": 2}),
}


def filmed(cargo=SMALL, tracks=200, seed=1, **terms):
    return film(cargo, tracks, 200, 10, 0.02, 0.1, seed, **terms)


def fitted(tracks, cargo=SMALL, **options):
    return fit_tracks(tracks, cargo, FREE, exposure=0.1, starts=1, **options)


def holds(found, truth=TRUE_VALUES):
    return list((found["low"] < truth) & (found["high"] > truth)) == [True] * len(found)


@pytest.mark.parametrize("term", TERMS)
def test_a_terms_formula_is_what_film_simulates(term):
    given, values = TERMS[term]
    tracks = film(SMALL, 600, 100, 10, 0.02, 0.1, seed=2, **{term: given})
    key = "poisson" if term == "motor_numbers" else term
    function = checked_tracks(tracks, TrackOptions("+x", 0.1, [key])).residuals(SMALL, free=[])
    true = {"noise": 0.02, "noise_variation": 0, **values}
    point = function.coordinates.point_of(np.array([true[name] for name in function.names]))
    misses = function.softened(function.residuals(point)) / function.shrinkage
    assert np.abs(misses).max() < sigmas(len(misses), batches=600)


@pytest.mark.filterwarnings("ignore:this is a poor fit")
@pytest.mark.parametrize("term", TERMS)
def test_a_poor_fit_names_the_missing_term_and_is_good_with_it(term):
    given, values = TERMS[term]
    tracks = filmed(**{term: given})
    said = fitted(tracks).conclusion
    assert "It misses most at " in said and f"add '{term}: " in said
    best = fitted(tracks, **{term: "poisson" if term == "motor_numbers" else True})
    assert best.p_value > 1e-4
    assert holds(best.intervals(SURE))
    assert {name: best.optics[name] for name in values} == pytest.approx(values, rel=0.3)
    assert ("as known" in best.conclusion) == (term != "motor_numbers")


def test_the_ladder_averages_over_angles_and_over_wide_spreads():
    planar = rung_weights(0, is_planar=True)
    for phase in (0.5, 2, 5):
        ours = planar @ np.cos(phase * rungs(len(planar), is_planar=True))
        assert ours == pytest.approx(j0(phase), abs=2e-4)
    for spread in (0.01, 0.1, 0.3, 1.3):
        weights = rung_weights(spread, is_planar=False)
        factors = rungs(len(weights), is_planar=False)
        assert weights @ np.log(factors) ** 2 == pytest.approx(spread**2, rel=1e-3)
        assert weights @ factors == pytest.approx(np.exp(spread**2 / 2), rel=0.01)


def test_stacked_cargos_are_each_cargo_alone():
    lag, wave = np.array([1, 2, 16]), np.array([30.0, 10, 2])
    cargos = [
        dict(zip(MOTOR_NUMBERS, row, strict=True)) for row in poisson.numbers_up_to(5).tolist()
    ]
    alone = [characteristic(chain_of(WT2.changed(c), 0.1), lag, wave, 0.1, 0.04) for c in cargos]
    np.testing.assert_allclose(poisson.by_numbers(WT2, 5, lag, wave, 0.1, 0.04), alone, atol=1e-9)


def test_poisson_numbers_that_cannot_be_fitted_are_refused():
    tracks = filmed(tracks=40)
    with pytest.raises(InputError, match="too many states past a mean of 6"):
        fitted(tracks, SMALL.changed({"n_plus": 12}), motor_numbers="poisson")
    with pytest.raises(InputError, match="drop the scan"):
        fitted(tracks, motor_numbers="poisson", scan={"n_both": [2, 3]})


def test_intervals_span_all_motor_numbers_that_the_data_allow():
    tracks = film(SMALL.changed({"n_both": 5}), 30, 100, 10, noise=0.08, seed=1)
    free = ["both.binding_rate", "both.unbinding_rate"]
    best = fit_tracks(tracks, SMALL, free, starts=1, scan={"n_both": [1, 4, 5, 6]})
    scan = best.scan.set_index("n_plus")
    assert list(scan["is_allowed"]) == list(scan["above_best"] < 3.84)
    assert 1 < scan["is_allowed"].sum() < 4
    found = best.intervals().iloc[0]
    ends = []
    for number, row in scan[scan["is_allowed"]].iterrows():
        alone = fit_tracks(tracks, SMALL.changed({"n_both": number}), free, starts=1)
        ends += list(alone.intervals(stats.chi2.cdf(3.8415 - row["above_best"], 1)).iloc[0, 1:3])
    assert [found["low"], found["high"]] == pytest.approx([min(ends), max(ends)], rel=0.01)
    assert "as known" not in best.conclusion


def test_lags_go_on_until_the_motion_rises_from_the_noise():
    def longest_lag(noise):
        tracks = film(SMALL, 4, 2500, 50, noise=noise, seed=1)
        with pytest.warns(UserWarning, match="too few"):
            return checked_tracks(tracks, TrackOptions("+x", 0)).moments.longest_lag_time

    assert [longest_lag(0.001), longest_lag(0.05)] == pytest.approx([0.16, 0.64])

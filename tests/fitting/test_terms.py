"""What real tracks have besides their motors. benchmarks/terms.py has the long statistics."""

import warnings
from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest
from cargos import sigmas
from cells import SMALL, filmed_cells
from scipy import stats
from scipy.special import j0

from tugcore import InputError, film, fit_tracks
from tugcore.fitting.goodness import POOR_FIT
from tugcore.fitting.kinds.tracks.checked import checked_tracks
from tugcore.fitting.kinds.tracks.quadrature import quadrature_nodes, quadrature_weights
from tugcore.fitting.kinds.tracks.terms import TrackOptions
from tugcore.fitting.models.motors import motors_of
from tugcore.fitting.residuals.condition import ConditionResiduals
from tugcore.model.cargo import parameter_of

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
    data = checked_tracks(tracks, TrackOptions("+x", 0.1, [key]))
    function = ConditionResiduals(data, motors_of(SMALL))
    true = {"noise": 0.02, "noise_variation": 0, **values}
    point = function.coordinates.point_of(np.array([true[name] for name in function.names]))
    misses = data.softened(function.residuals(point)) / function.shrinkage
    assert np.abs(misses).max() < sigmas(len(misses), batches=600)


@pytest.mark.parametrize("term", TERMS)
@pytest.mark.slow
def test_a_poor_fit_names_the_missing_term_and_is_good_with_it(term):
    given, values = TERMS[term]
    tracks = filmed(**{term: given})
    with pytest.warns(UserWarning, match="poor fit"):
        said = fitted(tracks).conclusion
    assert "It misses most at " in said and f"add '{term}: " in said
    asked = {term: "poisson" if term == "motor_numbers" else True}
    best = fitted(tracks, **asked)
    assert best.p_value >= POOR_FIT
    assert holds(best.intervals(SURE))
    # An interval must be as wide as the fits of other such tracks scatter.
    with warnings.catch_warnings(action="ignore"):
        others = [fitted(filmed(seed=seed, **{term: given}), **asked) for seed in range(2, 10)]
    misses = np.log([[parameter_of(each.cargo, name) for name in FREE] for each in others])
    misses -= np.log(TRUE_VALUES)
    errors = np.log(best.intervals()["high"] / best.intervals()["low"]).to_numpy() / (2 * 1.96)
    low, high = stats.chi2.interval(1 - 1e-3, misses.size)
    assert low < np.sum((misses / errors) ** 2) < high
    assert {name: best.optics[name] for name in values} == pytest.approx(values, rel=0.3)
    assert ("the motor numbers (2 against 2)" in best.conclusion) == (term != "motor_numbers")


@pytest.mark.parametrize("spread", [0, 1.2])
def test_diffusion_its_spread_and_still_cargos_are_what_film_simulates(spread):
    terms = {"diffusion": 0.01, "diffusion_spread": spread, "immobile": 0.3}
    data = checked_tracks(
        film(SMALL, 600, 100, 10, 0.02, 0.1, 4, **terms), TrackOptions("+x", 0.1, terms)
    )
    values = {
        "noise": 0.02,
        "noise_variation": 0,
        "diffusion_coefficient": 0.01,
        "immobile_fraction": 0.3,
    }
    # With as many values as moments, the weights favour no track.
    padding = dict.fromkeys(map(str, range(len(data.observed))), 0)
    predicted = data.predict_with(
        motors_of(SMALL), padding | values | {"diffusion_spread": spread}, events=0, seed=0
    )
    misses = (predicted.value - data.observed) / data.errors
    assert np.abs(misses).max() < sigmas(len(misses), batches=600)


@pytest.mark.slow
def test_a_spread_of_diffusion_is_named_and_found():
    tracks = filmed(tracks=400, diffusion=0.02, diffusion_spread=1.5)
    with pytest.warns(UserWarning, match="poor fit"):
        assert "add 'diffusion_spread: true'" in fitted(tracks, diffusion=True).conclusion
    best = fitted(tracks, diffusion_spread=True)
    assert best.p_value >= POOR_FIT and holds(best.intervals(SURE))
    assert best.optics["diffusion_spread"] == pytest.approx(1.5, rel=0.3)  # it comes out low


@pytest.mark.parametrize("spread", [0.03, 0.3])
def test_whole_pixels_and_a_speed_spread_together_are_what_film_simulates(spread):
    tracks = film(SMALL, 600, 100, 10, 0.015, 0.1, seed=3, speed_spread=spread)
    offsets = np.random.default_rng(3).random(600)[tracks["track"]]
    tracks["x"] = 0.16 * np.round(tracks["x"] / 0.16 + offsets)
    data = checked_tracks(tracks, TrackOptions("+x", 0.1, ["speed_spread"]))
    values = {"noise": 0.015, "noise_variation": 0, "speed_spread": spread}
    misses = (
        data.predict_with(motors_of(SMALL), values, events=0, seed=0).value - data.observed
    ) / data.errors
    assert np.abs(misses).max() < sigmas(len(misses), batches=600)


def test_the_quadrature_averages_over_angles_and_over_wide_spreads():
    planar = quadrature_weights(0, is_planar=True)
    for phase in (0.5, 2, 5):
        ours = planar @ np.cos(phase * quadrature_nodes(len(planar), is_planar=True))
        assert ours == pytest.approx(j0(phase), abs=2e-4)
    for spread in (0.01, 0.1, 0.3, 1.3):
        weights = quadrature_weights(spread, is_planar=False)
        factors = quadrature_nodes(len(weights), is_planar=False)
        assert weights @ np.log(factors) ** 2 == pytest.approx(spread**2, rel=1e-3)
        assert weights @ factors == pytest.approx(np.exp(spread**2 / 2), rel=0.01)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.slow
def test_more_terms_never_end_above_fewer():
    """Cargos of two kinds, which no term describes, give a landscape with many valleys."""
    slow = SMALL.changed({"both.forward_velocity": 0.1, "plus.binding_rate": 8})
    wobbling = filmed(slow, 60, seed=2, jiggle=(0.05, 1)).eval("track = track + 60")
    tracks = pd.concat([filmed(tracks=60, outliers=(0.01, 0.2)), wobbling])
    free = ["unbinding_rate", "forward_velocity"]
    terms = ["diffusion", "immobile", "jiggle"]
    found = {}
    for count in range(len(terms) + 1):
        for asked in combinations(terms, count):
            options = dict.fromkeys(asked, True)
            best = fit_tracks(tracks, SMALL, free, 0.1, "unknown", starts=1, **options)
            found[frozenset(asked)] = best.chi_square
    # Bartlett's factor counts the parameters, and so grows by under 1 % for each.
    for more, fewer in permutations(found, 2):
        assert not more > fewer or found[more] < 1.02 * found[fewer], found


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_scans_best_is_not_above_any_of_its_members():
    cells = filmed_cells([0.7, 1, 1.4], SMALL.changed({"n_both": 3}), seed=3)
    alone = {n: fitted(cells, SMALL.changed({"n_both": n})).chi_square for n in (2, 3, 4)}
    best = fitted(cells, scan={"n_both": [2, 3, 4]})
    assert best.chi_square == pytest.approx(min(alone.values()))
    assert best.scan["chi_square"].min() == best.chi_square


def test_a_scan_with_too_many_states_is_refused_at_once():
    with pytest.raises(InputError, match="10201 states, past the limit of 1024"):
        fitted(film(SMALL, 150, 50, 10), scan={"n_both": [2, 100]})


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
    assert "the motor numbers are among those tried" in best.conclusion


def test_lags_go_on_until_the_motion_rises_from_the_noise():
    def longest_lag(noise):
        tracks = film(SMALL, 4, 2500, 50, noise=noise, seed=1)
        with pytest.warns(UserWarning, match="too few"):
            return checked_tracks(tracks, TrackOptions("+x", 0)).displacements.longest_lag_time

    assert [longest_lag(0.001), longest_lag(0.05)] == pytest.approx([0.16, 0.64])

"""Fits of cells that differ. The cells' true values are known, and give the right intervals."""

import pickle

import numpy as np
import pandas as pd
import pytest
from cargos import kinesins
from cells import SMALL, filmed_cells
from scipy import stats

from tugcore import film, fit, fit_conditions, fit_tracks, read_measurements
from tugcore.fitting.selection.misfit import reported_chi_square

SPEED, RATE = "minus.forward_velocity", "minus.unbinding_rate"
CONTROL = np.array([0.85, 1.0, 1.1, 0.92, 1.05])
SHAM = np.array([1.2, 0.95, 1.12, 1.02, 1.08])  # by chance 9 % faster: Welch's p is 0.2
ONE = kinesins(1, 0)


def half_width(row):
    return np.log(row["high"] / row["low"]) / 2


def welch_half_width(one, other):
    low, high = stats.ttest_ind(other, one, equal_var=False).confidence_interval()
    return (high - low) / 2


def joint(control, treated, candidates=(SPEED, RATE), **options):
    both = {"control": control, "treated": treated}
    return fit_conditions(both, SMALL, which_changed=candidates, exposure=0.1, starts=1, **options)


@pytest.fixture(scope="module")
def control():
    return filmed_cells(CONTROL)


def test_a_single_fit_has_the_interval_of_its_cells_and_is_not_poor(control):
    best = fit_tracks(control, SMALL, [SPEED], exposure=0.1, starts=1)
    found = half_width(best.intervals().loc[SPEED])
    others = [control[control["replicate"] != cell] for cell in control["replicate"].unique()]
    refits = [fit_tracks(each, SMALL, [SPEED], exposure=0.1, starts=1) for each in others]
    speeds = np.log([each.cargo.minus.forward_velocity for each in refits])
    # These refits choose their own wave numbers, and so differ a little.
    assert found == pytest.approx(stats.t.ppf(0.975, 4) * 2 * speeds.std(), rel=0.25)
    assert found > stats.t.ppf(0.975, 4) * stats.sem(np.log(CONTROL))
    assert best.p_value > 0.01 > best.models.at["diffusion", "p_value"]
    with pytest.warns(UserWarning, match="poor fit"):
        fit_tracks(control, SMALL.changed({"minus.binding_rate": 0.5}), [SPEED], 0.1, starts=1)


@pytest.mark.filterwarnings("ignore:.*poor fit")
def test_a_fit_that_ends_just_short_of_a_bound_is_as_poor_as_on_it(control):
    too_fast = {RATE: (3, 20)}  # the truth is 0.27
    best = fit_tracks(control, SMALL, [RATE], exposure=0.1, starts=1, bounds=too_fast)
    objective = best.solution.objective()
    point = best.solution.point.copy()
    column = objective.names.index(RATE)
    judged = []
    for gap in (0, 1e-4):
        point[column] = objective.box.low[column] + gap
        judged.append(reported_chi_square(objective, point))
    assert judged[1] == pytest.approx(judged[0], rel=0.01)
    assert best.p_value < 0.01


@pytest.mark.slow
def test_a_difference_between_cells_is_no_treatment(control):
    sham = filmed_cells(SHAM, seed=1)
    best = joint(control, sham)
    if_cells_were_known = welch_half_width(np.log(CONTROL), np.log(SHAM))
    assert 1 < half_width(best.ratios().loc[f"treated/{SPEED}"]) / if_cells_were_known < 2
    assert "No change was detected" in best.conclusion
    assert (best.warnings, best.which_changed.at["none", "above_best"] < 2) == ([], True)

    def pooled(tracks):
        return tracks.assign(track=tracks["replicate"] + tracks.pop("track").astype(str))

    with pytest.warns(UserWarning) as said:
        naive = joint(*(pooled(each.copy()).drop(columns="replicate") for each in (control, sham)))
    assert any("treats tracks as independent" in str(each.message) for each in said)
    assert naive.which_changed.at["none", "status"] == "ruled out"
    assert naive.conclusion.endswith("from a difference between cells.")


def test_a_change_is_found_in_one_table_with_cells_too_small_to_fit(control):
    treated = filmed_cells(SHAM, SMALL.changed({RATE: 0.54}), tracks=[30, 25, 20, 2, 1], seed=2)
    table = pd.concat([control.assign(condition="wt"), treated.assign(condition="ko")])
    best = fit_conditions(table, SMALL, which_changed=[SPEED, RATE], exposure=0.1, starts=1)
    assert best.which_changed.at[RATE, "status"] == "explains the data"
    assert best.suspects.at[("ko", RATE), "status"] == "possible"
    ratio = best.ratios().loc[f"ko/{RATE}"]
    assert 1 < ratio["low"] < 2 < ratio["high"]


@pytest.mark.slow
def test_cargos_that_stop_are_a_change(control):
    treated = filmed_cells([1] * 5, tracks=30, seed=3)
    still = np.random.default_rng(1).normal(0, 0.02, len(treated))
    treated["x"] = treated["x"].where(treated["track"] >= 18, still)
    best = joint(control, treated, candidates=[SPEED], immobile=True, diffusion=True)
    assert "n 'treated', the share of cargos that never move is " in best.conclusion
    found = best.intervals()
    # The weights' favour of still tracks, if not allowed for, would give 0.72.
    assert found.at["treated/immobile_fraction", "value"] == pytest.approx(0.6, abs=0.07)
    assert found.at["control/immobile_fraction", "high"] < 0.1
    assert found.at["control/diffusion_coefficient", "high"] < 0.01


@pytest.mark.slow
def test_a_lost_motor_is_not_blamed_on_the_other_team(control):
    treated = filmed_cells(SHAM, SMALL.changed({"n_minus": 1}), seed=4)
    best = joint(control, treated, candidates=["n_minus", "plus.unbinding_rate"], free=[SPEED])
    assert "n 'treated', the number of minus motors is " in best.conclusion
    assert [cargo.n_minus for cargo in best.cargos.values()] == [2, 1]


def test_a_motor_number_is_a_candidate_for_measurements_too():
    # Two motors stay for ((1 + π₀/ε₀)² − 1) / 2π₀.
    data = {"one": {"attachment_time": 1.0}, "two": {"attachment_time": 3.5}}
    best = fit_conditions(data, ONE, which_changed=["n_plus"])
    assert (best.cargos["two"].n_plus, best.which_changed.index[0]) == (2, "n_plus")


@pytest.mark.parametrize("in_plane", [False, True])
def test_whole_pixels_are_fitted_through_their_rounding(in_plane):
    random = np.random.default_rng(1)
    tracks = film(SMALL, 120, 300, 10, noise=0, exposure=0.1, seed=1)
    angle = random.uniform(-1.4, 1.4, 120)[tracks["track"]] * in_plane
    places = {"x": tracks["x"] * np.cos(angle), "y": tracks["x"] * np.sin(angle)}
    for axis in "xy" if in_plane else "x":
        seen = random.normal(places[axis] + random.random(120)[tracks["track"]], 0.015)
        tracks[axis] = 0.16 * np.round(seen / 0.16)
    best = fit_tracks(tracks, SMALL, [SPEED, RATE], exposure=0.1, starts=1)
    found = best.intervals(1 - 1e-4)
    assert list((found["low"] < [0.27, 0.65]) & (found["high"] > [0.27, 0.65])) == [True, True]
    assert best.p_value > 1e-4
    assert best.optics["noise"] == pytest.approx(0.015, abs=0.005)


def table_of_runs(means):
    """Each cell's runs lie closely around its mean. One motor walks v/ε₀ and stays for 1/ε₀."""
    rows = [
        (condition, f"c{cell}", run, mean * factor, mean * factor)
        for condition, cells in means.items()
        for cell, mean in enumerate(cells)
        for run, factor in enumerate([0.99, 1.01] * 5)
    ]
    columns = ["condition", "cell", "run", "attachment time (s)", "attachment distance (µm)"]
    return pd.DataFrame(rows, columns=columns)


def test_a_table_of_runs_that_names_their_cells():
    cells = 1 + (CONTROL - 1) / 5
    measured = pickle.loads(pickle.dumps(read_measurements(table_of_runs({"wt": cells}))))["wt"]
    assert measured["attachment_time"] == pytest.approx((cells.mean(), stats.sem(cells)))
    # The two quantities vary together, so they say no more than one does.
    found = fit(measured, ONE, ["unbinding_rate"]).intervals().iloc[0]
    expected = stats.t.ppf(0.975, 4) * stats.sem(cells) / cells.mean()
    assert half_width(found) == pytest.approx(expected, rel=0.01)


def test_tables_of_runs_are_compared_between_their_cells():
    table = table_of_runs({"wt": CONTROL, "sham": SHAM})
    best = fit_conditions(read_measurements(table), ONE, which_changed=["unbinding_rate"])
    expected = welch_half_width(CONTROL / CONTROL.mean(), SHAM / SHAM.mean())
    assert half_width(best.ratios().iloc[0]) == pytest.approx(expected, rel=0.01)
    assert "No change was detected" in best.conclusion
    with pytest.warns(UserWarning, match="treats the table's rows as independent"):
        fit_conditions(read_measurements(table.drop(columns="cell")), ONE, ["unbinding_rate"])

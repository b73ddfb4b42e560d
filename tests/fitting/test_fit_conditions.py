"""One motor stays attached for 1/ε₀ and walks v/ε₀, which gives closed forms."""

import numpy as np
import pytest
from cargos import WT2, kinesins
from scipy import stats

from tugcore import InputError, fit_conditions, simulate, transport
from tugcore.model.camera import QUANTITIES

ONE, RATE, SPEED = kinesins(1, 0), "plus.unbinding_rate", "plus.forward_velocity"


def measured(rate, speed):
    return {"attachment_time": 1 / rate, "attachment_distance": speed / rate}


def test_a_ratio_is_determined_where_neither_value_is():
    data = {
        "control": {"attachment_distance": (2, 0.02)},
        "treated": {"attachment_distance": (1, 0.01)},
    }
    with pytest.warns(UserWarning, match="3 free parameters"):
        best = fit_conditions(data, ONE, [RATE], [SPEED])
    found, ratio = best.intervals(), best.ratios().loc[f"treated/{RATE}"]
    assert list(found.index) == [SPEED, f"control/{RATE}", f"treated/{RATE}"]
    assert (found["high"] / found["low"] > 50).all()
    expected = 2 * np.exp(1.96 * 0.01 * 2**0.5 * np.array([0, -1, 1]))
    assert ratio[["value", "low", "high"]].tolist() == pytest.approx(expected, rel=1e-3)


def test_an_interval_carries_the_uncertainty_of_what_is_shared():
    # The treated rate is the control's distance over its time and the treated distance.
    data = {"control": measured(1, 1), "treated": {"attachment_distance": 0.5}}
    best = fit_conditions(data, ONE, [RATE], [SPEED], measurement_error=0.01)
    low, high = best.intervals().loc[f"treated/{RATE}", ["low", "high"]]
    assert np.log(high / low) / 2 == pytest.approx(1.96 * 0.01 * 3**0.5, rel=0.02)


@pytest.mark.parametrize(
    ("treated", "standing", "said"),
    [
        (measured(2, 1), {RATE}, "the motors let go 2.0 times as often as in 'control' ("),
        (measured(1, 2), {SPEED}, "the motors walk 2.0 times as fast as in 'control' ("),
        (measured(1, 1), {"none", RATE, SPEED}, "No change was detected"),
        (measured(2, 2), set(), "more than one property changed"),
        ({"attachment_distance": 0.5}, {RATE, SPEED}, "The data cannot tell that change from"),
    ],
)
@pytest.mark.filterwarnings("ignore:4 free parameters")
def test_which_changed(treated, standing, said):
    data = {"control": measured(1, 1), "treated": treated}
    best = fit_conditions(data, ONE, which_changed=[RATE, SPEED])
    table = best.which_changed
    assert set(table.index[table["status"] != "ruled out"]) == {*standing, "all"}
    assert said in best.conclusion


def changed_rate(factor, error):
    """The rate is measured well, and the two other candidates poorly."""
    data = {
        name: {
            "attachment_time": (1 / rate, error / rate),
            "exact_run_length_plus": (1 / rate, 0.2),
        }
        | {"mean_bound_plus": (5 / (5 + rate), 0.05)}
        for name, rate in (("control", 1), ("treated", factor))
    }
    return fit_conditions(data, ONE, which_changed=[RATE, SPEED, "plus.binding_rate"])


def test_no_change_comes_with_the_changes_that_are_ruled_out():
    best = changed_rate(1, error=0.05)
    low, high = best.ratios().loc[f"treated/{RATE}", ["low", "high"]]
    assert np.log(high / low) / 2 == pytest.approx(1.96 * 0.05 * 2**0.5, rel=0.02)
    assert best.which_changed.index[0] == "none"
    assert "No change was detected from 'control' to 'treated'." in best.conclusion
    alone = best.suspects.loc["treated", RATE]  # the other candidates then add a little
    assert [alone["low"], alone["high"]] == pytest.approx([low, high], rel=0.01)
    assert f"{alone['low']:.2f} to {alone['high']:.2f} for the motors' unb" in best.conclusion
    assert "hint" not in best.conclusion


def test_a_candidate_that_leads_by_nine_is_a_change_though_all_together_would_not_be():
    best = changed_rate(1.25, error=0.05)
    table = best.which_changed
    assert table.at["none", "above_best"] == pytest.approx(9, abs=0.5)
    assert table.at["none", "chi_square"] - table.at["all", "chi_square"] < stats.chi2.isf(0.01, 3)
    assert list(table["status"][["none", RATE]]) == ["ruled out", "explains the data"]
    assert "the motors let go 1.25 times as often" in best.conclusion


def test_a_lead_that_chance_allows_is_named_as_a_hint():
    best = changed_rate(1.18, error=0.05)
    assert best.ratios().at[f"treated/{RATE}", "low"] > 1
    assert (best.which_changed.index[0], best.which_changed.at["none", "status"]) == (RATE, "kept")
    assert "No change was detected" in best.conclusion
    assert "a hint of a rise in the motors' unbinding rate" in best.conclusion


def test_a_poor_fit_explains_nothing():
    # No rate gives both this time and this share of it bound.
    data = {
        name: {"attachment_time": 1 / rate, "mean_bound_plus": 0.3, "attachment_distance": 1 / rate}
        for name, rate in (("control", 1), ("treated", 2))
    }
    with pytest.warns(UserWarning, match="poor fit"):
        best = fit_conditions(data, ONE, which_changed=[RATE, SPEED])
    assert best.conclusion.startswith("A single team of motors does not explain these")
    assert "cannot say what changed between the conditions." in best.conclusion
    assert set(best.which_changed["status"]) <= {"fits poorly", "ruled out"}


def test_a_condition_keeps_its_own_changes():
    # Two motors stay for ((1 + π₀/ε₀)² − 1) / 2π₀.
    data = {"one": {"attachment_time": 2.0}, "two": {"attachment_time": 12.0}}
    best = fit_conditions(data, ONE, shared=[RATE], changes={"two": {"n_plus": 2}})
    assert (best.cargos["two"].n_plus, best.chi_square) == (2, pytest.approx(0, abs=1e-3))
    assert best.cargos["one"].plus.unbinding_rate == pytest.approx(0.5, rel=1e-3)


def test_fixing_one_half_of_a_shared_pair_leaves_the_other_half_shared():
    truth = kinesins(1, 1).changed({"both.binding_rate": 2})
    cargos = {"control": truth, "treated": truth.changed({"plus.binding_rate": 0.7})}
    names = ("mean_bound_plus", "mean_bound_minus")
    data = {key: {name: transport(cargo)[name] for name in names} for key, cargo in cargos.items()}
    changes = {"treated": {"plus.binding_rate": 0.7}}
    best = fit_conditions(data, kinesins(1, 1), shared=["both.binding_rate"], changes=changes)
    treated = best.cargos["treated"]
    assert (treated.plus.binding_rate, treated.minus.binding_rate) == (0.7, pytest.approx(2, 1e-3))
    assert best.chi_square == pytest.approx(0, abs=1e-3)


def test_a_scan_changes_every_condition_but_those_that_fix_the_number():
    data = {"one": {"attachment_time": 2.0}, "two": {"attachment_time": 12.0}}
    options = {"changes": {"one": {"n_plus": 1}}, "scan": {"n_plus": [1, 2, 3]}}
    best = fit_conditions(data, ONE, shared=[RATE], **options)
    assert list(best.scores["n_plus"]) == [1, 2]
    assert list(best.scan["above_best"] > 10) == [True, False, True]


@pytest.mark.slow
def test_simulated_conditions_come_back_at_a_cost_in_step_with_their_number():
    name, spent = "minus.unbinding_rate", []
    cargos = [WT2.changed({name: rate}) for rate in (0.27, 0.5)]
    truths = [simulate(cargo, 5e5).summary()["value"][list(QUANTITIES)] for cargo in cargos]
    for count in (4, 2):
        data = {str(k): truths[k % 2] for k in range(count)}
        best = fit_conditions(
            data, WT2.changed({name: 0.4}), [name], [SPEED], starts=1, stages=[3e4, 2e5]
        )
        spent.append(best.progress["events"].max())
    assert spent[0] < 2.1 * spent[1]
    low, high = best.ratios(events=6e5).loc[f"1/{name}", ["low", "high"]]
    assert 1 < low < 0.5 / 0.27 < high


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"free": [RATE], "shared": [RATE]}, "both free and shared"),
        ({"free": [RATE], "reference": "contrl"}, "did you mean 'control'"),
        ({"which_changed": [RATE]}, "at least two conditions"),
        ({"free": [RATE], "exposure": "nonsense"}, "exposure must be a finite number"),
        ({"free": [RATE], "plus_end": "left"}, "plus_end must be"),
        ({"free": [RATE], "immobile": "no"}, "immobile must be True or False"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(InputError, match=message):
        fit_conditions({"control": measured(1, 1)}, ONE, **options)

"""A conclusion leads with its finding, and its tables say the same."""

import logging
import re
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest
from cargos import DEFAULTS, WT2, kinesins
from matplotlib.text import Text

from tugcore import Fit, fit, fit_conditions, transport
from tugcore.cache.objects import packed
from tugcore.cache.store import Store
from tugcore.config.layers import Layers
from tugcore.fitting.conclusion.description import values_in
from tugcore.fitting.conclusion.numbers import allowed_numbers, largest_allowed_warnings
from tugcore.fitting.parameters import AS_PRIOR, FreeParameter
from tugcore.pipeline.tasks.common import as_frames
from tugcore.plotting.fit import fit_panels
from tugcore.targets.fits import tabulate
from tugcore.targets.fits.tasks import fit_intervals
from tugcore.targets.plans import Plans
from tugcore.wording import Conclusion, factors_between, with_interval

RATE, SPEED = "plus.unbinding_rate", "plus.forward_velocity"
SMALL = WT2.changed({"n_both": 2})
EXACT = ("mean_velocity", "mean_bound_minus", "mean_bound_plus", "reversal_time")


def measured(rate):
    return {"attachment_time": 1 / rate, "attachment_distance": 1 / rate}


@pytest.mark.parametrize(
    ("rates", "first"),
    [
        ([2], "In 'c1', the motors let go 2.0 times as often as in 'one' ("),
        ([1, 2], "No change was detected from 'one' to 'c1'; in 'c2', the motors let go 2.0 times"),
        ([1, 2, 3], "A change from 'one' was detected in 'c2' and 'c3' only."),
        ([1, 1, 1], "No change from 'one' was detected in 3 conditions."),
    ],
)
def test_the_finding_comes_first_in_two_sentences_for_any_number_of_conditions(rates, first):
    data = {"one": measured(1)} | {f"c{n}": measured(rate) for n, rate in enumerate(rates, 1)}
    best = fit_conditions(data, kinesins(1, 0), which_changed=[RATE, SPEED])
    finding, details = Conclusion.from_text(best.conclusion)
    assert finding.startswith(first) and len(re.findall(r"\.( |$)", finding)) == 2
    assert "takes as known" in details[-1] and "\n- The fit takes as known" in repr(best)
    assert all(f"'c{n}'" in best.conclusion for n in range(1, len(rates) + 1))


@pytest.mark.parametrize(
    ("allowed", "said", "is_warned"),
    [
        ([False, True, False], "the data allow only 3 against 1", False),
        ([True, True, False], "of 3 against 1 (the best) or 2 against 1", False),
        ([False, True, True], "of 3 against 1 (the best) or 4 against 1", True),
    ],
)
def test_the_motor_numbers_that_are_allowed(allowed, said, is_warned):
    numbers = {"n_plus": [2, 3, 4], "n_minus": 1}
    scan = pd.DataFrame(numbers | {"above_best": [1, 0, 2], "is_allowed": allowed})
    assert allowed_numbers(scan).endswith(said)
    assert ["(n_plus = 4)" in text for text in largest_allowed_warnings(scan)] == [True] * is_warned


def test_a_fit_warns_if_its_scan_stops_too_soon():
    data = {name: transport(SMALL)[name] for name in EXACT}
    with pytest.warns(UserWarning, match=r"largest motor number tried is allowed \(n_minus = 2\)"):
        fit(data, SMALL, [RATE], scan={"n_minus": [1, 2]}, starts=1)
    assert not fit(data, SMALL, [RATE], scan={"n_minus": [1, 2, 3]}, starts=1).warnings


def test_a_narrow_interval_keeps_its_width():
    assert with_interval(SPEED, 0.80006, 0.79968, 0.80043) == "0.8001 µm/s (0.7997 to 0.8004)"
    assert with_interval(SPEED, 0.8, 0.61, 1.04) == "0.80 µm/s (0.61 to 1.0)"
    assert factors_between(0.9981, 1.0022) == "0.9981 to 1.002"


def test_a_value_that_only_repeats_its_prior_says_so_in_the_finding():
    row = {"value": 1, "low": 0.5, "high": 2, "low_at_bound": False, "high_at_bound": False}
    intervals = SimpleNamespace(parameters=pd.DataFrame([row | {"status": AS_PRIOR}], [RATE]))
    words = SimpleNamespace(property=lambda name: "the rate")
    said = values_in("", [FreeParameter(RATE, 1, 0.1, 10)], intervals, words)
    assert said == ["the rate is 0.50 to 2.0/s (only its prior)"]


def planned(tmp_path, rows, **settings):
    lines = [f"{condition},{name},{value}" for condition, name, value in rows]
    (tmp_path / "table.csv").write_text("\n".join(["condition,quantity,value", *lines]))
    cargo = {"base": "wt2", "n_plus": 2, "n_minus": 2}
    given = {"data": str(tmp_path / "table.csv"), "cargo": cargo, "starts": 1, **settings}
    return Plans(Layers(DEFAULTS, overrides={"fits": {"mine": given}})).fits["mine"]


def exact_rows(*conditions):
    return [(each, name, transport(SMALL)[name]) for each in conditions for name in EXACT]


def test_a_scanned_number_is_not_called_fixed(tmp_path):
    plan = planned(tmp_path, exact_rows("a"), free=[RATE], scan={"n_minus": [1, 2, 3]})
    result = as_frames(Store(tmp_path).get(plan.result))
    table = tabulate.parameters(plan.description, result, rough=False).set_index("parameter")
    assert list(table.loc["n_minus", ["value", "low", "high", "status"]]) == [2, 2, 2, "scanned"]
    assert table.at["n_plus", "status"] == "fixed"
    panels = fit_panels("", result)
    assert re.findall(r"\((\w)\)", panels.caption()) == ["A", "B", "C"]
    assert "(C) The best χ² with each set of motor numbers" in panels.caption()
    (dots,) = panels.only("scan").figure().axes[0].collections
    assert [min(face) == 1 for face in dots.get_facecolors()] == [True, False, True]


def test_nothing_is_ranked_where_no_change_was_detected(tmp_path):
    plan = planned(tmp_path, exact_rows("a", "b"), which_changed=[RATE], shared=[SPEED])
    result = as_frames(Store(tmp_path).get(plan.result))
    display = tabulate.display_suspects(plan.description, result["suspects"])
    (rows,) = display.blocks
    assert {(row[3], row[4]) for row in rows} == {("–", "not needed")} and rows[0][1] != "drag"
    figure = fit_panels("", result).only("b/suspects").figure()
    texts = {text.get_text() for text in figure.findobj(Text)}
    assert "no change was detected" in texts and "drag" not in texts


def test_a_verdict_that_the_intervals_improve_is_said_again(tmp_path, caplog):
    task = planned(tmp_path, exact_rows("a"), free=[RATE, SPEED]).result
    store = Store(tmp_path)
    needs = {name: store.get(each) for name, each in task.needs.items()}
    caplog.set_level(logging.INFO, logger="tugcore")
    fit_intervals.run(task.settings, needs)
    assert "better fit" not in caplog.text

    good = fit_intervals.stored_fit(fit_intervals.study_of(task.settings, needs), needs["choice"])
    stalled = Fit(
        replace(good.solution, point=good.solution.point + 0.5), good.starts, good.progress
    )
    assert stalled.goodness.is_poor
    of_solution = {name: value for name, value in vars(stalled.solution).items() if name != "study"}
    of_fit = {name: getattr(stalled, name) for name in ("starts", "progress", "judgement")}
    needs["choice"] |= {"solution": packed(of_solution), "fit": packed(of_fit)}
    fit_intervals.run(task.settings, needs)
    assert f"found a better fit: {good.verdict}" in caplog.text

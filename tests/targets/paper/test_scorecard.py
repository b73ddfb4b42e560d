import math

import pandas as pd
import pytest
from cargos import PAPER, ROOT, WT2

from tugcore import simulate, transport
from tugcore.inputs.measurements import read_measurements
from tugcore.targets.paper.published import paper_distance, read_published
from tugcore.targets.paper.scorecard.baseline import changes_from, read_numbers
from tugcore.targets.paper.scorecard.card import Rule


@pytest.mark.parametrize(
    ("paper", "ours", "verdict"),
    [
        ("2.0", 2.09, "agrees"),
        ("2.0", 1.85, "close"),
        ("2.0", 2.21, "differs"),
        ("2.0", math.nan, "missing"),
        ("> 0.7", 0.69, "differs"),
        ("< 1e-10", 1e-30, "agrees"),
        ("(-+)", "(-+)", "agrees"),
        ("(-+)", "(0)", "differs"),
    ],
)
def test_the_one_rule(paper, ours, verdict):
    assert Rule(0.05, 0.1).judge(paper, ours)[0] == verdict


def test_the_papers_own_distances():
    measured = read_measurements(ROOT / "config/published/measurements.csv")
    rows = read_published(ROOT / "config/published/table3.csv")[:5]
    found = [float(f"{paper_distance(row, measured[row['condition']]):.2g}") for row in rows]
    assert found == [0.021, 0.068, 0.050, 0.059, 0.0013]


def changes_from_baseline(cargo, seed):
    """The kinds of Wt II number that moved from the committed baseline."""
    summary = simulate(cargo, 1e6, seed, trajectories=20, camera=PAPER.camera, workers=2).summary()
    rows = [(f"wt2/{name}", "simulated", row.value, row.stderr) for name, row in summary.iterrows()]
    rows += [(f"wt2/{name}", "exact", value, 0) for name, value in transport(cargo).items()]
    ours = pd.DataFrame(rows, columns=["name", "kind", "value", "stderr"])
    baseline = read_numbers(ROOT / "config" / "baseline.csv")
    # The other rows stay as they are, so that the limits are those of a whole check.
    rest = baseline[~baseline["name"].isin(ours["name"])]
    names = names_of(changes_from(baseline, pd.concat([ours, rest])))
    return set(baseline["kind"][baseline["name"].isin(names)])


def names_of(changes):
    return set(changes.table["of"] + "/" + changes.table["name"])


def test_another_random_stream_passes_the_baseline():
    assert changes_from_baseline(WT2, seed=12345) == set()


def test_a_5_percent_error_in_an_unbinding_rate_is_caught_by_both_kinds_of_number():
    wrong = WT2.changed({"minus.unbinding_rate": 1.05 * WT2.minus.unbinding_rate})
    assert changes_from_baseline(wrong, seed=1) == {"exact", "simulated"}


def test_a_number_that_vanishes_or_goes_missing_has_moved():
    baseline = read_numbers(ROOT / "config" / "baseline.csv")
    ours = baseline.iloc[1:].copy()
    ours.loc[1, "value"] = math.nan
    assert names_of(changes_from(baseline, ours)) == set(baseline["name"][:2])

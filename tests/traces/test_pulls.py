import numpy as np
import pandas as pd
import pytest
from cargos import WT2

from tugcore import InputError, Trap, compare_traces, measure_traces, record

SMALL = WT2.changed({"n_both": 2})
TRAP = Trap(50)


def trace_of(*pieces):
    """Each piece has its seconds, and its first and last force."""
    force = np.concatenate([np.linspace(a, b, round(100 * seconds)) for seconds, a, b in pieces])
    return pd.DataFrame({"trace": 0, "time": np.arange(len(force)) / 100, "force": force})


REST = (3, 0, 0)
KNOWN = trace_of(
    (0.5, 9, 9), REST, (1, 2, 2), REST, (0.1, 5, 5), REST, (0.5, 1, 4), REST, (2, -3, -3), REST
)


def test_known_pulls():
    found = measure_traces(KNOWN, smoothing=0)
    events = found.events
    assert list(events["is_whole"]) == [False, True, True, True]
    assert list(events["direction"]) == ["plus", "plus", "plus", "minus"]
    assert list(events["duration"]) == pytest.approx([0.5, 1, 0.5, 2])
    assert list(events["stall_force"]) == pytest.approx([9, 2, np.nan, 3], nan_ok=True)
    expected = {
        "pull_peak_force_plus": 3,
        "pull_stall_force_plus": 2,
        "stalled_share_plus": 0.5,
        "pull_time_minus": 2,
        "pull_share_plus": 0.75,
        "same_way_share": 2 / 3,
        "pull_frequency": 4 / 19.1,
    }
    assert found.summary()["value"][list(expected)].to_dict() == pytest.approx(expected)


def test_the_rules_are_keys():
    assert len(measure_traces(KNOWN, shortest=0.05, smoothing=0).events) == 5
    with pytest.warns(UserWarning, match="no pull"):
        assert measure_traces(KNOWN, threshold=10).plot().axes


def test_noise_near_the_threshold_is_named():
    with pytest.warns(UserWarning, match="noise of"):
        measure_traces(record(SMALL, TRAP, noise=1))


@pytest.mark.parametrize("options", [{"traces": 2}, {"cells": 8}])
def test_errors_are_the_scatter_between_recordings(options):
    sets = 40
    found = pd.DataFrame(
        measure_traces(record(SMALL, TRAP, 80, 50, seed=seed, **options))
        .summary()
        .loc["pull_peak_force_plus"]
        for seed in range(sets)
    )
    ratio = found["value"].std() / np.sqrt(np.mean(found["stderr"] ** 2))
    assert ratio == pytest.approx(1, abs=3.5 / np.sqrt(2 * sets))


def test_conditions_are_compared_by_replicate():
    cargos = {"a": SMALL, "b": SMALL.changed({"minus.stall_force": 0.7})}
    pair = {name: record(cargo, TRAP, 60, 50, cells=5) for name, cargo in cargos.items()}
    compared = compare_traces(pair)
    assert ("b", "pull_peak_force_minus") in compared.holding
    assert compared.plot().axes[0].get_ylabel() == "pull peak force plus (pN)"
    with pytest.warns(UserWarning, match="fewer than three replicates"):
        compare_traces({name: table.drop(columns="replicate") for name, table in pair.items()})
    with pytest.raises(InputError, match="several conditions"):
        measure_traces(pd.concat(table.assign(condition=name) for name, table in pair.items()))

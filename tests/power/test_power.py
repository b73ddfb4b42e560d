import numpy as np
import pandas as pd
import pytest
from cargos import DEFAULTS, WT2

from tugcore import InputError, detection_power
from tugcore.config.layers import Layers
from tugcore.power.experiment import Size
from tugcore.power.result import power_of
from tugcore.targets.plans import Plans

SMALL = WT2.changed({"n_both": 2})
SLOWER = SMALL.changed({"both.forward_velocity": 0.4, "both.backward_velocity": 0.05})
QUICK = {"tracks": 5, "frames": 100, "frame_rate": 10}


def test_pairs_show_what_cells_hide():
    options = {"cells": 8, "cell_spread": {"both.forward_velocity": 0.5}, "repeats": 10, **QUICK}
    apart, paired = (
        detection_power(SMALL, SLOWER, paired=paired, **options).table.iloc[0]
        for paired in (False, True)
    )
    assert apart["power"] <= 0.3 < paired["power"]


def test_the_fit_can_be_asked_too():
    treated = SMALL.changed({"plus.forward_velocity": 0.25})
    with pytest.warns(UserWarning, match="all alike"):
        found = detection_power(
            SMALL, treated, 3, 15, repeats=1, which_changed=["forward_velocity"], frame_rate=10
        )
    assert found.table.at[0, "fit_power"] == 1
    assert len(found.plot().axes) == 2


def test_the_smallest_design_is_named():
    def outcomes(claims):
        return pd.DataFrame(
            {"claimed": np.arange(100) < claims, "ranked_first": np.nan, "refusal": ""}
        )

    claims = {Size(2, 5): 95, Size(3, 10): 50, Size(6, 10): 81, Size(3, 40): 99}
    found = power_of({size: outcomes(n) for size, n in claims.items()}, True, True)
    assert "6 cells of 10 tracks, with 81 %" in found.conclusion
    assert "More repeats" in found.conclusion and "fewer than three" in found.warnings[0]
    wilson = 1.96 * np.sqrt(0.25 / 100 + 1.96**2 / 4e4) / (1 + 1.96**2 / 100)
    assert found.table.at[1, "high"] == pytest.approx(0.5 + wilson, abs=1e-4)


def test_more_repeats_and_designs_keep_the_old_jobs():
    def keys(**more):
        planned = {"control": "wt2", "treated": {"n_minus": 5}, "cells": 3, "repeats": 30} | more
        plan = Plans(Layers(DEFAULTS, overrides={"power": {"mine": planned}})).power["mine"]
        return {task.key for task in plan.batches.values()}

    assert keys() < keys(repeats=100, cells=[3, 6])
    assert not keys() & keys(noise="30 nm")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cells": 1000, "tracks": 1000}, "would take about"),
        ({"nois": 0.1}, "noise"),
        ({"cells": []}, "empty"),
        ({"which_changed": ["binding_rate"]}, "exactly one candidate"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        detection_power(SMALL, SLOWER, **options)


def test_a_power_of_zero_is_printed_as_zero():
    outcomes = pd.DataFrame({"claimed": [False] * 10, "ranked_first": None, "refusal": ""})
    found = power_of({Size(4, 10): outcomes}, has_change=True, do_cells_differ=True)
    assert "with 0 % (0 to 28 %)" in found.conclusion

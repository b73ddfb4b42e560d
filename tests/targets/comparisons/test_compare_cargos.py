import numpy as np
import pytest
from cargos import DEFAULTS, WT2, kinesins

from tugcore import Cargo, InputError, compare_cargos, transport
from tugcore.config.layers import Layers
from tugcore.targets.comparisons.contrast import Contrast
from tugcore.targets.comparisons.tabulate import tabulate
from tugcore.targets.plans import Plans


@pytest.fixture(scope="module")
def found():
    cargos = {
        "wt": WT2,
        "weak": WT2.changed({"minus.stall_force": 0.45}),
        "same": "wt2",
        "catch $": Cargo.named("catch_bond"),
    }
    return compare_cargos(cargos, duration=2e3)


def test_exact_ratios_are_those_of_the_solver(found):
    weak = transport(WT2.changed({"minus.stall_force": 0.45}))
    for name, value in transport(WT2).items():
        row = found.table.loc["weak", name]
        assert (row["reference"], row["ratio"]) == pytest.approx((value, weak[name] / value))
    assert found.motility["wt"] == "(-0+)"
    assert found.conclusions[0].startswith(
        "'weak' differs from 'wt' in minus.stall_force and minus.back"
    )


def test_the_same_cargo_differs_in_nothing(found):
    assert not found.table.loc["same", "differs"].any()
    assert found.conclusions[1] == "'same' is the same cargo as 'wt'."
    assert found.table.loc["weak", "differs"].sum() > 25


def test_only_parameters_that_differ_are_listed_and_a_law_is_one(found):
    assert "plus.stall_force" not in found.parameters.index
    assert found.parameters.at["minus.stall_force", "weak"] == 0.45
    assert found.parameters.at["minus.unbinding_table", "catch $"].startswith("10 points")
    fields = (getattr(found, name) for name in Contrast._fields)
    _, display = tabulate("four", Contrast(*fields))
    assert {len(row) for block in display.blocks for row in block} == {len(display.header)}
    assert "weak" in repr(found) and len(found.plot().axes) == 4 * 2 + 3


def test_the_error_of_a_ratio_is_its_scatter():
    pair = {"a": kinesins(2, 1), "b": kinesins(3, 1)}
    seeds = 30
    rows = [
        compare_cargos(pair, duration=300, trajectories=1, seed=seed).table.loc["b", "net_velocity"]
        for seed in range(seeds)
    ]
    ratios, errors = (np.array([row[name] for row in rows]) for name in ("ratio", "ratio_stderr"))
    assert abs(np.log(ratios.std(ddof=1) / errors.mean())) < 3 / (2 * seeds) ** 0.5


def test_a_velocity_that_may_be_zero_has_no_ratio():
    table = compare_cargos({"even": kinesins(2, 2), "odd": kinesins(2, 1)}, duration=500).table
    assert table.loc["odd"].loc[["net_velocity", "mean_velocity"], "ratio"].isna().all()
    assert table.at[("odd", "net_velocity"), "differs"]


@pytest.mark.parametrize(
    ("cargos", "message"),
    [(["wt2"], "two cargos or more"), (["wt2", "wt2"], "each once"), (["wt2", "wt4"], "unknown")],
)
def test_a_bad_list_is_refused_with_its_key(cargos, message):
    with pytest.raises(InputError, match=rf"comparisons\.mine: .*{message}"):
        Plans(Layers(DEFAULTS, overrides={"comparisons": {"mine": cargos}}))

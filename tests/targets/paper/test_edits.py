"""No edit is called the paper's."""

import pytest
from cargos import DEFAULTS

from tugcore.config.layers import Layers
from tugcore.model.motor import Motor
from tugcore.targets.paper.published import FIG03, PAPER_CARGOS
from tugcore.targets.paper.tabulate_motors import table1
from tugcore.targets.plans import Plans

WEAK = {"motors": {"dynein": {"detachment_force": 0.5}}}


def plans_with(overrides):
    return Plans(Layers(DEFAULTS, overrides=overrides))


def edits(overrides, cargos):
    paper = plans_with(overrides).paper
    return paper.edits(paper.simulations(cargos, paper.refitted).values(), may_be_refitted=True)


def test_the_default_config_is_the_papers():
    assert edits({}, PAPER_CARGOS) == plans_with({}).paper.motor_edits == {}


def test_an_edit_is_named_just_where_it_counts():
    assert edits(WEAK, ["wt2", "n_minus_5", "dhc8-1"]) == {
        "minus.detachment_force": "0.5 pN, not 0.75, in wt2, and in 1 more"
    }
    assert edits(WEAK, FIG03) == {}
    plans = plans_with(WEAK)
    assert "minus.detachment_force" in plans.paper.edits(plans.extras.slopes.values(), False)
    assert plans.paper.edits([plans.fits["wt2"].result], False) == {}  # it starts elsewhere


@pytest.mark.parametrize(
    ("overrides", "name"),
    [
        ({"camera": {"frame_rate": 60}}, "camera.frame_rate"),
        ({"cargos": {"n_minus_5": {"load_sharing": "elastic"}}}, "load_sharing"),
        ({"cargos": {"n_minus_5": {"minus": "catch_bond_dynein"}}}, "minus.unbinding_table"),
        ({"paper": {"motors": "refitted"}}, "paper.motors"),
    ],
)
def test_every_kind_of_input_counts(overrides, name):
    assert name in edits(overrides, ["n_minus_5"])


def test_the_tables_credit_the_paper_with_its_own_values_only():
    paper = plans_with(WEAK).paper
    motors = {name: Motor(**fields) for name, fields in paper.table1["motors"].items()}
    _, display = table1(motors, paper.motor_edits)
    assert display.blocks[0][1] == ["detachment force (pN)", "3", "0.5†", "0.82*"]
    assert paper.table2["cargos"]["wt2"]["minus"]["detachment_force"] == 0.75

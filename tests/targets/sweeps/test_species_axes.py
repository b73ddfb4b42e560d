"""Further species in the config, and as axes and quantities of sweeps and comparisons."""

import numpy as np
import pytest
from cargos import DEFAULTS, PAPER, ROOT, WT2

from tugcore import (
    InputError,
    Species,
    Tether,
    Trap,
    compare_cargos,
    force_distribution,
    motility_diagram,
    steady_state,
    sweep,
    transport,
)
from tugcore.config.layers import Layers
from tugcore.show import Request, show
from tugcore.targets.explorer.plan import plan_explorer
from tugcore.targets.plans import Plans

pytestmark = pytest.mark.filterwarnings("ignore::tugcore.MissingValueWarning")
ANCHOR = Tether(friction=20, detachment_force=1.5, unbinding_rate=0.5, binding_rate=1)
KIN2 = Species(PAPER.motor("gicking_kinesin2"), "plus", 2)
MIXED = WT2.changed({"n_both": 2, "others": {"kin2": KIN2, "anchor": Species(ANCHOR, number=1)}})
CONFIG = """
motors:
  linker: {friction: 0.02 pN s/nm, detachment_force: 1.5, unbinding_rate: 0.5, binding_rate: 1}
cargos:
  mixed:
    base: wt2
    n_plus: 2
    n_minus: 2
    others:
      kin2: {motor: gicking_kinesin2, direction: plus, number: 2}
      anchor: {motor: linker, number: 1}
"""


def plans_of(tmp_path, text):
    (tmp_path / "mine.yaml").write_text(CONFIG + text, encoding="utf-8")
    return Plans(Layers(DEFAULTS, [tmp_path / "mine.yaml"]))


def test_a_config_adds_changes_and_removes_species(tmp_path):
    project = plans_of(
        tmp_path,
        """
  weaker: {base: mixed, others: {kin2: {motor: {stall_force: 4}, number: 3}, anchor: null}}
  sleepy: {base: wt2, minus: {inactivation_rate: 0.5 /s, activation_rate: 12 /min}}
  alone: {others: {kin2: {motor: gicking_kinesin2, direction: plus, number: 2}}}
""",
    ).project
    assert project.cargo("mixed") == MIXED
    changes = {"kin2.stall_force": 4, "n_kin2": 3, "others": {"anchor": None}}
    assert project.cargo("weaker") == MIXED.changed(changes)
    assert project.cargo("sleepy").minus.activation_rate == 0.2
    assert project.cargo("alone").team_sizes == (2, 0)
    assert plan_explorer(project)["left_out"][:4] == ["mixed", "weaker", "sleepy", "alone"]


@pytest.mark.parametrize(
    ("cargo", "message"),
    [
        ("{base: wt2, others: {plus: {motor: kinesin}}}", "others.plus: the name 'plus' is taken"),
        ("{base: wt2, others: {k: {motor: kinesin, number: 1}}}", "k: direction is missing"),
        ("{plus: kinesin, n_plus: 1, others: {k: {motor: kinesin, number: 1}}}", "direction is"),
        ("{base: wt2, others: {k: {number: 1}}}", "k: the cargo has no such species yet"),
        ("{base: wt2, minus: {inactivation_rate: 1}}", "never on again; give activation_rate"),
        ("{base: wt2, plus: linker}", "plus: a tether does not walk"),
        ("{base: mixed, others: {anchor: {motor: {stall_force: 1}}}}", "unknown parameter"),
        ("{plus: kinesin, n_plus: 1, others: {k: {tether: {friction: 1}}}}", "a tether needs"),
        ("{base: mixed, n_plus: 100, n_minus: 100, others: {kin2: {number: 9}}}", "204020 states"),
    ],
)
def test_a_bad_species_in_a_config_is_named_with_its_file(tmp_path, cargo, message):
    with pytest.raises(InputError, match=rf"mine\.yaml: cargos\.bad.*{message}"):
        plans = plans_of(tmp_path, f"  bad: {cargo}\n")
        plans.tasks.simulation(plans.tasks.given("bad"))


def test_a_changed_wt2_does_not_fail_on_the_figure_of_species(tmp_path):
    plans = plans_of(tmp_path, "  wt2: {n_plus: 30, n_minus: 30}\n")
    assert list(plans.extras.species_overviews) == ["wt2", "second_kinesin", "tether"]


def test_each_point_is_the_cargo_with_those_changes():
    axes = {"kin2.force_ratio": [1, 2], "n_anchor": [0, 2], "minus.inactivation_rate": [0, 0.5]}
    base = MIXED.changed({"minus.activation_rate": 1})
    table = sweep(base, axes, ["exact"]).table
    assert len(table) == 8
    for row in table.to_dict("records"):
        expected = transport(base.changed({name: row[name] for name in axes}))
        assert {name: row[name] for name in expected} == pytest.approx(expected, nan_ok=True)


def test_a_species_motor_is_an_axis_and_an_absent_species_is_never_bound(tmp_path):
    motors = ["kinesin", "gicking_kinesin3"]
    found = sweep(MIXED, {"kin2": motors}, ["mean_bound_kin2"]).table["mean_bound_kin2"]
    assert list(found) == [transport(MIXED.changed({"kin2": m}))["mean_bound_kin2"] for m in motors]
    found = sweep(None, {"cargo": {"a": WT2, "b": MIXED}}, ["mean_bound_kin2"]).table
    assert list(found["mean_bound_kin2"]) == [0, transport(MIXED)["mean_bound_kin2"]]
    (tmp_path / "points.csv").write_text("anchor.friction (pN s/nm),n_kin2\n0.005,1\n")
    found = sweep(MIXED, {}, ["mean_velocity"], points=str(tmp_path / "points.csv")).table
    expected = transport(MIXED.changed({"anchor.friction": 5, "n_kin2": 1}))["mean_velocity"]
    assert list(found["mean_velocity"]) == [expected]


def test_slow_switching_leaves_a_simulated_points_errors_right():
    """One trajectory would have the same motors throughout, and miss by dozens of errors."""
    base = MIXED.changed({"minus.activation_rate": 1e-5, "n_kin2": 1, "n_both": 1})
    axes = {"minus.inactivation_rate": np.linspace(1e-5, 2e-5, 60)}
    sampling = {"duration": 2000, "burn_in": 10}
    table = sweep(base, axes, ["mean_velocity", "net_velocity"], sampling=sampling).table
    misses = (table["net_velocity"] - table["mean_velocity"]) / table["net_velocity_stderr"]
    assert abs(misses.mean()) < 4 * misses.sem()
    assert misses.std() == pytest.approx(1.06, abs=4 * 1.06 / 120**0.5)  # as t with 19 degrees


def test_a_trapped_point_has_each_species():
    base = MIXED.changed({"n_kin2": 1, "n_both": 1})
    table = sweep(base, {"trap.stiffness": [50]}, ["trap"]).table
    expected = force_distribution(base, Trap(50)).means()
    assert table.iloc[0][list(expected)].to_dict() == pytest.approx(expected)
    assert "trap_bound_anchor" in expected


def test_sobol_indices_find_the_one_species_that_is_there():
    axes = {name: {"start": 1, "stop": 4} for name in ("anchor.friction", "kin2.stall_force")}
    found = sweep(MIXED.changed({"n_kin2": 0}), axes, ["mean_velocity"], combine="sobol")
    total = found.sensitivity().set_index("parameter")["total"]
    assert total.to_dict() == pytest.approx({"anchor.friction": 1, "kin2.stall_force": 0}, abs=0.02)


def test_too_many_states_are_refused_at_once_or_by_the_point():
    sleepy = WT2.changed({"both.inactivation_rate": 1, "both.activation_rate": 1})
    with pytest.raises(InputError, match="11025 states, past the limit of 10201"):
        sweep(sleepy.changed({"n_both": 13}), {"drag": [0, 1]})
    table = sweep(sleepy, {"n_both": [2, 13]}).table
    assert list(table["status"]) == ["ok", "failed"] and "11025 states" in table.at[1, "reason"]
    with pytest.raises(InputError, match="never on again"):
        sweep(WT2, {"minus.inactivation_rate": [0.1, 1]})


def test_a_diagram_and_a_comparison_take_species():
    x, y = {"kin2.stall_force": (0.1, 3)}, {"anchor.friction": (0.1, 50)}
    for row in motility_diagram(MIXED, x, y, scan=11).table.itertuples():
        cargo = MIXED.changed({"kin2.stall_force": row.x, "anchor.friction": row.y})
        assert f"({steady_state(cargo).motility})" == row.motility
    found = compare_cargos({"plain": WT2, "mixed": MIXED}, duration=1e3)
    assert found.parameters.at["n_kin2", "mixed"] == 2
    assert found.table.at[("mixed", "mean_bound_kin2"), "value"] == pytest.approx(
        transport(MIXED)["mean_bound_kin2"]
    )
    assert np.isnan(found.table.at[("mixed", "mean_bound_kin2"), "reference"])


def test_the_example_is_planned():
    plans = Plans(Layers(DEFAULTS, [ROOT / "config/examples/species.yaml"]))
    assert list(plans.project.cargo("mixed_vesicle").others) == ["anchor", "kin2"]


def test_show_knows_the_columns_of_further_species(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("N_KIN2,kin2.forward_velocity (nm/s),anchor.friction\n2,300,20\n1,500,10\n")
    text, refusal = show(Request(path))
    assert not refusal and "the points of a sweep" in text and "not used" not in text
    assert text.splitlines()[-2].split() == ["2", "0.3", "20"]

"""Axes that are no numbers, the pictures of few values, and the library's sweeps."""

from dataclasses import replace

import numpy as np
import pytest
from cargos import WT2, kinesins

from tugcore import Cargo, InputError, Motor, motility_diagram, steady_state, sweep
from tugcore.inputs.columns import read_sweep_points

LOADS = {"start": 0, "stop": 12, "points": 13}
SHORT = {"duration": 300, "burn_in": 10}


def test_cargos_motors_and_numbers_combine():
    slow = replace(Motor.named("kinesin"), forward_velocity=0.3)
    axes = {
        "cargo": ["wt2", "fig3b"],
        "plus": {"slow": slow, "k": "kinesin"},
        "n_minus": range(2, 4),
    }
    table = sweep(None, axes, ["mean_velocity"]).table
    assert len(table) == 8
    for row in table.itertuples():
        motor = slow if row.plus == "slow" else "kinesin"
        cargo = Cargo.named(row.cargo).changed({"plus": motor, "n_minus": row.n_minus})
        assert row.mean_velocity == pytest.approx(steady_state(cargo).mean_velocity, rel=1e-12)


@pytest.mark.parametrize("combine", ["grid", "one_at_a_time"])
def test_equal_sharing_is_a_flat_line_beside_springs(combine):
    axes = {"load_sharing": ["equal", "elastic"], "both.stiffness": np.array([50, 500])}
    found = sweep(
        kinesins(2, 1), axes, ["motility", "net_velocity"], sampling=SHORT, combine=combine
    )
    table = found.table.set_index(["load_sharing", "both.stiffness"])
    assert table.at[("equal", 50), "net_velocity"] == table.at[("equal", 500), "net_velocity"]
    assert table.at[("elastic", 50), "net_velocity"] != table.at[("elastic", 500), "net_velocity"]
    assert list(table["status"]) == ["ok", "ok", "partial", "partial"]
    assert [text.get_text() for text in found.plot().legends[0].texts] == ["equal", "elastic"]


def test_few_values_give_curves_and_a_key_gives_a_map():
    axes = {"n_plus": [1, 6, 7, 8], "external_force": LOADS}
    (lines,) = sweep(kinesins(1, 0), axes, ["mean_velocity"]).plot().axes
    assert [line.get_label() for line in lines.lines] == [
        f"plus motors = {n}" for n in (1, 6, 7, 8)
    ]
    assert lines.get_xlabel() == "external force (pN)"
    heat, _ = sweep(kinesins(1, 0), axes, ["mean_velocity"], plot="map").plot().axes
    assert heat.get_xlim() == (0.5, 8.5)


def test_many_values_give_a_map_and_a_key_gives_some_curves():
    axes = {"drag": LOADS, "external_force": LOADS}
    assert sweep(WT2, axes, ["mean_velocity"]).plot().axes[0].collections
    figure = sweep(WT2, axes, ["mean_velocity"], plot="lines").plot()
    assert len(figure.axes[0].lines) == 6 and "6 of 13 curves" in figure.get_suptitle()


def test_a_ring_marks_where_one_kinesin_slows_to_the_cameras_threshold():
    forces = {"start": 5.02, "stop": 5.92, "points": 10}  # v = 1 − F/6 is 0.05 µm/s at 5.7 pN
    found = sweep(kinesins(1, 0), {"external_force": forces}, ["paused_fraction", "net_velocity"])
    paused, net = found.plot().axes
    assert list(paused.lines[1].get_xdata()) == pytest.approx([5.67])
    assert np.argmax(np.diff(found.table["paused_fraction"])) == 6
    assert len(net.lines) == 1  # no threshold enters it


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("mutant,n_plus\nwild type,1\n+/-,2\n", ["wild type", "+/-"]),
        ("drug,n_plus\nnone,1\n10 mM,2\nwashed,3\n", ["none", "10 mM", "washed"]),
        ("n_plus,note,ID\n1,weak,7\n2,odd,8\n", ["7", "8"]),
        ("n_plus,note\n1,weak\n2,odd\n", None),
    ],
)
def test_points_keep_their_names(text, names, tmp_path):
    (tmp_path / "points.csv").write_text(text, encoding="utf-8")
    assert read_sweep_points(tmp_path / "points.csv").get("name") == names
    found = sweep(WT2, {}, ["mean_velocity"], points=str(tmp_path / "points.csv"))
    if names:
        assert list(found.table["name"]) == names
        assert [label.get_text() for label in found.plot().axes[0].get_xticklabels()] == names


@pytest.mark.parametrize(
    ("axes", "keys", "message"),
    [
        ({"plus": ["kinsin"]}, {}, r"^axes\.plus\.kinsin: unknown motor.*'kinesin'"),
        ({"plus": [Motor.named("kinesin")]}, {}, "give each a label"),
        ({"load_sharing": ["rigid"]}, {}, "must be equal or elastic"),
        ({"n_plus": [1, 2]}, {"plot": "map"}, "a map needs"),
        ({"cargo": ["wt2"], "drag": LOADS}, {"combine": "sobol"}, "cargo has none"),
        ({"minus": ["catch_bond_dynein"], "minus.unbinding_rate": [1]}, {}, "has no effect"),
        ({"n_plus": [1]}, {"quantity": "x"}, "did you mean 'quantities'"),
    ],
)
def test_what_cannot_be_swept_is_refused(axes, keys, message):
    with pytest.raises(InputError, match=message):
        sweep(WT2, axes, **keys)


def test_each_region_of_a_diagram_has_the_state_of_its_middle():
    x, y = {"minus.force_ratio": (0.1, 3)}, {"minus.desorption_constant": (0.02, 2)}
    found = motility_diagram(WT2, x, y, scan=21)
    assert found.table["area"].sum() == pytest.approx(1)
    for region in found.table[found.table["area"] > 1e-3].itertuples():
        cargo = WT2.changed({found.x: region.x, found.y: region.y})
        assert f"({steady_state(cargo).motility})" == region.motility
    (axes,) = found.plot().axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("linear", "log")


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ({"n_plus": (1, 5)}, "use sweep"),
        ({"minus.stall_force": (1, 2)}, "share a parameter"),
        ({"drag": (-1, 2)}, "drag"),
        ({"drag": 3}, "one parameter with its range"),
        ({"plus.force_ration": (1, 2)}, "did you mean 'plus.force_ratio'"),
    ],
)
def test_what_has_no_diagram_is_refused(x, message):
    with pytest.raises(InputError, match=message):
        motility_diagram(WT2, x, {"minus.force_ratio": (0.1, 3)})

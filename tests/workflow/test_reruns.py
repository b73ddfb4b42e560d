"""Change a parameter, and see what changed."""

import pandas as pd
import pytest
import yaml
from cargos import ROOT, WT2
from workspace import Workspace

from tugcore import compare_cargos, sweep

pytestmark = pytest.mark.workflow
AXES = {"minus": ["dynein", "catch_bond_dynein"], "n_minus": [4, 6]}
QUANTITIES = ["motility", "mean_velocity", "run_length_plus"]


def run(workspace, *targets, **config):
    (workspace.folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    return workspace.tugcore("run", "--quick", *targets, "--cores", "2").output


def test_a_rerun_says_what_moved_and_why(tmp_path):
    workspace = Workspace(tmp_path)
    config = {
        "cargos": {"mine": {"base": "wt2"}},
        "comparisons": {"both": ["wt2", "mine"]},
        "sweeps": {"few": {"cargo": "mine", "axes": AXES, "quantities": QUANTITIES}},
    }
    targets = ("cargos", "comparison_both", "sweep_few")
    assert "Changed" not in run(workspace, *targets, **config)
    assert not (workspace.results / "changes.csv").exists()
    swept = pd.read_csv(workspace.results / "sweeps/few.csv").drop(columns=["reason", "quality"])
    ours = sweep(WT2, AXES, QUANTITIES, sampling={"duration": 1e4}).table.drop(columns="reason")
    pd.testing.assert_frame_equal(swept, ours, check_dtype=False, rtol=1e-10)

    config["cargos"]["mine"]["minus"] = {"stall_force": 0.45}
    said = run(workspace, *targets, **config)
    assert "Changed: minus.stall_force 1.1 → 0.45 pN in mine\n" in said
    assert "These moved most:\n  mine: motility (-0+) → (0+)\n" in said
    changes = pd.read_csv(workspace.results / "changes.csv")
    assert set(changes["of"]) == {"mine"} and len(changes) > 25
    page = (workspace.results / "index.html").read_text(encoding="utf-8")
    assert all(f"<td>{name}</td>" in page for name in changes["name"])
    own = pd.read_csv(workspace.results / "cargos/mine.csv", index_col="quantity")
    assert own.at["minus.stall_force", "value"] == 0.45
    compared = pd.read_csv(workspace.results / "comparisons/both/comparison.csv", index_col=[0, 1])
    weak = WT2.changed({"minus.stall_force": 0.45})
    table = compare_cargos({"wt2": WT2, "mine": weak}, duration=1e3).table
    key = ("mine", "exact_run_length_plus")
    assert compared.at[key, "ratio"] == pytest.approx(table.at[key, "ratio"])

    said = run(workspace, *targets, **config, seed=2)
    assert "Changed: seed 1 → 2\nNone of " in said
    assert "Changed" not in run(workspace, *targets, **config, seed=2)

    for release in ("format1", "d26b5dc"):
        said = workspace.tugcore(
            "diff", ROOT / f"tests/promises/{release}/cargo_and_sweep", "."
        ).output
        assert "Changed: tugcore's code" in said and "  mine: motility (-0+) → (0+)" in said


def test_an_edited_motor_is_named_wherever_it_counts(tmp_path):
    workspace = Workspace(tmp_path)
    targets = ("table1", "table4", "fig03", "fig04")
    assert "paper's inputs" not in run(workspace, *targets)
    said = run(workspace, *targets, motors={"dynein": {"unbinding_rate": 0.5}})
    assert "Not the paper's inputs, and marked so in fig04, table1, table4: " in said
    assert "  wt2: motility (-0+) → " in said  # a figure has no table, and is compared too
    for path, text in workspace.contents("tables/table4.[mth]*").items():
        assert b"0.5/s, not 0.27" in text and b"published motors" not in text, path
    edited = pd.read_csv(workspace.results / "plotted/figures/fig04.csv")["edited"]
    assert set(edited) == {"minus.unbinding_rate"}
    assert "edited" not in pd.read_csv(workspace.results / "plotted/figures/fig03.csv")

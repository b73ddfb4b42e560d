"""`tugcore example`. tests/workflow/test_install.py runs every example from a wheel."""

import pandas as pd
import pytest
from cargos import DEFAULTS
from workspace import Workspace

from tugcore.config.layers import Layers
from tugcore.examples import EXAMPLES
from tugcore.targets.plans import Plans


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.workflow
def test_the_tracks_example_ends_in_superplots_and_the_true_change(tmp_path):
    workspace = Workspace(tmp_path)
    said = workspace.tugcore("example", "tracks").output
    compare, fit = (line.split()[1:] for line in said.splitlines() if "tugcore run" in line)
    assert "warning" not in workspace.tugcore(*compare).output
    assert workspace.contents("tracks/experiment/superplots.png")
    assert not (workspace.results / ".work/compiled").exists()
    said = workspace.tugcore(*fit).output
    assert "the minus motors let go 2." in said
    suspects = pd.read_csv(workspace.results / "fits/experiment/suspects.csv")
    assert list(suspects.loc[0, ["property", "status"]]) == ["minus.unbinding_rate", "possible"]
    verdict = "experiment: first verdict: The tug-of-war fits these tracks within their errors."
    assert said.index(verdict) < said.index("Made in")
    compiled = [path.stem for path in (workspace.results / ".work/compiled").iterdir()]
    assert compiled == ["characteristic"]
    found = pd.read_csv(workspace.results / "fits/experiment/parameters.csv", index_col=[0, 1])
    changed = found.loc["treated", "minus.unbinding_rate"]
    assert changed["ratio_low"] < 2.5 < changed["ratio_high"]
    # The sentence and both tables have one estimate.
    factor, low, high = changed[["ratio", "ratio_low", "ratio_high"]]
    assert f"{factor:.1f} times as often as in 'control' ({low:.1f} to {high:.1f})" in " ".join(
        said.split()
    )
    reference = found.at[("control", "minus.unbinding_rate"), "value"]
    sizes = suspects.loc[0, ["reference", "value", "low", "high"]]
    assert list(sizes / reference) == pytest.approx([1, factor, low, high])


def test_all_examples_share_a_folder_and_overwrite_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    workspace = Workspace(tmp_path)
    (tmp_path / "config.yaml").write_text("seed: 7\n")
    for name in EXAMPLES:
        assert f"--configfile example_{name}.yaml" in workspace.tugcore("example", name).output
        assert Plans(Layers(DEFAULTS, [tmp_path / f"example_{name}.yaml"])).config.format == 1
    assert (tmp_path / "config.yaml").read_text() == "seed: 7\n"
    before = files_in(tmp_path)
    workspace.tugcore("example", "tracks")
    assert files_in(tmp_path) == before


@pytest.mark.parametrize(
    "name, own", [("table", "vesicles.csv"), ("tracks", "example_cells/control/mine.csv")]
)
def test_a_file_in_the_way_stops_it_before_anything_is_copied(tmp_path, name, own):
    (tmp_path / own).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / own).write_text("mine")
    run = Workspace(tmp_path).tugcore("example", name, check=False)
    (line,) = run.output.splitlines()
    assert run.status == 1 and line.startswith(f"error: {own.split('/')[0]} exists already")
    assert files_in(tmp_path) == {tmp_path / own: b"mine"}


@pytest.mark.workflow
def test_the_vitro_example_finds_the_rates_of_one_motor(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.tugcore("example", "vitro")
    said = workspace.tugcore("run", "tracks", "fit_scaffolds", "--cores", "2").output
    assert "The motors' unbinding rate is " in said
    assert "the motors' binding rate is " in said and "no other change was detected" in said
    table = (workspace.results / "fits/scaffolds/parameters.md").read_text(encoding="utf-8")
    assert "(1 in 'one' and 2 in 'two')" in table and "| 0.800 | 0.800 |" not in table
    summary = (workspace.results / "tracks/scaffolds/summary.md").read_text(encoding="utf-8")
    assert summary.index("attachment time") < summary.index("net velocity")
    found = pd.read_csv(workspace.results / "fits/scaffolds/parameters.csv", index_col="parameter")
    for name, truth in (("plus.unbinding_rate", 1), ("plus.binding_rate", 5)):
        low, high = found.loc[[name], ["low", "high"]].iloc[0]
        assert low < truth < high < 3 * low


@pytest.mark.workflow
def test_only_springs_give_the_direction_of_pairs_of_motors(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.tugcore("run", "motor_pairs", "--cores", "2")
    table = pd.read_csv(workspace.results / "extras/motor_pairs.csv")
    medians = table.pivot(index="pair", columns="source", values="median")
    assert (medians["elastic"] - medians["measured"]).abs().max() < 0.015
    assert (medians["their law"] > medians["elastic"] + 0.01).all()  # it goes back sooner
    assert (medians["equal"] * medians["measured"] < 0).all()


@pytest.mark.workflow
def test_the_trap_example_finds_the_stall_forces_and_the_motor_numbers(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.tugcore("example", "trap")
    said = workspace.tugcore("run", "traces", "fit_beads", "--cores", "2").output
    assert "The data allow a pure tug-of-war" in said
    assert "3 against 3 (the best) or 4 against 4" in said and "largest motor number" in said
    folder = workspace.results / "fits/beads"
    found = pd.read_csv(folder / "parameters.csv", index_col="parameter")
    for name in ("plus.stall_force", "minus.stall_force"):
        assert 0.7 < found.at[name, "low"] < 1.1 < found.at[name, "high"] < 1.3
    numbers = pd.read_csv(folder / "motor_numbers.csv")
    assert numbers.at[numbers["chi_square"].idxmin(), "n_plus"] == 3

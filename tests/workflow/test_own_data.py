"""Tracks and other force laws, through the real command."""

import json

import pandas as pd
import pytest
import yaml
from cargos import ROOT, WT2
from cells import filmed_cells
from workspace import Workspace

from tugcore import film

pytestmark = pytest.mark.workflow


def test_from_a_trackers_file_to_motors(tmp_path):
    workspace, cargo = Workspace(tmp_path), WT2.changed({"n_both": 2})
    for name, rate in (("spots", 1.6), ("treated", 0.8)):
        tracks = film(cargo.changed({"minus.binding_rate": rate}), 60, 200, 10, seed=1)
        table = {"particle": tracks["track"], "frame": tracks["frame"], "x": 10 * tracks["x"]}
        pd.DataFrame(table).to_csv(tmp_path / f"{name}.csv", index=False)
    assert "Still needed: pixel_size" in workspace.tugcore("init", "spots.csv").output
    refused = workspace.tugcore("run", "tracks", "-c2", check=False)
    assert "spots.csv: it does not state its units" in refused.output
    assert refused.status and "Traceback" not in refused.output

    config = yaml.safe_load((tmp_path / "config.yaml").read_text(encoding="utf-8"))
    files = {"control": "spots.csv", "+/-": "tr*.csv"}
    config["tracks"]["spots"] |= {
        "files": files,
        "pixel_size": 0.1,
        "frame_rate": 10,
        "plus_end": "+x",
    }
    config["fits"]["spots"] = {
        "tracks": "spots",
        "cargo": {"base": "wt2", "n_plus": 2, "n_minus": 2},
        "free": "minus.binding_rate",
        "which_changed": ["minus.binding_rate", "minus.forward_velocity"],
    }
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    command = ("run", "tracks_spots", "fit_spots", "--quick", "-c2")
    assert "the minus motors bind 0." in workspace.tugcore(*command).output
    found = pd.read_csv(workspace.results / "fits/spots.+_-/parameters.csv").iloc[0]
    assert abs(found["value"] - 0.8) < found["high"] - found["low"] < 0.3
    released = json.loads((ROOT / "tests/promises/00da922/surface.json").read_text("utf-8"))
    for name, heading in released["joint_tracks_headings"].items():
        assert (workspace.results / "fits/spots" / name).read_text("utf-8").startswith(heading)
    page = (workspace.results / "index.html").read_text(encoding="utf-8")
    assert all(f"{name}.png" in page for name in ("tracks/spots/tracks", "fits/spots/fit"))

    (tmp_path / "treated.csv").touch()
    assert workspace.tugcore(*command).idle
    # Without `free`, the joint fit's target stands for the conditions alone too.
    del config["fits"]["spots"]["free"]
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    planned = workspace.tugcore("run", "fit_spots", "--quick", "-n").output
    assert all(f"provenance/fit_spots{end}.json" in planned for end in ("", ".control", ".+_-"))
    pd.DataFrame(table).query("particle < 50").to_csv(tmp_path / "treated.csv", index=False)
    workspace.tugcore("run", "tracks_spots", "--quick", "-c2")
    assert len(pd.read_csv(workspace.results / "tracks/spots/tracks.csv")) == 110


def test_intervals_can_be_left_out_always_or_for_a_poor_fit(tmp_path):
    rows = ["good,attachment time,2", "good,attachment distance,2"]
    rows += ["poor,attachment time,2", "poor,attachment distance,9"]
    (tmp_path / "runs.csv").write_text("\n".join(["condition,quantity,value", *rows]))
    one = {"data": "runs.csv", "cargo": {"plus": "kinesin", "n_plus": 1}, "free": "unbinding_rate"}
    fits = {"if": one | {"intervals": "if_good"}, "never": one | {"intervals": False}}
    fits["both"] = one | {"intervals": False, "shared": []}
    workspace = Workspace(tmp_path)
    workspace.layers = [ROOT / "config/config.yaml"]
    workspace.run("fit_if", "fit_never", "fit_both", fits=fits)
    found = {
        name: pd.read_csv(workspace.results / f"fits/{name}/parameters.csv")
        for name in ("if.good", "if.poor", "never.good", "both")
    }
    assert [table.at[0, "status"] for table in found.values()] == [
        "determined",
        "no interval, as the fit is poor",
        *["no interval (intervals: false)"] * 2,
    ]
    assert list(found["never.good"]) == list(found["if.good"])
    assert found["never.good"].at[0, "value"] == found["if.good"].at[0, "value"]
    assert found["never.good"][["low", "high"]].isna().all(axis=None)
    assert found["both"].at[1, "ratio"] < 1


def test_other_force_laws_in_cargos_and_sweeps(tmp_path):
    (tmp_path / "law.csv").write_text("Force;Velocity\n(pN);nm/s\n0;650\n1,1;0\n2,2;-72\n")
    cargos = {
        "springs": {"base": "wt2", "load_sharing": "elastic", "minus": {"stiffness": "0.1 pN/nm"}},
        "table": {"base": "wt2", "minus": {"velocity_table": "law.csv"}},
    }
    sweeps = {
        "springs": {
            "cargo": "springs",
            "axes": {"both.stiffness": [50, 300]},
            "quantities": "net_velocity",
        },
        **{name: {"cargo": name, "axes": {"n_plus": [2, 7]}} for name in ("table", "wt2")},
    }
    workspace, tables = Workspace(tmp_path), [f"table_of_{name}" for name in sweeps]
    extras = {"stiffnesses": [100, 320], "elastic_duration": 500}
    config = {"cargos": cargos, "sweeps": sweeps, "sampling": {"duration": 2e3}, "extras": extras}
    workspace.run("cargo_springs", "load_sharing", *tables, **config)
    springs, table, plain = (
        pd.read_csv(workspace.results / f"sweeps/{name}.csv") for name in sweeps
    )
    pd.testing.assert_frame_equal(table, plain, rtol=1e-9)
    assert (list(springs["status"]), springs["net_velocity"].nunique()) == (["ok", "ok"], 2)
    shown = pd.read_csv(workspace.results / "extras/load_sharing.csv")
    assert (shown["quantity"] == "net_velocity").sum() == 5
    assert workspace.contents("cargos/springs.png")

    sweeps["wt2"]["cargo"] = "springs"
    (line,) = workspace.run("-n", check=False, **config).output.splitlines()
    assert "sweeps.wt2" in line and "simulated" in line


def test_from_folders_of_cells_to_superplots(tmp_path):
    workspace = Workspace(tmp_path)
    pooled = []
    for folder, speeds in (("wt $1$", [1, 1.02, 0.98]), ("ko [a]", [0.5, 0.51, 0.49])):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "notes.txt").write_text("imaged on Monday\n")
        for cell, tracks in filmed_cells(speeds, tracks=8).groupby("replicate"):
            table = tracks[["track", "time"]].assign(**{"x (um)": tracks["x"]})
            pooled.append(table.assign(genotype=folder, axon=cell))
            table["x (um)"] *= -1 if cell == "cell 1" else 1
            table.to_csv(tmp_path / folder / f"{cell}.csv", index=False)
    pd.concat(pooled).to_csv(tmp_path / "pooled.csv", index=False)
    said = workspace.tugcore("init", "wt $1$/", "ko [a]/").output
    assert "Condition ko [a], with 3 replicates: cell 0, cell 1, cell 2." in said
    assert "Left out ko [a]/notes.txt" in said

    config = yaml.safe_load((tmp_path / "config.yaml").read_text(encoding="utf-8"))
    ends = {"cell 0.csv": "+x", "cell 1.csv": "-x"}
    config["tracks"]["experiment"]["plus_end"] = ends
    config["tracks"]["pooled"] = {"files": "pooled.csv"}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    (line,) = workspace.tugcore("run", "tracks", "-n", check=False).output.splitlines()
    assert "tracks.experiment.plus_end" in line and "cell 2.csv" in line

    ends["cell 2.csv"] = "+x"
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    assert "'ko [a]' differs from" in workspace.tugcore("run", "tracks", "--quick", "-c2").output
    for name in ("comparison", "replicates"):
        by_folder, by_column = (
            pd.read_csv(workspace.results / f"tracks/{each}/{name}.csv")
            for each in ("experiment", "pooled")
        )
        pd.testing.assert_frame_equal(by_folder, by_column, rtol=1e-6)
    assert len(by_folder) == 6
    page = (workspace.results / "index.html").read_text(encoding="utf-8")
    assert page.index('src="tracks/pooled/superplots.png') < page.index('src="tracks/pooled/tracks')

"""Whatever happened to a folder, a run leaves what a fresh one would."""

import os
import random
import re
import shutil
import time

import pytest
import yaml
from workspace import Workspace

pytestmark = pytest.mark.workflow

TARGETS = ("table1", "sweep_mine", "--cores", "2")
OUTPUTS = ("tables/*", "sweeps/*", "index.html")


def configure(workspace, rate=0.27, **more):
    sweep = {"cargo": "wt2", "axes": {"n_plus": [1, 2]}, "quantities": ["mean_velocity"]}
    config = {"motors": {"dynein": {"unbinding_rate": rate}}, "sweeps": {"mine": sweep}, **more}
    (workspace.folder / "config.yaml").write_text(yaml.safe_dump(config))


def without_changes(workspace):
    """Only the page's list of what the latest rerun changed may tell of the past."""
    found = workspace.contents(*OUTPUTS)
    changes = rb'<h2 id="changes">.*?(?=<nav>)'
    return found | {"index.html": re.sub(changes, b"", found["index.html"], flags=re.DOTALL)}


def snapshot(folder):
    return {p: (p.stat().st_mtime_ns, p.is_file() and p.read_bytes()) for p in folder.rglob("*")}


def test_any_history_ends_as_a_fresh_run(tmp_path):
    draw, workspace, rate = random.Random(1), Workspace(tmp_path / "first"), 0.27
    configure(workspace)
    workspace.tugcore("run", *TARGETS)
    steps = ["edit", "edit", "dry", "quick", "other", "copy", "delete", "spoil", "future"]
    for step in draw.sample(steps, len(steps)):
        files = sorted(path for path in workspace.results.rglob("*") if path.is_file())
        if step == "edit":
            configure(workspace, rate := round(draw.uniform(0.1, 1), 2))
        elif step == "dry":
            before = snapshot(workspace.results)
            workspace.tugcore("run", *TARGETS, "--dry-run")
            assert snapshot(workspace.results) == before
        elif step == "quick":
            workspace.tugcore("run", *TARGETS, "--quick")
        elif step == "other":
            workspace.tugcore("run", "table_of_mine", "--cores", "2")
        elif step == "copy":
            shutil.copytree(workspace.folder, tmp_path / "copy", copy_function=shutil.copy)
            workspace = Workspace(tmp_path / "copy")
        elif step == "delete":
            for path in draw.sample(files, len(files) // 3):
                path.unlink()
        elif step == "spoil":
            draw.choice([path for path in files if path.parent.name == "tables"]).write_text("0")
        else:
            for path in files:
                os.utime(path, (time.time() + 5 * 3600 + draw.random(),) * 2)
    workspace.tugcore("run", *TARGETS)
    configure(fresh := Workspace(tmp_path / "fresh"), rate)
    fresh.tugcore("run", *TARGETS)
    assert without_changes(workspace) == without_changes(fresh)
    assert workspace.tugcore("run", *TARGETS).idle


def test_deleted_files_are_remade_and_leftovers_are_named(tmp_path):
    configure(workspace := Workspace(tmp_path))
    workspace.tugcore("run", *TARGETS)
    before = workspace.contents(*OUTPUTS)
    (workspace.results / "sweeps/mine.csv").unlink()
    assert "Made in results/sweeps/: mine" in workspace.tugcore("run", *TARGETS).output
    shutil.rmtree(workspace.results / "cache")
    assert "computed 2 steady points" in workspace.tugcore("run", *TARGETS, "-p").output
    assert workspace.contents(*OUTPUTS) == before

    configure(workspace, rate=0.5, sweeps={})
    run = workspace.tugcore("run", "cargos", "--cores", "1")
    page = (workspace.results / "index.html").read_text(encoding="utf-8")
    assert "left as they are: results/sweeps/mine.*" in run.output
    assert ("mine" in page, page.count("Out of date")) == (False, 1)
    assert workspace.contents("sweeps/*").items() <= before.items()

"""Edits, kills, damage and company, on the real workflow."""

import os
import shutil
import signal

import pandas as pd
import pytest
from workspace import Workspace, finish

pytestmark = pytest.mark.workflow

# Long enough for the simulation to be a job of its own.
LONG = {"sampling": {"trajectories": 4, "duration": 5e5}}


def sweep(*values):
    axes = {"minus.unbinding_rate": list(values)}
    return {"sweeps": {"mine": {"cargo": "wt2", "axes": axes, "quantities": ["pause_time"]}}}


def test_only_edits_to_the_computing_source_recompute(tmp_path):
    workspace = Workspace(tmp_path, own_source=True)
    assert workspace.run("fig11", **LONG).simulations == 1
    before = workspace.contents("figures/fig11.png")

    for part in ("src", "workflow", "config"):
        for path in (tmp_path / part).rglob("*"):
            path.touch()
    workspace.edit("config/config.yaml", "  frame_rate: 30\n", "")
    workspace.edit(
        "config/config.yaml",
        "  min_run_length: 30 nm\n",
        "  min_run_length: 0.03\n  frame_rate: 30\n",
    )
    workspace.edit("src/tugcore/model/rates.py", "import numpy", "# A comment.\n\nimport  numpy")
    workspace.edit(
        "src/tugcore/model/rates.py",
        "-> RateTable:\n    states",
        '-> RateTable:\n    """New."""\n    states',
    )
    workspace.edit("workflow/scripts/fig11.py", "Wt II pause times", "The pauses")
    assert workspace.run("fig11", sampling={"duration": "5e5 s", "trajectories": 4}).idle
    assert "The pauses" in (workspace.results / "index.html").read_text(encoding="utf-8")
    kernels = {path: path.stat().st_mtime for path in tmp_path.rglob("*.nb[ic]")}
    assert kernels
    workspace.run("reversal_times", **LONG)
    assert {path: path.stat().st_mtime for path in tmp_path.rglob("*.nb[ic]")} == kernels
    workspace.edit("src/tugcore/plotting/style.py", '"#9A9A9A"', '"#888888"')
    restyled = workspace.run("fig11", **LONG)
    assert (restyled.made, "computing" in restyled.output) == ({"fig11"}, False)
    assert workspace.contents("figures/fig11.png") != before

    # The rates are compiled into kernels in other files, which must not survive the edit.
    before = workspace.contents("figures/fig11.png", "extras/reversal_times.csv")
    workspace.edit(
        "src/tugcore/model/laws.py", "return motor[UNBIND]", "return 1.05 * motor[UNBIND]"
    )
    assert workspace.run("fig11", "reversal_times", **LONG).simulations == 1
    assert workspace.contents(*before).items().isdisjoint(before.items())


def test_a_kill_in_mid_job_leaves_nothing_that_passes_for_a_result(tmp_path):
    workspace, clean = Workspace(tmp_path / "killed"), Workspace(tmp_path / "clean")
    workspace.run("fig11")  # an older result, under the same names
    process = workspace.start("fig11", **LONG)
    assert any("computing simulation" in line for line in process.stdout)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    shutil.copytree(
        workspace.folder, tmp_path / "forgot", ignore=shutil.ignore_patterns(".snakemake")
    )
    clean.run("fig11", cores=1, **LONG)
    for killed in (workspace, Workspace(tmp_path / "forgot")):
        assert killed.run("fig11", **LONG).made == {"fig11"}
        assert killed.contents("figures/*") == clean.contents("figures/*")


def test_a_killed_fit_keeps_its_finished_starts(tmp_path):
    workspace, config = Workspace(tmp_path), {"fitting": {"max_starts": 2}}
    process = workspace.start("fit_wt2", cores=1, **config)
    starts = (line for line in process.stdout if "computing fit_search" in line)
    finished, _ = next(starts), next(starts)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    resumed = workspace.run("fit_wt2", **config)
    assert finished not in resumed.output
    assert "fit_wt2" in resumed.made


@pytest.mark.parametrize("config", [{}, LONG], ids=["small", "with its own job"])
def test_a_damaged_entry_is_detected_and_recomputed(tmp_path, config):
    workspace = Workspace(tmp_path)
    workspace.run("fig11", **config)
    before = workspace.contents("figures/*")
    (entry,) = workspace.results.glob("cache/simulation/*")
    entry.write_bytes(entry.read_bytes()[:1000] + b"rot" + entry.read_bytes()[1003:])
    assert workspace.run("fig11", **config).simulations == 1
    assert workspace.contents("figures/*") == before


def test_two_projects_share_a_cache_at_once(tmp_path):
    projects = [Workspace(tmp_path / name) for name in "abc"]
    config = {"cache": str(tmp_path / "shared cache"), **LONG, **sweep(0.2, 0.3)}
    for process in [project.start("table4", "sweep_mine", **config) for project in projects[:2]]:
        finish(process)
    late = projects[2].run("table4", "sweep_mine", cores=1, **config)
    assert "computing" not in late.output
    assert "0 of 2 points are new" in late.output
    first, *others = (project.contents("tables/*", "sweeps/*") for project in projects)
    assert others == [first, first]


def test_a_second_run_in_the_same_folder_is_refused_but_a_dry_run_is_not(tmp_path):
    workspace = Workspace(tmp_path)
    process = workspace.start("table1")
    assert any("localrule table1" in line for line in process.stdout)
    os.killpg(process.pid, signal.SIGSTOP)
    try:
        second, dry = workspace.run("table1", check=False), workspace.run("table1", "-n")
    finally:
        os.killpg(process.pid, signal.SIGCONT)
    finish(process)
    assert "another run is using this folder" in second.output
    assert "table1" in dry.output


def test_a_sweep_reruns_by_point(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.run("sweep_mine", **sweep(0.2, 0.4))
    before = pd.read_csv(workspace.results / "sweeps/mine.csv")
    assert workspace.run("sweep_mine", **sweep(0.2, 0.4)).idle
    assert (
        "computed 1 simulated points" in workspace.run("sweep_mine", **sweep(0.2, 0.3, 0.4)).output
    )
    assert len(pd.read_csv(workspace.results / "sweeps/mine.csv")) == 3
    assert "computed" not in workspace.run("sweep_mine", **sweep(0.2, 0.4)).output
    assert pd.read_csv(workspace.results / "sweeps/mine.csv").equals(before)


def test_a_bad_config_stops_before_any_job_with_one_line(tmp_path):
    run = Workspace(tmp_path).run(check=False, motors={"dynein": {"stal_force": 1}})
    lines = run.output.splitlines()
    assert run.status != 0
    assert lines == [
        "error: mine.yaml: motors.dynein.stal_force: unknown key; did you mean 'stall_force'?"
    ]
    assert not (tmp_path / "results").exists()

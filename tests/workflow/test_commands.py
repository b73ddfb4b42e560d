"""The commands as Snakemake's users expect them."""

import json
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from cargos import ROOT
from workspace import Workspace

from tugcore.cli import command_line, snakemake_arguments

pytestmark = pytest.mark.workflow

FILES = ROOT / "tests/config/files"


def arguments(*typed):
    return snakemake_arguments(*command_line().parse_known_args(["run", *typed]))


def test_the_bundled_profile_is_found_but_the_users_own_wins(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    assert str(ROOT / "profiles/slurm") in arguments("--profile", "slurm")
    (tmp_path / "snakemake/slurm").mkdir(parents=True)
    assert "slurm" in arguments("--profile=slurm")


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, ": cannot be read"), ("cargos:\n\tx: wt2", ", line 2: "), ("- 1", ": must hold keys")],
)
def test_an_unreadable_config_gets_one_line(tmp_path, content, message):
    if content:
        (tmp_path / "mine.yaml").write_text(content)
    run = Workspace(tmp_path).tugcore("run", "-c1", "--configfile", "mine.yaml", check=False)
    (line,) = run.output.splitlines()
    assert (run.status, line.startswith("error: "), f"mine.yaml{message}" in line) == (
        1,
        True,
        True,
    )


def test_configs_and_assignments_layer_under_a_users_own_profile(tmp_path):
    (tmp_path / "profiles/default").mkdir(parents=True)
    (tmp_path / "profiles/default/config.yaml").write_text("cores: 2\n")
    layers = [f"--configfile={FILES / name}.yaml" for name in ("utf16", "sweep_named_batch")]
    more = ["--config", "seed=5", "fits={wt3: null}", "--config", "results=r 2", "--quick"]
    command = ["run", "table_of_batch", "cargo_x", *layers, *more]
    workspace = Workspace(tmp_path)
    assert "quick.yaml, then " in workspace.tugcore(*command).output
    record = json.loads((tmp_path / "r 2/provenance/cargo_x.json").read_text(encoding="utf-8"))
    task = record["tasks"][record["needs"]["simulation"]]["params"]
    assert (task["seed"], task["cargo"]["minus"]["forward_velocity"]) == (5, 0.8)
    assert len(pd.read_csv(tmp_path / "r 2/sweeps/batch.csv")) == 2
    assert workspace.tugcore(*command).idle


def test_make_passes_both_its_arguments_and_its_folder_on():
    command = ["make", "-n", "-o", ".venv/.ready", "ARGS=--config seed=5", "RESULTS=r2"]
    printed = subprocess.check_output(command, cwd=ROOT, text=True)
    assert "tugcore run" in printed
    assert '--config seed=5 --config "results=r2"' in printed


def test_each_genotype_is_a_fit_of_its_own(tmp_path):
    run = Workspace(tmp_path).tugcore(
        "run", "fit_f", "-n", "--configfile", FILES / "genotypes.yaml"
    )
    assert all(f"results/fits/f.{name}/fit.png" in run.output for name in ("+_+", "+_-", "-_-"))
    assert not (tmp_path / "results").exists()


def test_as_a_module_it_takes_the_config_that_it_is_given(tmp_path):
    text = "module tug:\n    snakefile: {root!r}\n    config: {config}\n"
    text += "use rule * from tug as tug_*\n"
    command = [sys.executable, "-m", "snakemake", "tug_table1", "--cores", "1"]
    for rate in (0.5, 0.7):
        config = {"results": "out", "motors": {"dynein": {"unbinding_rate": rate}}}
        (tmp_path / "Snakefile").write_text(
            text.format(root=str(ROOT / "Snakefile"), config=config)
        )
        Workspace(tmp_path).call(*command)
        table = pd.read_csv(tmp_path / "out/tables/table1.csv", index_col=["motor", "parameter"])
        assert table.at[("dynein", "unbinding_rate"), "value"] == rate
    assert Workspace(tmp_path).call(*command).idle


def test_a_failed_job_gives_its_cause_and_its_log(tmp_path):
    workspace = Workspace(tmp_path, own_source=True)
    workspace.edit("workflow/scripts/table1.py", "job.write(*table1(motors, job.edits))", "1 / 0")
    run = workspace.call(sys.executable, "-m", "snakemake", "table1", "--cores", "1", check=False)
    assert run.status == 1
    assert run.output.splitlines() == [
        "Config: config/config.yaml",
        "error: table1 failed: ZeroDivisionError: division by zero",
        "error: its log is results/logs/table1.log",
        "Stopped with 1 of 1 results not made.",
        "Open results/index.html",
    ]


def test_a_terminal_gets_a_bar(tmp_path):
    ours, theirs = pty.openpty()
    command = [Path(sys.executable).with_name("tugcore"), "run", "table1", "-c1"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    process = subprocess.Popen(command, cwd=tmp_path, stdout=theirs, stderr=theirs, env=environment)
    os.close(theirs)
    shown = b""
    with suppress(OSError):  # a terminal gives 4 kB a read, and an error at its end
        while more := os.read(ours, 4096):
            shown += more
    parts = ("━", " of 1 jobs", "table1", "Open results/index.html")
    assert (process.wait(), [part for part in parts if part.encode() not in shown]) == (0, [])


def test_a_quiet_run_shows_only_the_warnings_of_jobs_and_fits(tmp_path):
    (tmp_path / "table.csv").write_text("quantity,value\nattachment_time,9\nmean_bound_plus,0.1\n")
    one = {"plus": "kinesin", "n_plus": 1}
    fit = {"data": "table.csv", "cargo": one, "free": "unbinding_rate"}
    sweep = {"cargo": one, "axes": {"n_plus": [1, 2]}, "quantities": "reversal_time"}
    config = {"sweeps": {"one": sweep}, "fits": {"mine": fit}}
    (tmp_path / "config.yaml").write_text(json.dumps(config))
    run = Workspace(tmp_path).tugcore("run", "table_of_one", "fit_mine", "--quick", "-c2", "-q")
    of_job, of_fit = run.output.splitlines()
    assert of_job.startswith("warning: table_of_one: 2 of 2 points lack values")
    assert of_fit.startswith("warning: mine: this is a poor fit")


@pytest.mark.parametrize("forks", [True, False])
def test_the_server_can_be_switched_off(tmp_path, forks):
    workspace = Workspace(tmp_path, own_source=True)
    probe = 'import os; print("note: served", "TUGCORE_LAUNCHER" in os.environ); job.write('
    workspace.edit("workflow/scripts/table1.py", "job.write(", probe)
    command = [sys.executable, "-m", "snakemake", "table1", "-c1", "--config", f"fork_jobs={forks}"]
    assert f"served {forks and sys.platform == 'linux'}" in workspace.call(*command).output


def test_an_unknown_target_gets_one_line_with_the_nearest(tmp_path):
    run = Workspace(tmp_path).tugcore("run", "explore", "--cores", "1", check=False)
    said = "error: this config has no target 'explore'; did you mean 'explorer'?"
    assert (run.status, run.output.splitlines()[1:]) == (1, [said])


@pytest.mark.workflow
def test_a_cluster_job_uses_the_cores_that_it_reserved(tmp_path):
    """A run plans the job, and a second Snakemake stands for the one that a cluster starts."""
    workspace = Workspace(tmp_path)
    fit = {"data": "examples/vesicles.csv", "conditions": "control", "cargo": "wt2", "starts": 1}
    config = {"fits": {"mine": fit | {"free": ["minus.unbinding_rate"]}}}
    planned = workspace.run("fit_mine", cores=3, **config).output
    job = planned[planned.index("rule compute_fit_intervals") :]
    assert "threads: 3" in job and "mem_mb=1800" in job
    stem = re.search(r"stem=(\S+)", job)[1]
    (workspace.results / f".work/fit_intervals/{stem}.done").unlink()
    remote = ["--mode", "remote", "--target-jobs", f"compute_fit_intervals:stem={stem}"]
    assert "TUGCORE_THREADS=3" in workspace.run(*remote, "--dry-run", cores=8, **config).output

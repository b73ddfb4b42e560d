"""Traces, planned experiments, Sobol samples and figures' options, through the real command."""

import os
import signal
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
import yaml
from cargos import KINESIN, WT2
from instruments import Flaws, trapped
from workspace import Workspace, finish

from tugcore import Cargo, Trap, film, record

pytestmark = pytest.mark.workflow
PAIR = WT2.changed({"n_both": 1})
OF_PAIR = {"base": "wt2", "n_plus": 1, "n_minus": 1}


def run(workspace, *targets, **config):
    (workspace.folder / "config.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
    return workspace.tugcore("run", *targets, "--cores", "2").output


def test_traces_are_compared_and_fitted_together_with_tracks(tmp_path):
    cargos = {
        "wt": PAIR,
        "weak": PAIR.changed({"minus.stall_force": 0.7}, keep_backward_slope=False),
    }
    traces = [
        record(cargo, Trap(50), 200, 50, 0.1, seed, cells=4).assign(genotype=name)
        for seed, (name, cargo) in enumerate(cargos.items())
    ]
    pd.concat(traces).to_csv(tmp_path / "beads.csv", index=False)
    film(PAIR, 20, 300, 10, cells=4).rename(columns={"x": "x (µm)"}).to_csv(
        tmp_path / "wt.csv", index=False
    )
    fit = {"tracks": "free", "traces": "held", "cargo": OF_PAIR, "starts": 1, "shared": []}
    said = run(
        Workspace(tmp_path),
        "traces",
        "fit_both",
        tracks={"free": {"files": {"wt": "wt.csv"}}},
        traces={"held": {"files": "beads.csv", "stiffness": "0.05 pN/nm"}},
        fits={"both": fit | {"which_changed": ["stall_force"]}},
    )
    assert "'weak' differs from" in said and "pull peak force minus (down" in said
    ranking = pd.read_csv(tmp_path / "results/fits/both/which_changed.csv")
    assert list(ranking.query("status == 'explains the data'")["differs"]) == ["minus.stall_force"]


def test_a_fit_with_priors_has_an_ensemble_whose_populations_are_cached(tmp_path):
    (tmp_path / "runs.csv").write_text("quantity,value,error\nattachment_distance,2 µm,0.1 µm\n")
    workspace = Workspace(tmp_path)
    fit = {"data": "runs.csv", "cargo": {"plus": "kinesin", "n_plus": 1}, "intervals": "ensemble"}
    fit["free"] = ["unbinding_rate", "forward_velocity"]
    fit["priors"] = {"forward_velocity": "800 ± 80 nm/s"}
    said = run(workspace, "fit_one", fits={"one": fit})
    table = (workspace.results / "fits/one/parameters.md").read_text(encoding="utf-8")
    assert "add next to nothing on the motors' speed" in table and "not converged" not in said
    members = pd.read_csv(workspace.results / "fits/one/ensemble.csv")
    rates = np.log(members["plus.unbinding_rate"])
    # The rate is the velocity over the distance, so their errors add.
    spread = np.hypot(np.log(1.1), 0.05)
    assert rates.mean() == pytest.approx(np.log(0.4), abs=5 * spread / len(rates) ** 0.5)
    assert rates.std() == pytest.approx(spread, rel=5 / (2 * len(rates)) ** 0.5)

    run(workspace, "fit_one", fits={"one": fit}, fitting={"ensemble": {"populations": 5}})
    more = pd.read_csv(workspace.results / "fits/one/ensemble.csv")
    pd.testing.assert_frame_equal(more.query("population < 4"), members)

    fit["priors"] = {"stall_force": "6 ± 1 pN"}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"fits": {"one": fit}}))
    refused = workspace.tugcore("run", "fit_one", check=False)
    assert refused.status and "config.yaml: fits.one" in refused.output
    assert "stall_force" in refused.output and "Traceback" not in refused.output


def test_init_sets_up_one_kinesin_on_a_linkage_and_finds_its_speed(tmp_path):
    truth = Cargo(KINESIN, KINESIN, 1, 0).changed(
        {"load_sharing": "elastic", "plus.forward_velocity": 0.7, "plus.binding_rate": 0.7}
    )
    forces = trapped(truth, Flaws(), seed=1, beads=1, seconds=600)[["time", "force"]]
    forces.set_axis(["time (s)", "force (pN)"], axis=1).to_csv(tmp_path / "bead.csv", index=False)
    workspace = Workspace(tmp_path)
    workspace.tugcore("init", "bead.csv", "--motors", "1+0")
    workspace.edit("config.yaml", "stiffness: null", "stiffness: 0.05 pN/nm")
    workspace.edit("config.yaml", "\n# fits", "\nfits")
    workspace.edit("config.yaml", "\n#  ", "\n ")
    workspace.edit("config.yaml", "seed: 1", "seed: 1\nfitting: {confidence: 99.9 %}")
    said = workspace.tugcore("run", "fit_bead", "--cores", "2").output
    table = (workspace.results / "fits/bead/parameters.md").read_text(encoding="utf-8")
    assert "fits these traces within their errors" in said and "50 pN/µm ± 10 %" in table
    found = pd.read_csv(workspace.results / "fits/bead/parameters.csv", index_col="parameter")
    for name, true in (("plus.forward_velocity", 0.7), ("plus.stall_force", 6)):
        low, high = found.loc[name, ["low", "high"]]
        assert low < true < high < 4 * low


def test_more_repeats_reuse_the_old(tmp_path):
    workspace = Workspace(tmp_path)
    planned = {"control": OF_PAIR, "treated": {"plus": {"forward_velocity": 0.2}}, "cells": 4}
    planned |= {"tracks": 5, "frame_rate": 10, "cell_spread": {"both.forward_velocity": "5 %"}}
    assert "is 4 cells of 5 tracks" in run(
        workspace, "power", power={"p": planned | {"repeats": 20}}
    )
    (log,) = workspace.results.glob("logs/**/p.4x5*.log")
    written = log.stat().st_mtime_ns
    run(workspace, "power_p", power={"p": planned | {"repeats": 30}})
    assert log.stat().st_mtime_ns == written
    assert pd.read_csv(workspace.results / "power/p.csv").at[0, "repeats"] == 30


def test_a_sobol_sample_and_a_grid_in_a_style_of_ones_own(tmp_path):
    (tmp_path / "mine.mplstyle").write_text("font.family: serif  # for a journal\n")
    axes = {"minus.stall_force": {"start": 0.5, "stop": 2}, "drag": [0, 1e-6]}
    sweeps = {
        "ranked": {"cargo": "wt2", "combine": "sobol", "samples": 64, "axes": axes},
        "plain": {"cargo": "wt2", "axes": {"drag": [0, 1, 2]}, "quantities": "mean_velocity"},
    }
    figures = {"style": "mine.mplstyle", "svg": True}
    said = run(Workspace(tmp_path), "sweep_ranked", "sweep_plain", sweeps=sweeps, figures=figures)
    assert "depends most on the minus stall force" in said
    folder = tmp_path / "results/sweeps"
    assert len(pd.read_csv(folder / "ranked_sensitivity.csv")) == 4
    picture = (folder / "plain.svg").read_text(encoding="utf-8")
    assert ">mean velocity (µm/s)</text>" in picture and "DejaVu Serif" in picture
    shown = pd.read_csv(tmp_path / "results/plotted/sweeps/plain.csv")
    assert list(shown["y"]) == list(pd.read_csv(folder / "plain.csv")["mean_velocity"])


def test_the_extras_of_the_trap_and_of_slopes(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.run("trap", "slopes")
    forces = pd.read_csv(workspace.results / "extras/trap.csv").query("team == 'plus'")["force"]
    assert list(forces) == pytest.approx([3.0, 2.9, 5.4, 5.4], abs=0.2)
    # Scaling all four forces alike changes no motion, and scales the stall force.
    slopes = pd.read_csv(workspace.results / "extras/slopes.csv")
    of_forces = slopes[slopes["parameter"].str.endswith("force")].groupby("quantity")["slope"].sum()
    assert of_forces["stall_force_plus"] == pytest.approx(1, abs=0.15)
    assert of_forces["long_run_velocity_plus"] == pytest.approx(0, abs=0.15)


@pytest.mark.parametrize("how", ["Ctrl-C", "kill"])
def test_a_stopped_run_says_what_stopped_it(tmp_path, how):
    (tmp_path / "config.yaml").write_text("sampling: {duration: 2e7 s}\nfork_jobs: false\n")
    workspace = Workspace(tmp_path)
    hearing = ["env", "--default-signal=INT"]  # whatever runs in the background ignores it
    process = workspace.spawn(
        [*hearing, Path(sys.executable).with_name("tugcore"), "run", "trap", "--cores", "1"]
    )
    while not any("computing" in log.read_text() for log in tmp_path.glob("results/logs/**/*.log")):
        assert process.poll() is None
        time.sleep(0.2)
    if how == "kill":
        psutil.Process(process.pid).children(recursive=True)[-1].kill()
    else:
        os.killpg(process.pid, signal.SIGINT)
    said = finish(process, check=False).output
    assert ("was killed" if how == "kill" else "Interrupted.") in said
    assert "failed" not in said and "Traceback" not in said

"""What was written against the first release still works. format1/ holds its files, unedited."""

import inspect
import json
import re
import shutil

import pandas as pd
import pytest
from cargos import DEFAULTS, FIG3B, PAPER, ROOT
from tutorials import printed_and_promised
from workspace import Workspace

import tugcore
from tugcore.cache.store import read_entry
from tugcore.config.layers import Layers
from tugcore.fitting.fit import Fit
from tugcore.targets.paper.scorecard.baseline import moved, read_numbers
from tugcore.targets.plans import Plans

OLD = ROOT / "tests/promises/format1"
SURFACE = json.loads((OLD / "surface.json").read_text(encoding="utf-8"))


def test_its_tutorial_prints_what_it_said(monkeypatch, capsys):
    monkeypatch.chdir(OLD)
    printed, promised = printed_and_promised(OLD / "tutorial.md", capsys)
    assert printed == promised


def test_its_names_keep_their_arguments_and_defaults():
    assert set(SURFACE["names"]) <= set(tugcore.__all__)
    for name, before in SURFACE["calls"].items():
        parameters = inspect.signature(getattr(tugcore, name)).parameters.values()
        now = {
            str(p.replace(annotation=p.empty)) + " (keyword)" * (p.kind == p.KEYWORD_ONLY): p
            for p in parameters
        }
        # An argument that was required may have gained a default.
        now = {
            (bare if (bare := re.sub(r"=\S+", "", text)) in before else text): p
            for text, p in now.items()
        }
        positional = [text for text in before if "keyword" not in text]
        assert list(now)[: len(positional)] == positional
        assert set(before) <= set(now)
        assert all(p.default is not p.empty for text, p in now.items() if text not in before)


def test_its_results_keep_their_attributes():
    results = [tugcore.steady_state(FIG3B), tugcore.simulate(FIG3B, 10), FIG3B, FIG3B.plus]
    results += [tugcore.trajectory(FIG3B, 1), tugcore.Camera()]
    found = {type(result).__name__: dir(result) for result in results}
    found["Fit"] = [*dir(Fit), *Fit.__dataclass_fields__]
    for name, members in SURFACE["members"].items():
        assert set(members) <= set(found[name])


@pytest.mark.parametrize("path", sorted(OLD.glob("config/**/*.yaml")), ids=lambda path: path.name)
def test_its_configs_mean_what_they_did(path, tmp_path):
    shutil.copytree(OLD / "config", tmp_path / "config")
    (tmp_path / "config/published").symlink_to(ROOT / "config/published")
    plans = Plans(Layers(DEFAULTS, [tmp_path / path.relative_to(OLD)]))
    assert plans.project.cargo("wt2") == PAPER.cargo("wt2")
    assert len(plans.paper.refits) == 5


def test_its_starter_and_example_run(tmp_path):
    workspace = Workspace(tmp_path)
    names = ("quick.yaml", "starter.yaml", "examples/fit.yaml")
    workspace.layers = [OLD / "config" / name for name in names]
    fewer = {"vesicles": {"conditions": "control", "scan": {"n_minus": 4}}}
    workspace.run("cargos", "sweep_my_sweep", "fit_vesicles", fits=fewer)
    assert len(pd.read_csv(workspace.results / "sweeps/my_sweep.csv")) == 12
    assert workspace.contents("cargos/my_vesicle.png", "fits/vesicles/parameters.csv")


def test_its_targets_exist(tmp_path):
    listed = Workspace(tmp_path).run("--list-target-rules").output.split()
    assert set(SURFACE["targets"]) <= set(listed)


def test_its_cache_entry_opens():
    (path,) = OLD.glob("old_results/cache/curve/*.npz")
    tables, about = read_entry(path)
    written = pd.read_csv(OLD / "old_results/extras/reversal_times.csv")
    assert tables["curve"]["reversal_time"] == pytest.approx(written["reversal_time"], rel=1e-11)
    assert about["params"]["parameter"] == "n_both"


def test_its_results_folder_takes_a_new_run(tmp_path):
    workspace = Workspace(tmp_path)
    shutil.copytree(OLD / "old_results", workspace.results)
    workspace.layers = [OLD / "config/quick.yaml"]
    before = workspace.contents("tables/*.csv", "tables/*.md", "tables/*.tex", "cache/curve/*")
    workspace.run("table1", "reversal_times")
    assert workspace.contents(*before) == before
    now, then = (
        pd.read_csv(folder / "extras/reversal_times.csv")
        for folder in (workspace.results, OLD / "old_results")
    )
    pd.testing.assert_frame_equal(now, then, rtol=1e-9)
    now, then = (
        json.loads((folder / "provenance/reversal_times.json").read_text(encoding="utf-8"))
        for folder in (workspace.results, OLD / "old_results")
    )
    assert then.keys() <= now.keys()


def test_its_baseline_opens_and_agrees_with_todays():
    old, today = read_numbers(OLD / "baseline.csv"), read_numbers(ROOT / "config/baseline.csv")
    assert len(old) > 20
    assert moved(today[today["name"].isin(old["name"])], old).empty

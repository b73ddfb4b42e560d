"""What was written against a release still works. The folders hold each one's files, unedited.

format1/ is from the first release, whose stored files have format 1.
"""

from cargos import kinesins
import inspect
import json
import re
import shutil
from operator import attrgetter
from pathlib import Path

import pandas as pd
import pytest
from cargos import DEFAULTS, FIG3B, PAPER, ROOT
from tutorials import printed_and_promised
from workspace import Workspace

import tugcore
from tugcore.cache.store import read_entry
from tugcore.config.layers import Layers
from tugcore.targets.paper.scorecard.baseline import changes_from, read_numbers
from tugcore.targets.plans import Plans

OLD = ROOT / "tests/promises/format1"
SECOND = ROOT / "tests/promises/00da922"
THIRD = ROOT / "tests/promises/1cead9c"
FOURTH = ROOT / "tests/promises/d26b5dc"
RELEASES = [OLD, SECOND, THIRD, FOURTH]
CONFIGS = [path.relative_to(OLD.parent) for path in OLD.parent.glob("*/config/**/*.yaml")]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def surface(release):
    return json.loads((release / "surface.json").read_text(encoding="utf-8"))


def assert_makes_its_files(workspace, release):
    promised = surface(release)["examples"]
    workspace.run(*promised["targets"])
    assert [name for name in promised["outputs"] if not (workspace.results / name).exists()] == []
    for name, heading in promised["headings"].items():
        # A quick run's mark comes last, after any new columns.
        columns = heading.removesuffix(",quality")
        assert (workspace.results / name).read_text(encoding="utf-8").startswith(columns)


@each_release
def test_its_tutorial_prints_what_it_said(release, monkeypatch, capsys, tmp_path):
    copy = shutil.copytree(release, tmp_path / "release")  # a tutorial may write files
    monkeypatch.chdir(copy / "config/examples" if release in (THIRD, FOURTH) else copy)
    printed, promised = printed_and_promised(release / "tutorial.md", capsys)
    assert printed == promised


@each_release
def test_its_names_keep_their_arguments_and_defaults(release):
    assert set(surface(release)["names"]) <= set(tugcore.__all__)
    for name, before in surface(release)["calls"].items():
        parameters = inspect.signature(attrgetter(name)(tugcore)).parameters.values()
        now = {
            str(p.replace(annotation=p.empty)) + " (keyword)" * (p.kind == p.KEYWORD_ONLY): p
            for p in parameters
        }
        # An argument that was required may have gained a default.
        now = {
            (bare if (bare := re.sub(r"=\S+", "", text)) in before else text): p
            for text, p in now.items()
        }
        positional = [text for text in before if "keyword" not in text and "**" not in text]
        assert list(now)[: len(positional)] == positional
        assert set(before) <= set(now)
        assert all(p.default is not p.empty for text, p in now.items() if text not in before)


@each_release
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_its_results_keep_their_attributes(release):
    results = [tugcore.steady_state(FIG3B), tugcore.simulate(FIG3B, 10), FIG3B, FIG3B.plus]
    results += [tugcore.trajectory(FIG3B, 1), tugcore.Camera()]
    found = {type(result).__name__: dir(result) for result in results}
    tracks = tugcore.film(FIG3B, 3, 50)
    found["Measured"] = dir(tugcore.measure_tracks(tracks))
    found["Comparison"] = dir(tugcore.compare_tracks({"a": tracks, "b": tracks}))
    trap = tugcore.Trap(50)
    found["Trap"] = dir(trap)
    found["ForceDistribution"] = dir(tugcore.force_distribution(kinesins(1, 0), trap))
    found["MeasuredTraces"] = dir(tugcore.measure_traces(tugcore.record(FIG3B, trap)))
    found["Power"] = dir(tugcore.detection_power(FIG3B, FIG3B, 3, 2, frames=30, repeats=1))
    best = tugcore.fit({"attachment_time": 2}, FIG3B, ["plus.binding_rate"])
    for name in ("Fit", "TrackFit", "JointFit"):
        found[name] = dir(best)
    for name, members in surface(release)["members"].items():
        assert set(members) <= set(found[name])


@pytest.mark.parametrize("name", sorted(map(str, CONFIGS)))
def test_its_configs_mean_what_they_did(name, tmp_path):
    release, *inside = Path(name).parts
    shutil.copytree(OLD.parent / release / "config", tmp_path / "config")
    (tmp_path / "config/published").symlink_to(ROOT / "config/published")
    plans = Plans(Layers(DEFAULTS, [tmp_path.joinpath(*inside)]))
    assert plans.project.cargo("wt2") == PAPER.cargo("wt2")
    assert len(plans.paper.refits) == 5


@pytest.mark.workflow
def test_its_starter_and_example_run(tmp_path):
    workspace = Workspace(tmp_path)
    names = ("quick.yaml", "starter.yaml", "examples/fit.yaml")
    workspace.layers = [OLD / "config" / name for name in names]
    fewer = {"vesicles": {"conditions": "control", "scan": {"n_minus": 4}}}
    workspace.run("cargos", "sweep_my_sweep", "fit_vesicles", fits=fewer)
    assert len(pd.read_csv(workspace.results / "sweeps/my_sweep.csv")) == 12
    assert workspace.contents("cargos/my_vesicle.png", "fits/vesicles/parameters.csv")


@pytest.mark.workflow
def test_the_examples_of_00da922_give_its_files_columns_and_fit(tmp_path):
    workspace = Workspace(tmp_path)
    names = ("quick.yaml", "examples/fit.yaml", "examples/tracks.yaml")
    workspace.layers = [SECOND / "config" / name for name in names]
    assert_makes_its_files(workspace, SECOND)

    def now_and_then(name):
        folders = workspace.results / "fits/filmed", SECOND / "fits"
        return [pd.read_csv(folder / f"{name}.csv") for folder in folders]

    now, then = now_and_then("parameters")
    assert list(now["parameter"]) == list(then["parameter"])
    # That release found an end to 1 % of the way there, and a tight one less well.
    allowed = 0.02 * (then["high"] - then["low"]).fillna(0)
    for column in ("value", "low", "high"):
        assert not ((now[column] - then[column]).abs() > allowed).any()
    now, then = now_and_then("models")
    assert now.at[0, "chi_square"] == pytest.approx(then.at[0, "chi_square"], rel=1e-3)
    assert (now["chi_square"] < 1.001 * then["chi_square"]).all()  # it missed a rival's best


@pytest.mark.workflow
def test_the_examples_of_1cead9c_give_its_files_columns_and_fit(tmp_path):
    workspace = Workspace(tmp_path)
    examples = [f"examples/{name}.yaml" for name in ("experiment", "fit", "cargo", "sweep")]
    workspace.layers = [THIRD / "config" / name for name in ("quick.yaml", *examples)]
    assert_makes_its_files(workspace, THIRD)

    def now_and_then(name):
        folders = workspace.results / "fits/experiment", THIRD / "fits"
        return [pd.read_csv(folder / f"{name}.csv") for folder in folders]

    now, then = now_and_then("parameters")
    for prefix, value in (("", "value"), ("ratio_", "ratio")):
        allowed = 0.02 * (then[f"{prefix}high"] - then[f"{prefix}low"])
        for column in (value, f"{prefix}low", f"{prefix}high"):
            assert not ((now[column] - then[column]).abs() > allowed).any()
    now, then = now_and_then("which_changed")
    assert now.at[0, "differs"] == then.at[0, "differs"]
    assert dict(now[["differs", "status"]].values) == dict(then[["differs", "status"]].values)


@pytest.mark.workflow
def test_the_examples_of_d26b5dc_give_its_files_columns_and_fits(tmp_path):
    workspace = Workspace(tmp_path)
    examples = [f"examples/{name}.yaml" for name in ("experiment", "vitro", "trap")]
    workspace.layers = [FOURTH / "config" / name for name in ("quick.yaml", *examples)]
    assert_makes_its_files(workspace, FOURTH)
    for name in ("experiment", "scaffolds"):
        now = pd.read_csv(workspace.results / f"fits/{name}/parameters.csv")
        then = pd.read_csv(FOURTH / f"fits/{name}.csv")
        assert list(now["parameter"]) == list(then["parameter"])
        allowed = 0.02 * (then["high"] - then["low"])
        for column in ("value", "low", "high"):
            assert not ((now[column] - then[column]).abs() > allowed).any()


def test_their_targets_exist(tmp_path):
    listed = Workspace(tmp_path).run("--list-target-rules").output.split()
    assert {target for release in RELEASES for target in surface(release)["targets"]} <= set(listed)


def test_its_cache_entry_opens():
    (path,) = OLD.glob("old_results/cache/curve/*.npz")
    tables, about = read_entry(path)
    written = pd.read_csv(OLD / "old_results/extras/reversal_times.csv")
    assert tables["curve"]["reversal_time"] == pytest.approx(written["reversal_time"], rel=1e-11)
    assert about["params"]["parameter"] == "n_both"


@pytest.mark.workflow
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
    assert changes_from(old, today).table.empty

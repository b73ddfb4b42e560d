"""One quick run of everything, and what reruns do after it."""

import json
import re
import shutil
from urllib.parse import unquote

import pandas as pd
import pytest
import yaml
from cargos import ROOT
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from workspace import Workspace

from tugcore.plotting.style import VERMILION

pytestmark = [pytest.mark.workflow, pytest.mark.xdist_group("whole run")]
ODD_NAME = "=my $cargo; {x} 50%"
OWN = {"cargos": {ODD_NAME: {"plus": {"base": "kinesin", "stall_force": "3 pN"}, "n_plus": 2}}}
SUMMARIES = ("fits/summary.csv", "scorecard.csv")
MUTANT = {"cargos": {**OWN["cargos"], "dhc8-1": {"minus": {"binding_rate": 2.2}}}}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("whole") / "a project")
    (workspace.folder / "config.yaml").write_text(yaml.safe_dump(OWN))
    workspace.said = workspace.tugcore("run", "--quick", "--cores", "2").output
    return workspace


@pytest.fixture
def workspace(finished, tmp_path):
    shutil.copytree(finished.folder, tmp_path / "copy")
    return Workspace(tmp_path / "copy")


def test_every_artefact_is_there(finished):
    names = [f"figures/fig{n:02}.{suffix}" for n in range(1, 12) for suffix in ("pdf", "png")]
    names += [f"tables/table{n}.{suffix}" for n in range(1, 5) for suffix in ("csv", "md", "tex")]
    names += [f"extras/{name}.png" for name in ("reversal_times", "force_velocity", "catch_bond")]
    names += ["scorecard.md", "scorecard.png", "fits/wt2/fit.png", "cargos/my_cargo_x_50.png"]
    assert [name for name in names if not (finished.results / name).stat().st_size] == []
    table3, card, fits = (
        pd.read_csv(finished.results / f"{name}.csv")
        for name in ("tables/table3", "scorecard", "fits/summary")
    )
    assert list(table3)[:6] == [
        "condition",
        "quantity",
        "value",
        "stderr",
        "paper_simulation",
        "experiment",
    ]
    assert list(card)[:5] == ["artefact", "claim", "paper", "ours", "verdict"]
    assert list(fits)[:3] == ["fit", "distance", "paper_distance"]
    assert table3["paper_simulation"].count() == card["within_rounding"].count() == 120
    assert (len(fits), (card["artefact"] == "Table 4").sum()) == (10, 20)
    table2 = (finished.results / "tables/table2.md").read_text("utf-8")
    assert "a factor of 3 for Wt II; 2 for Dhc6-10/+" in table2
    assert {line.count("|") for line in table2.splitlines() if line.startswith("|")} == {9}
    motors = pd.read_csv(finished.results / "tables/table2.csv").dropna(subset="ours")
    members = pd.read_csv(finished.results / "tables/table2_members.csv")
    medians = members.groupby("condition").median(numeric_only=True)
    of_members = [
        medians.at[row.condition, f"{row.team}.{row.parameter}"] for row in motors.itertuples()
    ]
    assert list(motors["ours"]) == pytest.approx(of_members) and len(motors) == 38
    # No prior is centred on a published value: Wt II's on round numbers, the others' on ours.
    centres = motors.set_index(["condition", "team", "parameter"])
    assert set(centres.loc["wt2", "prior"]) == {0.1, 1, 3}
    assert list(centres.loc["wt3", "prior"]) == pytest.approx(list(centres.loc["wt2", "ours"]))
    is_inside = motors["published"].between(motors["ours_low"], motors["ours_high"])
    page = (finished.results / "index.html").read_text(encoding="utf-8")
    assert f"Table 2: {is_inside.sum()} of 38 printed values" in page
    assert card["share_of_members"].between(0, 1).sum() == 14
    assert card["deviation"][card["artefact"] == "Authors' program"].abs().max() < 0.005
    distances = fits.set_index("fit")["distance"]
    assert distances["joint"] == pytest.approx(distances.filter(like="joint: ").sum())


@pytest.mark.parametrize("release", ["format1", "00da922"])
def test_each_releases_outputs_and_columns_are_there(finished, release):
    old = json.loads((ROOT / f"tests/promises/{release}/surface.json").read_text(encoding="utf-8"))
    assert [name for name in old["outputs"] if not (finished.results / name).exists()] == []
    for name, heading in old["headings"].items():
        assert (finished.results / name).read_text(encoding="utf-8").startswith(heading)


def test_a_run_says_little_and_ends_with_what_to_open(finished):
    lines = finished.said.splitlines()
    assert len(lines) <= 60
    assert lines[0].startswith("Config: ") and lines[0].endswith("quick.yaml, then config.yaml")
    assert not re.search("[0-9a-f]{12}", finished.said)
    assert all(
        part in finished.said for part in ("results/figures/", "Table 3, simulated", "Rough")
    )
    assert lines[-1] == "Open results/index.html"
    # The paper's figures and fits give a user nothing to act on. Table 3 may, in a quick run.
    warnings = [line for line in lines if line.startswith("warning") and "Table 3" not in line]
    assert [line.partition(" for ")[0] for line in warnings] == [f"warning: {ODD_NAME}: no samples"]


def test_the_page_shows_everything_in_order_and_its_links_work(finished):
    page = (finished.results / "index.html").read_text(encoding="utf-8")
    links = [unquote(link) for link in re.findall(r'(?:href|src)="([^#"]+)"', page)]
    assert [link for link in links if not (finished.results / link).is_file()] == []
    kinds = [path for end in ("pdf", "png", "csv") for path in finished.results.rglob(f"*.{end}")]
    assert {str(path.relative_to(finished.results)) for path in kinds} <= set(links)
    assert all(f'id="{name}"' in page for name in re.findall(r'href="#(\w+)"', page))
    order = ["Table 3, simulated", *(f"<b>Fig. {n}." for n in range(1, 12)), "<b>Table 1."]
    assert [page.index(text) for text in order] == sorted(page.index(text) for text in order)
    assert "Out of date" not in page
    assert "explorer.html" in links and "<script" not in page


def test_rough_results_say_so(finished):
    for name, content in finished.contents("**/*.csv", "**/*.md", "**/*.tex", "**/*.html").items():
        assert bool(re.search(rb"(?i)\brough", content)) == (name != "explorer.html"), name
    assert set(pd.read_csv(finished.results / "fits/wt2/parameters.csv")["status"]) == {
        "rough",
        "fixed",
    }
    for path in finished.results.rglob("*.png"):
        corner = imread(path)[:24, -150:, :3]
        assert (abs(corner - to_rgb(VERMILION)).max(axis=2) < 0.05).any(), path


def test_a_users_cargo_reports_what_is_missing(finished):
    table = pd.read_csv(finished.results / "cargos/my_cargo_x_50.csv", index_col="quantity")
    assert table.at["attachment_distance", "value"] == pytest.approx(3.5)
    assert pd.isna(table.at["run_length_minus", "value"])
    assert "no samples" in table.at["run_length_minus", "note"]


def test_a_result_can_be_traced(finished):
    record = json.loads((finished.results / "provenance/fig11.json").read_text())
    task = record["tasks"][record["needs"]["simulation/wt2"]]
    assert (task["params"]["seed"], task["params"]["cargo"]["minus"]["unbinding_rate"]) == (1, 0.27)
    assert "numba" in task["versions"]
    assert "matplotlib" in record["versions"]


def test_a_second_run_does_nothing_even_without_snakemakes_memory(workspace):
    assert workspace.run(**OWN).idle
    shutil.rmtree(workspace.folder / ".snakemake")
    assert workspace.run(**OWN).idle


def test_the_close_is_short_and_has_the_scorecard(finished):
    close = finished.said[finished.said.index("Made in") :]
    assert len(close.split()) <= 200 and "checks against the paper" in close
    assert "wt2: " not in close and close.endswith("Open results/index.html\n")


def test_changing_a_mutant_and_back(workspace):
    shows_it = {"fig09", "fig10", "table3", "table4", "scorecard", "explorer"}
    before = workspace.contents("figures/*", "tables/*", "scorecard.*")
    changed = workspace.run(**MUTANT)
    assert (changed.made, changed.simulations) == (shows_it, 1)
    assert "computing fit_search" not in changed.output
    assert workspace.contents("tables/table3.csv").items().isdisjoint(before.items())
    mark = b"inputs: minus.binding\\_rate (2.2/s, not 2, in dhc8-1)"
    tables = workspace.contents("*.md", "tables/*.md")
    marked = [name for name, text in tables.items() if mark in text]
    assert sorted(marked) == ["scorecard.md", "tables/table3.md", "tables/table4.md"]

    shutil.rmtree(workspace.folder / ".snakemake")  # the fixed names must not stay stale
    back = workspace.run(**OWN)
    assert back.made == shows_it
    assert "computing" not in back.output
    assert workspace.contents("figures/*", "tables/*", "scorecard.*") == before

    entries = len(workspace.contents("cache/simulation/*"))
    workspace.run("prune", **OWN)
    assert len(workspace.contents("cache/simulation/*")) == entries - 1
    assert workspace.run(**OWN).idle


def test_the_switch_to_refitted_motors_redraws_the_drosophila_figures(workspace):
    run = workspace.run("figures", "tables", **OWN, paper={"motors": "refitted"})
    assert run.made == {"fig04", "fig05", "fig07", "fig08", "fig09", "fig10", "fig11"}
    assert "computing fit_search" not in run.output


def test_every_fit_and_sweep_can_be_left_out(workspace):
    shipped = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))
    nothing = {section: dict.fromkeys(shipped[section]) for section in ("fits", "sweeps")}
    before = {name: pd.read_csv(workspace.results / name) for name in SUMMARIES}
    workspace.run("all", "sweeps", "numbers", **OWN, **nothing)
    fits, card = (pd.read_csv(workspace.results / name) for name in SUMMARIES)
    assert (len(fits), list(fits)) == (0, list(before["fits/summary.csv"]))
    of_fits = before["scorecard.csv"]["artefact"].isin(["Fits", "Table 2", "Members"])
    assert list(card["claim"]) == list(before["scorecard.csv"]["claim"][~of_fits])
    assert "0 of 0" not in (workspace.results / "scorecard.md").read_text(encoding="utf-8")


def test_the_report_is_one_file_that_opens_on_the_scorecard(workspace):
    workspace.run("--report", "report.html", **OWN)
    page = (workspace.folder / "report.html").read_text(encoding="utf-8")
    assert "Table 3, simulated cells" in page
    assert all(f"Fig. {n}." in page for n in range(1, 12))
    assert "(B) The two parameters that stand in" in page
    assert '<script src="http' not in page


def test_the_check_fails_on_a_wrong_rate(workspace):
    run = workspace.run("check", check=False, motors={"kinesin": {"unbinding_rate": 1.05}})
    assert run.status != 0
    log = (workspace.results / "logs/check.log").read_text(encoding="utf-8")
    assert re.search(r" fig3b +reversal_time ", log)
    assert not re.search(r" wt2 +reversal_time ", log)
    assert "results moved beyond their errors. These moved most:" in log
    assert "numbers moved from the baseline" in run.output and "killed" not in run.output


def test_the_worked_example_of_a_fit(workspace):
    example = yaml.safe_load((ROOT / "config/examples/fit.yaml").read_text(encoding="utf-8"))
    example["fits"]["vesicles"] |= {"data": "examples/vesicles.csv", "conditions": "control"}
    workspace.run("fit_vesicles", **example, fitting={"stages": [1e5, 5e5]})
    scan = pd.read_csv(workspace.results / "fits/vesicles/motor_numbers.csv", index_col="n_minus")
    assert scan["above_best"].idxmin() == 4  # the truth
    read = pd.read_csv(workspace.results / "fits/vesicles/measurements.csv", index_col="quantity")
    assert list(read.loc["run_length_plus", ["value", "source", "text"]]) == [
        0.208,
        "C6",
        "208 ± 6",
    ]

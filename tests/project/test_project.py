"""The pins and the docs."""

import re
import shutil
import tomllib

import pytest
import yaml
from cargos import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from tutorials import printed_and_promised

import tugcore
from tugcore import __version__, read_measurements
from tugcore.model.quantities import EXACT_QUANTITIES


def pins(lines):
    found = (Requirement(line) for line in lines if "==" in line)
    return {canonicalize_name(pin.name): str(pin.specifier)[2:] for pin in found}


def test_environment_yml_and_pyproject_are_in_step_with_the_pins():
    pinned = pins((ROOT / "requirements.txt").read_text().splitlines())
    conda = pins(yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"])
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert conda.items() <= pinned.items()
    for requirement in map(Requirement, project["dependencies"]):
        assert conda[canonicalize_name(requirement.name)] in requirement.specifier
    for extra in ("test", "slurm"):
        for requirement in map(Requirement, project["optional-dependencies"][extra]):
            assert pinned[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_citation_has_the_packages_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == __version__


def test_the_tutorial_runs_and_prints_what_it_says(monkeypatch, capsys, tmp_path):
    shutil.copy(ROOT / "config/examples/vesicles.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    printed, promised = printed_and_promised(ROOT / "docs/tutorial.md", capsys)
    assert printed == promised


def test_the_reference_lists_all_that_is_exported():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r":: tugcore\.(\w+)", page)) == sorted(tugcore.__all__)


def test_no_message_or_config_cites_a_path_of_the_manual():
    """An installed user has it elsewhere, which `cli.manual` knows."""
    paths = [
        *ROOT.glob("src/**/*.py"),
        *ROOT.glob("config/**/*.yaml"),
        *ROOT.glob("workflow/*/*.*"),
    ]
    assert [p.name for p in paths if "docs/" in p.read_text(encoding="utf-8")] == []


def test_every_command_of_the_docs_stands_where_the_wheels_test_runs_it():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        rest = re.sub(r"```sh\n.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
        assert (
            re.findall(r"^ *(?:tugcore (?:run|init|show|example)|snakemake) .*", rest, re.M) == []
        )


def test_the_docs_define_every_exact_quantity():
    page = (ROOT / "docs" / "model.md").read_text(encoding="utf-8")
    assert [name for name in EXACT_QUANTITIES if f"`{name}`" not in page] == []


@pytest.mark.parametrize(
    "page",
    [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "config/README.md"],
    ids=lambda p: p.name,
)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / (name or page.name)
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_file_and_folder_that_contributing_names_exists():
    page = re.sub(r"```.*?```", "", (ROOT / "CONTRIBUTING.md").read_text("utf-8"), flags=re.DOTALL)
    named = set(re.findall(r"`([\w/]+(?:/|\.py|\.js|\.smk))`", page)) - {
        "workflow/scripts/track.py"
    }
    folders = [ROOT / name for name in ("src", "workflow", "tests", "docs", "config")]
    paths = [
        f"{path}{'/' * path.is_dir()}" for each in folders for path in [each, *each.rglob("*")]
    ]
    assert len(named) > 60
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in paths)] == []


def test_the_documented_table_layouts_mean_the_same(tmp_path):
    page = (ROOT / "docs" / "files.md").read_text(encoding="utf-8")
    layouts = re.findall(r"```csv\n(.*?)```", page, re.DOTALL)
    assert len(layouts) == 4
    for layout in layouts:
        (tmp_path / "table.csv").write_text(layout, encoding="utf-8")
        both = {"run_length_plus": (0.84, 0.05), "run_length_minus": (0.62, 0.04)}
        expected = {name: pytest.approx(pair) for name, pair in both.items()}
        assert read_measurements(tmp_path / "table.csv") == {"control": expected}

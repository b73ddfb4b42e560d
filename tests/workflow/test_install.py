"""The installed pipeline, away from the checkout."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from cargos import ROOT

pytestmark = pytest.mark.install
DOCS = ROOT / "docs"
FIRST_PAGES = [ROOT / "README.md", DOCS / "experiment.md"]
WITH_COMMANDS = {p.name for p in DOCS.glob("*.md") if "```sh" in p.read_text(encoding="utf-8")}
OTHER_PAGES = WITH_COMMANDS - {"paper.md", "experiment.md"}
TRUE_FACTORS = {"fitting.md": 2, "experiment.md": 2.5}  # of the minus motors' unbinding rate


def call(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def install(folder, source):
    call(sys.executable, "-m", "venv", folder / "env", cwd=folder)
    pip = [folder / "env/bin/python", "-m", "pip", "install", "--quiet"]
    call(*pip, "--constraint", ROOT / "requirements.txt", source, cwd=folder)
    (folder / "empty").mkdir()
    return folder / "env/bin/tugcore", folder / "empty"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The command, from a wheel, in a path with a space."""
    folder = tmp_path_factory.mktemp("wheel") / "my lab"
    call(sys.executable, "-m", "build", "--outdir", folder, ROOT, cwd=folder.parent)
    return install(folder, next(folder.glob("*.whl")))[0]


def follow(page, tugcore, folder):
    """Run a page's commands and Python, and write each config that it names. Return the output."""
    path = f"export PATH={shlex.quote(str(tugcore.parent))}:/usr/bin:/bin"
    text = page.read_text(encoding="utf-8")
    said = ""
    python = ""
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "sh":
            said += call("bash", "-ec", f"{path}\n{code}", cwd=folder)
        elif language == "python":
            python += code
        elif re.match(r"# \w+\.yaml\n", code):
            (folder / code.split()[1]).write_text(code, encoding="utf-8")
    return said + call(tugcore.with_name("python"), "-c", python, cwd=folder)


def finds_the_factor(said, truth):
    sentence = r"the minus motors let go \S+ times as often as in 'control' \((\S+) to (\S+)\)"
    low, high = map(float, re.search(sentence, said).groups())
    return 1 < low < truth < high


def test_the_papers_page_makes_every_artefact(installed, tmp_path):
    assert "Made in results/figures/: fig03\n" in follow(DOCS / "paper.md", installed, tmp_path)
    assert len(list(tmp_path.glob("results/figures/*.pdf"))) == 11
    assert len(pd.read_csv(tmp_path / "results/scorecard.csv")) > 140
    assert "function rateTable" in (tmp_path / "results/explorer.html").read_text(encoding="utf-8")
    assert "Nothing to be done" in call(installed, "run", "tables", "--cores", "2", cwd=tmp_path)


def test_the_readme_and_the_guide_end_as_they_say(installed, tmp_path):
    said = "".join(follow(page, installed, tmp_path) for page in FIRST_PAGES)
    assert finds_the_factor(said, TRUE_FACTORS["experiment.md"])
    assert "Condition treated, with 6 replicates" in said
    assert "warning" not in said


@pytest.mark.parametrize("name", sorted(OTHER_PAGES))
def test_every_other_page_runs_and_the_help_that_is_named_exists(installed, tmp_path, name):
    said = follow(DOCS / name, installed, tmp_path) + call(installed, "--help", cwd=tmp_path)
    if name in TRUE_FACTORS:
        assert finds_the_factor(said, TRUE_FACTORS[name])
    named = re.findall(r"^(?:The guide|The manual|Every key and its default): (.*)", said, re.M)
    assert named and all(Path(p).is_file() and "my lab" in p for p in named)


def test_an_install_from_git_runs_the_starter_config(tmp_path):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("needs a git checkout")
    tugcore, empty = install(tmp_path, f"git+{ROOT.as_uri()}")
    call(tugcore, "init", cwd=empty)
    assert subprocess.run([tugcore, "init"], cwd=empty, capture_output=True).returncode == 1
    call(tugcore, "run", "cargos", "sweep_my_sweep", "fig11", "--cores", "2", cwd=empty)
    assert (empty / "results/cargos/my_vesicle.png").exists()
    assert len(pd.read_csv(empty / "results/sweeps/my_sweep.csv")) == 12

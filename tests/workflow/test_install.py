"""The installed pipeline, away from the checkout."""

import shutil
import subprocess
import sys

import pandas as pd
import pytest
from cargos import ROOT

pytestmark = pytest.mark.install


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


def test_a_wheel_makes_every_artefact_in_a_path_with_a_space(tmp_path):
    folder = tmp_path / "my lab"
    call(sys.executable, "-m", "build", "--outdir", folder, ROOT, cwd=tmp_path)
    tugcore, empty = install(folder, next(folder.glob("*.whl")))
    call(tugcore, "run", "--quick", "--cores", "2", cwd=empty)
    assert len(list(empty.glob("results/figures/*.pdf"))) == 11
    assert len(pd.read_csv(empty / "results/scorecard.csv")) > 140
    assert "Nothing to be done" in call(tugcore, "run", "--quick", "--cores", "2", cwd=empty)


def test_an_install_from_git_runs_the_starter_config(tmp_path):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("needs a git checkout")
    tugcore, empty = install(tmp_path, f"git+{ROOT.as_uri()}")
    call(tugcore, "init", cwd=empty)
    assert subprocess.run([tugcore, "init"], cwd=empty, capture_output=True).returncode == 1
    call(tugcore, "run", "cargos", "sweep_my_sweep", "fig11", "--cores", "2", cwd=empty)
    assert (empty / "results/cargos/my_vesicle.png").exists()
    assert len(pd.read_csv(empty / "results/sweeps/my_sweep.csv")) == 12

import os
import sys

import pytest
from cargos import ROOT
from workspace import Workspace

from tugcore import cli


def test_native_windows_gets_one_line(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["tugcore", "run"])
    monkeypatch.setattr(os, "execv", lambda *_: None)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(SystemExit, match="WSL"):
        cli.main()


@pytest.mark.workflow
def test_a_read_only_results_folder_gets_one_line(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.results.mkdir(mode=0o555)
    # Root may write anywhere, until it gives that right up.
    as_anyone = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "table1", "-c1"]
    (line,) = workspace.call(*as_anyone, *command, check=False).output.splitlines()
    assert line.startswith("error: results: is read-only")

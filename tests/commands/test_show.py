"""`tugcore show` says how a file is read."""

import re
import subprocess
import sys

import pytest
from cargos import ROOT

from tugcore.cli import main

TABLES = ROOT / "tests/inputs/files"
TRACKS = ROOT / "tests/tracks/files"


def shown(monkeypatch, capsys, *arguments):
    """What it prints with single spaces, and then any refusal."""
    monkeypatch.setattr(sys, "argv", ["tugcore", "show", *map(str, arguments)])
    refusal = ""
    try:
        main()
    except SystemExit as stop:
        refusal = stop.code
    return re.sub(" +", " ", capsys.readouterr().out) + refusal


@pytest.mark.parametrize(
    ("arguments", "parts"),
    [
        ([TRACKS / "kymobutler.csv"], ["KymoButler", "C space x", "needed: pixel_size", "1 2 10"]),
        (
            [TRACKS / "kymobutler.csv", "--pixel-size", "100 nm", "--frame-rate", "10"],
            ["x (µm)", "1 2 0.2 1 0.1\n"],
        ),
        ([TRACKS / "unlinked_minus_one.csv"], ["spots of no track (3) left out"]),
        ([TRACKS / "thunderstorm.csv"], ["x [nm] x nm", "error: ", "one point each"]),
        ([TABLES / "source_data.xlsx"], ["measurements", "WT run_length_plus 1.175 0.125 µm"]),
        ([TABLES / "law_with_sem.csv"], ["velocity_table", "nm/s", "SEM left out", "0 0.8"]),
        ([TABLES / "histogram.csv"], ["B Count", "error: ", "columns: {weight: Count}"]),
        ([TABLES / "histogram.csv", "--columns", "columns: {weight: Count}"], ["0.598624"]),
        ([TABLES / "histogram.csv", "--columns", "{"], ["error: --columns is written"]),
        ([TABLES / "absent.csv"], ["error: ", "absent.csv: cannot be read"]),
    ],
)
def test_it_prints_roles_units_and_values(monkeypatch, capsys, arguments, parts):
    text = shown(monkeypatch, capsys, *arguments)
    assert [part for part in parts if part not in text] == [], text


def test_it_waits_for_nothing_slow():
    code = "import sys, tugcore.show; print({'numba', 'matplotlib', 'snakemake'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"

"""Comparing results folders, on edited copies of those that releases wrote."""

import json
import shutil

import pandas as pd
import pytest
from cargos import ROOT

from tugcore import InputError
from tugcore.reruns.diff import diff
from tugcore.reruns.moved import KEYS, NUMBER, moved

FIRST = ROOT / "tests/promises/format1/cargo_and_sweep"
FOURTH = ROOT / "tests/promises/d26b5dc/cargo_and_sweep"


@pytest.fixture
def later(tmp_path):
    return shutil.copytree(FOURTH, tmp_path / "later")


def replace(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def shift(path, quantity, errors):
    table = pd.read_csv(path, index_col="quantity")
    table.loc[quantity, "value"] += errors * table.at[quantity, "stderr"]
    table.to_csv(path)


def test_two_releases_differ_in_their_code_and_in_nothing_else():
    lines = diff(FIRST, FOURTH, table=None)
    assert lines[1] == "Changed: tugcore's code"
    assert lines[2].startswith("None of ") and int(lines[2].split()[2]) > 25
    assert len(lines) == 3


def test_a_parameter_a_seed_a_state_and_a_number_are_named(later, tmp_path):
    replace(later / "provenance/cargo_mine.json", '"unbinding_rate": 0.27', '"unbinding_rate": 0.5')
    replace(later / "provenance/cargo_mine.json", '"seed": 1', '"seed": 7')
    replace(later / "cargos/mine.md", "(-0+)", "(0+)")
    replace(later / "sweeps/few.csv", "0.41430278177", "0.2")
    shift(later / "cargos/mine.csv", "run_length_plus", errors=12)
    shift(later / "cargos/mine.csv", "run_length_minus", errors=4)  # of each side's: noise
    lines = diff(FOURTH, later, tmp_path / "changes.csv")
    assert lines[1:3] == [
        "Changed: seed 1 → 7",
        "Changed: minus.unbinding_rate 0.27 → 0.5/s in mine",
    ]
    assert lines[4:6] == [
        "  mine: motility (-0+) → (0+)",
        "  few at n_minus=4: mean_velocity 0.414 → 0.2 µm/s",
    ]
    table = pd.read_csv(tmp_path / "changes.csv")
    assert list(table["kind"]) == ["cause", "parameter", *["result"] * 3]
    assert table["name"].iloc[-1] == "run_length_plus"


def test_a_fitted_value_moves_when_neither_lies_in_the_others_interval():
    def fitted(*rows):
        table = pd.DataFrame(rows, columns=["name", "value", "low", "high"])
        return table.assign(of="fit", at="", state="").reindex(columns=[*KEYS, *NUMBER])

    nan = float("nan")
    before = fitted(("a", 1, 0.9, 1.1), ("b", 1, 0.9, 1.1), ("c", 1, nan, nan))
    after = fitted(("a", 1.2, 0.95, 1.4), ("b", 1.2, 1.1, 1.3), ("c", 1.2, nan, nan))
    found = moved(before, after)
    assert dict(found[["name", "kind"]].values) == {"b": "result", "c": "result without an error"}


def test_folders_that_cannot_be_compared_get_one_message(later, tmp_path):
    with pytest.raises(InputError, match="absent: is no folder"):
        diff(FOURTH, tmp_path / "absent", None)
    with pytest.raises(InputError, match="holds no results of tugcore"):
        diff(tmp_path, FOURTH, None)
    with pytest.raises(InputError, match=r"no result in common.*table1.*cargo_mine"):
        diff(ROOT / "tests/promises/format1/old_results", FOURTH, None)
    replace(later / "cargos/mine.csv", "5.38264326148", "five")
    with pytest.raises(InputError, match=r"mine\.csv: is not as tugcore wrote it"):
        diff(FOURTH, later, None)


def test_a_damaged_record_counts_as_absent(later):
    (later / "provenance/cargo_mine.json").write_text(json.dumps([1]))
    assert diff(FOURTH, later, None)[-1] == f"Only in {FOURTH}: cargo_mine"


def test_a_calibration_is_named_and_a_long_list_is_cut(tmp_path):
    def folder(name, stiffness, rows):
        files = [{"checksum": f"{n:064}", "calibration": {"stiffness": stiffness}} for n in rows]
        task = {"kind": "read", "source": "", "needs": {}, "params": {"files": files}}
        record = {"settings": {"title": "beads"}, "needs": {"samples": "k"}, "tasks": {"k": task}}
        (tmp_path / name / "provenance").mkdir(parents=True)
        text = json.dumps(record | {"outputs": [], "source": ""})
        (tmp_path / name / "provenance/beads.json").write_text(text)
        return tmp_path / name

    lines = diff(folder("a", 50.0, range(3000)), folder("b", 60.0, range(3001)), tmp_path / "c.csv")
    assert "Changed: files.stiffness 50 → 60 pN/µm in beads" in lines
    assert "Changed: files.checksum in beads" in lines
    assert (tmp_path / "c.csv").stat().st_size < 2000

"""The three levels of the package, and the shape of the rules."""

import ast
import re
import subprocess
import sys

import pytest
from cargos import ROOT

from tugcore import sources
from tugcore.sources import PACKAGE, closure, holds_only_types, reaches

LIBRARY = [
    "model",
    "exact",
    "simulation",
    "inputs",
    "tracks",
    "traces",
    "fitting",
    "power",
    "plotting",
]
SHARED = ["config", "cache", "pipeline", "render"]
TARGETS = ["cargos", "sweeps", "tracks", "traces", "fits", "power", "paper", "extras", "explorer"]
ORDER = [*LIBRARY, *SHARED, *(f"targets.{name}" for name in TARGETS)]


def files_of(folder):
    return list(PACKAGE.joinpath(*folder.split(".")).rglob("*.py"))


def test_no_folder_imports_a_later_one():
    packages = {".".join(p.relative_to(PACKAGE).parts[:-1]) for p in PACKAGE.rglob("__init__.py")}
    assert all(name in ("", "targets") or name.startswith(tuple(ORDER)) for name in packages)
    for place, folder in enumerate(ORDER):
        later = tuple(f"tugcore.{name}" for name in [*ORDER[place + 1 :], "targets.plans"])
        for path in files_of(folder):
            # Only a result's `plot` and a motor's name reach forward, and no cache key follows.
            text = path.read_text(encoding="utf-8").replace("        from tugcore.plotting", "")
            text = text.replace('import_module("tugcore.config.named_motors")', "")
            imported = re.findall(r"tugcore[\w.]+", text)
            assert [name for name in imported if name.startswith(later)] == [], path


@pytest.mark.parametrize(
    "statement",
    [
        "from tugcore.model.rates import rate_table",
        "from tugcore.model import rates",
        "import tugcore.model.rates",
        "import os, tugcore.model.rates as rates",
        "from .rates import rate_table",
        "from . import rates",
        "from ..model.rates import rate_table",
        "match 1:\n  case 1:\n    from .rates import rate_table",
    ],
)
def test_the_source_hash_follows_every_form_of_import(statement, tmp_path, monkeypatch):
    folder = tmp_path / "tugcore/model"
    folder.mkdir(parents=True)
    monkeypatch.setattr(sources, "PACKAGE", folder.parent)
    (folder / "user.py").write_text(statement)
    hashes = set()
    for rate in (1, 2):
        (folder / "rates.py").write_text(f"rate_table = {rate}")
        sources.forget()
        hashes.add(sources.source_hash(folder / "user.py"))
    monkeypatch.undo()
    sources.forget()
    assert len(hashes) == 2


def test_no_cache_key_depends_on_how_figures_look():
    for task in PACKAGE.glob("**/tasks/*.py"):
        assert not {"plotting", "render"} & {path.parent.name for path in closure(task)}, task


def test_measuring_tracks_needs_neither_the_solver_nor_the_simulator():
    for kernels in ("tugcore.exact.elimination", "tugcore.simulation.kernel"):
        assert reaches("tugcore.pipeline.tasks.simulation", kernels)
        assert not reaches("tugcore.targets.tracks.tasks.compare_tracks", kernels)


def test_a_fit_of_tracks_needs_no_simulator():
    for task in ("track_data", "fit_search", "fit_choice", "fit_intervals"):
        assert not reaches(f"tugcore.targets.fits.tasks.{task}", "tugcore.simulation.kernel")


def test_nothing_but_the_kinds_and_the_public_fits_knows_a_kind_of_data():
    for path in files_of("fitting"):
        if "kinds" not in path.parts and not path.name.startswith("fit"):
            known = re.findall(r"fitting\.kinds\.(\w+)", path.read_text(encoding="utf-8"))
            assert set(known) <= {"data"}, path


def test_the_library_loads_no_matplotlib():
    code = "import sys; from tugcore import *; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numba" in loaded and "matplotlib" not in loaded


def test_the_parts_of_a_fit_know_only_those_before_them():
    parts = ["kinds", "residuals", "minimisers", "intervals", "selection", "study", "scan"]
    parts += ["solution", "diagnosis", "conclusion", "result", "steps"]
    for place, part in enumerate(parts):
        later = tuple(f"tugcore.fitting.{name}" for name in parts[place + 1 :])
        for path in files_of(f"fitting.{part}"):
            imported = re.findall(r"tugcore[\w.]+", path.read_text(encoding="utf-8"))
            assert [name for name in imported if name.startswith(later)] == [], path


def test_the_shared_level_names_no_figure_condition_or_target():
    named = r"(?i)\bfigs?\.? ?\d|\btable ?\d|wt ?(2|3|ii)|dhc|scorecard|catch.bond|sweeps/"
    for path in (path for folder in SHARED for path in files_of(folder)):
        assert not re.search(named, path.read_text(encoding="utf-8")), path


def test_the_files_that_cache_keys_ignore_hold_only_types():
    paths = [path for path in PACKAGE.rglob("*.py") if holds_only_types(path)]
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            assert not isinstance(node, ast.FunctionDef | ast.Call), path
            assert not (isinstance(node, ast.AnnAssign) and node.value), path
            assert not (isinstance(node, ast.Assign) and not isinstance(node.value, ast.Subscript))


def test_planning_does_not_wait_for_numba_or_matplotlib():
    code = "import sys, tugcore.targets.plans, tugcore.pipeline.job_files; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "matplotlib", "scipy"} & set(loaded)


def test_each_of_the_papers_artefacts_has_a_written_rule_and_a_script_of_its_name():
    rules = (ROOT / "workflow/rules/paper.smk").read_text(encoding="utf-8")
    found = re.findall(r'^rule (\w+):.*?python\("workflow/scripts/(\w+).py', rules, re.M | re.S)
    names = [
        *(f"fig{n:02}" for n in range(1, 12)),
        *(f"table{n}" for n in range(1, 5)),
        "scorecard",
    ]
    assert {(name, name) for name in names} <= set(found)

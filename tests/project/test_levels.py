"""The three levels of the package, and the shape of the rules."""

import ast
import re
import subprocess
import sys

import pytest
from cargos import FIG3B, ROOT

from tugcore import film, sources
from tugcore.fitting.kinds.tracks.checked import checked_tracks
from tugcore.fitting.kinds.tracks.terms import TERMS, TrackOptions, parameters_of
from tugcore.fitting.models.motors import motors_of
from tugcore.sources import PACKAGE, closure, holds_only_types, reaches

SHARED = ["cache", "config", "pipeline", "reruns", "render"]
# In each package, a part imports only from those before it.
ORDERS = {
    "": "errors sources compiled parallel installed units wording reports statistics model "
    "inputs plotting exact simulation experiments tracks traces fitting power "
    "cache config reruns pipeline render targets examples show cli",
    "tracks": "points pixels drawn reading measuring filming",
    "fitting": "seeds effort goodness parameters priors design models kinds residuals minimisers "
    "intervals selection study emulating scan solution judgement ensembles "
    " changes conclusion result titration "
    "result_frames steps decay fit fit_tracks fit_traces fit_conditions",
    "targets": "cargos comparisons sweeps experiments tracks traces fits power paper extras "
    "explorer plans",
}


def files_of(folder):
    place = PACKAGE.joinpath(*folder.split("."))
    return list(place.rglob("*.py")) if place.is_dir() else [place.with_suffix(".py")]


def code_of(path):
    """Its statements, without the docstrings."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(
            node
        ):
            node.body[0] = ast.Pass()
    return tree


@pytest.mark.parametrize("package", ORDERS)
def test_no_part_imports_a_later_one(package):
    parts = [f"{package}.{name}".strip(".") for name in ORDERS[package].split()]
    listed = {path for part in parts for path in files_of(part)}
    unlisted = [path.name for path in set(files_of(package)) - listed]
    assert unlisted == ["__init__.py"] and all(path.exists() for path in listed)
    for place, part in enumerate(parts):
        later = tuple(f"tugcore.{name}." for name in parts[place + 1 :])
        for path in files_of(part):
            text = ast.unparse(code_of(path))
            # Only a motor's name is looked up ahead, and a result's `plot` finds its tables there.
            text = text.replace("import_module('tugcore.config.defaults')", "")
            text = text.replace("        from tugcore.fitting.result_frames import", "")
            named = re.findall(r"tugcore[\w.]+", text)
            assert [name for name in named if f"{name}.".startswith(later)] == [], path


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


def test_the_library_loads_no_cache_which_windows_could_not():
    code = "import sys; from tugcore import *; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "tugcore.targets.sweeps.library" in loaded and "tugcore.cache.store" not in loaded


def words_in(path):
    """Its texts and the names that it imports."""
    found = set()
    for node in ast.walk(code_of(path)):
        if isinstance(node, ast.Constant):
            found.add(node.value)
        elif isinstance(node, ast.alias):
            found.add(node.name)
    return found


FITS = [*files_of("fitting"), *files_of("targets.fits"), *PACKAGE.glob("plotting/fit*.py")]


def test_nothing_outside_a_model_asks_which_it_is():
    models = {"Motors", "EqualSharing", "Springs", "ThreeStates", "Diffusion"}
    models |= {"tug-of-war", "three states", "diffusion"}
    outside = [path for path in FITS if "models" not in path.parts and path.name != "terms.py"]
    assert {path.name: words_in(path) & models for path in outside if words_in(path) & models} == {}


def test_no_name_of_a_term_is_known_outside_its_file():
    data = checked_tracks(film(FIG3B, 150, 50), TrackOptions("+x", 0)).displacements
    keys = [term.key for term in TERMS if term.key != "noise"]
    names = {*keys, *(each.name for each in parameters_of(keys, data, motors_of(FIG3B)))}
    names -= {"noise", "diffusion"}  # which are other things too
    knowing = {path.name for path in FITS if words_in(path) & names}
    assert knowing == {"terms.py", "config.py"}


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

"""The config that `tugcore init bead.csv` writes: what was detected, and what is still needed."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from tugcore.errors import InputError
from tugcore.experiments.by_file import file_names
from tugcore.experiments.layout import (
    by_condition,
    folders_key,
    grouping,
    matching,
    name_for,
    quoted,
    replicate_level,
    some,
)
from tugcore.targets.experiments.starter import Teams
from tugcore.traces.preview import Preview, holds_traces, preview

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".gz", ".xls", ".xlsx", ".ods", ".h5", ".hdf5")
_FILES_TO_JUDGE = 5
_TEMPLATE = """\
# Written by `tugcore init`. `tugcore run` reads this file; `tugcore --help` names the manual.
format: 1
seed: 1

# `tugcore run traces --cores 2` writes results/traces/.
traces:
  {name}:
    files:{files}
    replicate: {replicate}   # null for each file; or folder, or the heading of a column
    stiffness: null   # {stiffness}{more}
    stiffness_error: 10 %   # of your calibration; all fitted forces scale with the stiffness
    plus_end: +x      # or -x, +y, -y, or degrees from x; a bead displaced that way has a plus force
    offset: auto      # finds the force at rest, and follows its drift; or give it in pN
    threshold: 0.5 pN   # a pull stays past this force,
    shortest: 0.25 s    # for at least this long

# Once the stiffness is set, remove each # below, and `tugcore run fit_{name} --cores 2`.
# fits:
#   {name}:
#     traces: {name}
{fit}
"""
_UNKNOWN_TEAMS = """\
#     cargo: {plus: droplet_kinesin, minus: dynein, n_plus: 3, n_minus: 3, load_sharing: elastic}
#     scan: {n_both: [2, 3, 4]}"""
_FREE = """
#     free: [stall_force, detachment_force, unbinding_rate, binding_rate, forward_velocity,
#            backward_velocity, {springs}]"""


def are_of_traces(paths: Sequence[Path]) -> bool:
    """Judged by the first few files."""
    files = [file for path in paths[:1] for file in _files_in(path)]
    return any(map(holds_traces, files[:_FILES_TO_JUDGE]))


def starter_for_traces(paths: Sequence[Path], teams: Teams | None = None) -> tuple[str, list[str]]:
    """The config's text, and the lines to print. `paths` are all files, or all folders."""
    lines: list[str] = []
    if all(path.is_dir() for path in paths):
        groups = {name: _read_folder(path, lines) for name, path in by_condition(paths).items()}
        files = folders_key(paths, groups)
    elif any(path.is_dir() for path in paths):
        raise InputError("give either files, or a folder for each condition, but not both")
    else:
        groups = {"": {path: preview(path) for path in paths}}
        files = f" {quoted([str(path) for path in paths])}"
    found = [each for read in groups.values() for each in read.values()]
    level, about_levels = replicate_level(dict(zip(paths, groups.values(), strict=False)))
    replicates = {
        name: list(
            dict.fromkeys(each.replicate or each.file for each in file_names([*read], level))
        )
        for name, read in groups.items()
    }
    needed = {key: meaning for each in found for key, meaning in each.needed.items()}
    lines.append(f"Found {sum(len(each.signals) for each in found)} traces.")
    lines += [*about_levels, *grouping(replicates, files=len(found))]
    lines += [f"Still needed: {key}, {meaning}." for key, meaning in needed.items()]
    stiffness = needed.pop("stiffness", None)
    cargo = f"#     cargo: {teams.cargo(on_springs=True)}" if teams else _UNKNOWN_TEAMS
    text = _TEMPLATE.format(
        fit=cargo + _FREE.format(springs=(teams or Teams(3, 3)).springs),
        name="experiment" if paths[0].is_dir() else name_for(paths[0]),
        files=files,
        replicate=level or "null",
        stiffness=f"NEEDED: {stiffness}" if stiffness else _about_stiffness(found),
        more="".join(f"\n    {key}: null   # NEEDED: {meaning}" for key, meaning in needed.items()),
    )
    return text, lines


def _about_stiffness(found: Sequence[Preview]) -> str:
    stated = [signal.stiffness for each in found for signal in each.signals if signal.stiffness]
    if len(stated) < sum(len(each.signals) for each in found):
        return "a fit needs it, as in 0.05 pN/nm"
    return f"null takes that which the files state, about {fmean(stated) / 1000:.2g} pN/nm"


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return [each for each in matching(path, "**/*") if each.suffix.lower() in _SUFFIXES]


def _read_folder(folder: Path, lines: list[str]) -> dict[Path, Preview]:
    found = {}
    refused = []
    for path in _files_in(folder):
        try:
            found[path] = preview(path)
        except InputError:
            refused.append(path)
    if refused:
        lines.append(f"Left out {some(refused)}. `tugcore show FILE` says why.")
    if not found:
        raise InputError(f"{folder}: holds no file of traces; `tugcore show FILE` says why")
    return found

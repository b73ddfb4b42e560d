"""The config that `tugcore init spots.csv` writes: what was detected, and what is still needed."""

import re
from collections.abc import Sequence
from pathlib import Path

from tugcore.cache.files import checksum
from tugcore.errors import InputError
from tugcore.experiments.by_file import file_names
from tugcore.experiments.labels import CONDITION, REPLICATE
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
from tugcore.experiments.sources import naming_file
from tugcore.inputs.account import Account
from tugcore.statistics.pairs import PAIRS_HINT, may_be_pairs
from tugcore.targets.experiments.starter import Teams
from tugcore.tracks.points import Points
from tugcore.tracks.reading.files import read_points
from tugcore.tracks.reading.formats import SIDE_FILES
from tugcore.tracks.reading.labels import labels_of
from tugcore.wording import counted_tracks

_TABLES = (".csv", ".tsv", ".txt", ".gz", ".xls", ".xlsx", ".ods")
_SUFFIXES = (*_TABLES, ".xml", ".mdf", ".mat", ".zip", ".roi", ".json")
_REFUSALS_TO_QUOTE = 3
_TEMPLATE = """\
# Written by `tugcore init`. `tugcore run` reads this file; `tugcore --help` names the manual.
format: 1
seed: 1

# `tugcore run tracks --cores 2` writes results/tracks/.
tracks:
  {name}:
    # {found}
    files:{files}
    replicate: {replicate}{paired}
    pixel_size: null   # {length}
    frame_rate: null   # {time}
    exposure: 0 s      # of one frame; set it, or blur biases the fitted rates
    plus_end: {plus_end}
    # In vitro, where a track ends when its cargo lets go, add  ends: detachment
    # Where files differ, give a value for each, as in  plus_end: {{axon1.csv: +x, axon2.csv: -x}}
"""
_FIT = """
# `tugcore run fit_{name} --cores 2` writes results/fits/{name}/.
fits:
  {name}:
    tracks: {name}
{cargo}
{roles}
    speed_spread: true   # also fit how much speeds differ between cargos,
    diffusion: true      # free diffusion,
    immobile: true       # and a share of tracks that never move
    intervals: if_good   # they take long, and mean little for a poor fit; or true, or false
"""
_ANY_REPLICATE = "null    # each file or cell; or folder, or the heading of a column such as animal"
_PAIRED = "\n    paired: false      # true, if replicates of one name are the same cells or days"
_UNKNOWN_END = "unknown  # or +x, -x, +y, -y, or a centre that plus points away from, as [12, 30]"
_KNOWN_END = "+x       # the file gives positions from the minus end"
_UNKNOWN_TEAMS = """\
    cargo: {plus: droplet_kinesin, minus: dynein, n_plus: 3, n_minus: 3}   # the start
    scan: {n_both: [2, 3, 5]}   # the motor numbers are unknown, so these are tried"""
_OF_ONE_CONDITION = "    free: [binding_rate, unbinding_rate, forward_velocity{springs}]"
_OF_SEVERAL = """\
    shared: [binding_rate{springs}]   # one value for all conditions
    which_changed: [unbinding_rate, forward_velocity]   # the candidates for a change"""

Read = dict[Path, Points]


def starter_for(paths: Sequence[Path], teams: Teams | None = None) -> tuple[str, list[str]]:
    """The config's text, and the lines to print. `paths` are all files, or all folders."""
    lines: list[str] = []
    if all(path.is_dir() for path in paths):
        groups = {name: _read_folder(path, lines) for name, path in by_condition(paths).items()}
        files = folders_key(paths, groups)
    elif any(path.is_dir() for path in paths):
        raise InputError("give either files, or a folder for each condition, but not both")
    else:
        kept = _without_side_files(paths, lines) or paths
        groups = {"": {path: _read(path) for path in kept}}
        files = f" {quoted([str(path) for path in kept])}"

    found = [points for read in groups.values() for points in read.values()]
    tracks = sum(len(points.table.filter(["group", "track"]).drop_duplicates()) for points in found)
    count = sum(len(points.table) for points in found)
    kinds = dict.fromkeys(points.kind for points in found)
    detected = f"{', '.join(kinds)}: {counted_tracks(tracks, count, replicates=1)}"
    level, about_levels = replicate_level(dict(zip(paths, groups.values(), strict=False)))
    replicates = _replicates_by_condition(groups, level)

    needed = {}
    if not all(points.length for points in found):
        needed["pixel_size"] = "µm in one of its length units"
    if not all(points.states_time for points in found):
        needed["frame_rate"] = "frames a second"

    def comment(key: str) -> str:
        return f"NEEDED: {needed[key]}" if key in needed else "the file states it"

    are_drawn = any(points.is_drawn for points in found)
    are_polar = all(points.is_polar for points in found)
    # Equal sharing can get even the direction of a pair wrong.
    springs = f", {teams.springs}" if teams and teams.is_pair else ""
    roles = _OF_SEVERAL if len(replicates) > 1 else _OF_ONE_CONDITION
    text = (_TEMPLATE if are_drawn else _TEMPLATE + _FIT).format(
        name="experiment" if paths[0].is_dir() else name_for(paths[0]),
        files=files,
        found=detected,
        replicate=f"{level}  # the highest level with three or more" if level else _ANY_REPLICATE,
        paired=_PAIRED if may_be_pairs(replicates) else "",
        length=comment("pixel_size"),
        time=comment("frame_rate"),
        plus_end=_KNOWN_END if are_polar else _UNKNOWN_END,
        cargo=f"    cargo: {teams.cargo(on_springs=teams.is_pair)}" if teams else _UNKNOWN_TEAMS,
        roles=roles.format(springs=springs),
    )
    lines.append(f"Found {detected}.")
    lines += [*about_levels, *grouping(replicates, files=len(found))]
    if may_be_pairs(replicates):
        lines.append(PAIRS_HINT)
    lines += [f"Still needed: {key}, {meaning}." for key, meaning in needed.items()]
    if are_drawn:
        lines.append("Lines drawn by hand are measured and compared, but cannot be fitted.")
    if not are_polar:
        lines.append(f"Set {'plus_end' if are_drawn else 'exposure and plus_end'} if you can.")
    return text, lines


def _read(path: Path) -> Points:
    with naming_file(path):
        return read_points(path, [], Account())


def _read_folder(folder: Path, lines: list[str]) -> Read:
    """A tracker writes other tables beside its tracks. Each that is left out adds to `lines`."""
    paths = [
        path
        for path in matching(folder, "**/*")
        if path.suffix.lower() in _SUFFIXES and not path.name.startswith("~$")
    ]
    found = {}
    refusals = {}
    for path in _without_side_files(paths, lines):
        try:
            found[path] = _read(path)
        except InputError as error:
            refusals[path] = str(error)
    if not found:
        raise InputError(next(iter(refusals.values()), f"{folder}: holds no file of tracks"))
    if len(refusals) > _REFUSALS_TO_QUOTE:
        lines.append(
            f"Left out {len(refusals)} files that are not read as tracks: {some(list(refusals))}. "
            "`tugcore show FILE` says why."
        )
    else:
        lines += [f"Left out {refusal}." for refusal in refusals.values()]
    return _without_copies(found, lines)


def _without_side_files(paths: Sequence[Path], lines: list[str]) -> list[Path]:
    """Those that a kymograph tool writes beside its tracks, unless there is nothing else."""
    kept = list(paths)
    for pattern, what in SIDE_FILES.items():
        side = [path for path in kept if re.search(f"(^|/)({pattern})$", path.as_posix())]
        if side and len(side) < len(kept):
            lines.append(f"Left out {what}: {some(side)}.")
            kept = [path for path in kept if path not in side]
    return kept


def _without_copies(found: Read, lines: list[str]) -> Read:
    """Of files with the same content, the one that lies highest stays."""
    originals: dict[str | None, Path] = {}
    for path in sorted(found, key=lambda path: len(path.parts)):
        originals.setdefault(checksum(path), path)
    kept = set(originals.values())
    copies = [path for path in found if path not in kept]
    if copies:
        lines.append(f"Left out copies of other files: {some(copies)}.")
    return {path: points for path, points in found.items() if path in kept}


def _replicates_by_condition(groups: dict[str, Read], level: str | None) -> dict[str, list[str]]:
    found: dict[str, dict[str, None]] = {}
    for folder, read in groups.items():
        for points, names in zip(read.values(), file_names(list(read), level), strict=True):
            labels = labels_of(points, names, warn=lambda _: None)
            table = points.table.assign(**{CONDITION: "", REPLICATE: "", **labels})
            for inner, replicate in table[[CONDITION, REPLICATE]].drop_duplicates().to_numpy():
                found.setdefault(f"{folder} {inner}".strip(), {})[replicate] = None
    return {condition: list(replicates) for condition, replicates in found.items()}

"""Settings that are given for each file or replicate, as in {"axon1.csv": "+x", "left_*": "-x"}.

Planning a workflow imports this, so it imports nothing slow.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from tugcore.errors import InputError

BY_FILE = "file"
BY_FOLDER = "folder"


class FileNames(NamedTuple):
    """What one file gives its tracks. Each is empty where it does not apply."""

    id_prefix: str
    file: str  # its name among several
    replicate: str  # where the key `replicate` makes that the file or its folder
    folder: str = ""  # its name among those of several files
    batch: str = ""  # the folder above its replicate, where that may stand for a day


def folder_level(replicate: str | None) -> int:
    """1 for "folder", 2 for "folder 2", which is the one above, and so on. 0 for anything else."""
    match = re.fullmatch(rf"{BY_FOLDER}(?: ([1-9]))?", replicate or "")
    return int(match[1] or 1) if match else 0


def file_names(
    paths: Sequence[Path], replicate: str | None, top_folder: str = ""
) -> list[FileNames]:
    """A name has as many folders in front as tell it from the others.

    `top_folder` is the name of the condition's own, if the files may lie in folders below that.
    """
    wholes = [path.absolute() for path in paths]
    level = folder_level(replicate)
    replicates = _folders_above(wholes, level) if level else [""] * len(paths)
    if len(paths) == 1:
        return [FileNames("", "", replicate=replicates[0])]

    prefixes = [path.stem for path in paths]
    if len(set(prefixes)) < len(paths):
        prefixes = [f"{k + 1}-{stem}" for k, stem in enumerate(prefixes)]
    files = _shortest_endings([(*path.parent.parts, path.stem) for path in wholes])
    if len(set(files)) < len(paths):
        files = _shortest_endings([path.parts for path in wholes])
    if replicate == BY_FILE:
        replicates = files

    batches = _folders_above(wholes, level + 1)
    is_below_top = bool(top_folder) and top_folder not in wholes[0].parts[-level - 2 : -1]
    is_by_column = bool(replicate) and not level and replicate != BY_FILE
    if is_by_column or not (len(set(batches)) > 1 or is_below_top):
        batches = [""] * len(paths)
    return list(map(FileNames, prefixes, files, replicates, _folders_above(wholes, 1), batches))


def _folders_above(paths: Sequence[Path], level: int) -> list[str]:
    return _shortest_endings([path.parts[: max(len(path.parts) - level, 1)] for path in paths])


def is_meant(key: object, name: object) -> bool:
    """Whether a key names this file or replicate. It may leave out folders and the suffix."""
    wanted = PurePosixPath(str(key))
    given = PurePosixPath(str(name))
    if not (wanted.name and given.name):
        return str(key) == str(name)
    if wanted.is_absolute() and not given.is_absolute():
        wanted = PurePosixPath(*wanted.parts[-len(given.parts) :])
    ending = "/".join(given.parts[-len(wanted.parts) :])
    spellings = (ending, ending.removesuffix(given.suffix) if _is_of_a_file(given) else ending)
    patterns = {str(wanted)}
    if _is_of_a_file(wanted) and not _is_of_a_file(given):  # a replicate has lost its suffix
        patterns.add(str(wanted).removesuffix(wanted.suffix))
    return any(text == p or fnmatchcase(text, p) for text in spellings for p in patterns)


def value_for(setting: str, given: Any, names: Sequence[object]) -> Any:
    """The value for whatever goes by these names. None if `given` is a mapping without it."""
    if not isinstance(given, Mapping):
        return given
    keys = [key for key in given if any(is_meant(key, name) for name in names)]
    for key in keys[1:]:
        if given[key] != given[keys[0]]:
            raise InputError(
                f"{setting} of {names[0]} is given by both {keys[0]!r} and {key!r}; keep one"
            )
    return given[keys[0]] if keys else None


def check_all_are_meant(setting: str, given: Any, names: Iterable[object]) -> None:
    """Refuse a key that names none of these files, since it is probably misspelt."""
    listed = list(names)
    for key in given if isinstance(given, Mapping) else ():
        if not any(is_meant(key, name) for name in listed):
            raise InputError(f"{setting}: {key!r} names none of the files; check its spelling")


def _shortest_endings(parts: Sequence[tuple[str, ...]]) -> list[str]:
    """The last few of each path's parts: as many as leave the different paths different."""
    distinct = len(set(parts))
    depth = 1
    while len({each[-depth:] for each in parts}) < distinct:
        depth += 1
    return ["/".join(each[-depth:]) for each in parts]


def _is_of_a_file(name: PurePosixPath) -> bool:
    """Its suffix is like .csv, and not like that of "cell 1.2"."""
    return name.suffix[1:].isalpha()

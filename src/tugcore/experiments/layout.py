"""What `tugcore init` makes of the way that files lie in folders."""

import glob
import json
import re
import string
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from tugcore.errors import InputError
from tugcore.experiments.by_file import BY_FOLDER, file_names
from tugcore.statistics.replicates import LEAST_REPLICATES

_LONGEST_NAME = 40
_TAKEN_NAMES = ("", "null", "wt2", "wt3", "joint")  # by YAML, and by the paper's fits


def by_condition(folders: Sequence[Path]) -> dict[str, Path]:
    names = [own.replicate for own in file_names([path / "*" for path in folders], BY_FOLDER)]
    if len(set(names)) < len(names):
        raise InputError("a folder is listed twice; list each once")
    return dict(zip(names, folders, strict=True))


def folders_key(folders: Sequence[Path], groups: Mapping[str, Collection[Path]]) -> str:
    """What follows `files:`, from each condition's folder and files."""
    return "".join(
        f"\n      {quoted(name)}: {quoted(_listing(folder, list(paths)))}"
        for folder, (name, paths) in zip(folders, groups.items(), strict=True)
    )


def some(paths: Sequence[Path]) -> str:
    return f"{paths[0]} and {len(paths) - 1} more" if len(paths) > 1 else str(paths[0])


def matching(folder: Path, pattern: str) -> list[Path]:
    names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207  (skips hidden files)
    return [folder / name for name in sorted(names) if (folder / name).is_file()]


def _listing(folder: Path, paths: list[Path]) -> str | list[str]:
    """A pattern if one matches just these files, so that later ones are found too."""
    suffix = paths[0].suffix
    beginning = glob.escape(paths[0].stem.rstrip(string.digits))
    within = glob.escape(paths[0].parent.name)
    for pattern in (
        *(f"*{suffix}", f"**/*{suffix}", f"*/*{suffix}", f"**/{within}/*{suffix}"),
        *(f"{beginning}*{suffix}", f"**/{beginning}*{suffix}"),
    ):
        if matching(folder, pattern) == paths:
            return f"{glob.escape(str(folder))}/{pattern}"
    return [str(path) for path in paths]


def replicate_level(by_folder: Mapping[Path, Collection[Path]]) -> tuple[str | None, list[str]]:
    """The key `replicate` for files in folders such as days, and what to say of it."""
    if not all(folder.is_dir() for folder in by_folder):
        return None, []
    depth = min(
        len(path.relative_to(top).parts) - 1 for top, read in by_folder.items() for path in read
    )
    skipped: list[str] = []
    for level in range(depth, 0, -1):
        folders = [{path.parents[level - 1] for path in read} for read in by_folder.values()]
        example = min(folders[0])
        if all(
            len(own) == len(read) for own, read in zip(folders, by_folder.values(), strict=True)
        ):
            break  # each file has a folder of its own
        if min(map(len, folders)) >= LEAST_REPLICATES:
            said = (
                f"Each folder such as {example} is a replicate: the highest level with three or "
                "more."
            )
            return BY_FOLDER if level == 1 else f"{BY_FOLDER} {level}", [*skipped, said]
        skipped = [
            f"There are under three folders such as {example}, too few for replicates. If they are "
            "days, days may explain a difference."
        ]
    return None, skipped


def grouping(replicates: dict[str, list[str]], files: int) -> list[str]:
    lines = []
    for condition, names in replicates.items():
        whose = f"Condition {condition}" if condition else "One condition"
        if len(names) > 1:
            listed = ", ".join(names if len(names) <= 6 else [*names[:5], "..."])
            lines.append(f"{whose}, with {len(names)} replicates: {listed}.")
        elif condition:
            lines.append(f"{whose}, without replicates; give each cell a file or a column 'cell'.")
    if len(replicates) > 1:
        lines.append(f"The reference is {next(iter(replicates))}.")
    elif files > 1:
        lines.append("To compare conditions, give each a folder: tugcore init control/ treated/")
    return lines


def quoted(text: str | list[str]) -> str:
    return json.dumps(text, ensure_ascii=False)


def name_for(path: Path) -> str:
    name = re.sub(r"\W+", "_", path.stem, flags=re.ASCII).strip("_")[:_LONGEST_NAME]
    return f"my_{name}" if name.lower() in _TAKEN_NAMES else name

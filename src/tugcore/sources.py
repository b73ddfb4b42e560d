"""A hash of the source that computes a result: a file, and all of tugcore that it imports."""

import hashlib
import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent
_IMPORT = re.compile(r"^\s*from (tugcore[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def source_hash(start: Path) -> str:
    return hashlib.sha256("".join(sorted(_read(p)[0] for p in closure(start))).encode()).hexdigest()


@cache
def kernel_hash() -> str:
    """A hash of all the source that numba may compile."""
    stages = (PACKAGE.glob(f"{stage}/*.py") for stage in ("model", "exact", "simulation"))
    paths = [PACKAGE / "compiled.py", *(path for stage in stages for path in sorted(stage))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:16]


def module_hash(module: str) -> str:
    return source_hash(PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py"))


def holds_only_types(path: Path) -> bool:
    """Types change no result, so giving a new figure its settings recomputes nothing."""
    return path.name == "settings.py" and path.parent.name != "fitting"


def closure(start: Path) -> set[Path]:
    found, waiting = set(), [start]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _read(path)[1]
    return found


@cache
def _read(path: Path) -> tuple[str, list[Path]]:
    text = path.read_text(encoding="utf-8")
    imported = []
    for module, names in _IMPORT.findall(text):
        place = PACKAGE.joinpath(*module.split(".")[1:])
        if place.is_dir():
            imported += [place / f"{name}.py" for name in re.findall(r"\w+", names)]
        else:
            imported.append(place.with_suffix(".py"))
    code = [p for p in imported if p.exists() and not holds_only_types(p)]
    return hashlib.sha256(text.encode()).hexdigest(), code

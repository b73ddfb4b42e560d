"""A hash of the source that computes a result: a file, and all of tugcore that it imports.

Comments, docstrings and formatting are no part of it, and nor are the methods by which a result
shows itself: `plot`, and those whose names begin with `_report`.
"""

import ast
import hashlib
import json
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).parent
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)
_SHORT_HASH = 16  # digits
_METHOD = sys.version.encode() + Path(__file__).read_bytes()  # all else that decides a hash


class _Code(NamedTuple):
    """What counts of one file."""

    hash: str
    imports: list[Path]  # the files of tugcore, but for those that hold only types


@cache
def source_hash(start: Path) -> str:
    return _combined(closure(start))


@cache
def kernel_hash() -> str:
    """A hash of all the source that numba may compile."""
    paths = [PACKAGE / "compiled.py"]
    for folder in ("model", "exact", "simulation"):
        paths += PACKAGE.glob(f"{folder}/*.py")
    return _combined(paths)[:_SHORT_HASH]


def module_hash(module: str) -> str:
    return source_hash(_place_of(module).with_suffix(".py"))


def reaches(module: str, other: str) -> bool:
    """Whether a module imports another, directly or not."""
    start, goal = (_place_of(name).with_suffix(".py") for name in (module, other))
    return goal in closure(start)


def holds_only_types(path: Path) -> bool:
    """Types change no result, so giving a new figure its settings recomputes nothing."""
    return path.name == "settings.py"


@cache
def closure(start: Path) -> set[Path]:
    """A file, and all of tugcore that it imports, directly or not."""
    found = set()
    waiting = [start]
    while waiting:
        path = waiting.pop()
        if path not in found:
            found.add(path)
            waiting += _read(path).imports
    return found


def _combined(paths: Iterable[Path]) -> str:
    hashes = sorted(_read(path).hash for path in paths)
    return hashlib.sha256("".join(hashes).encode()).hexdigest()


def imported_by(script: Path) -> list[str]:
    """The modules of tugcore that a file imports itself."""
    return [module_name(path) for path in _read(script).imports]


def module_name(path: Path) -> str:
    parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


def forget() -> None:
    source_hash.cache_clear()
    closure.cache_clear()
    _read.cache_clear()


@cache
def _read(path: Path) -> _Code:
    return _parse(path.read_bytes(), path.parent)


@cache
def _parse(text: bytes, folder: Path) -> _Code:
    code_hash, statements = _remembered(text)
    imported = [
        file for each in ast.parse(statements).body for file in _files_imported(each, folder)
    ]
    return _Code(code_hash, imports=[file for file in imported if not holds_only_types(file)])


def _remembered(text: bytes) -> list[str]:
    """`_essentials`, kept on disk by the text's checksum. Parsing all files takes a second."""
    path = PACKAGE / "__pycache__/hashes" / hashlib.sha256(_METHOD + text).hexdigest()
    with suppress(OSError, ValueError):
        return list(json.loads(path.read_bytes()))
    found = _essentials(text)
    with suppress(OSError):  # an installed package may be read-only
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(found), encoding="ascii")  # half of it is no JSON
    return found


def _essentials(text: bytes) -> list[str]:
    """The hash of a file's code, and its import statements."""
    tree = ast.parse(text)
    imports = []
    # Only statements are visited, which is several times quicker than ast.walk.
    waiting: list[ast.AST] = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, _DOCUMENTED) and ast.get_docstring(node, clean=False) is not None:
            del node.body[0]
        if isinstance(node, ast.ClassDef):
            node.body = [member for member in node.body if not _only_shows(member)]
        if isinstance(node, ast.Import | ast.ImportFrom):
            imports.append(ast.unparse(node))
        for block in ("body", "orelse", "handlers", "finalbody", "cases"):
            waiting += getattr(node, block, ())
    return [hashlib.sha256(ast.unparse(tree).encode()).hexdigest(), "\n".join(imports)]


def _only_shows(member: ast.stmt) -> bool:
    name = member.name if isinstance(member, ast.FunctionDef) else ""
    return name == "plot" or name.startswith("_report")


def _files_imported(statement: ast.AST, folder: Path) -> list[Path]:
    """Those of tugcore, by any form of import in a file of this folder."""
    if isinstance(statement, ast.Import):
        return [_file_at(_place_of(each.name)) for each in statement.names if _is_ours(each.name)]
    if not isinstance(statement, ast.ImportFrom):
        return []
    module = statement.module or ""
    if statement.level:
        place = [folder, *folder.parents][statement.level - 1].joinpath(*module.split("."))
    elif _is_ours(module):
        place = _place_of(module)
    else:
        return []
    # A name is a module of that package, or else something that it defines.
    modules = [_file_at(place / each.name) for each in statement.names]
    return [each if each.exists() else _file_at(place) for each in modules]


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] == PACKAGE.name


def _file_at(place: Path) -> Path:
    return place / "__init__.py" if place.is_dir() else place.with_suffix(".py")


def _place_of(module: str) -> Path:
    """Its folder, or its file without the suffix."""
    return PACKAGE.joinpath(*module.split(".")[1:])

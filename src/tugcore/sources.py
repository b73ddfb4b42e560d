"""A hash of the source that computes a result: a file, and all of tugcore that it imports.

Comments, docstrings and formatting are no part of it.
"""

import ast
import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)


@cache
def source_hash(start: Path) -> str:
    return _combined(closure(start))


@cache
def kernel_hash() -> str:
    """A hash of all the source that numba may compile."""
    stages = (PACKAGE.glob(f"{stage}/*.py") for stage in ("model", "exact", "simulation"))
    return _combined([PACKAGE / "compiled.py", *(path for stage in stages for path in stage)])[:16]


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


def _combined(paths: Iterable[Path]) -> str:
    return hashlib.sha256("".join(sorted(_read(path)[0] for path in paths)).encode()).hexdigest()


def imported_by(script: Path) -> list[str]:
    paths = (path.relative_to(PACKAGE.parent).with_suffix("") for path in _read(script)[1])
    return [".".join(path.parts) for path in paths]


def forget() -> None:
    source_hash.cache_clear()
    _read.cache_clear()


@cache
def _read(path: Path) -> tuple[str, list[Path]]:
    return _parse(path.read_bytes())


@cache
def _parse(text: bytes) -> tuple[str, list[Path]]:
    """The hash of a file's code, and the files that it imports."""
    tree, imported = ast.parse(text), []
    statements: list[ast.AST] = [tree]
    for node in statements:
        if isinstance(node, _DOCUMENTED) and ast.get_docstring(node, clean=False) is not None:
            del node.body[0]
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("tugcore"):
            place = PACKAGE.joinpath(*str(node.module).split(".")[1:])
            stems = [place / name.name for name in node.names] if place.is_dir() else [place]
            files = [stem.with_suffix(".py") for stem in stems]
            imported += [file if file.exists() else place / "__init__.py" for file in files]
        for block in ("body", "orelse", "handlers", "finalbody"):
            statements += getattr(node, block, ())
    code = [file for file in imported if not holds_only_types(file)]
    return hashlib.sha256(ast.unparse(tree).encode()).hexdigest(), code

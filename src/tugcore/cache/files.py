"""Writing files so that no reader ever sees half of one."""

import hashlib
import json
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

PARTIAL = ".partial"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary name to write to, and rename it to `path` if all goes well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}{PARTIAL}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def write_if_changed(path: Path, text: str) -> None:
    """Leave a file and its date alone if it already holds this text."""
    if not path.exists() or path.read_bytes() != text.encode():
        write_text(path, text)


def as_text(cell: Any) -> Any:
    """A cell of a CSV file, which a spreadsheet will not run as a formula."""
    if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")):
        return cell if re.fullmatch(r"-[\d.]+(e[+-]\d+)?", cell) else f"'{cell}"
    return cell


def canonical(data: Any) -> str:
    """JSON that depends on the values alone, not on the order of keys."""
    return json.dumps(data, sort_keys=True, ensure_ascii=False, allow_nan=False)


def checksum(path: Path) -> str | None:
    """The SHA-256 of a file; None if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None

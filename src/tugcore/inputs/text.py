"""The text of a user's file, whatever encoding it was saved in."""

import codecs
import re
from pathlib import Path

from tugcore.errors import InputError

MAX_BYTES, MAX_TRACK_BYTES = 50_000_000, 2_000_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: past the limit of {MAX_BYTES // 10**6} MB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None


def decode(data: bytes) -> str:
    return data.decode(encoding_of(data), errors="replace")


def encoding_of(data: bytes) -> str:
    """Follow a byte-order mark; else take UTF-16 if zeros show it, UTF-8, or a Windows page."""
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        return marked
    if data.count(0) > len(data) // 4:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    if "\ufffd" not in data.decode(errors="replace"):
        return "utf-8-sig"
    # Windows' Western, Central European and Cyrillic pages, and the Mac's, agree on µ and ±.
    return "cp1251" if re.search(rb"(?<![A-Za-z])[\xc0-\xff]{3,}(?![A-Za-z])", data) else "cp1252"

"""The bytes and the text of a user's file, however it was packed and encoded."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

from tugcore.errors import InputError

MAX_BYTES = 50_000_000
MAX_TRACK_BYTES = 2_000_000_000
MAX_UNPACKED = 500_000_000  # of a workbook or another zip file
ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CYRILLIC_WORD = re.compile(rb"(?<![A-Za-z\xc0-\xff])[\xc0-\xff]{3,}+(?![A-Za-z])")


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    """All of a file, unpacked if it is gzipped."""
    refuse_larger(path, limit)
    data = read_start(path, limit + 1)
    _check_size(path, len(data), limit)
    return data


def refuse_larger(path: Path, limit: int) -> None:
    """Before any of it is read."""
    with suppress(OSError):  # which reading it reports
        _check_size(path, path.stat().st_size, limit)


def read_start(path: Path, count: int) -> bytes:
    """The first `count` bytes of a file."""
    try:
        with path.open("rb") as file:
            if not file.peek(len(_GZIP)).startswith(_GZIP):
                return _at_most(file, count)
            with gzip.open(file) as unpacked:
                return _at_most(unpacked, count)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: a damaged gzip file; copy or pack it again") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None


def _check_size(path: Path, size: int, limit: int) -> None:
    if size > limit:
        shown = f"{limit / 1e9:g} GB" if limit >= 1e9 else f"{limit / 1e6:g} MB"
        raise InputError(f"{path}: past the limit of {shown}; split it")


def _at_most(file: io.BufferedIOBase, count: int) -> bytes:
    """In pieces, since asking for `count` bytes at once would reserve them all."""
    data = io.BytesIO()
    while data.tell() < count and data.write(file.read(min(count - data.tell(), 1 << 24))):
        pass
    return data.getvalue()


def unzipped(source: str, data: bytes) -> dict[str, bytes]:
    """The files in a zip file, by name."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            if size <= MAX_UNPACKED:
                return {name: archive.read(name) for name in archive.namelist()}
    except Exception:  # zipfile raises many kinds on a damaged or protected file
        raise InputError(f"{source}: a damaged or protected zip file; save it again") from None
    raise InputError(
        f"{source}: unpacks to {size / 1e6:.0f} MB, past the limit of {MAX_UNPACKED / 1e6:g} MB; "
        "save the sheet that you need as .csv"
    )


def decode(data: bytes) -> str:
    return data.decode(encoding_of(data), errors="replace")


def table_text(data: bytes, encoding: str) -> str:
    """Without the zeros and the end-of-file mark that old programs leave."""
    return data.decode(encoding, errors="replace").replace("\0", "").rstrip("\x1a")


def encoding_of(data: bytes) -> str:
    """Follow a byte-order mark; else take UTF-16 if zeros show it, UTF-8, or a Windows page.

    charset-normalizer and chardet go by the statistics of languages, and a table has too few words
    for those. Even when limited to these encodings, both read "Müller" among numbers as Cyrillic.
    """
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    if data.count(0) > len(data) // 4:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)  # it may end within a letter
    except UnicodeDecodeError:
        # Windows' Western, Central European and Cyrillic pages, and the Mac's, agree on µ and ±.
        return "cp1251" if _CYRILLIC_WORD.search(data) else "cp1252"
    return "utf-8-sig"

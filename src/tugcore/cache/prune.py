"""Deleting the cache entries that the current config does not use."""

import re
import time
from collections.abc import Collection
from pathlib import Path

from tugcore.cache.files import PARTIAL

_ENTRY = re.compile(r"[0-9a-f]{24}\.npz")
_ABANDONED_AFTER = 3600.0  # seconds; a younger partial file may belong to a running job


def prune(cache: Path, in_use: Collection[Path], keep_days: float) -> tuple[int, int]:
    """Delete entries that are neither in use, in a folder in use, nor written within `keep_days`.

    Return how many files and bytes went. Files that tugcore did not write are left alone.
    """
    files = size = 0
    for path in [*cache.glob("*/*"), *cache.glob("points/*/*")]:
        if _ENTRY.fullmatch(path.name) and path not in in_use and path.parent not in in_use:
            grace = keep_days * 86400
        elif path.name.endswith(PARTIAL):
            grace = _ABANDONED_AFTER
        else:
            continue
        try:
            status = path.stat()
            if time.time() - status.st_mtime >= grace:
                path.unlink()
                files, size = files + 1, size + status.st_size
        except FileNotFoundError:
            pass  # another project pruned it first
    return files, size

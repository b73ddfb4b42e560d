"""Deleting the cache entries that the current config does not use."""

import re
import time
from collections.abc import Collection
from pathlib import Path

from tugcore.cache.files import PARTIAL
from tugcore.cache.task import KEY_LENGTH

_ENTRY = re.compile(rf"[0-9a-f]{{{KEY_LENGTH}}}\.npz")
_DAY = 86400  # seconds
_ABANDONED_AFTER = 3600.0  # seconds; a younger partial file may belong to a running job


def prune(cache: Path, in_use: Collection[Path], keep_days: float) -> tuple[int, int]:
    """Delete entries that are neither in use, in a folder in use, nor written within `keep_days`.

    Return how many files and bytes went. Files that tugcore did not write are left alone.
    """
    files = 0
    size = 0
    for path in [*cache.glob("*/*"), *cache.glob("points/*/*")]:
        is_in_use = path in in_use or path.parent in in_use
        if _ENTRY.fullmatch(path.name) and not is_in_use:
            grace = keep_days * _DAY
        elif path.name.endswith(PARTIAL):
            grace = _ABANDONED_AFTER
        else:
            continue
        try:
            status = path.stat()
            if time.time() - status.st_mtime >= grace:
                path.unlink()
                files += 1
                size += status.st_size
        except FileNotFoundError:
            pass  # another project pruned it first
    return files, size

"""From the names that users choose to names that are safe for files and rules."""

import re
import unicodedata
from collections.abc import Iterable

from tugcore.errors import InputError


def slug(name: str) -> str:
    plain = unicodedata.normalize("NFKC", name)
    return re.sub(r"[^\w.+-]+", "_", plain).strip("._-")[:60] or "unnamed"


def check_distinct(names: Iterable[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if (folded := slug(name).casefold()) in seen:
            raise InputError(f"{name!r} and {seen[folded]!r} would share a file name; rename one")
        seen[folded] = name

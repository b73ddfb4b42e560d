"""From the names that users choose to names that are safe for files and rules."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection

_LONGEST = 60  # characters
_HASH_DIGITS = 6


def slug(name: str) -> str:
    plain = unicodedata.normalize("NFKC", name)
    trimmed = "._-"
    if "/" in plain:  # a genotype, whose signs tell it apart
        plain = re.sub("[−–]", "-", plain)
        trimmed = "._"
    return re.sub(r"[^\w.+-]+", "_", plain).strip(trimmed)[:_LONGEST] or "unnamed"


def slugs(names: Collection[str], taken: Collection[str] = ()) -> dict[str, str]:
    """A slug for each name, distinct even where the file system ignores letter case."""
    uses = Counter(slug(name).casefold() for name in (*names, *taken))
    uses_unchanged = Counter(name.casefold() for name in (*names, *taken) if slug(name) == name)

    def distinct(name: str) -> str:
        is_alone = uses[slug(name).casefold()] == 1
        has_first_claim = slug(name) == name and uses_unchanged[name.casefold()] == 1
        if is_alone or has_first_claim:
            return slug(name)
        return f"{slug(name)}_{hashlib.sha256(name.encode()).hexdigest()[:_HASH_DIGITS]}"

    return {name: distinct(name) for name in names}

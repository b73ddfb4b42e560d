"""From the names that users choose to names that are safe for files and rules."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection


def slug(name: str) -> str:
    plain = unicodedata.normalize("NFKC", name)
    if "/" in plain:  # a genotype, whose signs tell it apart
        return re.sub(r"[^\w.+-]+", "_", re.sub("[−–]", "-", plain)).strip("._")[:60] or "unnamed"
    return re.sub(r"[^\w.+-]+", "_", plain).strip("._-")[:60] or "unnamed"


def slugs(names: Collection[str], taken: Collection[str] = ()) -> dict[str, str]:
    """A slug for each name, distinct even where the file system ignores letter case."""
    uses = Counter(slug(name).casefold() for name in (*names, *taken))
    plain = Counter(name.casefold() for name in (*names, *taken) if slug(name) == name)

    def distinct(name: str) -> str:
        if uses[slug(name).casefold()] == 1 or (slug(name) == name and plain[name.casefold()] == 1):
            return slug(name)
        return f"{slug(name)}_{hashlib.sha256(name.encode()).hexdigest()[:6]}"

    return {name: distinct(name) for name in names}

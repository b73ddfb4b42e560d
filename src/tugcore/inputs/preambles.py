"""The lines of settings that an instrument writes above its table."""

import re
from collections.abc import Sequence

from tugcore.inputs.cells import Row

_OF_NUMBERS = re.compile(r'[\s"]*[+-]?[.,]?\d[\d\s".,;|eE+-]*')
_IN_A_ROW = 5  # lines of numbers, which no preamble has
# The comments that stand for a table's heading and for its units, as JPK's exports name them.
_HEADING_KEYS = ("columns", "units")
_KEY = re.compile(r"#+ ?(\w+): ?(.*)")


def preamble_length(lines: Sequence[str]) -> int:
    """The lines above the first few that hold only numbers. Zero if there are no such."""
    run = 0
    for place, line in enumerate(lines):
        run = run + 1 if _OF_NUMBERS.fullmatch(line) else 0
        if run == _IN_A_ROW:
            return place + 1 - run
    return 0


def with_commented_heading(head: Sequence[Row]) -> list[Row]:
    """With a comment such as "# columns: time force" as a heading, in place of all before it."""
    found: dict[str, Row] = {}
    for row in head:
        key = _KEY.fullmatch(" ".join(row.texts))
        if key and key[1].lower() in _HEADING_KEYS:
            words = re.findall(r"[^\s,;]+(?: [(\[]\S+[)\]])?", key[2])
            found.setdefault(key[1].lower(), row._replace(texts=words))
    if _HEADING_KEYS[0] not in found:
        return list(head)
    heading = [found[key] for key in _HEADING_KEYS if key in found]
    below = [row for row in head if row > max(heading) and not row.texts[0].startswith("#")]
    return [*heading, *below]

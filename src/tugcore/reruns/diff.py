"""`tugcore diff`: what changed from one results folder to another."""

from pathlib import Path

from tugcore.errors import InputError
from tugcore.reruns.changes import changes_between
from tugcore.reruns.records import read_folder
from tugcore.wording import first_few

_MOST_RESULTS = 15
_MOST_NAMES = 8


def diff(first: Path, second: Path, table: Path | None) -> list[str]:
    """The lines to print. `table` is a CSV file for all the changes."""
    earlier, later = read_folder(first), read_folder(second)
    pairs = [(earlier[name], record) for name, record in later.items() if name in earlier]
    if not pairs:
        of_first = first_few(list(earlier), _MOST_NAMES)
        of_second = first_few(list(later), _MOST_NAMES)
        raise InputError(
            f"{first} and {second} have no result in common: one has {of_first}, and "
            f"the other {of_second}; make the same targets in both"
        )
    changes = changes_between(pairs)
    lines = [f"From {first} to {second}:", *changes.lines(_MOST_RESULTS)]
    if changes.table.empty and not changes.compared:
        lines.append("Their parameters are the same, and they have no numbers in common.")
    for folder, own, other in ((first, earlier, later), (second, later, earlier)):
        if alone := [name for name in own if name not in other]:
            lines.append(f"Only in {folder}: {first_few(alone, _MOST_NAMES)}")
    if table:
        try:
            changes.write(table)
        except OSError as error:
            raise InputError(f"{table}: {error.strerror}; name another file") from None
        lines.append(f"All changes are in {table}")
    elif len(changes.table) > len(changes.lines(_MOST_RESULTS)):
        lines.append("For all of them, add: --output changes.csv")
    return lines

"""The roles that a user chose for parts of a table of measurements. They always win."""

from collections.abc import Iterator, Sequence

from tugcore.errors import InputError, suggest
from tugcore.inputs.cells import Cell, Row, Sheet
from tugcore.inputs.choices import IGNORE, Choice, ignored_rows
from tugcore.inputs.headings import read_heading
from tugcore.inputs.tables.labels import Label, read_label
from tugcore.inputs.vocabulary import Role

ROLES = {
    role.value: role
    for role in (
        *(Role.CONDITION, Role.REPLICATE, Role.SAMPLE, Role.QUANTITY, Role.DIRECTION),
        *(Role.UNIT, Role.WEIGHT, Role.IGNORED),
    )
}
_EXAMPLES = ("value", "sem", "sd", "n", "run_length_plus")
# A heading that finds its table for each role whose own word would not.
_HEADINGS = {Role.WEIGHT: "count"}


class Chosen:
    """Rewrites a sheet as if its headings were the chosen roles, and remembers which those are."""

    def __init__(self, sheet: Sheet, choices: Sequence[Choice]) -> None:
        self._choices = [choice for choice in choices if choice.is_on(sheet.name)]
        self.used = {choice for choice in self._choices if choice.is_place}
        self.sample_rows = {c.row for c in self._choices if c.role == Role.SAMPLE and c.row}
        self.left_out: list[Row] = []
        self._cells: dict[tuple[int, int], tuple[str, str]] = {}  # its role, and its own text
        if self._choices:
            self._rewrite(sheet)

    def role_of(self, headings: Sequence[Cell]) -> str | None:
        """The role that was chosen for the column under these cells."""
        for choice in self._choices:
            if choice.row is None and choice.column == headings[0].column:
                return choice.role
        roles = [self._cells.get((cell.row, cell.column)) for cell in headings]
        return next((role[0] for role in reversed(roles) if role), None)

    def as_typed(self, cell: Cell) -> Cell:
        _, text = self._cells.get((cell.row, cell.column), ("", cell.text))
        return cell._replace(text=text)

    def ignores(self, row: Row) -> bool:
        """Whether a row of data has a label that the user wants left out."""
        places = ((row.number, k) for k, text in enumerate(row.texts) if text == IGNORE)
        return bool(self._cells) and any(place in self._cells for place in places)

    def _rewrite(self, sheet: Sheet) -> None:
        rows = sheet.all_rows()
        for choice in self._choices:
            for row, column in list(self._cells_of(choice, rows)):
                self.used.add(choice)
                self._cells[row.number, column] = (choice.role, row.texts[column])
                is_blanked = choice.role == IGNORE and choice.is_place
                row.texts[column] = "" if is_blanked else _heading(choice.role, row.texts[column])
        ignored = ignored_rows(self._choices, sheet.name)
        self.left_out = [row for row in rows if ignored.has(row)]
        sheet.rows = []
        sheet.comments = []
        sheet.fill(row for row in rows if not ignored.has(row))

    def _cells_of(self, choice: Choice, rows: list[Row]) -> Iterator[tuple[Row, int]]:
        if choice.is_place:
            for row in rows:
                if row.number == choice.row and row.text(choice.column or 0):
                    is_whole_row = choice.column is None
                    if not (is_whole_row and choice.role in (IGNORE, Role.SAMPLE)):
                        yield row, choice.column or 0
            return
        is_exact = any(choice.text in row.texts for row in rows)
        for row in rows:
            for column, text in enumerate(row.texts):
                if text == choice.text if is_exact else text.casefold() == choice.text.casefold():
                    yield row, column


def check_roles(choices: Sequence[Choice]) -> None:
    """A role is one of ROLES, or any heading that tugcore knows."""
    for choice in choices:
        if choice.role not in ROLES and read_label(choice.role).name:
            hint = suggest(choice.role, [*ROLES, *_EXAMPLES])
            raise InputError(f"columns: unknown role {choice.role!r}; {hint}")


def chosen_label(role: str, own_text: str) -> Label:
    return read_label(_heading(role, own_text))


def _heading(role: str, own_text: str) -> str:
    """It keeps its own unit, unless the role has one."""
    if role in ROLES:
        return _HEADINGS.get(ROLES[role], role)
    unit = read_label(own_text).unit or read_heading(own_text).unit
    is_label = unit and not read_label(unit).name and not read_label(unit).unit  # as in "(SD)"
    return f"{role} ({unit})" if unit and not is_label and not read_label(role).unit else role

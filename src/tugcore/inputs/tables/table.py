"""One table, with a role for each of its parts, and its numbers in groups."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import groupby, islice

from tugcore.inputs.account import Account, Part
from tugcore.inputs.captions import Captions, read_captions
from tugcore.inputs.cells import Cell, Row, Sheet
from tugcore.inputs.choices import row_place
from tugcore.inputs.entries import SIGNED
from tugcore.inputs.numbers import Numbers, is_missing, is_number
from tugcore.inputs.polarity import Polarity
from tugcore.inputs.tables.blocks import Block
from tugcore.inputs.tables.chosen import Chosen
from tugcore.inputs.tables.column import Column, are_of_kymobutler, having
from tugcore.inputs.tables.footers import drop_footers
from tugcore.inputs.tables.groups import Datum, Group, Key
from tugcore.inputs.tables.labels import Label, full_name, read_label, read_title, without_marks
from tugcore.inputs.tables.meanings import merged_label
from tugcore.inputs.tables.owners import attach_statistics
from tugcore.inputs.tables.roles import find_columns
from tugcore.inputs.tables.rows import DASH, DataRow, RowLabels, RowReader
from tugcore.inputs.vocabulary import COUNT, Role, without_numbering
from tugcore.units import is_unit

_LEFT_OUT = (Role.UNKNOWN, Role.INDEX)
_CELLS_TO_NAME = 6


class MeasurementTable:
    """One block of a sheet, read as rows of measurements.

    Args:
        is_one_of_several: whether its title tells it from other tables on its sheet.
    """

    def __init__(
        self,
        sheet: Sheet,
        block: Block,
        chosen: Chosen,
        account: Account,
        *,
        is_one_of_several: bool,
        polarity: Polarity,
    ) -> None:
        self.sheet = sheet
        self.account = account
        self.polarity = polarity
        sheet.check_width(max(block.headings, key=lambda row: row.typed_width), block.body)
        block.body = [row for row in block.body if not chosen.ignores(row)]
        self.columns, corner = find_columns(sheet, block, chosen)
        attach_statistics(sheet, self.columns, block.body, account)
        reader = RowReader(sheet, self.columns, chosen.sample_rows, polarity)
        rows = list(reader.read(block.body))
        if reader.assumes_polarity:
            account.warn(
                f"{sheet}: the direction 1 is taken as plus, and −1 as minus; "
                "set 'forward' to plus or to minus to say which 1 is"
            )

        self._title_rows = block.titles
        self._notes = reader.notes
        self._describe(reader.sections)
        self._title = _title_label(block, is_one_of_several)
        self._sheet_title = read_title(sheet.name)
        self._titles = [corner, self._title, self._sheet_title]  # the nearest first
        self.captions = self._read_captions(block.body)
        self.numbers = Numbers(t for c in having(self.columns, Role.DATA) for t in c.texts)
        self.counts: dict[int, Cell] = {}  # by row, where one count serves all its values
        self.unused: list[Cell] = []
        self._spellings: dict[str, str] = {}
        self.groups: dict[Key, Group] = {}
        self._group(rows)
        self._find_samples(rows, chosen.sample_rows)

    def names_samples(self) -> bool:
        naming = having(self.columns, Role.SAMPLE, Role.REPLICATE, Role.WEIGHT)
        return bool(naming) or are_of_kymobutler(self.columns)

    def warn_of_unused(self, used_counts: set[Cell]) -> None:
        cells = [*self.unused, *(set(self.counts.values()) - used_counts)]
        cells += [datum.cell for group in self.groups.values() for datum in group.unused]
        unused = [*self._unused_lines(), *self._by_column(cells)]
        if unused:
            self.account.warn(f"{self.sheet}: not used: {', '.join(unused)}")

    def _describe(self, sections: list[Cell]) -> None:
        prefix = f"{self.sheet.name}!" if self.sheet.name else ""
        texts = [("title", row.joined()) for row in self._title_rows]
        texts += [("section", cell) for cell in sections]
        texts += [("note", cell) for cell in self._notes]
        for role, cell in texts:
            self.account.parts.append(Part(row_place(self.sheet, cell.row), cell.text, role))
        for column in self.columns:
            place = f"{prefix}column {column.heading.letters}"
            has_unit = column.role == Role.DATA and column.says("statistic") != "n"
            unit = column.says("unit") if has_unit else ""
            self.account.parts.append(Part(place, column.heading.text, _in_words(column), unit))

    def _read_captions(self, body: list[Row]) -> Captions:
        lines = [row.joined() for row in self._title_rows]
        lines += [*self._notes, Cell(self.sheet.name, row=0, column=0)]
        asides = []
        for column in having(self.columns, Role.NOTE, Role.UNKNOWN):
            words = {text for text in column.texts if not is_number(text)}
            cells = [row.cell(column.place) for row in body if row.text(column.place) in words]
            if column.role == Role.NOTE:
                lines += cells
            elif words:
                asides += [column.heading, *cells]
        return read_captions([*lines, *(row.joined() for row in self.sheet.comments)], asides)

    def _group(self, rows: list[DataRow]) -> None:
        columns = {column.place: column for column in having(self.columns, Role.DATA)}
        meanings: dict[tuple[int, int], tuple[Group | None, Label]] = {}
        merged: set[tuple[int, int, int]] = set()
        for row in rows:
            for place, text in enumerate(row.row.texts):
                if place not in columns or is_missing(text):
                    continue
                column = columns[place]
                if column.is_shared:
                    self.counts[row.row.number] = row.row.cell(place)
                    continue
                alike = id(row.labels), place
                if alike not in meanings:
                    meanings[alike] = self._meaning(row.row.cell(place), column, row.labels)
                group, label = meanings[alike]
                origin = self.sheet.merged_from.get((row.row.number, place))
                if origin and (id(group), origin, place) in merged:
                    continue  # a merged number counts once in each group
                if origin:
                    merged.add((id(group), origin, place))
                if group:
                    group.add(Datum(text, row, column, label))
                else:
                    self.unused.append(row.row.cell(place))

    def _meaning(self, cell: Cell, column: Column, row: RowLabels) -> tuple[Group | None, Label]:
        """The group of such a cell, if it is of use, and its label."""
        directions = list(self.captions.directions)
        with self.sheet.at(self._labelling_cell(cell, column)):
            label = merged_label(
                column,
                row,
                self._titles,
                has_quantity_column=self._has_quantity_column,
                title_direction=directions[0] if len(directions) == 1 else "",
            )
            if label.statistic == "other" or (
                label.direction == "pause" and "time" not in label.stem
            ):
                return None, label
            quantity = full_name(label.stem, label.direction, self.polarity)
        if is_unit(label.unit):
            self.captions.units.setdefault(label.unit, cell)
        names = [without_marks(COUNT.sub("", name)).strip() for name in row.names]
        further = (self._sheet_title.name, self._title.name, *row.factors)
        key = Key(
            name=self._first_spelling(" ".join(filter(None, [*names, label.name]))),
            further=tuple(map(self._first_spelling, further)),
            quantity=quantity,
        )
        count = label.n or max((read_label(name).n for name in row.names), default=0)
        return self.groups.setdefault(key, Group(key)), label._replace(n=count)

    def _first_spelling(self, name: str) -> str:
        """Names that differ only in their letter case are one."""
        return self._spellings.setdefault(name.casefold(), name)

    def _labelling_cell(self, cell: Cell, column: Column) -> Cell:
        """The cell to blame if labels are unclear: the heading, unless the rows name quantities."""
        return cell if self._has_quantity_column or not column.heading.text else column.heading

    @cached_property
    def _has_quantity_column(self) -> bool:
        return bool(having(self.columns, Role.QUANTITY))

    def _find_samples(self, rows: list[DataRow], chosen_rows: set[int]) -> None:
        """Leave out what only sums up the samples."""
        has_stars_explained = any(note.text.startswith("*") for note in self._notes)
        for group in self.groups.values():
            group.drop_means_beside_samples()
            self._note_units_in_cells(group)
            if len(group.values) > 2 and not has_stars_explained:
                # Prism stars a value that is excluded.
                starred = [datum for datum in group.values if datum.text[-1] == "*"]
                if len(starred) <= len(group.values) - 2:
                    group.leave_out([d for d in starred if d.row.row.number not in chosen_rows])
        numbered = chosen_rows | self._numbered_rows(rows)
        drop_footers(self.sheet, list(self.groups.values()), numbered, self.account)

    def _numbered_rows(self, rows: list[DataRow]) -> set[int]:
        """Those with a number or a name like most others', which no footer has."""
        numbered = set()
        for column in having(self.columns, Role.SAMPLE, Role.REPLICATE):
            kinds = {t: "" if t.isdigit() else without_numbering(t) for t in set(column.texts)}
            counts = Counter(kinds[text] for text in column.texts)
            usual = {
                t for t, kind in kinds.items() if counts[kind] > 1 or len(counts) == len(kinds)
            }
            numbered |= {row.row.number for row in rows if row.row.text(column.place) in usual}
        return numbered

    def _note_units_in_cells(self, group: Group) -> None:
        """A unit in one cell may be meant for those below it too."""
        for datum in [*group.values, *group.extras]:
            if not self.numbers.is_plain(datum.text):
                for word in filter(is_unit, re.findall(r"[^\W\d][\w/]*+", datum.text)):
                    self.captions.units.setdefault(word, datum.cell)
            is_dashed = datum.row.labels.direction == DASH and not datum.text.startswith("-")
            if is_dashed and group.key.quantity in SIGNED:
                mend = "write minus, or leave it empty"
                message = f"its direction '-' may mean minus or none; {mend}"
                raise self.sheet.error(datum.cell, message)

    def _unused_lines(self) -> Iterator[str]:
        for row in self._title_rows:
            line = row.joined()
            has_data = len(row.filled()) > 1 or any(letter.isdigit() for letter in line.text)
            if has_data and not read_title(line.text).stem:
                yield f"row {line.row} {line.text[:60]!r}"
        for column in having(self.columns, *_LEFT_OUT):
            yield f"column {column.heading.letters} {column.heading.text!r}"
        for note in self._notes:
            if not read_captions([note]).error_kinds:
                yield f"row {note.row} {note.text[:60]!r}"

    def _by_column(self, cells: list[Cell]) -> Iterator[str]:
        headings = {column.place: column.heading.text for column in self.columns}
        in_order = sorted(cells, key=lambda cell: (cell.column, cell.row))
        for place, own in groupby(in_order, key=lambda cell: cell.column):
            addresses = [cell.address for cell in islice(own, _CELLS_TO_NAME + 1)]
            more = " and more" if len(addresses) > _CELLS_TO_NAME else ""
            yield f"{', '.join(addresses[:_CELLS_TO_NAME])}{more} under {headings[place]!r}"


def _title_label(block: Block, is_one_of_several: bool) -> Label:
    """The nearest title that names a quantity. Its other words count only among several tables."""
    labels = [read_title(row.filled()[0].text) for row in reversed(block.titles)]
    nearest = labels[0] if labels and is_one_of_several else Label()
    named = next((label for label in labels if label.stem), nearest)
    return named._replace(name=nearest.name)


def _in_words(column: Column) -> str:
    if column.role in (*_LEFT_OUT, Role.IGNORED):
        return "left out"
    if column.role != Role.DATA:
        return str(Role.CONDITION if column.role == Role.FACTOR else column.role)
    statistic = column.says("statistic") or "value"
    quantity = f"{column.says('stem').replace('_', ' ')} {column.says('direction')}".strip()
    of = ", ".join(filter(None, [quantity, column.says("name")]))
    return f"{statistic} of {of}" if of else statistic

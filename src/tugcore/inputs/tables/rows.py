"""The role of each row of a table's body: data with its labels, a section's title, or a note."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tugcore.inputs.cells import Cell, Row, Sheet
from tugcore.inputs.choices import setting
from tugcore.inputs.headings import keyword, read_heading
from tugcore.inputs.numbers import is_missing, is_number
from tugcore.inputs.polarity import Polarity
from tugcore.inputs.tables.column import Column, are_of_kymobutler, having
from tugcore.inputs.tables.labels import Label, read_label, unknown_quantity
from tugcore.inputs.vocabulary import DOSE_UNIT, LOOSE_DIRECTIONS, Role, statistic_in

DASH = "dash"  # the direction "-": minus, unless the row's quantity has none
_NAMING = (Role.CONDITION, Role.FACTOR)
_LABELLING = (*_NAMING, Role.QUANTITY, Role.DIRECTION, Role.UNIT, Role.STATISTIC)
_NUMBERING = (Role.SAMPLE, Role.REPLICATE, Role.INDEX, Role.UNKNOWN)
_FOOTNOTE_MARKS = "*†‡§"
_TOTALS = ("total", "sum", "grand_total", "subtotal")
_CODE = re.compile(r"([+-]?[01])(?:[.,]0*)?")
_CODED_DIRECTIONS = {1: "forward", -1: "backward", 0: "pause"}
_CODES_OF_TEAMS = {1: "plus", -1: "minus"}  # as tugcore's own tables have them


class RowLabels(NamedTuple):
    """All that a row says of its numbers. Many rows of a list share one."""

    names: tuple[str, ...]  # of its condition
    factors: tuple[str, ...]
    labels: tuple[Label, ...]
    direction: str
    section_direction: str
    unit: str
    is_summary: bool  # it gives a statistic, such as the mean of other rows


class DataRow(NamedTuple):
    row: Row
    labels: RowLabels
    replicate: str  # as its cell, movie and the like name it


class RowReader:
    """Reads the rows in order, since a blank label may continue the one above, as if merged."""

    def __init__(
        self, sheet: Sheet, columns: list[Column], sample_rows: set[int], polarity: Polarity
    ) -> None:
        self.assumes_polarity = False
        self.notes: list[Cell] = []
        self.sections: list[Cell] = []
        self._sheet = sheet
        self._sample_rows = sample_rows
        self._codes_are_teams = polarity.forward is None and not are_of_kymobutler(columns)
        self._by_place = {column.place: column for column in columns}
        self._labelling = having(columns, *_LABELLING)
        self._of_replicates = [column.place for column in having(columns, Role.REPLICATE)]
        self._summary_words = {
            column.place: _summary_words(column)
            for column in having(columns, *_NUMBERING, *_NAMING, Role.DIRECTION)
        }
        self._with_summaries = [place for place, words in self._summary_words.items() if words]
        self._section = Label()
        self._above = dict.fromkeys([c.place for c in self._labelling] + self._of_replicates, "")
        self._known: dict[tuple[str, ...], RowLabels] = {}

    def read(self, body: list[Row]) -> Iterator[DataRow]:
        with_numbers = (row.number for row in reversed(body) if any(map(is_number, row.texts[1:])))
        last_with_numbers = next(with_numbers, 0)
        for row in body:
            lone = self._lone_text(row)
            if lone:
                self._read_lone(lone, is_last=row.number >= last_with_numbers)
                continue
            statistic = self._statistic(row)
            texts = (statistic, *(self._continued(row, c, statistic) for c in self._labelling))
            if texts not in self._known:
                self._known[texts] = self._labels(row, texts[1:], statistic)
            for place in self._of_replicates:
                self._above[place] = row.text(place) or self._above[place]
            replicate = "/".join([self._above[place] for place in self._of_replicates])
            yield DataRow(row, self._known[texts], replicate)

    def _lone_text(self, row: Row) -> Cell | None:
        if len(row.texts) > 1 and row.texts[0] and row.texts[0] != row.texts[-1]:
            return None
        cell, *others = row.filled()
        column = self._by_place.get(cell.column)
        is_value = cell.is_number and column and column.role in (Role.DATA, Role.IGNORED)
        return None if others or is_value else cell

    def _read_lone(self, cell: Cell, is_last: bool) -> None:
        """A row with one text heads the rows below it, or is a footnote."""
        if cell.is_missing:
            return
        label = read_label(cell.text)
        column = self._by_place.get(cell.column)
        role = column.role if column else None
        is_footnote = is_last or cell.text[0] in _FOOTNOTE_MARKS
        if not label.name and (label.stem or label.direction) and role != Role.DATA:
            self._section = label if label.stem else Label(direction=label.direction)
            self._known = {}
            self.sections.append(cell)
        elif role in _NAMING and not is_footnote:
            self._above[cell.column] = cell.text
            self.sections.append(cell)
        elif role == Role.DATA and len(cell.text.split()) < 3:
            mend = "write one, or leave it empty"
            raise self._sheet.error(cell, f"{cell.text!r} is not a number; {mend}")
        elif role in (Role.SAMPLE, Role.REPLICATE, Role.INDEX) and cell.is_number:
            return  # a sample without values
        elif is_footnote or role == Role.NOTE:
            self.notes.append(cell)
        else:
            mend = "if it names a condition, put it in a column headed 'condition'"
            raise self._sheet.error(cell, f"{cell.text!r} is no quantity or direction; {mend}")

    def _statistic(self, row: Row) -> str:
        """As "Total" or "Mean WT" gives it, in place of a sample's number or a name."""
        for place in self._with_summaries if row.number not in self._sample_rows else ():
            if row.text(place) in self._summary_words[place]:
                return statistic_in(row.text(place))
        return ""

    def _continued(self, row: Row, column: Column, statistic: str) -> str:
        text = row.text(column.place)
        if column.role in _NAMING:
            if statistic and text in self._summary_words[column.place]:
                text = _name_beside_statistic(text)
            text = text.rstrip(".")
            if text and text != self._above[column.place]:
                self._forget_factors_after(column)
        elif column.role != Role.QUANTITY:
            return text
        self._above[column.place] = text or self._above[column.place]
        return self._above[column.place]

    def _forget_factors_after(self, changed: Column) -> None:
        """Beside a new genotype, a blank drug is none, and not the one above."""
        for column in self._labelling:
            if column.role == Role.FACTOR and column.place > changed.place:
                self._above[column.place] = ""

    def _labels(self, row: Row, texts: tuple[str, ...], statistic: str) -> RowLabels:
        names: dict[Role | None, list[str]] = {Role.CONDITION: [], Role.FACTOR: []}
        labels = [Label(statistic=statistic)] if statistic else []
        direction = ""
        unit = ""
        is_summary = bool(statistic)
        for column, text in zip(self._labelling, texts, strict=True):
            cell = Cell(text, row.number, column.place)
            if column.role in _NAMING:
                names[column.role].append(_with_dose(text, column))
            elif column.role == Role.QUANTITY:
                labels.append(self._quantity(cell))
            elif column.role == Role.DIRECTION:
                direction = self._direction(cell)
            elif column.role == Role.UNIT:
                unit = "" if is_missing(text) else text
            elif not (is_missing(text) or is_number(text)):
                label = read_label(text)
                labels.append(
                    label if label.statistic or not label.name else Label(statistic="other")
                )
                is_summary = is_summary or labels[-1].statistic != "replicate"
        if self._section.stem and not having(self._labelling, Role.QUANTITY):
            labels.append(self._section._replace(direction=""))
        return RowLabels(
            names=tuple(names[Role.CONDITION]),
            factors=tuple(names[Role.FACTOR]),
            labels=tuple(labels),
            direction=direction,
            section_direction=self._section.direction,
            unit=unit,
            is_summary=is_summary,
        )

    def _direction(self, cell: Cell) -> str:
        if cell.text == "-":
            return DASH
        if cell.is_missing or keyword(cell.text) in ("both", "all", *_TOTALS):
            return ""
        code = _CODE.fullmatch(cell.text)
        if code and int(code[1]) and self._codes_are_teams:
            self.assumes_polarity = True
            return _CODES_OF_TEAMS[int(code[1])]
        if code:
            return _CODED_DIRECTIONS[int(code[1])]
        if keyword(cell.text) in LOOSE_DIRECTIONS:
            return LOOSE_DIRECTIONS[keyword(cell.text)]
        label = read_label(cell.text)
        if not label.direction or label.stem:
            line = setting("DIRECTION", cell.text)
            mend = f"say whether it is plus, minus or pause, as by {line}"
            raise self._sheet.error(cell, f"unknown direction {cell.text!r}; {mend}")
        return label.direction

    def _quantity(self, cell: Cell) -> Label:
        label = read_label(cell.text)
        if label.name or not cell.text:
            raise self._sheet.error(cell, unknown_quantity(cell.text))
        if label.stem or not self._section.stem:
            return label
        return label._replace(stem=self._section.stem, unit=label.unit or self._section.unit)


def _summary_words(column: Column) -> set[str]:
    """Its texts that name a statistic. A gene may be called Max, so names need a "mean" too."""
    found = {text for text in set(column.texts) if not is_number(text) and statistic_in(text)}
    has_mean = any(statistic_in(text) == "mean" for text in found)
    if has_mean or column.role in (Role.SAMPLE, Role.REPLICATE, Role.INDEX):
        return found
    return {text for text in found if keyword(text) in _TOTALS}


def _name_beside_statistic(text: str) -> str:
    """WT from "Mean WT" or "WT SEM"; nothing from "Std. Error"."""
    label = read_label(text)
    if label.statistic:
        return label.name
    words = text.split()
    return " ".join(words[1:] if statistic_in(words[0]) else words[:-1]).strip("():,- ")


def _with_dose(text: str, column: Column) -> str:
    """Under "Nocodazole (µM)", 5 is named "Nocodazole 5 µM"."""
    heading = read_heading(column.heading.text)
    is_drug = DOSE_UNIT.fullmatch(heading.unit) and not column.is_chosen and is_number(text)
    if not is_drug or heading.word in ("dose", "concentration", "drug", "treatment", "temperature"):
        return text
    return f"{column.heading.text.partition('(')[0].strip()} {text} {heading.unit}"

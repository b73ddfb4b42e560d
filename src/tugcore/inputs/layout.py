"""What each number of a table is: the labels of its row and of its column, put together.

No layout has code of its own. A label may name a quantity, a direction, a unit, a statistic or a
condition, wherever it stands. Each cell becomes a label or a datum, or is listed as unused.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from tugcore.errors import InputError, suggest
from tugcore.inputs.blocks import Block, texts
from tugcore.inputs.cells import Cell, Row, Sheet, keyword
from tugcore.inputs.units import is_unit
from tugcore.inputs.vocabulary import REPLICATE_WORDS, Label, read_label, role_of, unknown_quantity

_LABELLING = ("condition", "factor", "quantity", "direction", "unit", "sample", "statistic")
_HEADINGS = ("condition", "quantity", "direction", "value", "error", "sd", "n", "unit")


@dataclass
class Column:
    heading: Cell  # the lowest that has any text
    cells: list[Cell]
    labels: list[Label]
    role: str = ""
    is_shared: bool = False  # a count that serves its whole row

    def says(self, facet: str) -> str:
        return next((getattr(label, facet) for label in self.labels if getattr(label, facet)), "")


@dataclass
class Datum:
    cell: Cell
    labels: list[Label]  # those of the column come first
    names: tuple[str, ...]  # of its condition
    factors: tuple[str, ...]  # further names, which count if they tell data apart
    row_direction: str
    row_unit: str
    remarks: tuple[str, ...]
    is_sample: bool
    is_shared: bool
    replicate: str  # as its row's cell, movie and the like name it


@dataclass
class Layout:
    sheet: Sheet
    block: Block
    columns: list[Column] = field(default_factory=list)
    notes: list[Cell] = field(default_factory=list)  # text that may name a unit or a kind of error
    unused: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        block = self.block
        for row in block.body:
            self.sheet.check_width(
                max(block.headings, key=lambda r: self.sheet.typed_widths.get(r[0].row, 0)), row
            )
        for row in block.titles:
            self._note(
                texts(row), len(texts(row)) > 1 or any(c.isdigit() for c in texts(row)[0].text)
            )
        self.columns = list(self._columns())
        self._assign_roles()
        self._attach_statistics()
        for column in self.columns:
            if column.role in ("note", "remark"):
                self.notes += [column.heading, *column.cells]
            if column.role == "remark":
                self.unused.append(f"column {column.heading.letters} {column.heading.text!r}")

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def _note(self, cells: list[Cell], is_unused: bool = True) -> None:
        self.notes += cells
        if is_unused:
            self.unused.append(f"row {cells[0].row} {', '.join(c.text for c in cells)[:60]!r}")

    def _columns(self) -> Iterator[Column]:
        rows = [row for row in self.block.body if len(texts(row)) > 1 or texts(row)[0].is_number]
        *upper, lowest = self.block.headings
        spanning = [""] * len(upper)
        for k in range(len(lowest)):
            for level, row in enumerate(upper):  # an upper heading spans the blanks to its right
                if row[k].text:
                    spanning[level:] = [r[k].text for r in upper[level:]]
            typed = [row[k] for row in self.block.headings if row[k].text]
            cells = [row[k] for row in rows if not row[k].is_missing]
            roles = [role_of(cell.text) for cell in typed if role_of(cell.text)]
            if len(typed) > 1 and read_label(lowest[k].text).statistic:
                roles = []  # "Reference" or "Drug" names a condition here
            above = [
                text for text in spanning if role_of(text) not in ("condition", "quantity", "note")
            ]
            labels = [read_label(text) for text in dict.fromkeys([*above, lowest[k].text]) if text]
            if typed or cells:
                yield Column(
                    (typed or [lowest[k]])[-1],
                    cells,
                    labels if typed else [],
                    min(roles, default=""),
                )

    def _assign_roles(self) -> None:
        for column in self.columns:
            column.role = self._role(column)
        first = self.columns[0]
        has_names = any(column.says("name") for column in self.having("data"))
        has_words = first.role == "remark" and first.cells and not first.cells[0].is_number
        if (has_words or first.role == "factor") and not (self.having("condition") or has_names):
            first.role = "condition"  # whatever its heading
        for role in ("quantity", "direction", "unit", "condition", "factor"):
            seen = [
                keyword(c.heading.text) if role in ("condition", "factor") else ""
                for c in self.having(role)
            ]
            if len(set(seen)) < len(seen):
                raise self.sheet.error(
                    self.having(role)[-1].heading, f"two columns give the {role}; keep one"
                )

    def _role(self, column: Column) -> str:
        role, cells = column.role, column.cells
        has_numbers = any(cell.is_number for cell in cells)
        labels = [read_label(cell.text) for cell in cells[:200] if not cell.is_number]
        if role in ("other", "factor", "sample") and has_numbers and column is not self.columns[0]:
            # Beside quantities down the side, "Reference" or "Drug" heads a condition's values.
            down = any(read_label(c.cells[0].text).stem for c in self.columns if c.cells)
            is_value = any(
                c.says("statistic") == "mean" and not c.says("name") for c in self.columns
            )
            are_years = all(cell.text.isdigit() and 1900 < int(cell.text) < 2100 for cell in cells)
            if down and not (
                is_value or are_years or labels or keyword(column.heading.text) == "date"
            ):
                return "data"
        if (
            role == "quantity"
            and not any(label.stem for label in labels)
            and any(x.statistic for x in labels)
        ):
            return "statistic"
        if role:
            return "remark" if role == "other" else role
        if column.says("statistic") == "other":
            return "remark"
        if column.says("stem") or column.says("statistic") or (column.heading.text and not cells):
            return "data"
        if has_numbers and not (
            column is self.columns[0] and labels and len(labels) * 2 >= len(cells[:200])
        ):
            is_index = column is self.columns[0] and column.heading.text in ("", "#")
            return (
                "data"
                if not is_index
                else "remark"
                if all(c.text.isdigit() for c in cells)
                else "condition"
            )
        if any(label.stem for label in labels) and not self.having("quantity"):
            return "quantity"
        if labels and all(is_unit(cell.text) for cell in cells):
            if column.heading.text:
                raise self._unknown(column)
            return "unit"
        if labels and not any(label.name for label in labels) and not column.heading.text:
            return "direction" if all(label.direction for label in labels) else "statistic"
        if any(label.statistic == "mean" for label in labels) and column is self.columns[0]:
            return "statistic"
        return "remark"

    def _unknown(self, column: Column) -> InputError:
        text = column.heading.text
        mend = f"{suggest(keyword(text), _HEADINGS)} (a column headed 'note' is ignored)"
        return self.sheet.error(column.heading, f"unknown column {text!r}; {mend}")

    def _attach_statistics(self) -> None:
        """A column of errors or counts, or one with no heading, belongs to the one on its left."""
        data = self.having("data")

        def is_bare(column: Column) -> bool:
            return not any(column.says(facet) for facet in ("stem", "name", "direction"))

        owners = [
            c
            for c in data
            if c.labels and not (is_bare(c) and c.says("statistic") in ("sem", "sd", "n"))
        ]
        has_value = any(is_bare(c) and c.says("statistic").startswith("mean") for c in owners)
        for column in owners:
            if has_value and column.says("name") and column.cells and not column.says("stem"):
                raise self._unknown(column)
        followers = [column for column in data if column not in owners]
        owner = owners[0] if len(owners) == 1 else None
        for column in data:
            kind = column.says("statistic")
            alone = len(owners) > 1 and [c.says("statistic") for c in followers].count(kind) == 1
            if column in owners:
                owner = column
            elif kind == "n" and (owner is None or (alone and owner is owners[-1])):
                column.is_shared = True
            elif owner is None or (kind and alone and owner is owners[-1]):
                mend = "put each error beside its value, or write 0.84 ± 0.05"
                raise self.sheet.error(
                    column.heading, f"it is unclear whose numbers these are; {mend}"
                )
            elif kind:
                unit = column.says("unit")
                column.labels += [
                    x._replace(statistic="", unit="" if unit else x.unit) for x in owner.labels
                ]
            elif column.heading.column < owner.heading.column:
                raise self.sheet.error(column.heading, "this column has no heading; add one")
            else:
                column.labels = owner.labels
        for _, group in groupby(self.having("data"), key=lambda column: column.labels):
            if len(alike := list(group)) > 1 and alike[0].says("statistic") != "replicate":
                self._as_replicates(alike)

    def _as_replicates(self, columns: list[Column]) -> None:
        """Prism leaves replicates without headings, but so do people with a mean and its error."""
        rows: dict[int, list[float]] = {}
        try:
            for cell in (cell for column in columns for cell in column.cells):
                rows.setdefault(cell.row, []).append(abs(float(cell.text.replace(",", "."))))
        except ValueError:
            rows = {}
        if len(columns) < 3 or not rows or any(max(row) > 2 * min(row) for row in rows.values()):
            mend = "head it SEM, SD or n, or if it is a replicate, 'rep 2'"
            raise self.sheet.error(
                columns[1].heading, f"this column has no heading of its own; {mend}"
            )
        span = f"{columns[0].heading.letters} to {columns[-1].heading.letters}"
        self.assumed.append(f"columns {span} are taken as replicates")
        for column in columns:
            column.labels = [
                Label(statistic="replicate"),
                *(x._replace(statistic="") for x in column.labels),
            ]

    def data(self) -> Iterator[Datum]:
        labelling, data = self.having(*_LABELLING), self.having("data")
        has_summary = {
            id(c)
            for c in labelling
            if any(read_label(x.text) == Label(statistic="mean") for x in c.cells)
        }
        of_replicates = [
            c for c in self.having("sample") if keyword(c.heading.text) in REPLICATE_WORDS
        ]
        section, above = Label(), dict.fromkeys(map(id, labelling), "")
        for place, row in enumerate(self.block.body):
            filled = [row[c.heading.column] for c in data if not row[c.heading.column].is_missing]
            if len(texts(row)) == 1 and not (filled and filled[0].is_number):
                section = self._lone_text(
                    texts(row)[0], section, above, self.block.body[place + 1 :]
                )
                continue
            names: list[str] = []
            factors: list[str] = []
            labels, direction, unit = [], section.direction, ""
            for column in labelling:
                cell, role = row[column.heading.column], column.role
                label = read_label("" if cell.is_missing else cell.text)
                if role == "direction":
                    direction = self._direction(cell, row, direction)
                elif role == "unit":
                    unit = "" if cell.is_missing else cell.text
                elif (
                    id(column) in has_summary and label.statistic and not (label.name or label.stem)
                ):
                    labels.append(label)
                elif role in ("condition", "factor"):
                    above[id(column)] = cell.text.rstrip(".") or above[id(column)]  # as if merged
                    (names if role == "condition" else factors).append(above[id(column)])
                elif role == "quantity":
                    above[id(column)] = cell.text or above[id(column)]
                    labels.append(self._quantity(cell, above[id(column)], section))
                elif role == "statistic":
                    labels.append(
                        label if label.statistic or not label.name else Label(statistic="other")
                    )
            remarks = tuple(
                row[c.heading.column].text
                for c in self.having("remark")
                if not c.cells[:1] or not c.cells[0].is_number
            )
            for column in of_replicates:  # a blank continues the one above, as if merged
                above[id(column)] = row[column.heading.column].text or above[id(column)]
            replicate = "/".join(above[id(column)] for column in of_replicates)
            for column in data:
                if not (cell := row[column.heading.column]).is_missing:
                    yield Datum(
                        *(cell, column.labels + labels, tuple(names), tuple(factors), direction),
                        *(unit, remarks, bool(self.having("sample")), column.is_shared, replicate),
                    )  # fmt: skip

    def _lone_text(
        self, cell: Cell, section: Label, above: dict[int, str], below: list[Row]
    ) -> Label:
        """A row with one text heads the rows below it, or is a footnote."""
        label, column = (
            read_label(cell.text),
            [c for c in self.columns if c.heading.column == cell.column],
        )
        role = column[0].role if column else ""
        is_last = not any(cell.is_number for row in below for cell in row[1:])
        if cell.is_missing:
            return section
        if not label.name and (label.stem or label.direction) and role != "data":
            return label if label.stem else Label(direction=label.direction)
        if role in ("condition", "factor") and not is_last and cell.text[0] not in "*†‡§":
            above[id(column[0])] = cell.text
        elif role == "data" and len(cell.text.split()) < 3:
            raise self.sheet.error(
                cell, f"{cell.text!r} is not a number; write one, or leave it empty"
            )
        elif is_last or cell.text[0] in "*†‡§" or role in ("note", "remark"):
            self._note([cell])
        else:
            mend = "if it names a condition, put it in a column headed 'condition'"
            raise self.sheet.error(cell, f"{cell.text!r} is no quantity or direction; {mend}")
        return section

    def _direction(self, cell: Cell, row: Row, otherwise: str) -> str:
        if cell.text == "-":  # minus, unless the row's quantity has no direction
            return "dash"
        if cell.is_missing or keyword(cell.text) in ("both", "all"):
            return otherwise
        label = read_label(
            {"1": "+", "+1": "+", "-1": "minus", "0": "pause"}.get(cell.text, cell.text)
        )
        if not label.direction or label.stem:
            mend = "write plus, minus, anterograde, retrograde or pause"
            raise self.sheet.error(cell, f"unknown direction {cell.text!r}; {mend}")
        return label.direction

    def _quantity(self, cell: Cell, text: str, section: Label) -> Label:
        label = read_label(text)
        if label.name or not text:
            raise self.sheet.error(cell, str(unknown_quantity(text)))
        if label.stem or not section.stem:
            return label
        return label._replace(stem=section.stem, unit=label.unit or section.unit)

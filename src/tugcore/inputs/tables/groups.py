"""A table's numbers, grouped by condition and quantity."""

from dataclasses import dataclass, field
from typing import NamedTuple

from tugcore.inputs.cells import Cell
from tugcore.inputs.tables.column import Column
from tugcore.inputs.tables.labels import Label
from tugcore.inputs.tables.rows import DataRow


class Key(NamedTuple):
    name: str  # of the condition
    further: tuple[str, ...]  # names from the sheet, the title and each factor
    quantity: str


class Datum(NamedTuple):
    text: str
    row: DataRow
    column: Column
    label: Label  # all of its labels in one

    @property
    def cell(self) -> Cell:
        return Cell(self.text, self.row.row.number, self.column.place)


@dataclass
class Group:
    """One quantity of one condition: one value, or the samples to average."""

    key: Key
    values: list[Datum] = field(default_factory=list)
    extras: list[Datum] = field(default_factory=list)  # errors and counts
    unused: list[Datum] = field(default_factory=list)

    def add(self, datum: Datum) -> None:
        is_value = datum.label.statistic in ("mean", "replicate")
        (self.values if is_value else self.extras).append(datum)

    def leave_out(self, data: list[Datum]) -> None:
        gone = set(map(id, data))
        self.values = [datum for datum in self.values if id(datum) not in gone]
        self.unused += data

    def drop_means_beside_samples(self) -> None:
        """A row or a column of their mean adds nothing."""
        for is_mean in (_is_in_summary_row, _is_in_column_of_means):
            means = [datum for datum in self.values if is_mean(datum)]
            if means and len(self.values) - len(means) > 1:
                self.leave_out(means)


def _is_in_summary_row(datum: Datum) -> bool:
    return datum.row.labels.is_summary


def _is_in_column_of_means(datum: Datum) -> bool:
    labels = datum.row.labels.labels or datum.column.labels
    return datum.label.statistic == "mean" and bool(labels) and labels[-1].statistic == "mean"

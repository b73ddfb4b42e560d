"""The measurements of one table: its data grouped by condition and quantity, and combined."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from tugcore.errors import InputError
from tugcore.inputs.cells import Cell, Numbers, Sheet
from tugcore.inputs.estimates import Reading, hints_in, is_usual, read_cell
from tugcore.inputs.layout import Datum, Layout
from tugcore.inputs.samples import Replicate, by_replicate, mean_of
from tugcore.inputs.sheets import Warn
from tugcore.inputs.units import conversion, is_unit, measures, unit_of
from tugcore.inputs.vocabulary import (
    COUNT,
    MARKS,
    MEASURABLE,
    SIGNED,
    Label,
    full_name,
    read_label,
    team_of,
    unknown_quantity,
)
from tugcore.model.checks import finite, positive


class Measurement(NamedTuple):
    """A measured value in tugcore's units, with its standard error if that is known."""

    value: float
    error: float | None = None


class SampleMean(Measurement):
    """The mean of a table's samples. It keeps each replicate's part, for a fit to leave out."""

    replicates: dict[str, Replicate]


def measurement(
    value: float, error: float | None, replicates: Mapping[str, tuple[int, float]]
) -> Measurement:
    """`replicates` is empty unless the value is a mean of samples."""
    if not replicates:
        return Measurement(value, error)
    mean = SampleMean(value, error)
    mean.replicates = {name: Replicate(*part) for name, part in replicates.items()}
    return mean


def replicates_of(measured: object) -> dict[str, Replicate]:
    return measured.replicates if isinstance(measured, SampleMean) else {}


class Entry(NamedTuple):
    """A measurement as understood, with where and how it was found."""

    condition: str
    quantity: str
    value: float
    error: float | None
    unit: str
    source: str
    text: str
    how: str
    replicates: dict[str, Replicate]


def checked_measurement(quantity: str, value: float, error: float | None) -> Measurement:
    value = _unsigned(quantity, finite(quantity, value))
    # No run or pause has a length of zero, so that stands for a missing value.
    may_be_zero = quantity in SIGNED or unit_of(quantity) not in ("µm", "s")
    if value == 0 and not (error and may_be_zero):
        mend = "give its error, or mark it as missing" if may_be_zero else "mark it as missing"
        raise InputError(f"{quantity} is 0, so it has no relative error; {mend}")
    if "fraction" in quantity and value > 1:
        raise InputError(
            f"{quantity} is {value:g}, but a share is at most 1; add % if you mean that"
        )
    return Measurement(value, None if error is None else positive("the error", error))


def _unsigned(quantity: str, value: float) -> float:
    if value >= 0 or quantity in SIGNED:
        return value
    if not quantity.endswith("_minus") or unit_of(quantity) in ("s", ""):
        raise InputError(f"{quantity} is negative; only the minus direction may have a sign")
    return -value


_Cells = list[tuple[Datum, Label]]


def _replicate_names(cells: _Cells) -> list[str]:
    """A row may name its replicate. Columns such as "rep 1" are known by their order."""
    columns = sorted({datum.cell.column for datum, _ in cells})
    return [
        datum.replicate
        or (f"rep {columns.index(datum.cell.column) + 1}" * (label.statistic == "replicate"))
        for datum, label in cells
    ]


class Table:
    """One table's data, grouped by condition and quantity."""

    def __init__(
        self, layout: Layout, captions: tuple[str, str], outward: str | None, warn: Warn
    ) -> None:
        self.layout, self.outward, self.warn = layout, outward, warn
        self.sheet: Sheet = layout.sheet
        data = list(layout.data())
        self.numbers = Numbers(datum.cell for datum in data)
        self.hints = hints_in([*layout.notes, *self.sheet.comments])
        self.counts = {datum.cell.row: datum for datum in data if datum.is_shared}
        self.unused = [datum.cell for datum in self.counts.values()]
        self.groups: dict[tuple[str, tuple[str, ...], str], _Cells] = {}
        outer = [read_label(text) for text in captions]
        for datum in (datum for datum in data if not datum.is_shared):
            with self.sheet.at(datum.cell):
                label = self._merged(datum, outer)
                if label.statistic == "other" or (
                    label.direction == "pause" and "time" not in label.stem
                ):
                    self.unused.append(datum.cell)
                    continue
                names = [re.sub(MARKS, "", COUNT.sub("", name)).strip() for name in datum.names]
                label = label._replace(
                    n=label.n or max((read_label(n).n for n in datum.names), default=0)
                )
                name = " ".join(filter(None, [*names, label.name]))
                further = (*(facets.name for facets in outer), *datum.factors)
                key = name, further, full_name(label.stem, label.direction, outward)
                self.groups.setdefault(key, []).append((datum, label))
                for unit in filter(
                    is_unit, [label.unit, *re.findall(r"[^\W\d][\w/]*", datum.cell.text)]
                ):
                    self.hints.units.setdefault(unit, datum.cell)
        sizes = (
            sum(label.statistic in ("", "mean") for _, label in g) for g in self.groups.values()
        )
        self.lists_samples = any(datum.is_sample for datum in data) or max(sizes, default=0) > 2

    def _merged(self, datum: Datum, outer: list[Label]) -> Label:
        """One label from all that apply. Two that disagree stop the read."""

        def facet(name: str, *more: str) -> str:
            said = [
                *dict.fromkeys(filter(None, [*(getattr(x, name) for x in datum.labels), *more]))
            ]
            if len(said) > 1:
                raise InputError(f"its labels say both {said[0]} and {said[1]}; keep one")
            return (
                said[0] if said else next((getattr(x, name) for x in outer if getattr(x, name)), "")
            )

        name = " ".join(label.name for label in datum.labels if label.name)
        if not (stem := facet("stem")):
            raise unknown_quantity(name)
        if (
            name
            and any(x.stem for x in datum.labels)
            and len(self.layout.block.headings) == 1
            and not self.layout.having("quantity")
        ):
            raise unknown_quantity(name)
        beside = datum.row_direction
        if (
            stem in MEASURABLE
            and stem not in SIGNED
            and (beside == "dash" or not self.layout.having("quantity"))
        ):
            beside = ""  # the row's direction is for its other columns
        if beside == "dash" and (stem in SIGNED or facet("direction") == "plus"):
            if stem in SIGNED and not datum.cell.text.startswith("-"):
                raise InputError(
                    "its direction '-' may mean minus or none; write minus, or leave it empty"
                )
            beside = ""
        direction = facet("direction", beside.replace("dash", "minus"))
        statistics = {x.statistic for x in datum.labels} - {"", "mean"} or {"mean"}
        if len(statistics) > 1 and "other" not in statistics:
            raise InputError(f"its labels say both {' and '.join(sorted(statistics))}; keep one")
        statistic = "other" if "other" in statistics else statistics.pop()
        unit = "" if statistic in ("n", "other") else self._unit(datum, stem, statistic, outer)
        return Label(
            stem, direction, unit, statistic, max(x.n for x in [*datum.labels, *outer]), name
        )

    def _unit(self, datum: Datum, stem: str, statistic: str, outer: list[Label]) -> str:
        units, base = [label.unit for label in datum.labels if label.unit], unit_of(stem)
        if statistic in ("sem", "sd") and (
            own := [x.unit for x in datum.labels if x.unit and x.statistic == statistic]
        ):
            return own[0]
        if datum.row_unit and (not units or measures(datum.row_unit, base)):
            units.append(datum.row_unit)
        units = units or [label.unit for label in outer if label.unit]
        if len({conversion(unit, base) for unit in units}) > 1:
            raise InputError(f"its unit is given as both {' and '.join(units)}; keep one")
        return units[0] if units else ""

    def twice(self, cell: Cell, quantity: str, name: str) -> InputError:
        mend = "keep one value, or tell them apart in a column headed 'treatment' or 'replicate'"
        return self.sheet.error(cell, f"{quantity} of {name!r} is given twice; {mend}")

    def entry(self, name: str, quantity: str, cells: _Cells) -> Entry | None:
        values = [pair for pair in cells if pair[1].statistic.startswith(("mean", "replicate"))]
        extras = [pair for pair in cells if pair[1].statistic in ("sem", "sd", "n")]
        # Beside the samples, a row or a column of their mean adds nothing.
        raw = [
            p
            for p in values
            if not any(x.statistic == "mean" for x in p[0].labels[-1:])
            or p[1].statistic == "replicate"
        ]
        if 1 < len(raw) < len(values):
            extras, values = extras + [pair for pair in values if pair not in raw], raw
        readings = [self._read(quantity, *pair) for pair in values]
        replicates: dict[str, Replicate] = {}
        if len(values) == 1:
            value, error, how = self._single(quantity, readings[0], values[0][1], extras)
        else:
            self.unused += [datum.cell for datum, _ in extras]
            if not values:
                return None
            are_samples = self.lists_samples or values[0][1].statistic == "replicate"
            differ = len({datum.remarks for datum, _ in values}) > 1 and not values[0][0].is_sample
            if (
                not are_samples
                or differ
                or any(r.error for r in readings)
                or any(
                    x.statistic in ("sem", "sd")
                    and d.cell.row == values[0][0].cell.row != values[1][0].cell.row
                    for d, x in extras
                )
            ):
                raise self.twice(readings[1].cell, quantity, name)
            if not (values[0][0].is_sample or values[0][1].statistic == "replicate"):
                self.warn(f"{self.sheet}: repeated rows are taken as samples, and averaged")
            samples = [reading.value for reading in readings]
            replicates = by_replicate(samples, _replicate_names(values))
            value, error, how = mean_of(samples, replicates)
        first, last = readings[0].cell, readings[-1].cell
        with self.sheet.at(first):
            measured = checked_measurement(quantity, value, error)
        self._ask(quantity, measured.value, first)
        source = (
            f"{self.sheet.name}!" * bool(self.sheet.name)
            + first.address
            + f":{last.address}" * (last != first)
        )
        return Entry(
            name,
            quantity,
            *measured,
            unit_of(quantity),
            source,
            first.text + ", …" * (last != first),
            how,
            replicates,
        )

    def _read(self, quantity: str, datum: Datum, label: Label) -> Reading:
        with self.sheet.at(datum.cell):
            reading = read_cell(datum.cell, self.numbers, quantity, label.unit)
            value, base = reading.value, unit_of(quantity)
            for unit, cell in self.hints.units.items() if base and not reading.unit else ():
                if (
                    measures(unit, base)
                    and (factor := conversion(unit, base)) != 1
                    and is_usual(quantity, value * factor)
                ):
                    raise InputError(
                        f"is {value:g} in {base}, or in {unit} as in row {cell.row}? Add its unit"
                    )
            if quantity in SIGNED and label.direction:
                team = team_of(label.direction, self.outward)
                if team == "plus" and value < 0:
                    raise InputError(f"{quantity} is negative, but its direction is plus; mend one")
                value = -abs(value) if team == "minus" else value
            return reading._replace(value=_unsigned(quantity, value))

    def _single(
        self, quantity: str, reading: Reading, label: Label, extras: _Cells
    ) -> tuple[float, float | None, str]:
        given: dict[str, tuple[Datum, Label]] = {}
        for datum, its in extras:
            if given.setdefault(its.statistic, (datum, its))[0] is not datum:
                raise self.sheet.error(
                    datum.cell, f"the {its.statistic} of {quantity} is given twice; keep one"
                )
        counted = given["n"][0] if "n" in given else self.counts.get(reading.cell.row)
        kind = reading.kind or label.statistic.partition("±")[2]
        if chosen := next((name for name in ("sem", "sd") if name in given), None):
            datum, its = given.pop(chosen)
            with self.sheet.at(datum.cell):
                if reading.error is not None:
                    raise InputError(
                        f"the error is given twice, also in {reading.cell.text!r}; keep one"
                    )
                reading = read_cell(datum.cell, self.numbers, quantity, its.unit, reading)
            is_vague = chosen == "sem" and not any(
                re.search("(?i)s\\.?e|standard|std", c.heading.text)
                for c in self.layout.having("data")
            )
            kind = "" if is_vague and self.layout.having("statistic") == [] else chosen
        self.unused += [datum.cell for datum, _ in given.values()]
        if reading.error is None:
            return reading.value, None, "no error is given"
        if not kind and (len(self.hints.kinds) > 1 or "interval" in self.hints.kinds):
            raise self.sheet.error(
                reading.cell, "the notes leave unclear what its error is; head it SD or SEM"
            )
        if (kind or min(self.hints.kinds, default="")) != "sd":
            return reading.value, reading.error, "the error is taken as a standard error"
        count = (
            reading.n or label.n or (min(self.hints.counts) if len(self.hints.counts) == 1 else 0)
        )
        if counted:
            self.unused = [cell for cell in self.unused if cell != counted.cell]
            if not (
                found := re.fullmatch(r"(?i)(?:n ?= ?)?([1-9]\d*)(?:[.,]0)?", counted.cell.text)
            ):
                raise self.sheet.error(
                    counted.cell, f"n is {counted.cell.text!r}; write one whole number"
                )
            count = int(found[1])
        if not count:
            mend = "which widens the intervals; add a column n"
            self.warn(f"{self.sheet}: an SD without n is used as the standard error, {mend}")
            return reading.value, reading.error, "an SD without n, taken as a standard error"
        return (
            reading.value,
            reading.error / math.sqrt(count),
            f"the error is SD/√n, with n = {count}",
        )

    def _ask(self, quantity: str, value: float, cell: Cell) -> None:
        if value and not is_usual(quantity, value):
            doubt = f"{value:g} {unit_of(quantity)} is far from what cargos do; is its unit right?"
            self.warn(str(self.sheet.error(cell, f"a {quantity} of {doubt}")))
        if quantity == "mean_velocity":
            meaning = "the signed mean over all time, pauses included"
            mend = "for the speed of runs, write 'run velocity plus'"
            self.warn(f"{self.sheet}: mean velocity is taken as {meaning}; {mend}")

    def report(self) -> None:
        for assumption in self.layout.assumed:
            self.warn(f"{self.sheet}: {assumption}")
        if unused := [*self.layout.unused, *self._unused_cells()]:
            self.warn(f"{self.sheet}: not used: {', '.join(unused)}")

    def _unused_cells(self) -> Iterator[str]:
        for column in sorted({cell.column for cell in self.unused}):
            cells = sorted(cell for cell in self.unused if cell.column == column)
            heading = next(
                c.heading.text for c in self.layout.columns if c.heading.column == column
            )
            places = ", ".join(c.address for c in sorted(cells, key=lambda c: c.row)[:6])
            yield f"{places}{' and more' * (len(cells) > 6)} under {heading!r}"

"""From a group of numbers to one measurement, with its standard error."""

import math
import re
from typing import NamedTuple

from tugcore.errors import InputError
from tugcore.inputs.captions import UNCLEAR
from tugcore.inputs.cells import Cell, CellError
from tugcore.inputs.choices import IGNORE, cell_place, column_place, row_place, setting
from tugcore.inputs.entries import SIGNED, Entry, checked_measurement, unsigned
from tugcore.inputs.polarity import may_be_negative
from tugcore.inputs.samples import Replicate, by_replicate, mean_of, weighted_mean_of
from tugcore.inputs.tables.column import are_of_kymobutler, having
from tugcore.inputs.tables.estimates import Reading, is_usual, read_error, read_value
from tugcore.inputs.tables.groups import Datum, Group
from tugcore.inputs.tables.labels import ERRORS, read_label
from tugcore.inputs.tables.pooling import (
    check_no_histogram,
    check_none_doubted,
    check_one_condition,
)
from tugcore.inputs.tables.table import MeasurementTable
from tugcore.inputs.vocabulary import Role
from tugcore.units import conversion, is_camera_unit, measures, unit_of

_OF_CARGOS = re.compile("stationary|motile")
_WHOLE_NUMBER = re.compile(r"(?i)(?:n ?= ?)?(\d{1,9})(?:[.,]0)?")


class _Estimate(NamedTuple):
    value: float
    error: float | None
    how: str
    replicates: dict[str, Replicate]


class Combiner:
    """Makes an entry of each group of one table."""

    def __init__(self, table: MeasurementTable) -> None:
        self.used_counts: set[Cell] = set()
        self._table = table
        self._sheet = table.sheet
        self._captions = table.captions
        self._names_samples = table.names_samples()
        self._weights = having(table.columns, Role.WEIGHT)
        self._beside = [
            c for c in table.columns if c.role != Role.DATA or c.says("statistic") == "n"
        ]
        longest = max((len(group.values) for group in table.groups.values()), default=0)
        if len(having(table.columns, Role.DATA, Role.IGNORED)) == len(table.columns):
            longest = max(longest, *(len(column.texts) for column in table.columns))
        self._lists_samples = self._names_samples or longest > 2

    def entry(self, name: str, group: Group) -> Entry | None:
        if not group.values:
            group.unused += group.extras
            return None
        quantity = group.key.quantity
        first = group.values[0].cell
        last = group.values[-1].cell
        self._heed_captions(group)
        check_none_doubted(self._sheet, self._beside, group)
        found = self._single(group) if len(group.values) == 1 else self._mean(name, group)
        with self._sheet.at(first):
            value, error = checked_measurement(quantity, found.value, found.error)
        self._ask(quantity, value, group.values[0])
        sheet = f"{self._sheet.name}!" if self._sheet.name else ""
        return Entry(
            condition=name,
            quantity=quantity,
            value=value,
            error=error,
            unit=unit_of(quantity),
            source=sheet + (first.address if last == first else f"{first.address}:{last.address}"),
            text=first.text if last == first else f"{first.text}, …",
            how=found.how,
            replicates=found.replicates,
        )

    def twice(self, datum: Datum, quantity: str, name: str) -> CellError:
        mend = "keep one value, or tell them apart in a column headed 'treatment' or 'replicate'"
        return self._sheet.error(datum.cell, f"{quantity} of {name!r} is given twice; {mend}")

    def _heed_captions(self, group: Group) -> None:
        """A title or a note that changes what the numbers mean stops the read."""
        doubts = dict(self._captions.rescalings)
        datum = group.values[0]
        if not any(x.statistic == "mean" for x in [*datum.column.labels, *datum.row.labels.labels]):
            doubts |= self._captions.statistics
        directions = self._captions.directions
        lacks_sign = not (datum.label.direction or datum.text.startswith("-"))
        is_about_minus = len(directions) == 1 and "plus" not in directions
        if group.key.quantity in SIGNED and lacks_sign and is_about_minus:
            doubts |= directions
        for word, cell in doubts.items():
            raise self._doubted(cell, f"it says {word!r}, but a fit needs plain, signed means")

    def _doubted(self, cell: Cell, why: str) -> CellError:
        place = row_place(self._sheet, cell.row)
        if any(column.place == cell.column for column in having(self._beside, Role.NOTE)):
            place = cell_place(self._sheet, cell)
        if not cell.row:
            return self._sheet.error(cell, f"{why}; rename it, or add {setting(IGNORE, place)}")
        return self._sheet.error(
            cell, f"{why}; if it is not about them, add {setting(IGNORE, place)}"
        )

    def _read(self, datum: Datum, quantity: str) -> Reading:
        try:
            reading = read_value(datum.text, self._table.numbers, quantity, datum.label.unit)
            if not reading.unit:
                self._check_unit(datum, quantity, reading.value)
            value = reading.value
            direction = datum.label.direction
            if may_be_negative(direction) and unit_of(quantity) in ("µm", "µm/s"):
                value = abs(value)
            if quantity in SIGNED and direction:
                value = _signed(quantity, value, self._table.polarity.team_of(direction))
            return reading._replace(value=unsigned(quantity, value))
        except InputError as error:
            raise self._sheet.error(datum.cell, str(error)) from None

    def _check_unit(self, datum: Datum, quantity: str, value: float) -> None:
        """A number without a unit is in tugcore's, unless the table speaks of another."""
        base = unit_of(quantity)
        stated = self._captions.stated_units
        for unit, cell in (stated | self._captions.units).items() if base else ():
            factor = conversion(unit, base) if measures(unit, base) else 1
            is_likely = factor != 1 and (unit in stated or is_usual(quantity, value * factor))
            if is_likely or is_camera_unit(unit):
                heading = column_place(datum.column.heading)
                if not datum.column.says("stem"):
                    heading = next((t for t in datum.row.row.texts if read_label(t).stem), heading)
                line = setting(f"{quantity} ({base if is_camera_unit(unit) else unit})", heading)
                raise InputError(
                    f"is {value:g} in {base}, or in {unit} as in row {cell.row}? "
                    f"Add its unit, or {line}"
                )

    def _mean(self, name: str, group: Group) -> _Estimate:
        quantity = group.key.quantity
        data = group.values
        check_one_condition(self._sheet, self._beside, group)
        readings = [self._read(datum, quantity) for datum in data]
        in_columns = data[0].label.statistic == "replicate"
        first_row = data[0].row
        has_own_errors = any(reading.error for reading in readings) or any(
            extra.label.statistic in ERRORS and extra.row is first_row is not data[1].row
            for extra in group.extras
        )
        if has_own_errors or not (self._lists_samples or in_columns):
            raise self.twice(data[1], quantity, name)
        samples = [reading.value for reading in readings]
        check_no_histogram(self._sheet, self._beside, group, samples)
        group.unused += group.extras
        if not (self._names_samples or in_columns):
            self._table.account.warn(
                f"{self._sheet}: repeated rows are taken as samples, and averaged"
            )
        if self._weights:
            cells = [datum.row.row.cell(self._weights[0].place) for datum in data]
            with self._sheet.at(cells[0]):
                mean = weighted_mean_of(samples, [self._whole(cell, least=0) for cell in cells])
            return _Estimate(*mean, replicates={})
        replicates = by_replicate(samples, _replicate_names(data))
        stated = data[0].label.n
        if stated and stated not in (len(samples), len(replicates)):
            message = f"its label says n = {stated}, but {len(samples)} values are listed"
            self._table.account.warn(str(self._sheet.error(data[0].cell, message)))
        return _Estimate(*mean_of(samples, replicates), replicates)

    def _single(self, group: Group) -> _Estimate:
        quantity = group.key.quantity
        (datum,) = group.values
        reading = self._read(datum, quantity)
        extras: dict[str, Datum] = {}
        for extra in group.extras:
            statistic = extra.label.statistic
            if extras.setdefault(statistic, extra) is not extra:
                message = f"the {statistic} of {quantity} is given twice; keep one"
                raise self._sheet.error(extra.cell, message)
        kind = reading.kind or datum.label.plus_minus
        given = next((statistic for statistic in ERRORS if statistic in extras), None)
        if given:
            reading = self._with_error(reading, datum, extras.pop(given), quantity)
            kind = reading.kind or kind if given == "error" else given
        if reading.error is not None and (kind or self._kind_in_captions(datum)) == "sd":
            count = extras.pop("n", None)
            found = self._from_sd(reading, reading.error, datum, count.cell if count else None)
        else:
            how = "the error is taken as a standard error"
            found = _Estimate(
                reading.value,
                reading.error,
                "no error is given" if reading.error is None else how,
                {},
            )
        group.unused += extras.values()
        return found

    def _with_error(self, reading: Reading, value: Datum, error: Datum, quantity: str) -> Reading:
        with self._sheet.at(error.cell):
            if reading.error is not None:
                raise InputError(f"the error is given twice, also in {value.text!r}; keep one")
            return read_error(error.text, self._table.numbers, quantity, error.label.unit, reading)

    def _kind_in_captions(self, datum: Datum) -> str:
        kinds = self._captions.error_kinds
        if len(kinds) > 1 or UNCLEAR in kinds:
            message = "the notes leave unclear what its error is; head it SD or SEM"
            raise self._sheet.error(datum.cell, message)
        return min(kinds, default="")

    def _from_sd(
        self, reading: Reading, sd: float, datum: Datum, counted: Cell | None
    ) -> _Estimate:
        stated = self._captions.counts
        count = reading.n or datum.label.n or (min(stated) if len(stated) == 1 else 0)
        counted = counted or self._table.counts.get(datum.cell.row)
        if counted:
            self.used_counts.add(counted)
            count = self._whole(counted, least=1)
        if count:
            how = f"the error is SD/√n, with n = {count}"
            return _Estimate(reading.value, sd / math.sqrt(count), how, {})
        mend = "which widens the intervals; add a column n"
        self._table.account.warn(
            f"{self._sheet}: an SD without n is used as the standard error, {mend}"
        )
        return _Estimate(reading.value, sd, "an SD without n, taken as a standard error", {})

    def _whole(self, cell: Cell, least: int) -> int:
        found = _WHOLE_NUMBER.fullmatch(cell.text)
        if not found or int(found[1]) < least:
            raise self._sheet.error(cell, f"n is {cell.text!r}; write one whole number")
        return int(found[1])

    def _ask(self, quantity: str, value: float, datum: Datum) -> None:
        warn = self._table.account.warn
        if value and not is_usual(quantity, value):
            doubt = f"{value:g} {unit_of(quantity)} is far from what cargos do; is its unit right?"
            warn(str(self._sheet.error(datum.cell, f"a {quantity} of {doubt}")))
        if quantity == "mean_velocity":
            meaning = "the signed mean over all time, pauses included"
            mend = "for the speed of runs, write 'run velocity plus'"
            warn(f"{self._sheet}: mean velocity is taken as {meaning}; {mend}")
        labels = " ".join([datum.column.heading.text, *datum.row.row.texts]).lower()
        if "fraction" in quantity and _OF_CARGOS.search(labels) and "time" not in labels:
            warn(
                f"{self._sheet}: {quantity} is a share of the time; "
                "if yours is a share of the cargos, leave it out"
            )
        if are_of_kymobutler([datum.column]):
            warn(
                f"{self._sheet}: KymoButler's velocity of a track is taken as that of runs, though "
                "it includes pauses; fit its tracks if you have them"
            )


def _signed(quantity: str, value: float, team: str) -> float:
    if team == "plus" and value < 0:
        raise InputError(f"{quantity} is negative, but its direction is plus; mend one")
    return -abs(value) if team == "minus" else value


def _replicate_names(data: list[Datum]) -> list[str]:
    """A row may name its replicate. Columns such as "rep 1" are known by their order."""
    places = sorted({datum.column.place for datum in data if datum.label.statistic == "replicate"})
    by_place = {place: f"rep {k}" for k, place in enumerate(places, start=1)}
    return [datum.row.replicate or by_place.get(datum.column.place, "") for datum in data]

"""What a number is: the labels of its column, its row and its titles, put together."""

from collections.abc import Sequence

from tugcore.errors import InputError
from tugcore.inputs.entries import SIGNED
from tugcore.inputs.tables.column import Column
from tugcore.inputs.tables.labels import Label, has_no_direction, unknown_quantity
from tugcore.inputs.tables.rows import DASH, RowLabels
from tugcore.units import conversion, measures, unit_of


def merged_label(
    column: Column,
    row: RowLabels,
    titles: Sequence[Label],
    *,
    has_quantity_column: bool,
    title_direction: str,
) -> Label:
    """Two labels that disagree stop the read. A title counts only where no label speaks.

    Args:
        title_direction: the one direction that titles of free text speak of, if any.
    """
    own = [*column.labels, *row.labels]
    name = " ".join(label.name for label in own if label.name)
    stem = _agreed([label.stem for label in own]) or _first([title.stem for title in titles])
    if not stem:
        raise InputError(unknown_quantity(name or column.heading.text))
    # The title "Run length (nm)" says nothing of the velocities below it.
    titles = [title for title in titles if title.stem in ("", stem)]

    beside = row.direction
    if has_no_direction(stem) and (beside == DASH or not has_quantity_column):
        beside = "pause" if beside == "pause" and stem == "pause_time" else ""
    if beside == DASH and (stem in SIGNED or "plus" in (label.direction for label in own)):
        beside = ""
    direction = _agreed([*(label.direction for label in own), beside.replace(DASH, "minus")])
    if stem == "mean_velocity" and beside and not has_quantity_column:
        stem = "run_velocity"  # as dplyr names the mean of a column "velocity"
    if not (direction or has_no_direction(stem)):
        direction = _first([row.section_direction, *(title.direction for title in titles)])
        direction = direction or ("" if stem in SIGNED else title_direction)

    statistic = _statistic(own)
    return Label(
        stem=stem,
        direction=direction,
        unit="" if statistic in ("n", "other") else _unit(own, row, titles, stem, statistic),
        statistic=statistic,
        plus_minus=_agreed([label.plus_minus for label in own])
        or _first([title.plus_minus for title in titles]),
        n=max(label.n for label in [*own, *titles, Label()]),
        name=name,
    )


def _first(said: list[str]) -> str:
    return next(filter(None, said), "")


def _agreed(said: list[str]) -> str:
    distinct = list(dict.fromkeys(filter(None, said)))
    if len(distinct) > 1:
        raise InputError(f"its labels say both {distinct[0]} and {distinct[1]}; keep one")
    return _first(distinct)


def _statistic(labels: list[Label]) -> str:
    """A column of errors has the label of its values too, so "mean" gives way."""
    said = [label.statistic for label in labels if label.statistic != "mean"]
    return "other" if "other" in said else _agreed(said) or "mean"


def _unit(own: list[Label], row: RowLabels, titles: list[Label], stem: str, statistic: str) -> str:
    base = unit_of(stem)
    if statistic not in ("mean", "replicate"):
        of_error = _first([label.unit for label in own if label.statistic == statistic])
        if of_error:
            return of_error
    units = [label.unit for label in own if label.unit]
    if row.unit and (not units or measures(row.unit, base)):
        units.append(row.unit)
    units = units or [t.unit for t in titles if t.unit and (t.stem or measures(t.unit, base))]
    if len({conversion(unit, base) for unit in units}) > 1:
        raise InputError(f"its unit is given as both {' and '.join(units)}; keep one")
    return _first(units)

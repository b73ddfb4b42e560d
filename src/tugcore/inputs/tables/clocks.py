"""Whether a column headed just "Time" tells when a run began, and not how long it lasted."""

from contextlib import suppress
from statistics import median

from tugcore.inputs.cells import Row
from tugcore.inputs.tables.column import Column, having
from tugcore.inputs.vocabulary import Role

_ROWS_TO_JUDGE = 200
_LEAST_STEPS = 2
_CLOSE = 1.3  # rounded numbers agree within this factor
_AGREEING = 0.75  # the share in which a duration agrees


def is_clock(time: Column, columns: list[Column], body: list[Row]) -> bool:
    """Length over velocity settles it, or another column of times; else, whether it only rises."""
    rows = [row for row in body[:_ROWS_TO_JUDGE] if _number(row, time) is not None]
    others = {c.says("stem"): c for c in having(columns, Role.DATA) if c is not time}
    if "run_time" in others:
        return True
    if "run_length" in others and "run_velocity" in others:
        ratios = _ratios(rows, time, others["run_length"], others["run_velocity"])
        if len(ratios) > _LEAST_STEPS:
            usual = median(ratios)
            agreeing = sum(1 / _CLOSE < ratio / usual < _CLOSE for ratio in ratios)
            return agreeing < _AGREEING * len(ratios)
    return _only_rises(rows, time, having(columns, Role.SAMPLE, Role.REPLICATE, Role.CONDITION))


def _ratios(rows: list[Row], time: Column, length: Column, velocity: Column) -> list[float]:
    """For a duration they are all alike, whatever the units."""
    ratios = []
    for row in rows:
        seconds, distance, speed = (_number(row, column) for column in (time, length, velocity))
        if seconds and distance and speed:
            ratios.append(abs(seconds * speed / distance))
    return [ratio for ratio in ratios if 0 < ratio < float("inf")]


def _only_rises(rows: list[Row], time: Column, namers: list[Column]) -> bool:
    """Within each track or cell; or, if no two rows share one, throughout."""
    for parting in (namers, []):
        latest: dict[tuple[str, ...], float] = {}
        steps = []
        for row in rows:
            key = tuple(row.text(column.place) for column in parting)
            now = _number(row, time) or 0.0
            if key in latest:
                steps.append(now - latest[key])
            latest[key] = now
        if len(steps) >= _LEAST_STEPS:
            return min(steps) >= 0 and max(steps) > 0
    return False


def _number(row: Row, column: Column) -> float | None:
    with suppress(ValueError):
        return float(row.text(column.place).replace(",", "."))
    return None

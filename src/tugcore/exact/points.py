"""Exact quantities of many cargos in one compiled loop."""

import numpy as np

from tugcore.compiled import kernel, signed, step
from tugcore.exact import averages
from tugcore.exact.arithmetic import decode
from tugcore.exact.elimination import Workspace, solve_steady, workspace
from tugcore.exact.maxima import mark_maxima, maxima_code, motility_code
from tugcore.model.cargo import Cargo
from tugcore.model.laws import Laws
from tugcore.model.quantities import EXACT_QUANTITIES, STEADY
from tugcore.model.rates import N_MINUS, N_PLUS, RateTable, empty_table, fill_table, team_laws

COLUMNS = ("maxima", *EXACT_QUANTITIES)
# How many of the columns to compute.
CLASSIFICATION = 2
STEADY_ONLY = 1 + len(STEADY)
EVERYTHING = len(COLUMNS)


def solve_points(base: Cargo, rows: np.ndarray, columns: int) -> dict[str, np.ndarray]:
    """Solve valid cargos given as rows of PARAMETERS, with the measured laws of `base`."""
    values = np.empty((len(rows), columns))
    _solve_rows(np.ascontiguousarray(rows, dtype=float), *team_laws(base), values)
    return dict(zip(COLUMNS, values.T, strict=False))


@kernel
def _solve_rows(rows: np.ndarray, plus_law: Laws, minus_law: Laws, values: np.ndarray) -> None:
    point = 0
    while point < len(rows):
        n_plus = rows[point, N_PLUS]
        n_minus = rows[point, N_MINUS]
        table = empty_table(int(n_plus), int(n_minus))
        work = workspace(len(table.velocity), table.width)
        marks = np.empty(len(table.velocity), np.bool_)
        while (
            point < len(rows) and rows[point, N_PLUS] == n_plus and rows[point, N_MINUS] == n_minus
        ):
            fill_table(rows[point], plus_law, minus_law, table)
            _solve_point(table, work, marks, values[point])
            point += 1


@step
def _solve_point(table: RateTable, work: Workspace, marks: np.ndarray, out: np.ndarray) -> None:
    """Fill `out` in the order of COLUMNS, as far as it reaches."""
    in_logs = solve_steady(table, work)
    mark_maxima(work.probability, table.width, in_logs, marks)
    out[0] = maxima_code(marks)
    out[1] = motility_code(work.probability, table.width, in_logs, marks)
    if len(out) == CLASSIFICATION:
        return
    out[2] = averages.mean_velocity(table, work, in_logs)
    out[3], out[4], out[5] = _bound_motors(work.probability, table.width, in_logs)
    out[6] = decode(work.probability[0], in_logs)
    out[7] = averages.event_rate(work, in_logs)
    if len(out) == STEADY_ONLY:
        return
    out[8], out[9] = averages.stretch(table, work, signed(1), in_logs)
    out[10], out[11] = averages.stretch(table, work, signed(-1), in_logs)
    out[12] = averages.stretch(table, work, signed(0), in_logs)[0]
    out[13], out[14] = averages.attachment(table, work, in_logs)
    out[15] = averages.reversal_time(table, work, in_logs)
    out[16] = averages.diffusion_constant(table, work, in_logs)


@step
def _bound_motors(probability: np.ndarray, width: int, in_logs: bool) -> tuple[float, float, float]:
    """The mean n₊, the mean n₋, and the share of time with exactly one team bound."""
    plus = minus = one_team = 0.0
    for i in range(len(probability) // width):
        for j in range(width):
            p = decode(probability[i * width + j], in_logs)
            plus += i * p
            minus += j * p
            one_team += p if (i == 0) != (j == 0) else 0.0
    return plus, minus, one_team

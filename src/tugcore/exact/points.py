"""Exact quantities of many cargos in one compiled loop."""

import numpy as np

from tugcore.compiled import kernel, signed, step
from tugcore.exact import averages
from tugcore.exact.elimination import Workspace, solve_steady, workspace
from tugcore.exact.maxima import mark_maxima, maxima_code, motility_code
from tugcore.model.balance import check_equal_sharing, laws_on, physics_in
from tugcore.model.cargo import TEAMS, Cargo
from tugcore.model.laws import Laws
from tugcore.model.quantities import EXACT_QUANTITIES, STEADY, bound_of_others
from tugcore.model.rates import RateTable, empty_table, fill_table
from tugcore.model.rows import cargo_from_row
from tugcore.model.states import (
    MAX_SOLVED_STATES,
    StateSpace,
    by_layout,
    check_solvable,
    state_count,
    state_space,
)

COLUMNS = ("maxima", *EXACT_QUANTITIES)
# How many of the columns to compute.
CLASSIFICATION = 2
STEADY_ONLY = 1 + len(STEADY)
EVERYTHING = len(COLUMNS)
_FIRST_OTHER = len(TEAMS)  # among the species


def solve_points(base: Cargo, rows: np.ndarray, columns: int) -> dict[str, np.ndarray]:
    """Solve valid cargos given as rows, with the species and the measured laws of `base`.

    Past the classification, the mean bound number of each other species comes too.
    """
    check_equal_sharing(base)
    rows = np.ascontiguousarray(rows, dtype=float)
    of_others = bound_of_others(base) if columns > CLASSIFICATION else ()
    values = np.empty((len(rows), columns + len(of_others)))
    laws = laws_on(base)
    for layout, places in by_layout(rows):
        if state_count(layout) > MAX_SOLVED_STATES:
            check_solvable(cargo_from_row(base, rows[places[0]]))
        _solve_rows(rows, places, laws, state_space(layout), columns, values)
    return dict(zip((*COLUMNS[:columns], *of_others), values.T, strict=True))


@kernel
def _solve_rows(
    rows: np.ndarray,
    places: np.ndarray,
    laws: Laws,
    space: StateSpace,
    columns: int,
    values: np.ndarray,
) -> None:
    table = empty_table(space)
    work = workspace(space)
    marks = np.empty(len(work.of_totals), np.bool_)
    for point in places:
        fill_table(physics_in(rows[point], laws), table)
        _solve_point(table, work, marks, values[point, :columns], values[point, columns:])


@step
def _solve_point(
    table: RateTable, work: Workspace, marks: np.ndarray, out: np.ndarray, of_others: np.ndarray
) -> None:
    """Fill `out` in the order of COLUMNS, as far as it reaches."""
    in_logs = solve_steady(table, work)
    width = table.space.width
    mark_maxima(work.of_totals, width, in_logs, marks)
    out[0] = maxima_code(marks)
    out[1] = motility_code(work.of_totals, width, in_logs, marks)
    if len(out) == CLASSIFICATION:
        return
    out[2] = averages.mean_velocity(table, work, in_logs)
    for species in range(_FIRST_OTHER):
        out[3 + species] = averages.mean_bound(table, work, species, in_logs)
    for other in range(len(of_others)):
        of_others[other] = averages.mean_bound(table, work, _FIRST_OTHER + other, in_logs)
    out[5], out[6] = averages.shares_of_time(table, work, in_logs)
    out[7] = averages.event_rate(table, work, in_logs)
    if len(out) == STEADY_ONLY:
        return
    out[8], out[9] = averages.stretch(table, work, signed(1), in_logs)
    out[10], out[11] = averages.stretch(table, work, signed(-1), in_logs)
    out[12] = averages.stretch(table, work, signed(0), in_logs)[0]
    out[13], out[14] = averages.attachment(table, work, in_logs)
    out[15] = averages.reversal_time(table, work, in_logs)
    out[16] = averages.diffusion_constant(table, work, in_logs)

"""The public `fit_traces`: motor parameters from the forces in an optical trap."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from tugcore.fitting.design import Asked
from tugcore.fitting.effort import checked_effort
from tugcore.fitting.kinds.traces.checked import checked_traces
from tugcore.fitting.models.motors import motors_of
from tugcore.fitting.result import Fit
from tugcore.fitting.steps import fit_alone
from tugcore.model.cargo import Cargo
from tugcore.model.trap import Trap


def fit_traces(
    traces: pd.DataFrame,
    cargo: Cargo,
    free: Iterable[str],
    trap: Trap | None = None,
    seed: int = 0,
    *,
    scan: Mapping[str, Sequence[int]] | None = None,
    bounds: Mapping[str, Sequence[float]] | None = None,
    starts: int = 3,
    spread: float = 2.0,
    workers: int = 1,
    priors: Mapping[str, Any] | None = None,
) -> Fit:
    """Fit the `free` parameters of `cargo` to the forces on it in a trap.

    The instrument is always fitted too: the noise of a free and a bound bead, its correlation in
    time, a small offset and drift, and how the samples were taken. Any hum is taken out first.

    Args:
        traces: as `read_traces` and `record` give them, in pN and s. With three or more values in a
            column `replicate`, intervals and goodness of fit come from the scatter between those.
        cargo: where the search starts; whatever is not free stays as it is. With equal load
            sharing, it has at most 64 states, as 7 against 7 motors have. With springs it is
            simulated, and their "stiffness" and "rest_length" may be free too.
        free: names as for `fit`. With "coordination", the detachment forces must be free too.
        trap: a `Trap`, with the stiffness in pN/µm at which they were recorded. Traces from
            Bluelake state their own. With a `stiffness_error`, all forces get that error too.
        seed, scan, bounds, starts, spread, workers, priors: as for `fit_tracks`.

    Returns:
        A `Fit`, with the best `cargo`, a `conclusion`, `intervals()` and `plot()`.

    Warns:
        If the fit is poor.

    Example:
        >>> trap = Trap(stiffness=50)
        >>> traces = record(one_kinesin, trap, duration=600, noise=0.1)
        >>> start = one_kinesin.changed({"plus.stall_force": 4})
        >>> round(fit_traces(traces, start, ["stall_force"], trap).cargo.plus.stall_force)
        6
    """
    effort = checked_effort(starts, spread)
    asked = Asked(free, bounds=bounds, scan=scan, priors=priors)
    return fit_alone(motors_of(cargo), checked_traces(traces, trap), asked, effort, seed, workers)

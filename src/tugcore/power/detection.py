"""The public `detection_power`: the chance that a planned experiment shows its change."""

import warnings
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import pandas as pd

from tugcore.model.cargo import Cargo
from tugcore.model.checks import whole
from tugcore.parallel import MAX_WORKERS, in_processes, using
from tugcore.power.experiment import MAX_REPEATS, Experiment, check_cost, sizes_of
from tugcore.power.repeat import outcome_of
from tugcore.power.result import Power, power_of

_LONGEST = 24 * 3600  # s on one core


def detection_power(
    control: Cargo,
    treated: Cargo,
    cells: int | Sequence[int] = (3, 6),
    tracks: int | Sequence[int] = 15,
    frames: int = 200,
    cell_spread: Mapping[str, float] | None = None,
    repeats: int = 100,
    seed: int = 0,
    *,
    paired: bool = False,
    confidence: float = 0.95,
    which_changed: Sequence[str] = (),
    shared: Sequence[str] = (),
    workers: int = 1,
    **filming: Any,
) -> Power:
    """Film whole experiments, analyse each as real tracks are, and count how often a change shows.

    Args:
        control, treated: the median cargo of each condition.
        cells: the cells in each condition, or a list of such numbers.
        tracks: the tracks in each cell, likewise. Each pair of the two is a design.
        frames: of each track.
        cell_spread: by parameter, the standard deviation of its logarithm between cells.
        repeats: the experiments of each design.
        seed: the same seed gives the same experiments.
        paired: whether the same cells are filmed in both conditions.
        confidence: as for `compare_tracks`.
        which_changed: candidates as for `fit_conditions`, among which is the true change. With
            them each experiment is fitted too, which takes some seconds.
        shared: further parameters of that fit. All others are taken as known.
        workers: the cores to use. The result does not depend on them.
        **filming: any other argument of `film`, such as frame_rate (1/s) and noise (µm).

    Returns:
        A `Power`, with the `table`, a `conclusion` and `plot()`.

    Warns:
        If the cells do not differ, if they are fewer than three, or if tracks cannot be analysed.

    Example:
        >>> slow = small_cargo.changed({"plus.forward_velocity": 0.5})
        >>> spread = {"forward_velocity": 0.05}
        >>> found = detection_power(small_cargo, slow, 6, cell_spread=spread, repeats=3)
        >>> print(found.table.at[0, "power"])
        1.0
    """
    spread = {} if cell_spread is None else cell_spread
    experiment = Experiment(
        control, treated, frames, spread, filming, paired, confidence, which_changed, shared, seed
    )
    experiment.check()
    sizes = sizes_of(cells, tracks)
    repeats = whole("repeats", repeats, lowest=1, highest=MAX_REPEATS)
    check_cost(experiment, sizes, repeats, _LONGEST)
    planned = list(product(sizes, range(repeats)))
    with using(whole("workers", workers, lowest=1, highest=MAX_WORKERS)):
        outcomes = in_processes(lambda each: outcome_of(experiment, *each), planned, "experiments")
    by_size = {
        size: pd.DataFrame(outcomes[place * repeats : (place + 1) * repeats])
        for place, size in enumerate(sizes)
    }
    found = power_of(by_size, has_change=control != treated, do_cells_differ=any(spread.values()))
    for text in found.warnings:
        warnings.warn(text, stacklevel=2)
    return found

"""The public `fit_conditions`: several conditions, with parameters that they share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.conditions import by_condition, check_condition
from tugcore.fitting.design import Asked
from tugcore.fitting.effort import STAGES, checked_effort
from tugcore.fitting.kinds.data import Data
from tugcore.fitting.kinds.measurements import checked_measurements
from tugcore.fitting.kinds.moments import Moments
from tugcore.fitting.kinds.together import Together
from tugcore.fitting.kinds.traces.checked import checked_traces
from tugcore.fitting.kinds.tracks.checked import checked_tracks
from tugcore.fitting.kinds.tracks.terms import TrackOptions, asked_terms
from tugcore.fitting.models.model import Model, checked_design
from tugcore.fitting.models.motors import motors_of
from tugcore.fitting.models.named import TUG_OF_WAR, without_cargo
from tugcore.fitting.result import Fit
from tugcore.fitting.steps import run_study
from tugcore.fitting.study import Study
from tugcore.model.camera import Camera, camera_or_default, checked_bleaching_error, has_ends
from tugcore.model.cargo import Cargo, Step
from tugcore.model.checks import instance, not_negative, positive
from tugcore.model.trap import Trap
from tugcore.traces.samples import are_traces
from tugcore.tracks.measuring.lines import check_plus_end


def fit_conditions(
    conditions: Any,
    cargo: Cargo | None,
    free: Iterable[str] = (),
    shared: Iterable[str] = (),
    seed: int = 0,
    *,
    changes: Mapping[str, Mapping[str, Any]] | None = None,
    reference: str | None = None,
    which_changed: Iterable[str] = (),
    paired: bool = False,
    bounds: Mapping[str, Sequence[float]] | None = None,
    scan: Mapping[str, Sequence[int]] | None = None,
    camera: Camera | None = None,
    measurement_error: float = 0.05,
    exposure: float | Mapping[str, float] = 0,
    plus_end: Any = "+x",
    diffusion: bool = False,
    immobile: bool = False,
    speed_spread: bool = False,
    jiggle: bool = False,
    outliers: bool = False,
    motor_numbers: str = "fixed",
    diffusion_spread: bool = False,
    model: str | Model = TUG_OF_WAR,
    ends: str | None = None,
    bleaching_rate: Any = 0,
    loss_rate: Any = 0,
    movie_duration: Any = None,
    starts: int = 2,
    spread: float = 2.0,
    method: str = "least_squares",
    stages: Sequence[float] = STAGES,
    workers: int = 1,
    trap: Trap | Mapping[str, Trap] | None = None,
    priors: Mapping[str, Any] | None = None,
    bleaching_rate_error: float = 0,
) -> Fit:
    """Fit conditions together: `free` parameters differ between them, and `shared` ones do not.

    Args:
        conditions: by name, measurements as for `fit`, tracks as for `fit_tracks`, traces as for
            `fit_traces`, or [tracks, traces] of the same cargo. Or one table of tracks or traces
            with a column `condition`. Units are pN, s, µm and µm/s.
        cargo: where the search starts; whatever is not fitted stays as it is.
        free: names as for `fit`. Each has a value in each condition.
        shared: names that have one value for all conditions.
        seed: the same seed gives the same fit.
        changes: by condition, parameters that are fixed there, such as {"n_minus": 5}.
        reference: the condition that ratios are taken to; the first by default.
        which_changed: candidates. Each alone is let differ while the others are shared, beside
            none and all of them. The cargos and intervals are those with all differing. A
            candidate may also be "n_plus" or "n_minus", which then stays as given in the reference.
            The "diffusion_coefficient" and "immobile_fraction" are candidates if they are fitted.
        paired: whether replicates of the same name are the same cells, or the same days.
        scan: lists for "n_plus", "n_minus" or "n_both", which all conditions then have alike,
            unless their `changes` fix the number.
        bounds, starts, spread, method, stages, workers: as for `fit`.
        camera, measurement_error: as for `fit`; they apply to measurements.
        exposure: the seconds for which a frame of tracks is exposed, or a dict by condition.
        plus_end, diffusion, immobile, speed_spread, jiggle, outliers, motor_numbers: as
            for `fit_tracks`; they apply to tracks, and each condition has values of its own.
        diffusion_spread, model, ends, bleaching_rate, loss_rate, movie_duration: likewise.
        trap: for traces, a `Trap`, or a dict of those by condition.
        priors: as for `fit`. That of a free parameter holds in each condition, unless it is named
            as in "control/plus.stall_force".
        bleaching_rate_error: as for `fit_tracks`. Like a trap's `stiffness_error`, it is each
            condition's own.

    Returns:
        A `Fit`, with the best `cargos`, a `conclusion`, `intervals()`, `ratios()` and `plot()`.

    Warns:
        As `fit` and `fit_tracks` do, and if a condition has fewer than three replicates.

    Example:
        >>> control = {"attachment_time": 1, "attachment_distance": 1}
        >>> treated = {"attachment_time": 0.5, "attachment_distance": 0.5}
        >>> best = fit_conditions(
        ...     {"control": control, "treated": treated},
        ...     one_kinesin,
        ...     which_changed=["unbinding_rate", "forward_velocity"],
        ... )
        >>> best.which_changed.index[0]
        'plus.unbinding_rate'
    """
    conditions = by_condition(conditions)
    instance("changes", changes, Mapping | None, "a dict of changes by condition")
    changes = changes or {}
    for name in [*changes] if reference is None else [*changes, reference]:
        check_condition(name, conditions)
    for name, own in changes.items():
        instance(f"the changes of {name}", own, Mapping, 'a dict such as {"n_plus": 5}')

    # An argument that no condition uses must still make sense.
    terms = asked_terms(locals(), which_changed)
    check_plus_end(plus_end)
    has_ends(ends, bleaching_rate=bleaching_rate, loss_rate=loss_rate)
    checked_bleaching_error(bleaching_rate_error, bleaching_rate)
    exposures = exposure if isinstance(exposure, Mapping) else dict.fromkeys(conditions, exposure)
    for name, seconds in exposures.items():
        check_condition(name, conditions)
        not_negative("exposure", seconds)
    camera = camera_or_default(camera)
    positive("measurement_error", measurement_error)

    start = without_cargo(model) or motors_of(cargo)
    effort = checked_effort(starts, spread, method, stages)

    options = TrackOptions(
        plus_end, 0, terms, ends, bleaching_rate, loss_rate, movie_duration, bleaching_rate_error
    )
    data: dict[str, Data] = {}
    for name, given in conditions.items():
        if isinstance(given, Data):
            data[name] = given
        elif records := _records_in(name, given):
            own_trap = trap.get(name) if isinstance(trap, Mapping) else trap
            if name not in exposures and not all(map(are_traces, records)):
                raise InputError(f"exposure is not given for {name!r}; add it")
            own_options = options._replace(exposure=exposures.get(name, 0))
            parts = [_checked_record(table, own_options, own_trap) for table in records]
            data[name] = Together(parts=parts) if len(parts) > 1 else parts[0]
        else:
            data[name] = checked_measurements(given, camera, measurement_error)
    steps = {name: [Step(dict(own))] for name, own in changes.items()}
    design = checked_design(
        start,
        {name: own.demands for name, own in data.items()},
        Asked(free, shared, which_changed, bounds, scan, changes=steps, priors=priors),
        by_condition=True,
        effort=effort,
        seed=seed,
        reference=reference,
        paired=paired,
    )
    return run_study(Study(design, start, data), workers)


def _records_in(name: str, given: Any) -> list[pd.DataFrame]:
    """A condition's tracks, its traces, both, or neither."""
    listed = list(given) if isinstance(given, list | tuple) else [given]
    tables = sorted((each for each in listed if isinstance(each, pd.DataFrame)), key=are_traces)
    if tables and len({are_traces(table) for table in tables}) < len(listed):
        raise InputError(f"{name}: a list must hold one table of tracks and one of traces")
    return tables


def _checked_record(table: pd.DataFrame, options: TrackOptions, trap: Any) -> Moments:
    return checked_traces(table, trap) if are_traces(table) else checked_tracks(table, options)

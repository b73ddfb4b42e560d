"""From the config's `sweeps` to checked settings."""

import math
from dataclasses import asdict
from itertools import pairwise
from typing import Any, cast

from tugcore.config.layers import Key
from tugcore.config.project import Project
from tugcore.config.schema import SamplingSpec
from tugcore.errors import InputError, suggest
from tugcore.inputs.columns import NAME, read_sweep_points, sweep_axes
from tugcore.model.camera import simulated_quantities
from tugcore.model.cargo import Cargo, cargo_from_dict, is_of_springs, parameter_of
from tugcore.model.checks import positive
from tugcore.model.states import check_simulable, check_solvable
from tugcore.model.switching import SWITCHING_PARAMETERS
from tugcore.pipeline.settings import SamplingSettings
from tugcore.targets.sweeps.config import Range, Sweeping, SweepSpec
from tugcore.targets.sweeps.costs import seconds_a_point
from tugcore.targets.sweeps.grid import SOBOL, TRAP_STIFFNESS, parameters_set_by, point_count
from tugcore.targets.sweeps.parts import DISTRIBUTIONS, groups_of, work_of
from tugcore.targets.sweeps.settings import AxisSettings, SweepJob, SweepSettings
from tugcore.targets.sweeps.variants import CHOICES, plan_variants
from tugcore.units import read_number, unit_of

_SAMPLE_POINTS = 50  # along each axis, when only a cost is wanted
_SAMPLES = 1024
_FEWEST_SAMPLES = 32
_ROUNDING = 1e-9  # of a step
_BASE_MB = 1000
_BYTES_A_POINT = 200
_BYTES_A_VALUE = 24  # as it is loaded, gathered and written


def plan_sweeps(
    project: Project, sweeping: Sweeping, listed: dict[str, SweepSpec | None]
) -> dict[str, SweepJob]:
    jobs = {}
    for name, sweep in listed.items():
        if sweep:
            spec = plan_sweep(project, sweeping, sweep, "sweeps", name)
            parts = [part.spec for _, part in work_of(spec)]
            jobs[name] = SweepJob(title=name, spec=spec, parts=parts)
    return jobs


def plan_sweep(project: Project, sweeping: Sweeping, sweep: SweepSpec, *keys: Key) -> SweepSettings:
    with project.at(*keys):
        spec = _spec(project, sweeping, sweep, *keys)
        _check_size(project, spec)
    return spec


def memory_mb(spec: SweepSettings) -> int:
    columns = len({column for _, part in work_of(spec) for column in part.columns})
    return _BASE_MB + _size(spec) * (_BYTES_A_POINT + _BYTES_A_VALUE * columns) // 10**6


def _size(spec: SweepSettings) -> int:
    sizes = [axis.get("points") or len(axis.get("values", ())) for axis in spec["axes"]]
    return len(spec["variants"]) * point_count(spec, sizes)


def _spec(project: Project, sweeping: Sweeping, sweep: SweepSpec, *keys: Key) -> SweepSettings:
    config = project.config
    given = {name: axis for name, axis in sweep.axes.items() if axis is not None}
    choices, variants = plan_variants(project, sweep.cargo, given, *keys)
    given = {name: axis for name, axis in given.items() if name not in choices}
    cargos = [cargo_from_dict(variant["cargo"]) for variant in variants]
    if not (sweep.axes or sweep.points) or (given and sweep.points):
        raise InputError("give either axes, or a table as points")
    names: list[str] = []
    if sweep.points:
        with project.at(*keys, "points"):
            table = read_sweep_points(project.layers.path(sweep.points, *keys, "points"), cargos)
        names = table.pop(NAME, [])
        axes = [AxisSettings(name=name, values=values) for name, values in table.items()]
    else:
        known = sweep_axes(cargos)
        for name in given.keys() - known:
            hint = suggest(name, [*known, *CHOICES])
            raise project.layers.error((*keys, "axes", name), f"unknown parameter; {hint}")
        axes = [
            _axis(project, name, axis, sweep.combine, *keys, "axes", name)
            for name, axis in given.items()
        ]
    if not axes and not choices:
        raise InputError("every axis is null; give at least one")
    _check_sampled(sweep, choices)
    combine = "table" if sweep.points else sweep.combine if axes else "grid"
    _check_axes(cargos, [axis["name"] for axis in axes], combine)
    if sweep.plot == "map" and (len(axes) < 2 or combine not in ("grid", "table")):
        message = "a map needs a grid of two axes that are numbers; add one, or choose lines"
        raise project.layers.error((*keys, "plot"), message)
    with project.at(*keys, "quantities"):
        quantities = _quantities(sweep, cargos)
        exact = [name for name in quantities if name not in simulated_quantities(is_elastic=True)]
        if exact and all(cargo.is_elastic for cargo in cargos):
            mend = "list simulated quantities, such as net_velocity"
            raise InputError(
                f"{exact[0]} needs the master equation, which elastic sharing lacks; {mend}"
            )
    if not any(axis["name"].startswith("n_") or _is_a_switch(axis["name"]) for axis in axes):
        _check_states(cargos, is_solved=bool(exact))
    for name in sweep.logarithmic:
        if name not in quantities or name in ("motility", *DISTRIBUTIONS):
            message = f"{name!r} is not a number among the quantities; add it there, or drop it"
            raise project.layers.error((*keys, "logarithmic"), message)
    asked = sweeping.sampling.model_dump() | sweep.sampling
    checked = project.layers.validated(SamplingSpec, asked, *keys, "sampling")
    sampling = cast(SamplingSettings, checked.model_dump())
    transient = sweep.transient
    return {
        "cargo": variants[0]["cargo"],
        "choices": choices,
        "variants": variants,
        "names": names,
        "plot": sweep.plot,
        "camera": asdict(project.camera_with(sweep.camera, *keys)),
        "axes": axes,
        "combine": combine,
        "trap_stiffness": _trap_stiffness(sweep, axes, quantities),
        "samples": sweep.samples or _SAMPLES,
        "logarithmic": sweep.logarithmic,
        "keep_backward_slope": sweep.keep_backward_slope,
        "quantities": quantities,
        "transient": {"time": transient.time, "start": transient.start} if transient else {},
        "velocity_edges": sweep.velocity_edges,
        "simulation": {
            "seed": config.seed,
            "sampling": sampling,
            "max_events": config.limits.events,
        },
    }


def _axis(project: Project, name: str, given: Any, combine: str, *keys: Key) -> AxisSettings:
    with project.at(*keys):
        if not isinstance(given, dict):
            listed = given if isinstance(given, list) else [given]
            if not listed:
                raise InputError("is empty; list some values, or give start, stop and points")
            values = [read_number(value, unit_of(name)) for value in listed]
            return {"name": name, "values": list(dict.fromkeys(values))}
        span = project.layers.validated(Range, given, *keys)
        start, stop = (read_number(value, unit_of(name)) for value in (span.start, span.stop))
        if start == stop:
            raise InputError("start and stop are equal; list the one value instead")
        if span.scale == "log" and min(start, stop) <= 0:
            raise InputError("a log range needs a start and a stop above zero")
        axis = AxisSettings(name=name, start=start, stop=stop, scale=span.scale)
        if combine == SOBOL:
            if name.startswith("n_") and (start % 1 or stop % 1):
                raise InputError("motor numbers need a whole start and stop")
            return axis
        if (span.points is None) == (span.step is None):
            raise InputError("give either points or step")
        return {**axis, "points": span.points} if span.points else _stepped(axis, span.step)


def _stepped(axis: AxisSettings, given: Any) -> AxisSettings:
    """It ends at the last step that does not pass `stop`."""
    start, stop = axis["start"], axis["stop"]
    if axis["scale"] == "log":
        step = read_number(given, "")
        if step <= 1:
            raise InputError("on a log scale the step is a factor; give one above 1, such as 1.2")
        step = step if stop > start else 1 / step
        steps = math.log(stop / start, step)
    else:
        step = math.copysign(
            positive("step", abs(read_number(given, unit_of(axis["name"])))), stop - start
        )
        steps = (stop - start) / step
    if steps + _ROUNDING < 1:
        raise InputError("the step is longer than the range; shorten it")
    return {**axis, "step": step, "points": math.floor(steps + _ROUNDING) + 1}


def _check_sampled(sweep: SweepSpec, choices: list[str]) -> None:
    if sweep.combine != SOBOL:
        if sweep.samples or sweep.logarithmic:
            raise InputError(
                "samples and logarithmic need 'combine: sobol'; add that, or drop them"
            )
        return
    if sweep.points:
        raise InputError("a Sobol sample chooses its own points; give axes with ranges instead")
    if choices:
        raise InputError(f"a Sobol sample needs ranges, and {choices[0]} has none; drop that axis")
    samples = sweep.samples or _SAMPLES
    if samples < _FEWEST_SAMPLES or samples.bit_count() > 1:
        nearest = max(2 ** round(math.log2(samples)), _FEWEST_SAMPLES)
        raise InputError(
            f"samples must be a power of two from {_FEWEST_SAMPLES}, such as {nearest}"
        )


def _trap_stiffness(sweep: SweepSpec, axes: list[AxisSettings], quantities: list[str]) -> float:
    """Of the points that do not vary it."""
    axis = next((each for each in axes if each["name"] == TRAP_STIFFNESS), None)
    if not any(name.startswith("trap_") for name in quantities):
        if axis or sweep.trap:
            raise InputError("the trap changes none of these quantities; add 'trap' to them")
        return 0.0
    if sweep.trap:
        return sweep.trap.stiffness
    if not axis or (sweep.combine == "one_at_a_time" and len(axes) > 1):
        raise InputError("these quantities need a trap; add  trap: {stiffness: 0.05 pN/nm}")
    return axis["values"][0] if "values" in axis else axis["start"]


def _check_axes(cargos: list[Cargo], names: list[str], combine: str) -> None:
    swept = [member for name in names for member in parameters_set_by(name)]
    elastic = [cargo for cargo in cargos if cargo.is_elastic]
    for member in swept:
        # Beside springs, equal sharing is a flat line along their parameters.
        for cargo in elastic if elastic and is_of_springs(member) else cargos:
            parameter_of(cargo, member)  # refuses a parameter that a table replaces
        if swept.count(member) > 1 and combine != "one_at_a_time":
            raise InputError(f"two axes set {member}; keep one")
    # With any rate above zero in these, would a motor switch off and never on?
    rates = dict.fromkeys(filter(_is_a_switch, swept), 1.0)
    for cargo in cargos if rates else ():
        for changes in [rates] if combine != "one_at_a_time" else ({name: 1.0} for name in rates):
            cargo.changed(changes)


def _is_a_switch(axis: str) -> bool:
    return axis.partition(".")[2] in SWITCHING_PARAMETERS


def _check_states(cargos: list[Cargo], is_solved: bool) -> None:
    """Of a sweep whose points all have as many states as their variant."""
    for cargo in cargos:
        if is_solved and not cargo.is_elastic:
            check_solvable(cargo)
        check_simulable(cargo)


def _quantities(sweep: SweepSpec, cargos: list[Cargo]) -> list[str]:
    groups = groups_of(cargos)
    known = [*(name for group in groups.values() for name in group), *DISTRIBUTIONS]
    names = [name for given in sweep.quantities for name in groups.get(given, [given])]
    for name in names or [""]:
        if name not in known:
            raise InputError(f"unknown quantity {name!r}; {suggest(name, [*known, *groups])}")
    if "transient_probability" in names and not sweep.transient:
        raise InputError(
            "transient_probability needs a key such as transient: {time: 1, start: [1, 0]}"
        )
    edges = sweep.velocity_edges
    edges_rise = len(edges) > 1 and all(low < high for low, high in pairwise(edges))
    if "velocity_distribution" in names and not edges_rise:
        raise InputError(
            "velocity_distribution needs rising bin edges, as in velocity_edges: [-1, 0, 1]"
        )
    return list(dict.fromkeys(names))


def _check_size(project: Project, spec: SweepSettings) -> None:
    """Refuse a sweep past the limits, without ever listing its points."""
    limits = project.config.limits
    points = _size(spec)
    coarse: SweepSettings = {**spec, "axes": [_coarse(axis) for axis in spec["axes"]]}
    seconds = points * seconds_a_point(coarse, exactly=False)
    if points <= limits.sweep_points and seconds <= limits.sweep_time:
        return
    seconds = points * seconds_a_point(coarse, exactly=True)
    cost = f"{points:.3g} points would take about {seconds / 3600:.2g} h on one core"
    if points > limits.sweep_points:
        raise InputError(
            f"{cost}; use fewer, or raise limits.sweep_points ({limits.sweep_points:g})"
        )
    if seconds > limits.sweep_time:
        hours = limits.sweep_time / 3600
        raise InputError(
            f"{cost}; use fewer or shorter ones, or raise limits.sweep_time ({hours:g} h)"
        )


def _coarse(axis: AxisSettings) -> AxisSettings:
    if "points" in axis:
        points = min(axis["points"], _SAMPLE_POINTS)
        return AxisSettings(
            name=axis["name"],
            start=axis["start"],
            stop=axis["stop"],
            points=points,
            scale=axis["scale"],
        )
    return axis

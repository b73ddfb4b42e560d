"""From the config's `fits` to the fits that they ask for."""

from dataclasses import asdict
from functools import partial
from typing import Any

from tugcore.config.layers import Key
from tugcore.config.project import Project
from tugcore.errors import InputError, suggest
from tugcore.fitting.design import Asked
from tugcore.fitting.effort import Effort
from tugcore.fitting.models.model import Model, checked_design
from tugcore.fitting.models.motor_parameters import fittable_names, is_fittable
from tugcore.fitting.models.motors import motors_of
from tugcore.fitting.models.named import without_cargo
from tugcore.fitting.parameters import Prior
from tugcore.fitting.priors import read_prior
from tugcore.model.cargo import Step, apply_steps
from tugcore.pipeline.planner import Source
from tugcore.targets.fits.config import FitSpec, Fitting
from tugcore.targets.fits.data import FitData, Records, condition_named, load_data
from tugcore.targets.fits.fit_plan import FitPlan
from tugcore.units import read_number, unit_of

_MAY_BE_ZERO = ("external_force", "drag", "coordination", "rest_length")


class FitsPlan:
    """Every fit of a config.

    Attributes:
        fits: by name. An entry of the config may make one for each condition, and a joint one.
        warnings: about the entries themselves.
    """

    def __init__(
        self,
        project: Project,
        fitting: Fitting,
        listed: dict[str, FitSpec | None],
        records: Records,
    ) -> None:
        self.warnings: list[str] = []
        self._project = project
        self._fitting = fitting
        self._listed = listed
        self._records = records
        self._specs = {name: spec for name, spec in listed.items() if spec and self._is_kept(spec)}
        self._planned: dict[str, list[FitPlan] | None] = {}  # None while one is being planned

        cargos = [None, *map(project.cargo, project.cargo_specs)]
        known = [name for cargo in cargos for name in fittable_names(cargo)]
        self._bounds = self._read_bounds(fitting.bounds, known, "fitting")
        plans = [plan for name in self._specs for plan in self._plans_of(name)]
        names = [*self._specs, *(plan.name for plan in plans if plan.name != plan.owner)]
        for name in names:
            if names.count(name) > 1:
                raise project.layers.error(("fits",), f"two are named {name!r}; rename one")
        self.fits = {plan.name: plan for plan in plans}

    def _is_kept(self, spec: FitSpec) -> bool:
        """An optional fit is left out with the one that it starts from."""
        return not (spec.optional and spec.start_from and not self._listed.get(spec.start_from))

    def _plans_of(self, name: str) -> list[FitPlan]:
        if name not in self._planned:
            self._planned[name] = None
            with self._project.at("fits", name):
                self._planned[name] = self._new_plans(name)
        plans = self._planned[name]
        if plans is None:
            raise InputError(f"fit {name!r} starts from itself; change a start_from")
        return plans

    def _new_plans(self, name: str) -> list[FitPlan]:
        """Without `shared`, each condition is fitted alone. `which_changed` adds a joint fit."""
        project = self._project
        spec = self._specs[name]
        data = load_data(project, name, spec, self._records, self._fitting.measurement_error)
        model, source = self._start_of(name)
        self.warnings += data.reading
        changes = self._changes_of(name, data)
        known = fittable_names(model.cargo if model.settings else None)
        bounds = {key: ends for key, ends in self._bounds.items() if key in known}
        bounds |= self._read_bounds(spec.bounds, known, "fits", name)
        priors = self._priors_of(name, data)
        asked = Asked(
            spec.free,
            spec.shared or [],
            spec.which_changed,
            bounds,
            dict(sorted(spec.scan.items(), key=lambda pair: (pair[0] != "n_plus", pair[0]))),
            changes,
            priors,
        )
        design_of = partial(
            checked_design,
            model,
            effort=self._effort_of(spec),
            seed=project.config.seed,
            at=partial(project.at, "fits", name),
        )
        plan_of = partial(
            FitPlan,
            owner=name,
            model=model,
            source=source,
            data=data,
            fitting=self._fitting,
            intervals=spec.intervals,
        )

        plans = []
        is_single = len(changes) == 1
        free_alone = spec.free or [each for each in spec.which_changed if is_fittable(each)]
        fits_each_alone = spec.shared is None and bool(free_alone or not spec.which_changed)
        if not model.settings:  # it has nothing that those keys could name
            fits_each_alone = is_single
        for condition, demands in data.demands.items() if fits_each_alone else ():
            own = {k: v for k, v in priors.items() if k.rpartition("/")[0] in ("", condition)}
            alone = asked._replace(free=free_alone, shared=(), which_changed=(), priors=own)
            design = design_of({condition: demands}, alone, by_condition=False)
            plans.append(plan_of(name if is_single else f"{name}.{condition}", design))
        if fits_each_alone and is_single:
            if spec.which_changed and model.settings:
                self.warnings.append(
                    f"fits.{name}: which_changed is skipped, as it needs two conditions"
                )
            return plans
        if spec.which_changed or not fits_each_alone:
            design = design_of(
                data.demands,
                asked,
                by_condition=True,
                paired=data.paired if spec.paired is None else spec.paired,
                reference=self._reference_of(name, data),
            )
            plans.append(plan_of(name, design))
        return plans

    def _start_of(self, name: str) -> tuple[Model, Source]:
        """The model that the search starts from, and where tasks get its cargo, if it has one.

        For the result of an earlier fit, that one's own start stands in.
        """
        spec = self._specs[name]
        keys = ("fits", name, "cargo")
        with self._project.at("fits", name, "model"):
            if model := without_cargo(spec.model):
                return model, Source(name, {"model": model.name}, needs={})
        if not spec.start_from:
            cargo = self._project.build_cargo(spec.cargo, *keys)
            return motors_of(cargo), Source(name, {"cargo": asdict(cargo)}, needs={})
        with self._project.at("fits", name, "start_from"):
            earlier = self._earlier_fit(spec.start_from, asked_by=name)
        with self._project.at(*keys):
            steps = self._project.steps(spec.cargo, *keys)
            cargo = apply_steps(earlier.start.cargo, steps)
        return motors_of(cargo), Source(name, {"steps": steps}, needs={"fit": earlier.result})

    def _earlier_fit(self, wanted: str, asked_by: str) -> FitPlan:
        # One condition's fit goes by "owner.condition".
        owners = [key for key in self._listed if f"{wanted}.".startswith(f"{key}.")]
        owner = max(owners, key=len, default=wanted)
        if owner in self._listed and owner not in self._specs:
            raise InputError(f"fit {owner!r} is left out; keep it, or set {asked_by} to null too")
        plans = {plan.name: plan for plan in self._plans_of(owner)} if owner in self._specs else {}
        if wanted not in plans:
            raise InputError(f"unknown fit {wanted!r}; {suggest(wanted, plans or self._specs)}")
        if self._specs[asked_by].cargo.base:
            raise InputError("replaces the cargo's base; give only the changes under cargo")
        if plans[wanted].design.by_condition:
            raise InputError("must name the fit of one condition, not a joint fit")
        if not plans[wanted].start.settings:
            raise InputError("must name a fit of the tug-of-war, since a plain model has no cargo")
        return plans[wanted]

    def _changes_of(self, name: str, data: FitData) -> dict[str, list[Step]]:
        keys = ("fits", name, "changes")
        changes: dict[str, list[Step]] = {condition: [] for condition in data.tasks}
        for wanted, change in self._specs[name].changes.items():
            with self._project.at(*keys):
                if change.base:
                    raise InputError("takes only changes, such as {n_minus: 5}")
                condition = condition_named(wanted, data.tasks, data.source)
            changes[condition] = self._project.steps(change, *keys, wanted)
        return changes

    def _priors_of(self, name: str, data: FitData) -> dict[str, Prior]:
        priors = {}
        for key, given in self._specs[name].priors.items():
            with self._project.at("fits", name, "priors", key):
                condition, slash, parameter = key.rpartition("/")
                condition = condition and condition_named(condition, data.tasks, data.source)
                if given is not None:
                    priors[condition + slash + parameter] = read_prior(key, given)
        return priors

    def _reference_of(self, name: str, data: FitData) -> str | None:
        wanted = self._specs[name].reference
        if not wanted:
            return data.reference if data.reference in data.tasks else None
        with self._project.at("fits", name, "reference"):
            return condition_named(wanted, data.tasks, data.source)

    def _effort_of(self, spec: FitSpec) -> Effort:
        fitting = self._fitting
        return Effort(
            starts=min(spec.starts, fitting.max_starts),
            spread=spec.spread,
            method=fitting.method,
            stages=[min(events, spec.most_events or events) for events in fitting.stages],
        )

    def _read_bounds(
        self, given: dict[str, tuple[Any, Any]], known: list[str], *keys: Key
    ) -> dict[str, list[float]]:
        """The `bounds` under these keys, in tugcore's units."""
        bounds = {}
        for name, pair in given.items():
            with self._project.at(*keys, "bounds", name):
                if name not in known:
                    raise InputError(f"unknown parameter; {suggest(name, known)}")
                low, high = (read_number(value, unit_of(name)) for value in pair)
                if low >= high or (low <= 0 and not name.endswith(_MAY_BE_ZERO)):
                    raise InputError("must be [low, high], with low above zero and below high")
                bounds[name] = [low, high]
        return bounds

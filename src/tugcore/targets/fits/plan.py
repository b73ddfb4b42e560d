"""From the config's `fits` to the fits that they ask for."""

from tugcore.config.project import Project
from tugcore.errors import InputError, suggest
from tugcore.fitting.parameters import assign_roles, split_candidates
from tugcore.targets.fits.config import FitSpec, Fitting
from tugcore.targets.fits.data import load_data
from tugcore.targets.fits.fit_plan import FitPlan
from tugcore.targets.fits.request import EarlierFit, Request, read_bounds
from tugcore.targets.tracks.plan import TracksPlan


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
        tracks: dict[str, TracksPlan],
    ) -> None:
        self.warnings: list[str] = []
        self._project = project
        self._fitting = fitting
        self._listed = listed
        self._tracks = tracks
        self._specs = {name: spec for name, spec in listed.items() if spec and self._is_kept(spec)}
        self._planned: dict[str, list[FitPlan] | None] = {}  # None while one is being planned

        read_bounds(project, fitting.bounds, "fitting")  # checks them, even with no fit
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
                self._planned[name] = self._new_plans(self._request(name))
        plans = self._planned[name]
        if plans is None:
            raise InputError(f"fit {name!r} starts from itself; change a start_from")
        return plans

    def _request(self, name: str) -> Request:
        spec = self._specs[name]
        earlier = None
        if spec.start_from:
            with self._project.at("fits", name, "start_from"):
                earlier = self._earlier_fit(spec.start_from, asked_by=name)
        data = load_data(self._project, name, spec, self._tracks)
        self.warnings += data.reading
        return Request(self._project, self._fitting, name, spec, data, earlier)

    def _earlier_fit(self, wanted: str, asked_by: str) -> EarlierFit:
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
        if plans[wanted].by_condition:
            raise InputError("must name the fit of one condition, not a joint fit")
        (start,) = plans[wanted].starts.values()
        return EarlierFit(start, plans[wanted].result)

    def _new_plans(self, request: Request) -> list[FitPlan]:
        """Without `shared`, each condition is fitted alone. `which_changed` adds a joint fit."""
        spec = request.spec
        if spec.shared is not None:
            return [_joint_plan(request)]
        is_single = len(request.data.conditions) == 1
        of_motors, _ = split_candidates(spec.which_changed)
        if spec.which_changed and not (spec.free or of_motors):
            return [_joint_plan(request)]
        plans = _plans_alone(request, free=spec.free or of_motors)
        if spec.which_changed and is_single:
            self.warnings.append(
                f"fits.{request.name}: which_changed is skipped, as it needs two conditions"
            )
        elif spec.which_changed:
            plans.append(_joint_plan(request))
        return plans


def _plans_alone(request: Request, free: list[str]) -> list[FitPlan]:
    spec = request.spec
    key = "which_changed" if spec.which_changed and not spec.free else "free"
    with request.project.at("fits", request.name, key):
        roles = assign_roles(request.start, free=free, bounds=request.bounds)
    conditions = request.data.conditions
    plans = []
    for condition in conditions:
        name = request.name if len(conditions) == 1 else f"{request.name}.{condition}"
        plans.append(FitPlan(request, name, [condition], roles, by_condition=False))
    return plans


def _joint_plan(request: Request) -> FitPlan:
    roles = assign_roles(
        request.start,
        free=request.spec.free,
        shared=request.spec.shared or [],
        candidates=request.spec.which_changed,
        bounds=request.bounds,
        terms=request.data.terms,
    )
    return FitPlan(request, request.name, request.data.conditions, roles, by_condition=True)

"""The task behind each result. A task gets only its own slice of the config."""

import math
from dataclasses import asdict
from typing import Any

from tugcore.cache.task import Task
from tugcore.config import published
from tugcore.config.project import Project
from tugcore.config.published import CONDITIONS, MUTANTS, VARIATIONS, read_published
from tugcore.errors import InputError
from tugcore.model.camera import QUANTITIES, Camera
from tugcore.model.cargo import PARAMETERS, Step, cargo_to_dict, parameter_of
from tugcore.pipeline.fits import FitPlan, FitPlanner
from tugcore.pipeline.names import check_distinct
from tugcore.pipeline.sweeps import plan_sweeps
from tugcore.sweeps.parts import parts_of

_MAX_DIAGRAM_SIDE = 4100
# A task's cargo: parameters, and the fit that it needs, if any.
Source = tuple[dict[str, Any], dict[str, Task]]


class Catalog:
    def __init__(self, project: Project) -> None:
        self.project, self.config = project, project.config
        for name in published.BUILT_IN_CARGOS:
            if name not in project.cargo_specs:
                raise project.layers.error(("cargos", name), "the paper needs this cargo; keep it")
        self.own_cargos = [n for n in project.cargo_specs if n not in published.BUILT_IN_CARGOS]
        with project.at("cargos"):
            check_distinct(self.own_cargos)
        for name in (*published.PAPER_CARGOS, *self.own_cargos):
            with project.at("cargos", name):
                project.check_events(project.cargo(name), project.sampling.total_time)
        self.fits = FitPlanner(project).plans()
        self.refits = [name for name in CONDITIONS if name in self.fits]
        self.sweeps = plan_sweeps(project)
        self.sweep_parts = {name: parts_of(spec) for name, spec in self.sweeps.items()}
        self.refitted = self.config.paper.motors == "refitted"
        if self.refitted and len(self.refits) < len(CONDITIONS):
            raise project.layers.error(("paper", "motors"), "needs all five of the paper's fits")

    def published(self, name: str) -> list[dict[str, str]]:
        return read_published(self.project.layers.defaults.parent / "published" / f"{name}.csv")

    def simulation(self, name: str, refitted: bool = False) -> Task:
        return self._simulation(name, self._source(name, refitted), self.project.camera)

    def verdict(self, fit: FitPlan) -> Task:
        """A fit's result at the full sampling, on random numbers that its search never used."""
        return self._simulation(
            f"{fit.name}_refit", ({"steps": []}, {"fit": fit.choice}), fit.camera
        )

    def portrait(self, name: str, refitted: bool = False) -> Task:
        return self._portrait(name, self._source(name, refitted))

    def fitted_portrait(self, fit: FitPlan) -> Task:
        return self._portrait(fit.name, ({"steps": []}, {"fit": fit.choice}))

    def runs(self, name: str, refitted: bool = False) -> Task:
        settings = {**self._start(), "camera": asdict(self.project.camera)}
        source = self._source(name, refitted)
        return _task("runs", name, source, **settings, runs=self.config.paper.scatter_runs)

    def decay(self, name: str, refitted: bool = False) -> Task:
        needs = {"simulation": self.simulation(name, refitted)}
        return Task("decay", name, {"camera": asdict(self.project.camera)}, needs)

    def ratio_diagram(self, figure: str, name: str, team: str, refitted: bool = False) -> Task:
        """Force ratio against desorption constant, as in Figs. 6 and 7."""
        x = {"parameter": f"{team}.stall_force", "per": f"{team}.detachment_force"}
        y = {"parameter": f"{team}.unbinding_rate", "per": f"{team}.binding_rate"}
        with self.project.at("cargos", name):
            parameter_of(self.project.cargo(name), y["parameter"])  # refuses a measured law
        return self._diagram(figure, self._source(name, refitted), x, y)

    def catch_bond_diagram(self, name: str) -> Task:
        x, y = {"parameter": "minus.stall_force"}, {"parameter": "minus.binding_rate"}
        return self._diagram("catch_bond", self._source(name, False), x, y)

    def unbinding_law(self, name: str) -> Task:
        return _task("unbinding", name, self._source(name, False))

    def reversals(self) -> Task:
        values = sorted(set(self.config.extras.reversal_motors))
        if len(values) < 3:
            raise self.project.layers.error(("extras", "reversal_motors"), "list at least three")
        return _task(
            "curve", "reversals", self._source("fig3b", False), parameter="n_both", values=values
        )

    def load_curves(self) -> dict[str, Task]:
        curves, points = {}, self.config.extras.load_points
        for name, span in sorted(self.config.extras.loads.items()):
            with self.project.at("extras", "loads", name):
                if span:
                    low, high = sorted(span)
                    values = [
                        round(low + (high - low) * k / (points - 1), 12) for k in range(points)
                    ]
                    source = self._source(name, self.refitted)
                    curves[name] = _task(
                        "curve", name, source, parameter="external_force", values=values
                    )
        if not curves:
            raise self.project.layers.error(("extras", "loads"), "keep at least one cargo")
        return curves

    def rounding(self, row: dict[str, str]) -> Task:
        """Fit a printed row of Table 3, moving only what the paper fitted and then rounded."""
        name = row["condition"]
        cargo, changed = self.project.cargo(name), VARIATIONS.get(name)
        fixed = {"plus.stall_force", changed, None if name in MUTANTS else "minus.stall_force"}
        if changed == "minus.stall_force":
            fixed.add("minus.backward_velocity")  # it follows the stall force
        bounds = {}
        for parameter in PARAMETERS:
            team, _, field = parameter.rpartition(".")
            if team and parameter not in fixed and (value := getattr(getattr(cargo, team), field)):
                half_digit = 0.05 * 10 ** math.floor(math.log10(value) + 1e-9)  # two are printed
                bounds[parameter] = (value - half_digit, value + half_digit)
        problem = {
            "bounds": bounds,
            "measured": {quantity: (float(row[quantity]), None) for quantity in QUANTITIES},
            "camera": asdict(self.project.camera),
            "error": 0.05,  # equal weights; the size does not move the minimum
        }
        settings = {"problem": problem, "stages": self.config.fitting.stages[-1:]}
        return _task("rounding", name, self._source(name, False), seed=self.config.seed, **settings)

    def _source(self, name: str, refitted: bool) -> Source:
        cargo = self.project.cargo(name)
        steps: list[Step] = []
        while refitted and name not in CONDITIONS and (spec := self.project.cargo_specs[name]).base:
            steps, name = self.project.steps(spec, "cargos", name) + steps, spec.base
        if refitted and name in CONDITIONS:
            return {"steps": steps}, {"fit": self.fits[name].choice}
        return {"cargo": cargo_to_dict(cargo)}, {}

    def _simulation(self, label: str, source: Source, camera: Camera) -> Task:
        return _task(
            "simulation",
            label,
            source,
            seed=self.config.seed,
            sampling=asdict(self.project.sampling),
            camera=asdict(camera),
            histograms=self.config.histograms.model_dump(),
            **({"max_events": self.config.limits.events} if source[1] else {}),
        )

    def _start(self) -> dict[str, Any]:
        return {"seed": self.config.seed, "burn_in": self.project.sampling.burn_in}

    def _portrait(self, label: str, source: Source) -> Task:
        return _task(
            "portrait", label, source, duration=self.config.paper.trajectory_time, **self._start()
        )

    def _diagram(self, figure: str, source: Source, x: dict[str, Any], y: dict[str, Any]) -> Task:
        settings, ranges = self.config.diagrams, getattr(self.config.diagrams, figure)
        with self.project.at("diagrams", "refinements"):
            if settings.scan * 2**settings.refinements > _MAX_DIAGRAM_SIDE:
                raise InputError(f"scan × 2^refinements is past the limit of {_MAX_DIAGRAM_SIDE}")
        with self.project.at("diagrams", figure):
            if ranges.x[0] >= ranges.x[1] or ranges.y[0] >= ranges.y[1]:
                raise InputError("each range must be [low, high], with low below high")
        x = {**x, "low": ranges.x[0], "high": ranges.x[1]}
        y = {**y, "low": ranges.y[0], "high": ranges.y[1], "log": True}
        return _task(
            "diagram",
            figure,
            source,
            x=x,
            y=y,
            scan=settings.scan,
            refinements=settings.refinements,
        )


def _task(kind: str, label: str, source: Source, **params: Any) -> Task:
    return Task(kind, label, {**source[0], **params}, source[1])

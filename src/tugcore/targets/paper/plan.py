"""The tasks and the settings behind the paper's figures and tables."""

import math
from collections.abc import Iterable
from dataclasses import asdict

from tugcore.cache.task import Task
from tugcore.errors import InputError
from tugcore.inputs.measurements import read_measurements
from tugcore.inputs.table import Measurement
from tugcore.model.camera import QUANTITIES
from tugcore.model.cargo import PARAMETERS, Step, parameter_of
from tugcore.model.motor import MOTOR_PARAMETERS, TABLES
from tugcore.pipeline.planner import TASKS, Planner, Source
from tugcore.pipeline.settings import DiagramSettings, Fields
from tugcore.targets.fits.plan import FitPlan, ReportPlan
from tugcore.targets.fits.request import search_cost
from tugcore.targets.fits.settings import FitFigure, ProblemSettings, Report
from tugcore.targets.paper import published
from tugcore.targets.paper import settings as typed
from tugcore.targets.paper.config import Diagrams, Paper, Scorecard
from tugcore.targets.paper.published import CONDITIONS, MUTANTS, VARIATIONS

_OWN_TASKS = "tugcore.targets.paper.tasks"
_MAX_DIAGRAM_SIDE = 4100
Tasks = dict[str, Task]


class PaperPlan:
    """`refitted` asks for a cargo to be built on our fits instead of the published motors."""

    def __init__(
        self,
        tasks: Planner,
        fits: dict[str, FitPlan],
        config: Paper,
        diagrams: Diagrams,
        card: Scorecard,
    ) -> None:
        self.tasks, self.project, self.config, self.diagrams = (
            tasks,
            tasks.project,
            config,
            diagrams,
        )
        project = tasks.project
        for name in published.BUILT_IN_CARGOS:
            if name not in project.cargo_specs:
                raise project.layers.error(("cargos", name), "the paper needs this cargo; keep it")
        self.refits = {name: fits[name] for name in CONDITIONS if name in fits}
        self.refitted = config.motors == "refitted"
        if self.refitted and len(self.refits) < len(CONDITIONS):
            raise project.layers.error(("paper", "motors"), "needs all five of the paper's fits")
        folder = project.layers.defaults.parent / "published"
        table3, table4, claims = (
            published.read_published(folder / f"{name}.csv")
            for name in ("table3", "table4", "claims")
        )
        measured = read_measurements(folder / "measurements.csv")
        motors = {name: asdict(project.motor(name)) for name in published.TABLE1_MOTORS}
        cargos = {name: asdict(project.cargo(name)) for name in published.TABLE3_ROWS}
        self.window = typed.Window(window=tasks.window)
        self.experiments = typed.Experiments(measured=measured)
        self.table1 = typed.Table1(motors=motors)
        self.table2 = typed.Table2(cargos={name: cargos[name] for name in CONDITIONS})
        self.table3 = typed.Table3(
            cargos=cargos, printed=table3, measured=measured, threshold=config.net_effect_threshold
        )
        self.table4 = typed.Table4(printed=table4)
        self.scorecard = typed.ScorecardSettings(
            claims=claims,
            agrees=card.agrees,
            close=card.close,
            peak_prominence=card.peak_prominence,
        )

    def source(self, name: str, refitted: bool = False) -> Source:
        given, project = self.tasks.given(name), self.project
        steps: list[Step] = []
        while refitted and name not in CONDITIONS and (spec := project.cargo_specs[name]).base:
            steps, name = project.steps(spec, "cargos", name) + steps, spec.base
        if refitted and name in CONDITIONS:
            return Source(given.label, {"steps": steps}, {"fit": self.refits[name].choice})
        return given

    def simulations(self, names: Iterable[str], refitted: bool = False) -> Tasks:
        """No figure shows Table 3's variations, so they are spared their histograms."""
        return {
            name: self.tasks.simulation(
                self.source(name, refitted), histograms=name not in VARIATIONS
            )
            for name in names
        }

    def overviews(self, names: Iterable[str], refitted: bool = False) -> Tasks:
        return {name: self.tasks.overview(self.source(name, refitted)) for name in names}

    def decays(self, names: Iterable[str], refitted: bool = False) -> Tasks:
        settings = typed.DecaySettings(camera=asdict(self.project.camera))
        return {
            name: Task(f"{_OWN_TASKS}.decay", settings, {"simulation": simulation}, name)
            for name, simulation in self.simulations(names, refitted).items()
        }

    def runs(self, name: str, refitted: bool = False) -> Task:
        settings = typed.RunsSettings(
            seed=self.project.config.seed,
            burn_in=self.project.sampling.burn_in,
            camera=asdict(self.project.camera),
            runs=self.config.scatter_runs,
        )
        return self.source(name, refitted).task(f"{_OWN_TASKS}.runs", settings)

    def ratio_diagram(self, figure: str, refitted: bool = False) -> Task:
        """Force ratio against desorption constant."""
        name, team = {"fig06": ("fig3b", "both"), "fig07": ("wt2", "minus")}[figure]
        x = {"parameter": f"{team}.stall_force", "per": f"{team}.detachment_force"}
        y = {"parameter": f"{team}.unbinding_rate", "per": f"{team}.binding_rate"}
        with self.project.at("cargos", name):
            parameter_of(self.project.cargo(name), y["parameter"])  # refuses a measured law
        return self.diagram(figure, self.source(name, refitted), x, y)

    def diagram(self, figure: str, source: Source, x: Fields, y: Fields) -> Task:
        scan, refinements = self.diagrams.scan, self.diagrams.refinements
        ranges, side = getattr(self.diagrams, figure), scan * 2**refinements
        with self.project.at("diagrams", "refinements"):
            if side > _MAX_DIAGRAM_SIDE:
                raise InputError(f"scan × 2^refinements is past the limit of {_MAX_DIAGRAM_SIDE}")
        with self.project.at("diagrams", figure):
            if ranges.x[0] >= ranges.x[1] or ranges.y[0] >= ranges.y[1]:
                raise InputError("each range must be [low, high], with low below high")
        x = {**x, "low": ranges.x[0], "high": ranges.x[1]}
        y = {**y, "low": ranges.y[0], "high": ranges.y[1], "log": True}
        settings = DiagramSettings(x=x, y=y, scan=scan, refinements=refinements)
        return source.task(f"{TASKS}.diagram", settings, 1e5 * side, 1, 1)

    def roundings(self, events: float) -> Tasks:
        return {row["condition"]: self._rounding(row, events) for row in self.table3["printed"]}

    def beside(self, fit: FitPlan) -> FitFigure:
        """A fit's settings, with the paper's own fit if that was to the same data."""
        name, described = fit.name, fit.description.copy()
        label, measured = published.CONDITION_LABELS.get(name, ""), described["problem"]["measured"]
        if measured != self.experiments["measured"].get(name):
            return FitFigure(title=name, fit=described, label=label, published=None)
        row = next(row for row in self.table3["printed"] if row["condition"] == name)
        described["paper_distance"] = published.paper_distance(row, measured)
        return FitFigure(
            title=name, fit=described, label=label, published=self.table2["cargos"][name]
        )

    def joint(self, fits: dict[str, ReportPlan]) -> Tasks:
        """The tasks of the fit `joint`, if it is to the paper's data."""
        is_ours = "joint" in fits and self.beside_each(fits["joint"])["paper_distances"]
        return fits["joint"].tasks if is_ours else {}

    def beside_each(self, fit: ReportPlan) -> Report:
        """The same for conditions that are fitted together."""
        found: dict[str, dict[str, Measurement]] = {}
        for entry in fit.report["entries"]:
            found.setdefault(entry["condition"], {})[entry["quantity"]] = Measurement(
                entry["value"], entry["error"]
            )
        distances = {
            row["condition"]: published.paper_distance(row, measured)
            for row in self.table3["printed"]
            if (measured := found.get(row["condition"]))
            and measured == self.experiments["measured"].get(row["condition"])
        }
        return {**fit.report, "paper_distances": distances}

    def _rounding(self, row: dict[str, str], events: float) -> Task:
        """Fit a printed row of Table 3, moving only what the paper fitted and then rounded."""
        name = row["condition"]
        cargo, changed = self.project.cargo(name), VARIATIONS.get(name)
        fixed = {"plus.stall_force", changed, None if name in MUTANTS else "minus.stall_force"}
        if changed == "minus.stall_force":
            fixed.add("minus.backward_velocity")  # it follows the stall force
        bounds = {}
        for parameter in PARAMETERS:
            team, _, field = parameter.rpartition(".")
            is_free = field in MOTOR_PARAMETERS and parameter not in fixed
            motor = getattr(cargo, team, None)
            if is_free and not any(
                field in names and getattr(motor, table) for table, names in TABLES.items()
            ):
                value = getattr(motor, field)
                half_digit = 0.05 * 10 ** math.floor(math.log10(value) + 1e-9)  # two are printed
                bounds[parameter] = (value - half_digit, value + half_digit)
        problem = ProblemSettings(
            bounds=bounds,
            measured={quantity: Measurement(float(row[quantity])) for quantity in QUANTITIES},
            camera=asdict(self.project.camera),
            error=0.05,  # equal weights; the size does not move the minimum
        )
        seed, cost = self.project.config.seed, search_cost(3, len(bounds), [events])
        settings = typed.RoundingSettings(problem=problem, seed=seed, stages=[events])
        return self.source(name).task(f"{_OWN_TASKS}.rounding", settings, cost, 1, 1)

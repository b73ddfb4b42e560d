"""The tasks and the settings behind the paper's figures and tables."""

from collections.abc import Collection, Iterable
from dataclasses import asdict

from tugcore.cache.task import Cost, Task, with_needs
from tugcore.errors import InputError
from tugcore.inputs.measurements import read_measurements
from tugcore.model.cargo import Step, parameter_of
from tugcore.pipeline.planner import TASKS, Planner, Source
from tugcore.pipeline.settings import DiagramSettings, Fields
from tugcore.targets.fits.fit_plan import FitPlan, Sampled
from tugcore.targets.fits.settings import FitDescription
from tugcore.targets.paper import published
from tugcore.targets.paper import settings as typed
from tugcore.targets.paper.config import Diagrams, Paper, Scorecard
from tugcore.targets.paper.edits import Edits, edits_of_motors, edits_of_tasks, published_cargos
from tugcore.targets.paper.published import CONDITIONS, VARIATIONS
from tugcore.targets.paper.rounding_plan import plan_rounding

_OWN_TASKS = "tugcore.targets.paper.tasks"
_JOINT = "joint"
_MAX_DIAGRAM_SIDE = 4100  # points
_EVENTS_A_DIAGRAM_ROW = 1e5  # the same cost
_MEMBERS_SIMULATED = 200
# The cargo of each diagram, and whose motors its axes change.
_RATIO_DIAGRAMS = {"fig06": ("fig3b", "both"), "fig07": ("wt2", "minus")}
Tasks = dict[str, Task]


class PaperPlan:
    """`refitted` asks for a cargo to be built on our fits instead of the published motors.

    Attributes:
        refits: our fits of the paper's conditions, each alone.
        ensembles: for those, the populations behind Table 2.
        window, experiments, table1 to table4, scorecard: the settings of scripts.
        motor_edits: where the motors of Table 1 differ from the paper's.
    """

    def __init__(
        self,
        tasks: Planner,
        fits: dict[str, FitPlan],
        config: Paper,
        diagrams: Diagrams,
        card: Scorecard,
    ) -> None:
        project = tasks.project
        self.tasks = tasks
        self.project = project
        self._fits = fits
        self._config = config
        self._diagrams = diagrams
        for name in published.BUILT_IN_CARGOS:
            if name not in project.cargo_specs:
                raise project.layers.error(("cargos", name), "the paper needs this cargo; keep it")
        self.refits = {
            name: fits[name]
            for name in CONDITIONS
            if name in fits and fits[name].measured and not fits[name].design.by_condition
        }
        self.ensembles = {name: self._ensemble(fit) for name, fit in self.refits.items()}
        self.refitted = config.motors == "refitted"
        if self.refitted and len(self.refits) < len(CONDITIONS):
            raise project.layers.error(("paper", "motors"), "needs all five of the paper's fits")

        folder = project.layers.defaults.parent / "published"
        measured = read_measurements(folder / "measurements.csv")
        motors = {name: asdict(project.motor(name)) for name in published.TABLE1_MOTORS}
        cargos = {name: asdict(project.cargo(name)) for name in published.TABLE3_ROWS}
        self._published = published_cargos(folder)
        self.motor_edits = edits_of_motors(project, self._published)
        self.window = typed.Window(window=tasks.window)
        self.experiments = typed.Experiments(measured=measured)
        self.table1 = typed.PublishedMotors(motors=motors)
        self.table2 = typed.PublishedCargos(
            cargos={name: asdict(self._published[name]) for name in CONDITIONS}
        )
        self.table3 = typed.TransportComparison(
            cargos=cargos,
            printed=published.read_published(folder / "table3.csv"),
            measured=measured,
            threshold=config.net_effect_threshold,
            agrees=card.agrees,
            close=card.close,
        )
        self.table4 = typed.PrintedRows(
            printed=published.read_published(folder / "table4.csv"),
            agrees=card.agrees,
            close=card.close,
        )
        self.scorecard = typed.ScorecardSettings(
            claims=[
                *published.read_published(folder / "claims.csv"),
                *published.read_published(folder / "program.csv"),
            ],
            threshold=config.net_effect_threshold,
            agrees=card.agrees,
            close=card.close,
            peak_prominence=card.peak_prominence,
        )

    def edits(self, tasks: Collection[Task], may_be_refitted: bool) -> Edits:
        """Where the inputs of these tasks differ from the paper's."""
        found = edits_of_tasks(self.project, self._published, tasks)
        if may_be_refitted and any("steps" in task.settings for task in with_needs(tasks).values()):
            found["paper.motors"] = "our fits, not the published motors"
        return found

    def source(self, name: str, refitted: bool = False) -> Source:
        given = self.tasks.given(name)
        if not refitted:
            return given
        # Follow the cargo's bases to a fitted one, and gather the changes on the way.
        steps: list[Step] = []
        while name not in CONDITIONS:
            spec = self.project.cargo_specs[name]
            if not spec.base:
                return given
            steps = self.project.steps(spec, "cargos", name) + steps
            name = spec.base
        return Source(given.label, {"steps": steps}, needs={"fit": self.refits[name].result})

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
            name: Task(f"{_OWN_TASKS}.decay", settings, {"simulation": simulation}, label=name)
            for name, simulation in self.simulations(names, refitted).items()
        }

    def runs(self, name: str, refitted: bool = False) -> Task:
        settings = typed.RunsSettings(
            seed=self.project.config.seed,
            burn_in=self.project.sampling.burn_in,
            camera=asdict(self.project.camera),
            runs=self._config.scatter_runs,
        )
        return self.source(name, refitted).task(f"{_OWN_TASKS}.runs", settings)

    def ratio_diagram(self, figure: str, refitted: bool = False) -> Task:
        """Force ratio against desorption constant."""
        name, team = _RATIO_DIAGRAMS[figure]
        x = {"parameter": f"{team}.stall_force", "per": f"{team}.detachment_force"}
        y = {"parameter": f"{team}.unbinding_rate", "per": f"{team}.binding_rate"}
        with self.project.at("cargos", name):
            parameter_of(self.project.cargo(name), y["parameter"])  # refuses a measured law
        return self.diagram(figure, self.source(name, refitted), x, y)

    def diagram(self, figure: str, source: Source, x: Fields, y: Fields) -> Task:
        """`x` and `y` name the axes' parameters, and the config has their ranges."""
        config = self._diagrams
        side = config.scan * 2**config.refinements
        with self.project.at("diagrams", "refinements"):
            if side > _MAX_DIAGRAM_SIDE:
                raise InputError(f"scan × 2^refinements is past the limit of {_MAX_DIAGRAM_SIDE}")
        left, right = getattr(config, figure).x
        bottom, top = getattr(config, figure).y
        with self.project.at("diagrams", figure):
            if left >= right or bottom >= top:
                raise InputError("each range must be [low, high], with low below high")
        settings = DiagramSettings(
            x={**x, "low": left, "high": right},
            y={**y, "low": bottom, "high": top, "log": True},
            scan=config.scan,
            refinements=config.refinements,
        )
        cost = Cost(events=_EVENTS_A_DIAGRAM_ROW * side, priority=1)
        return source.task(f"{TASKS}.diagram", settings, cost)

    def ensemble_summaries(self) -> Tasks:
        return {name: sampled.summary() for name, sampled in self.ensembles.items()}

    def conclusions(self, events: float) -> Tasks:
        """Table 3 varies Wt II's members by the factors by which it varies the printed motor."""
        printed = self._published
        rows = {row: name for row, name in VARIATIONS.items() if row != published.LITERAL_ROW}
        factors = {
            row: {name: parameter_of(printed[row], name) / parameter_of(printed["wt2"], name)}
            for row, name in rows.items()
            if "." in name
        }
        changes = {
            row: {name: getattr(printed[row], name)}
            for row, name in rows.items()
            if "." not in name
        }
        tasks = {}
        for name, (source, of_ensemble, _) in self.ensembles.items():
            settings = typed.ConclusionSettings(
                **of_ensemble,
                events=events,
                factors=factors if name == "wt2" else {},
                changes=changes if name == "wt2" else {},
            )
            cost = Cost(events=_MEMBERS_SIMULATED * events * (1 + len(settings["factors"])))
            tasks[name] = source.task(f"{_OWN_TASKS}.conclusions", settings, cost)
        return tasks

    def _ensemble(self, fit: FitPlan) -> Sampled:
        """By the paper's protocol, the other conditions start from our Wt II."""
        with self.project.at("fitting", "ensemble"):
            for earlier in self.refits.values():
                if fit.starts_from(earlier):
                    centre = self._ensemble(earlier).summary()
                    return fit.ensemble_around_start(self._config.later_prior_factor, centre)
            return fit.ensemble_around_start(self._config.prior_factor, earlier=None)

    def roundings(self, events: float) -> Tasks:
        rows = self.table3["printed"]
        return {row["condition"]: plan_rounding(self.tasks, row, events) for row in rows}

    def beside(self, fit: FitPlan) -> FitDescription:
        """A fit's description, with the paper's own fit wherever that was to the same data."""
        distances = {
            condition: published.paper_distance(row, measured)
            for condition, measured in fit.measured.items()
            for row in self.table3["printed"]
            if measured == self.experiments["measured"].get(row["condition"])
        }
        is_refit = fit.name in self.refits and fit.name in distances
        is_joint = fit.name == _JOINT and fit.design.by_condition and bool(distances)
        return {
            **fit.description,
            "label": published.CONDITION_LABELS.get(fit.name, ""),
            "paper_distances": distances,
            "published": self.table2["cargos"][fit.name] if is_refit else None,
            "is_the_papers": is_refit or is_joint,
        }

    def joint_fit(self) -> Tasks:
        """The result of the fit `joint`, if that is to the paper's data; else nothing."""
        fit = self._fits.get(_JOINT)
        return {"fit": fit.result} if fit and self.beside(fit)["is_the_papers"] else {}

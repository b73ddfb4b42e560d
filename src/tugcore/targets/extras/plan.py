"""The tasks behind the figures that the paper lacks."""

from contextlib import suppress
from dataclasses import asdict
from itertools import product

from tugcore.cache.task import Task
from tugcore.config.project import Project
from tugcore.config.schema import CargoSpec
from tugcore.errors import InputError
from tugcore.model.camera import SIMULATED_QUANTITIES
from tugcore.model.cargo import TEAMS, Cargo, parameter_of
from tugcore.model.motor import PAPER_PARAMETERS
from tugcore.model.sampling import BATCHES, Sampling
from tugcore.pipeline.planner import Planner, Source
from tugcore.pipeline.settings import Fields
from tugcore.targets.extras.config import Extras
from tugcore.targets.extras.settings import (
    PairsFigure,
    SampledSettings,
    SlopesFigure,
    TrapFigure,
    TrappedSettings,
)
from tugcore.targets.paper.plan import PaperPlan
from tugcore.targets.paper.published import read_published

_SHORT_BURN_IN = 100  # s
_PAIRS = "published/motor_pairs.csv"
_TABLE3 = "published/table3.csv"
# By source: how its motors' names begin, and its load sharing.
_PAIR_MODELS = {
    "their law": ("gicking_law_", "elastic"),
    "elastic": ("gicking_", "elastic"),
    "equal": ("gicking_", "equal"),
}
_DYNEINS_TAKEN = 3  # at most
_NM = 1000  # in a µm


class ExtrasPlan:
    """The tasks of each figure, by the names that its script reads them under."""

    def __init__(self, paper: PaperPlan, config: Extras) -> None:
        self.reversals = _reversal_curve(paper.tasks, config)
        self.loads = _load_curves(paper, config)
        self.sharing = _sharing_simulations(paper.tasks, config)
        published = read_published(paper.project.layers.defaults.parent / _PAIRS)
        self.pairs = _pair_simulations(paper.project, published, config)
        self.pairs_figure = PairsFigure(measured=list(map(_measured_pair, published)))

        wt2 = paper.tasks.given("wt2")
        table3 = read_published(paper.project.layers.defaults.parent / _TABLE3)
        printed = next(row for row in table3 if row["condition"] == "wt2")
        self.trapped = _trapped(paper.project, wt2, config)
        self.free = paper.tasks.simulation(wt2)
        stall_forces = {team: float(printed[f"stall_force_{team}"]) for team in TEAMS}
        self.trap_figure = TrapFigure(published=stall_forces)
        self.slopes = _slope_simulations(paper.tasks, config)
        self.slopes_figure = SlopesFigure(
            factor=(1 + config.slope_step) ** 2,
            quantities=[name for name in printed if name in SIMULATED_QUANTITIES],
        )
        self.species_overviews, self.species = _species_tasks(paper.tasks, config)
        self.diagrams = {}
        self.laws = {}
        x = {"parameter": "minus.stall_force"}
        y = {"parameter": "minus.binding_rate"}
        for name in ("wt2", "catch_bond"):
            source = paper.tasks.given(name)
            self.diagrams[name] = paper.diagram("catch_bond", source, x, y)
            self.laws[name] = source.task("tugcore.targets.extras.tasks.unbinding", settings={})


def _reversal_curve(tasks: Planner, config: Extras) -> Task:
    motors: list[float] = sorted(set(config.reversal_motors))
    if len(motors) < 3:
        raise tasks.project.layers.error(("extras", "reversal_motors"), "list at least three")
    return tasks.curve(tasks.given("fig3b"), "n_both", motors)


def _load_curves(paper: PaperPlan, config: Extras) -> dict[str, Task]:
    curves = {}
    steps = config.load_points - 1
    for name, span in sorted(config.loads.items()):
        if span:
            low, high = sorted(span)
            forces = [round(low + (high - low) * step / steps, 12) for step in range(steps + 1)]
            with paper.project.at("extras", "loads", name):
                source = paper.source(name, paper.refitted)
            curves[name] = paper.tasks.curve(source, "external_force", forces)
    if not curves:
        raise paper.project.layers.error(("extras", "loads"), "keep at least one cargo")
    return curves


def _sharing_simulations(tasks: Planner, config: Extras) -> dict[str, Task]:
    """They are named "equal", or "<rest length>/<stiffness>"."""
    equal = tasks.project.cargo("wt2").changed({"load_sharing": "equal", "drag": 0})
    cargos = {"equal": equal}
    for length, stiffness in product(config.rest_lengths, config.stiffnesses):
        springs = {"both.rest_length": length, "both.stiffness": stiffness}
        cargos[f"{length}/{stiffness}"] = equal.changed({"load_sharing": "elastic", **springs})

    sampling = Sampling(
        duration=config.elastic_duration / BATCHES, trajectories=BATCHES, burn_in=_SHORT_BURN_IN
    )
    simulations = {}
    for name, cargo in cargos.items():
        source = Source(f"wt2_{cargo.load_sharing}", {"cargo": asdict(cargo)}, needs={})
        simulations[name] = tasks.simulation(source, sampling=sampling)
    return simulations


def _trapped(project: Project, source: Source, config: Extras) -> Task:
    settings = TrappedSettings(
        duration=config.trap_duration, seed=project.config.seed, stiffness=config.trap_stiffness
    )
    return source.task("tugcore.targets.extras.tasks.trapped", settings)


def _slope_simulations(tasks: Planner, config: Extras) -> dict[str, Task]:
    """They are named "<parameter>/low" and "<parameter>/high". All else stays as it is."""
    wt2 = tasks.project.cargo("wt2")
    sampling = Sampling(
        duration=config.slope_duration / BATCHES, trajectories=BATCHES, burn_in=_SHORT_BURN_IN
    )
    factors = {"low": 1 / (1 + config.slope_step), "high": 1 + config.slope_step}
    simulations = {}
    for team, bare, end in product(TEAMS, PAPER_PARAMETERS, factors):
        name = f"{team}.{bare}"
        with suppress(InputError):  # a measured law replaces it, or the cargo would be invalid
            changes = {name: factors[end] * parameter_of(wt2, name)}
            cargo = wt2.changed(changes, keep_backward_slope=False)
            source = Source(f"wt2_{name}", {"cargo": asdict(cargo)}, needs={})
            simulation = tasks.simulation(source, sampling=sampling, histograms=False)
            simulations[f"{name}/{end}"] = simulation
    return simulations


def _species_tasks(tasks: Planner, config: Extras) -> tuple[dict[str, Task], dict[str, Task]]:
    """An overview of each cargo, and its simulations, which are named "<cargo>/<dyneins>"."""
    project = tasks.project
    sampling = Sampling(
        duration=config.species_duration / BATCHES, trajectories=BATCHES, burn_in=_SHORT_BURN_IN
    )
    overviews = {}
    simulations = {}
    for name, spec in ({"wt2": CargoSpec(base="wt2")} | config.species).items():
        keys = ("extras", "species", name)
        # The defaults may not suit a Wt II that the user has changed. Such a one is left out.
        is_own = project.layers.without_defaults(*keys) is not None
        with project.at(*keys) if is_own else suppress(InputError):
            if spec is None:
                continue
            cargo = project.build_cargo(spec, *keys)
            project.check_events(cargo, sampling.total_time)
            overviews[name] = tasks.overview(Source(name, {"cargo": asdict(cargo)}, needs={}))
            for dyneins in range(cargo.n_minus, 0, -1)[: _DYNEINS_TAKEN + 1]:
                fewer = asdict(cargo.changed({"n_minus": dyneins}))
                source = Source(f"{name}_{dyneins}", {"cargo": fewer}, needs={})
                simulation = tasks.simulation(source, sampling=sampling, histograms=False)
                simulations[f"{name}/{dyneins}"] = simulation
    return overviews, simulations


def _pair_simulations(
    project: Project, published: list[dict[str, str]], config: Extras
) -> dict[str, Task]:
    """They are named "<pair>/<source>"."""
    settings = SampledSettings(duration=config.pair_duration, seed=project.config.seed)
    simulations = {}
    for row, (name, (prefix, sharing)) in product(published, _PAIR_MODELS.items()):
        motors = (each.replace("gicking_", prefix) for each in (row["motor"], "gicking_ddb"))
        kinesin, dynein = map(project.motor, motors)
        cargo = Cargo(kinesin, dynein, 1, 1, load_sharing=sharing)
        source = Source(row["pair"], {"cargo": asdict(cargo)}, needs={})
        task = source.task("tugcore.targets.extras.tasks.pair_velocities", settings)
        simulations[f"{row['pair']}/{name}"] = task
    return simulations


def _measured_pair(row: dict[str, str]) -> Fields:
    return {
        "pair": row["pair"],
        "median": float(row["median (nm/s)"]) / _NM,
        "quartile_span": float(row["quartile span (nm/s)"]) / _NM,
    }

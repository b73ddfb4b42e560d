"""The tasks behind the figures that the paper lacks."""

from dataclasses import asdict
from itertools import product

from tugcore.cache.task import Task
from tugcore.config.project import Project
from tugcore.model.cargo import Cargo
from tugcore.model.sampling import BATCHES, Sampling
from tugcore.pipeline.planner import Planner, Source
from tugcore.pipeline.settings import Fields
from tugcore.targets.extras.config import Extras
from tugcore.targets.extras.settings import PairsFigure, SampledSettings
from tugcore.targets.paper.plan import PaperPlan
from tugcore.targets.paper.published import read_published

_ELASTIC_BURN_IN = 100  # s
_PAIRS = "published/motor_pairs.csv"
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
        duration=config.elastic_duration / BATCHES, trajectories=BATCHES, burn_in=_ELASTIC_BURN_IN
    )
    simulations = {}
    for name, cargo in cargos.items():
        source = Source(f"wt2_{cargo.load_sharing}", {"cargo": asdict(cargo)}, needs={})
        simulations[name] = tasks.simulation(source, sampling=sampling)
    return simulations


def _pair_simulations(
    project: Project, published: list[dict[str, str]], config: Extras
) -> dict[str, Task]:
    """They are named "<pair>/<load sharing>"."""
    settings = SampledSettings(duration=config.pair_duration, seed=project.config.seed)
    dynein = project.motor("gicking_ddb")
    simulations = {}
    for row, sharing in product(published, ("elastic", "equal")):
        cargo = Cargo(project.motor(row["motor"]), dynein, 1, 1, load_sharing=sharing)
        source = Source(row["pair"], {"cargo": asdict(cargo)}, needs={})
        task = source.task("tugcore.targets.extras.tasks.pair_velocities", settings)
        simulations[f"{row['pair']}/{sharing}"] = task
    return simulations


def _measured_pair(row: dict[str, str]) -> Fields:
    return {
        "pair": row["pair"],
        "median": float(row["median (nm/s)"]) / _NM,
        "quartile_span": float(row["quartile span (nm/s)"]) / _NM,
    }

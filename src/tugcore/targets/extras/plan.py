"""The tasks behind the figures that the paper lacks."""

from dataclasses import asdict
from itertools import product

from tugcore.model.sampling import BATCHES, Sampling
from tugcore.pipeline.planner import Source
from tugcore.targets.extras.config import Extras
from tugcore.targets.paper.plan import PaperPlan


class ExtrasPlan:
    def __init__(self, paper: PaperPlan, config: Extras) -> None:
        tasks, project = paper.tasks, paper.project
        if len(motors := sorted(set(config.reversal_motors))) < 3:
            raise project.layers.error(("extras", "reversal_motors"), "list at least three")
        self.reversals = tasks.curve(tasks.given("fig3b"), "n_both", [*motors])

        self.loads, points = {}, config.load_points
        for name, span in sorted(config.loads.items()):
            if span:
                low, high = sorted(span)
                forces = [round(low + (high - low) * k / (points - 1), 12) for k in range(points)]
                with project.at("extras", "loads", name):
                    source = paper.source(name, paper.refitted)
                self.loads[name] = tasks.curve(source, "external_force", forces)
        if not self.loads:
            raise project.layers.error(("extras", "loads"), "keep at least one cargo")

        x, y = {"parameter": "minus.stall_force"}, {"parameter": "minus.binding_rate"}
        sources = {name: tasks.given(name) for name in ("wt2", "catch_bond")}
        law = "tugcore.targets.extras.tasks.unbinding"
        self.diagrams = {name: paper.diagram("catch_bond", s, x, y) for name, s in sources.items()}
        self.laws = {name: source.task(law, {}) for name, source in sources.items()}

        sampling = Sampling(config.elastic_duration / BATCHES, BATCHES, burn_in=100)
        equal = project.cargo("wt2").changed({"load_sharing": "equal", "drag": 0})
        cargos = {"equal": equal} | {
            f"{length}/{k}": equal.changed(
                {"load_sharing": "elastic", "both.rest_length": length, "both.stiffness": k}
            )
            for length, k in product(config.rest_lengths, config.stiffnesses)
        }
        self.sharing = {
            name: tasks.simulation(
                Source(f"wt2_{cargo.load_sharing}", {"cargo": asdict(cargo)}, {}), sampling=sampling
            )
            for name, cargo in cargos.items()
        }

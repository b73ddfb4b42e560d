"""The whole config, checked, and what each target plans from it."""

from typing import Any

from tugcore.config.layers import Layers
from tugcore.config.project import Project
from tugcore.config.schema import Names, SharedConfig
from tugcore.inputs.text import decode, read_bytes
from tugcore.pipeline.planner import Planner
from tugcore.targets.cargos.plan import plan_cargos
from tugcore.targets.comparisons.plan import plan_comparisons
from tugcore.targets.explorer.plan import plan_explorer
from tugcore.targets.extras.config import Extras
from tugcore.targets.extras.plan import ExtrasPlan
from tugcore.targets.fits.config import FitSpec, Fitting
from tugcore.targets.fits.data import Records
from tugcore.targets.fits.plan import FitsPlan
from tugcore.targets.paper.config import Diagrams, Paper, Scorecard
from tugcore.targets.paper.plan import PaperPlan
from tugcore.targets.paper.published import BUILT_IN_CARGOS
from tugcore.targets.power.config import PowerSpec
from tugcore.targets.power.plan import plan_power
from tugcore.targets.sweeps.config import Sweeping, SweepSpec
from tugcore.targets.sweeps.plan import plan_sweeps
from tugcore.targets.traces.config import TracesSpec
from tugcore.targets.traces.plan import plan_traces
from tugcore.targets.tracks.config import TracksSpec
from tugcore.targets.tracks.plan import plan_tracks


class Config(SharedConfig):
    comparisons: dict[str, Names | None]
    paper: Paper
    diagrams: Diagrams
    scorecard: Scorecard
    extras: Extras
    tracks: dict[str, TracksSpec | None]
    traces: dict[str, TracesSpec | None]
    power: dict[str, PowerSpec | None]
    fitting: Fitting
    fits: dict[str, FitSpec | None]
    sweeping: Sweeping
    sweeps: dict[str, SweepSpec | None]


class Plans:
    def __init__(self, layers: Layers) -> None:
        # A user's own complete fit of this name is not mixed with the paper's.
        own = layers.without_defaults("fits", "joint")
        if isinstance(own, dict) and "free" in own and own.keys() & {"data", "tracks", "traces"}:
            layers.merged["fits"]["joint"] = own
        config = layers.validated(Config, layers.merged)
        project = Project(layers, config)
        tasks = Planner(project, config.paper.trajectory_time)
        self.config = config
        self.project = project
        self.tasks = tasks
        self.tracks = plan_tracks(project, config.tracks)
        self.traces = plan_traces(project, config.traces)
        fits = FitsPlan(project, config.fitting, config.fits, Records(self.tracks, self.traces))
        self.fits = fits.fits
        self.fit_warnings = fits.warnings
        self.paper = PaperPlan(tasks, self.fits, config.paper, config.diagrams, config.scorecard)
        self.extras = ExtrasPlan(self.paper, config.extras)
        self.cargos = plan_cargos(tasks, BUILT_IN_CARGOS)
        self.comparisons = plan_comparisons(tasks, config.comparisons)
        self.explorer = plan_explorer(project)
        self.sweeps = plan_sweeps(project, config.sweeping, config.sweeps)
        self.power = plan_power(project, config.power)
        self.style = _style_of(project)


def _style_of(project: Project) -> dict[str, Any]:
    """With the text of the user's style file, so that an edit of it redraws the figures."""
    figures = project.config.figures
    own = ""
    if figures.style:
        with project.at("figures", "style"):
            own = decode(read_bytes(project.layers.path(figures.style, "figures", "style")))
    return {"font_size": figures.font_size, "dpi": figures.dpi, "own": own}

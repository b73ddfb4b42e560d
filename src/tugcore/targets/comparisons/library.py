"""`compare_cargos`: the workflow's comparisons, without its cache."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from tugcore.config.defaults import default_project
from tugcore.model.camera import Camera, camera_or_default
from tugcore.model.cargo import Cargo, check_cargo
from tugcore.model.checks import instance, positive, whole
from tugcore.model.sampling import MAX_SEED, Sampling
from tugcore.pipeline.planner import Planner, Source
from tugcore.pipeline.tasks import overview, simulation
from tugcore.pipeline.tasks.common import as_frames
from tugcore.reports import Report, Reporting
from tugcore.targets.comparisons.contrast import Results, contrast_of
from tugcore.targets.comparisons.plan import check_names

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TRAJECTORY_TIME = 1.0  # s; no trajectory is shown


@dataclass(frozen=True, eq=False, repr=False)
class CargoComparison(Reporting):
    """The result of `compare_cargos`.

    Attributes:
        table: by cargo and quantity, the value and its stderr in pN, s, µm and µm/s; the first
            cargo's value as the reference; the ratio to that, with its ratio_stderr; whether it
            differs by more than the errors explain; and the count of its samples.
        parameters: those that differ, with a column for each cargo.
        motility: each cargo's motility state; empty for an elastic one.
        conclusions: a sentence for each cargo but the first.

    Example:
        >>> both = {"two": small_cargo, "one": small_cargo.changed({"n_minus": 1})}
        >>> compare_cargos(both, duration=100).parameters.to_dict("index")
        {'n_minus': {'two': 2.0, 'one': 1.0}}
    """

    table: pd.DataFrame
    parameters: pd.DataFrame
    motility: dict[str, str]
    conclusions: list[str]
    _overviews: Results
    _simulations: Results
    _window: float

    def plot(self, ax: Any = None, panel: str | None = None) -> "Figure":
        """Draw each cargo's states, and their distributions overlaid.

        Args:
            ax: your own matplotlib axes, or a list with one for each panel.
            panel: only this one: "velocities", "run_lengths", "pause_times", or for the cargo
                "wt" its "states_wt".

        Returns:
            A matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

        Warns:
            UserWarning: if no font has a letter of a name.

        Example:
            >>> both = {"two": small_cargo, "one": small_cargo.changed({"n_minus": 1})}
            >>> len(compare_cargos(both, duration=100).plot(panel="velocities").axes)
            1
        """
        from tugcore.plotting.cargos import cargos_panels
        from tugcore.plotting.panels import drawn

        return drawn(cargos_panels("", self._overviews, self._simulations, self._window), ax, panel)

    def _report(self) -> Report:
        reference = next(iter(self.motility))
        ratios = self.table["ratio"].drop(reference, level="cargo").unstack("cargo", sort=False)
        ratios.columns.name = None
        return Report(f"ratios to {reference}", self.conclusions, ratios, has_units=False)


def compare_cargos(
    cargos: Mapping[str, Cargo | str],
    *,
    duration: float = 1e5,
    trajectories: int = 20,
    camera: Camera | None = None,
    seed: int = 1,
) -> CargoComparison:
    """Set cargos against the first of them, in their simulated and their exact quantities.

    Args:
        cargos: by name, each a Cargo or the name of one in the default config.
        duration: of each trajectory, in s. The default config has 1e6, and with that the numbers
            are the workflow's.
        trajectories: how many of each cargo are simulated.
        camera: how they are filmed; by default as in the paper.
        seed: of the simulations. The default is the config's.

    Returns:
        A CargoComparison, with its `table`.

    Example:
        >>> weak = small_cargo.changed({"minus.stall_force": 3})
        >>> table = compare_cargos({"wt": small_cargo, "weak": weak}, duration=1e3).table
        >>> bool(table.at[("weak", "net_velocity"), "differs"])
        True
    """
    instance("cargos", cargos, Mapping, 'a dict such as {"wt": wild, "weak": weak}')
    check_names(list(map(str, cargos)))
    project = default_project()
    tasks = Planner(project, _TRAJECTORY_TIME, camera_or_default(camera))
    burn_in = min(project.sampling.burn_in, positive("duration", duration))
    sampling = Sampling(duration, trajectories, burn_in)
    seeded = {"seed": whole("seed", seed, 0, MAX_SEED)}
    planned: dict[str, Any] = {}
    for name, given in cargos.items():
        cargo = Cargo.named(given) if isinstance(given, str) else given
        check_cargo(cargo)
        source = Source(str(name), {"cargo": asdict(cargo)}, needs={})
        project.check_events(cargo, sampling.total_time)
        planned[str(name)] = (
            {**tasks.overview(source).settings, **seeded},
            {**tasks.simulation(source, sampling=sampling).settings, **seeded},
        )
    overviews = {name: as_frames(overview.run(own[0], {})) for name, own in planned.items()}
    simulations = {name: as_frames(simulation.run(own[1], {})) for name, own in planned.items()}
    return CargoComparison(
        *contrast_of(overviews, simulations), overviews, simulations, tasks.window
    )

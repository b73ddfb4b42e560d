"""`sweep`: the workflow's sweeps, without its cache."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tugcore.config.defaults import default_project
from tugcore.errors import InputError
from tugcore.model.camera import Camera, camera_or_default
from tugcore.model.cargo import Cargo
from tugcore.model.checks import instance, whole
from tugcore.model.sampling import MAX_SEED
from tugcore.reports import Report, Reporting
from tugcore.targets.sweeps.columns import slices_of
from tugcore.targets.sweeps.config import Sweeping, SweepSpec
from tugcore.targets.sweeps.grid import SOBOL
from tugcore.targets.sweeps.parts import Part
from tugcore.targets.sweeps.plan import plan_sweep
from tugcore.targets.sweeps.settings import SweepSettings
from tugcore.wording import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Reporting):
    """The result of `sweep`.

    Attributes:
        table: a row a point, with the axes and the quantities in pN, s, µm and µm/s. Simulated
            ones have `_stderr` and `_count` columns. `status` and `reason` explain a missing value.

    Example:
        >>> list(sweep(small_cargo, {"n_minus": [1, 2]}).table)
        ['n_minus', 'motility', 'mean_velocity', 'status', 'reason']
    """

    table: pd.DataFrame
    _spec: SweepSettings

    def sensitivity(self) -> pd.DataFrame:
        """The Sobol indices of a sweep with `combine="sobol"`.

        Returns:
            For each quantity and parameter, the share of the variance that it accounts for alone
            (first_order) and with its interactions (total), each with a 95 % interval.

        Example:
            >>> ranges = dict.fromkeys(["external_force", "drag"], {"start": 0, "stop": 9})
            >>> found = sweep(one_kinesin, ranges, ["mean_velocity"], combine="sobol")
            >>> sorted(found.sensitivity()["parameter"])
            ['drag', 'external_force']
        """
        from tugcore.targets.sweeps.sensitivity_table import sensitivity

        if self._spec["combine"] != SOBOL:
            raise InputError("indices need a Sobol sample; call sweep(..., combine='sobol')")
        return sensitivity(self._spec, self.table)

    def plot(self) -> "Figure":
        """Draw it as the workflow does: as curves or maps, or a Sobol sample as its indices.

        Returns:
            A matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

        Warns:
            UserWarning: if no font has a letter of a label.

        Example:
            >>> len(sweep(small_cargo, {"n_minus": [1, 2]}).plot().axes)
            2
        """
        from tugcore.plotting.style import in_our_style
        from tugcore.targets.sweeps.draw import plot_sweep
        from tugcore.targets.sweeps.draw_indices import index_panels

        if self._spec["combine"] == SOBOL:
            return in_our_style(index_panels("", self.sensitivity()).figure)
        return in_our_style(lambda: plot_sweep("", self.table, self._spec))

    def _report(self) -> Report:
        axes = [*self._spec["choices"], *(axis["name"] for axis in self._spec["axes"])]
        said = [f"Its `table` has {listed(self._spec['quantities'])}."]
        if incomplete := (self.table["status"] != "ok").sum():
            said.append(f"{incomplete} points lack values; see the column 'reason'.")
        return Report(f"{len(self.table)} points over {listed(axes)}", said)


def sweep(
    cargo: Cargo | str | None,
    axes: Mapping[str, Any],
    quantities: Sequence[str] = ("motility", "mean_velocity"),
    *,
    camera: Camera | None = None,
    seed: int = 1,
    **keys: Any,
) -> Sweep:
    """Compute quantities over many values of the parameters, with the workflow's own numbers.

    Args:
        cargo: the one to vary, or its name in the default config. None, if "cargo" is an axis.
        axes: for each parameter its values in pN, s, µm and µm/s, or a range such as
            {"start": 0.1, "stop": 2, "points": 20, "scale": "log"}. The axes "cargo", "plus",
            "minus" and "load_sharing" take names, or a dict from labels to cargos or motors.
        quantities: exact, simulated or trap quantities, by name.
        camera: how simulated points are filmed; by default as in the paper.
        seed: of the simulations. The default is the config's.
        **keys: any further keys of a sweep in the config, such as combine="one_at_a_time",
            plot="map" or sampling={"duration": 1e4}.

    Returns:
        A Sweep, with its `table`.

    Example:
        >>> axes = {"plus": ["kinesin", "droplet_kinesin"], "n_minus": [2, 5]}
        >>> sweep("wt2", axes, quantities=["mean_velocity"]).table.shape
        (4, 5)
    """
    instance("axes", axes, Mapping, 'a dict such as {"n_minus": [2, 5]}')
    project = default_project()
    given = {
        **keys,
        "cargo": cargo,
        "axes": {name: _as_list(values) for name, values in axes.items()},
        "quantities": _as_list(quantities),
        "camera": vars(camera_or_default(camera)),
    }
    sweeping = project.layers.validated(Sweeping, project.layers.merged["sweeping"], "sweeping")
    spec = plan_sweep(project, sweeping, project.layers.validated(SweepSpec, given))
    spec["simulation"]["seed"] = whole("seed", seed, 0, MAX_SEED)
    slices = map(pd.DataFrame, slices_of(spec, fetch=Part.compute))
    table = pd.concat(slices, ignore_index=True)
    if "motility" in table:
        table["motility"] = table["motility"].replace("", np.nan)
    return Sweep(table, spec)


def _as_list(values: Any) -> Any:
    """A tuple, a range or an array, as the config would have it."""
    if isinstance(values, np.generic | np.ndarray | pd.Series | pd.Index):
        return values.tolist()
    if isinstance(values, list | tuple | range):
        return list(map(_as_list, values))
    if isinstance(values, Mapping):
        return {key: _as_list(value) for key, value in values.items()}
    return values

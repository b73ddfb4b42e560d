"""What `Fit.ensemble` returns."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tugcore.errors import as_warning
from tugcore.experiments.conditions import check_condition
from tugcore.fitting.ensembles.agreement import AGREEING, r_hat
from tugcore.fitting.ensembles.sampling import POPULATION, SIMULATION_NOISE
from tugcore.fitting.intervals.table import (
    RESOLUTION,
    Interval,
    Intervals,
    as_table,
    beside_priors,
    ratios_of,
)
from tugcore.fitting.parameters import MotorNumbers
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.solution import Solution
from tugcore.model.camera import Camera, camera_or_default
from tugcore.model.cargo import Cargo, members, parameter_of
from tugcore.model.checks import check_confidence, check_seed, instance, positive
from tugcore.model.trap import Trap
from tugcore.reports import Report, Reporting

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CONFIDENCE = 0.95
NOT_CONVERGED = "not converged"


class Ensemble(Reporting):
    """Samples of the parameters that the data and the priors allow. It can be pickled.

    Attributes:
        table: a row a member, with its population, any scanned motor numbers, all that is fitted
            in pN, s, µm and µm/s, and the chi_square of the data, before any widening.
            If those are simulated, simulation_noise is the largest noise, in their errors.
        solution: the fit that it is of.

    Example:
        >>> best = fit({"attachment_distance": (2, 0.2)}, one_kinesin, ["unbinding_rate"])
        >>> found = best.ensemble()
        >>> len(found.table), round(found.summary().at["plus.unbinding_rate", "median"], 1).item()
        (400, 0.5)
    """

    def __init__(self, solution: Solution, populations: Sequence[pd.DataFrame]) -> None:
        self.solution = solution
        self.table = pd.concat(populations, ignore_index=True).rename_axis("member")

    @cached_property
    def cargos(self) -> list[Cargo]:
        """That of each member; of several conditions, the reference's."""
        return self._cargos_in(self.solution.study.design.reference)

    @property
    def warnings(self) -> list[str]:
        """What to do if the populations disagree, or their simulations are too short."""
        said = []
        r_hats = self.summary()["r_hat"]
        if r_hats.max() > AGREEING:
            said.append(
                f"the ensemble has not converged, as its populations disagree on {r_hats.idxmax()} "
                f"(R-hat {r_hats.max():.2f}, over {AGREEING}); double its sweeps, and if that does "
                "not help, its members"
            )
        if SIMULATION_NOISE in self.table and self.table[SIMULATION_NOISE].median() > 1:
            said.append(
                "the ensemble's simulations are noisier than a measurement, since that is of a "
                "rare event, and so it is biased; give it ten times the events"
            )
        return said

    def summary(self, confidence: float = CONFIDENCE) -> pd.DataFrame:
        """Each parameter's median and central interval.

        Args:
            confidence: the share of the members between low and high.

        Returns:
            By parameter: median, low and high in pN, s, µm and µm/s; r_hat, which is 1 if the
            populations are alike; whether they agree, with an r_hat of at most 1.1; and a status.

        Example:
            >>> best = fit({"attachment_distance": (2, 0.2)}, one_kinesin, ["unbinding_rate"])
            >>> best.ensemble().summary()["agree"].tolist()
            [True]
        """
        table = self.intervals(confidence).parameters.rename(columns={"value": "median"})
        table["r_hat"] = [self._r_hat(self.table[name]) for name in table.index]
        table["agree"] = table["r_hat"] <= AGREEING
        return table[["median", "low", "high", "r_hat", "agree", "status"]]

    def predict(
        self,
        quantities: Iterable[str],
        changes: Mapping[str, Any] | None = None,
        *,
        factors: Mapping[str, float] | None = None,
        condition: str | None = None,
        camera: Camera | None = None,
        trap: Trap | None = None,
        events: float = 1e6,
        seed: int = 0,
    ) -> pd.DataFrame:
        """Carry quantities, and any change to the cargo, through the members.

        Args:
            quantities: exact ones such as "motility", simulated ones, and those of a trap.
            changes: as for `Cargo.changed`, in pN, s, µm and µm/s.
            factors: by parameter, what each member's own value is multiplied by.
            condition: whose cargos to take; the reference's by default.
            camera: for simulated quantities; by default that of the measurements, or the paper's.
            trap: for its quantities.
            events: in each member's simulation.
            seed: the same seed gives the same simulations.

        Returns:
            A row a member, in pN, s, µm and µm/s. A simulated quantity also has its "_stderr".

        Example:
            >>> best = fit({"attachment_distance": (2, 0.2)}, one_kinesin, ["unbinding_rate"])
            >>> halved = best.ensemble().predict(
            ...     ["attachment_distance"], factors={"plus.unbinding_rate": 2}
            ... )
            >>> round(halved["attachment_distance"].median(), 1).item()
            1.0
        """
        study = self.solution.study
        condition = study.design.reference if condition is None else condition
        check_condition(condition, study.data)
        instance("factors", factors, Mapping | None, 'a dict such as {"minus.binding_rate": 2}')
        cargos = []
        for cargo in self._cargos_in(condition):
            cargo = cargo.changed({} if changes is None else changes)
            for name, factor in (factors or {}).items():
                scaled = {m: positive(name, factor) * parameter_of(cargo, m) for m in members(name)}
                cargo = cargo.changed(scaled)
            cargos.append(cargo)
        # By name, so that no cached fit depends on the simulator through this.
        return import_module("tugcore.fitting.ensembles.prediction").predicted(
            cargos,
            quantities,
            camera=camera_or_default(camera or study.data[condition].camera),
            trap=trap,
            events=positive("events", events),
            seed=check_seed(seed),
        )

    def intervals(self, confidence: float = CONFIDENCE) -> Intervals:
        """The medians and intervals in the form of a fit's own.

        Args:
            confidence: the share of the members between low and high.

        Returns:
            Its `parameters` and its `ratios` are tables like `Fit.intervals` and `Fit.ratios`.

        Example:
            >>> times = {"control": {"attachment_time": 2}, "treated": {"attachment_time": 1}}
            >>> best = fit_conditions(times, one_kinesin, free=["unbinding_rate"])
            >>> best.ensemble().intervals().ratios["value"].round().tolist()
            [2.0]
        """
        check_confidence(confidence)
        objective = self._objective
        shares = [0.5, (1 - confidence) / 2, (1 + confidence) / 2]
        values = self.table[objective.names].to_numpy()
        _, low, high = np.nanquantile(self._points, shares, axis=0)
        at_low = low - objective.box.low <= RESOLUTION * (high - low)
        at_high = objective.box.high - high <= RESOLUTION * (high - low)

        def table_of(rows: list[tuple[int, np.ndarray, bool, bool]]) -> pd.DataFrame:
            table = as_table(
                [
                    Interval(objective.names[column], *np.nanquantile(own, shares), *at_bounds)
                    for column, own, *at_bounds in rows
                ]
            )
            disagree = [self._r_hat(own) > AGREEING for _, own, _, _ in rows]
            return table.assign(
                status=table["status"].mask(np.array(disagree, bool), NOT_CONVERGED)
            )

        ratios = []
        for above, below, fixed_value in ratios_of(objective, self.solution.study.design.reference):
            if below is None:
                ratios.append(
                    (above, values[:, above] / fixed_value, at_low[above], at_high[above])
                )
            else:
                at_bounds = at_low[above] or at_high[below], at_high[above] or at_low[below]
                ratios.append((above, values[:, above] / values[:, below], *at_bounds))
        parameters = table_of([(c, values[:, c], at_low[c], at_high[c]) for c in self._columns])
        found = beside_priors(Intervals(parameters, table_of(ratios), confidence, None), objective)
        statuses = found.parameters["status"].mask(
            parameters["status"] == NOT_CONVERGED, NOT_CONVERGED
        )
        return found._replace(parameters=parameters.assign(status=statuses))

    def combinations(self) -> pd.DataFrame:
        """Which combinations of parameters the data fix: the principal axes of the members.

        A parameter counts by its logarithm. One that may be zero counts in fifths of its range.

        Returns:
            A row for each axis, from the best fixed. It has each parameter's power in it, its
            spread, which is a standard deviation, and the prior_spread if all have a prior.

        Example:
            >>> free = ["unbinding_rate", "forward_velocity"]
            >>> priors = {"unbinding_rate": (1, 1), "forward_velocity": (1, 1)}
            >>> best = fit({"attachment_distance": (2, 0.1)}, one_kinesin, free, priors=priors)
            >>> best.ensemble().combinations().iloc[0, :2].abs().round(1).tolist()
            [0.7, 0.7]
        """
        objective = self._objective
        covariance = pd.DataFrame(self._points[:, self._columns]).cov().to_numpy()
        variances, axes = np.linalg.eigh(covariance)
        axes *= np.sign(axes[np.abs(axes).argmax(axis=0), range(len(axes))])
        prior_variances = np.full(len(objective.names), np.nan)
        prior_variances[objective.priors.columns] = objective.priors.deviations**2
        table = pd.DataFrame(axes.T, columns=[objective.names[each] for each in self._columns])
        table["spread"] = np.sqrt(np.maximum(variances, 0))
        table["prior_spread"] = np.sqrt(prior_variances[self._columns] @ axes**2)
        return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="combination"))

    def plot(self, ax: Any = None, panel: str | None = None) -> "Figure":
        """Draw each population's intervals, and the combinations that the data fix.

        Args:
            ax: your own matplotlib axes, or a list with one for each panel.
            panel: only this one: "values", "pair", "combinations" or "spreads".

        Returns:
            A matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

        Example:
            >>> best = fit({"attachment_distance": (2, 0.2)}, one_kinesin, ["unbinding_rate"])
            >>> best.ensemble().plot().axes[0].get_xlabel()
            "value, in each row's unit"
        """
        from tugcore.plotting.ensemble import ensemble_panels
        from tugcore.plotting.panels import drawn

        return drawn(
            ensemble_panels("", ensemble_frames(self), self.solution.study.is_polar), ax, panel
        )

    def _report(self) -> Report:
        populations = self.table[POPULATION].nunique()
        said = list(map(as_warning, self.warnings)) or ["They agree. Intervals are at 95 %."]
        return Report(
            f"{len(self.table)} members of {populations} populations", said, self.summary()
        )

    @property
    def _objective(self) -> Objective:
        return self.solution.objective()

    @property
    def _columns(self) -> list[int]:
        return np.flatnonzero(self.solution.study.has_interval(self._objective)).tolist()

    @cached_property
    def _points(self) -> np.ndarray:
        objective = self._objective
        return np.array(list(map(objective.point_of, self.table[objective.names].to_numpy())))

    def _r_hat(self, values: Any) -> float:
        return r_hat(np.reshape(np.asarray(values), (self.table[POPULATION].nunique(), -1)))

    def _cargos_in(self, condition: str) -> list[Cargo]:
        objectives: dict[str, Objective] = {}
        cargos = []
        for member in self.table.to_dict("records"):
            numbers: MotorNumbers = {name: member[name] for name in self.solution.numbers}
            if str(numbers) not in objectives:
                objectives[str(numbers)] = self.solution.study.objective(numbers)
            objective = objectives[str(numbers)]
            point = objective.point_of(np.array([member[name] for name in objective.names]))
            cargos.append(objective.models_at(point)[condition].cargo)
        return cargos


def ensemble_frames(ensemble: Ensemble, confidence: float = CONFIDENCE) -> dict[str, pd.DataFrame]:
    """What the cache stores, and the figure shows."""
    return {
        "ensemble": ensemble.table.reset_index(),
        "ensemble_summary": ensemble.summary(confidence)
        .reset_index()
        .assign(confidence=confidence),
        "combinations": ensemble.combinations().reset_index(),
    }

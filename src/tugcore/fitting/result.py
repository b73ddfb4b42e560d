"""What every fit returns."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.fitting.intervals.region import SimulationBudget
from tugcore.fitting.intervals.table import Intervals, profile_intervals
from tugcore.fitting.parameters import MotorNumbers
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.selection.rivals import RivalComparison, is_credited
from tugcore.fitting.study import Study
from tugcore.model.cargo import Cargo
from tugcore.model.checks import finite, positive


@dataclass(frozen=True, eq=False)
class Solution:
    """The best point of a study, which is all that its intervals need."""

    study: Study
    numbers: MotorNumbers
    point: np.ndarray

    def objective(self) -> Objective:
        return self.study.objective(self.numbers)

    def intervals(self, confidence: float, budget: SimulationBudget) -> Intervals:
        return profile_intervals(
            self.objective(),
            self.point,
            reference=self.study.reference,
            confidence=confidence,
            budget=budget,
            seed=self.study.seed,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    """The result of `fit`, `fit_tracks` and `fit_conditions`. It can be pickled.

    It is judged on random numbers that no search saw. From `fit_conditions`, a table's index
    starts with the condition, and a parameter that is not shared is named "condition/name".

    Attributes:
        conclusion: what the fit says, in a sentence or two. Read it first.
        chi_square: the sum of squared residuals in units of their errors, over all conditions.
        p_value: the chance of so large a χ². Below 0.01 the fit is poor.
        warnings: the text of each warning about the fit.
        scores: for each condition its chi_square, distance, distance_stderr, measurements,
            free_parameters, n_plus and n_minus.
        comparison: for each measured quantity, its measured, error, model, stderr and count.
            None if there are only tracks.
        which_changed: the candidates' ranking: chi_square, parameters, above_best (Akaike's
            criterion), p_value and status. None without candidates.
        starts: a row for each search: n_plus, n_minus, start, chi_square and best.
        progress: a row for each step of a search that simulates: search (its row in `starts`),
            events, stage, distance and chi_square.

    `cargo`, `cargos`, `distance`, `scan`, `models`, `is_better` and `optics` are properties.
    """

    conclusion: str
    chi_square: float
    p_value: float
    warnings: list[str] = field(repr=False)
    scores: pd.DataFrame = field(repr=False)
    comparison: pd.DataFrame | None = field(repr=False)
    which_changed: pd.DataFrame | None = field(repr=False)
    starts: pd.DataFrame = field(repr=False)
    progress: pd.DataFrame = field(repr=False)
    rivals: RivalComparison | None = field(repr=False)
    solution: Solution = field(repr=False)
    _intervals: dict[tuple[float, float], Intervals] = field(
        default_factory=dict, init=False, repr=False
    )

    @property
    def cargo(self) -> Cargo:
        """The best cargo; of several conditions, the reference's."""
        return self.cargos[self.solution.study.reference]

    @property
    def cargos(self) -> dict[str, Cargo]:
        """The best cargo of each condition."""
        point = self.solution.point
        terms = self.solution.objective().terms
        return {term.condition: term.function.cargo_at(point[term.columns]) for term in terms}

    @property
    def distance(self) -> float:
        """The paper's measure: the sum of squared relative errors. NaN for tracks or a zero."""
        return float(self.scores["distance"].sum(skipna=False))

    @property
    def scan(self) -> pd.DataFrame:
        """For each n_plus and n_minus that was tried, the best chi_square and its above_best."""
        by_numbers = self.starts.groupby(["n_plus", "n_minus"], as_index=False)
        table = by_numbers["chi_square"].min()
        return table.assign(above_best=table["chi_square"] - table["chi_square"].min())

    @property
    def models(self) -> pd.DataFrame | None:
        """The tug-of-war and its rivals on the tracks: chi_square, parameters, freedom, p_value."""
        return self.rivals.models if self.rivals else None

    @property
    def is_better(self) -> bool | None:
        """Whether the tug-of-war fits the tracks, and clearly beats each rival. None if none."""
        return is_credited(self.rivals.models) if self.rivals else None

    @property
    def optics(self) -> dict[str, float]:
        """What a fit of tracks finds besides the motors.

        That is noise (µm) and noise_variation, and where they were allowed for,
        diffusion_coefficient (µm²/s) and immobile_fraction.
        """
        objective = self.solution.objective()
        values = objective.values_at(self.solution.point)
        columns = np.flatnonzero(~objective.shapes_motion)
        return {objective.names[column]: float(values[column]) for column in columns}

    def intervals(self, confidence: float = 0.95, events: float = 3e6) -> pd.DataFrame:
        """Profile-likelihood intervals of the fitted parameters.

        Args:
            confidence: the share of experiments in which an interval should hold the truth.
            events: sets the length of each simulation. Raise it if errors are below about 2 %.

        Returns:
            For each parameter its value, low and high, in pN, s, µm and µm/s; low_at_bound and
            high_at_bound; and its status, such as "determined".

        Example:
            >>> best = fit({"attachment_distance": (2, 0.2)}, one_kinesin, ["unbinding_rate"])
            >>> best.intervals().loc["plus.unbinding_rate", ["low", "high"]].astype(float).round(2)
            low     0.42
            high    0.62
            Name: plus.unbinding_rate, dtype: float64
        """
        return self._profiled(confidence, events).parameters.copy()

    def ratios(self, confidence: float = 0.95, events: float = 3e6) -> pd.DataFrame:
        """Intervals of each free parameter over its value in the reference condition.

        Args:
            confidence, events: as for `intervals`.

        Returns:
            The columns of `intervals`, without units. With one condition there are no rows.

        Example:
            >>> times = {"control": {"attachment_time": 2}, "treated": {"attachment_time": 1}}
            >>> best = fit_conditions(times, one_kinesin, free=["unbinding_rate"])
            >>> print(f"{best.ratios().at['treated/plus.unbinding_rate', 'value']:.2f}")
            2.00
        """
        return self._profiled(confidence, events).ratios.copy()

    def distributions(self) -> pd.DataFrame:
        """The density of the tracks' displacements at up to four lags.

        Returns:
            A row for each bin: its lag (s), its left and right edge (µm), and the density (1/µm)
            of the data and of each model.

        Example:
            >>> best = fit_tracks(film(small_cargo, 50, 200), small_cargo, ["plus.binding_rate"])
            >>> list(best.distributions())
            ['lag', 'left', 'right', 'data', 'tug-of-war', 'three states', 'diffusion']
        """
        if self.rivals is None:
            raise InputError("only a fit of tracks has distributions; see its comparison instead")
        study = self.solution.study
        table = study.stacked(self.rivals.distributions)
        return table.droplevel(-1) if study.by_condition else table

    def _profiled(self, confidence: float, events: float) -> Intervals:
        if not 0 < finite("confidence", confidence) < 1:
            raise InputError(f"confidence must lie between 0 and 1, not {confidence!r}")
        key = (float(confidence), positive("events", events))
        if key not in self._intervals:
            self._intervals[key] = self.solution.intervals(confidence, SimulationBudget(events))
        return self._intervals[key]

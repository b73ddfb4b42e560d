"""What every fit returns."""

from typing import TYPE_CHECKING
from warnings import warn

import numpy as np
import pandas as pd

from tugcore.errors import InputError, as_warning
from tugcore.fitting.goodness import POOR_FIT
from tugcore.fitting.intervals.region import SimulationBudget
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.judgement import judge
from tugcore.fitting.selection.candidates import level_of
from tugcore.fitting.selection.conclusion import conclude
from tugcore.fitting.selection.rivals import is_credited
from tugcore.fitting.solution import Solution
from tugcore.model.cargo import Cargo
from tugcore.model.checks import finite, positive
from tugcore.reports import Report, Reporting

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CONFIDENCE = 0.95
EVENTS = 3e6  # in each simulation for an interval
_CALLER = 4  # the stack level of whoever asked for intervals


class Fit(Reporting):
    """The result of `fit`, `fit_tracks` and `fit_conditions`. It can be pickled.

    Read its `conclusion` first. It is judged on random numbers that no search saw. From
    `fit_conditions`, a table's index starts with the condition, and a parameter that is not shared
    is named "condition/name".

    The search for intervals may come across a better fit. This object then holds that, and warns.

    Attributes:
        starts: a row for each search: n_plus, n_minus, start, chi_square and best.
        progress: a row for each step of a search that simulates: search (its row in `starts`),
            events, stage, distance and chi_square.
        solution, judgement: what the properties are read from.

    Example:
        >>> best = fit({"attachment_distance": (2, 0.2)}, one_kinesin, ["unbinding_rate"])
        >>> round(best.cargo.plus.unbinding_rate, 2)
        0.5
    """

    def __init__(
        self,
        solution: Solution,
        starts: pd.DataFrame,
        progress: pd.DataFrame,
        intervals: Intervals | None = None,
    ) -> None:
        """`intervals` are the solution's, if they are known already."""
        self.starts = starts
        self.progress = progress
        self.solution = solution
        self.judgement = judge(solution)
        self._intervals: dict[tuple[float, float], Intervals] = {}  # by confidence and events
        self._latest_intervals = intervals

    @property
    def conclusion(self) -> str:
        """What the fit says, in sentences.

        With candidates for a change it cites the ratios: those last asked for, or else at 95 %.
        """
        if self._awaits_ratios():
            self.ratios()
        return self._concluded(self.which_changed)

    @property
    def warnings(self) -> list[str]:
        """The text of each warning about the fit."""
        return [*self.solution.study.warnings(), *self.judgement.warnings]

    @property
    def chi_square(self) -> float:
        """The sum of squared residuals in units of their errors, over all conditions.

        With replicates, it is the χ² that has the p-value of the test between them.
        """
        return self.judgement.chi_square

    @property
    def p_value(self) -> float:
        """The chance of so large a χ². Below 0.01 the fit is poor."""
        return self.judgement.p_value

    @property
    def scores(self) -> pd.DataFrame:
        """For each condition its chi_square and distance, with its sizes and motor numbers."""
        return self.judgement.scores

    @property
    def comparison(self) -> pd.DataFrame | None:
        """For each quantity: measured, error, model, stderr and count. None for tracks alone."""
        return self.judgement.comparison

    @property
    def which_changed(self) -> pd.DataFrame | None:
        """The candidates' ranking, if there were any.

        It has chi_square, parameters, above_best (Akaike's criterion), p_value and status.
        """
        return self.solution.ranking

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
        """For each n_plus and n_minus that was tried, the best chi_square and its above_best.

        The intervals that were last asked for, or else those at 95 %, span each that `is_allowed`.
        """
        by_numbers = self.starts.groupby(["n_plus", "n_minus"], as_index=False)
        table = by_numbers["chi_square"].min()
        solution = self.solution
        confidence = self._latest_intervals.confidence if self._latest_intervals else CONFIDENCE
        given = solution.study.conditions[solution.study.reference].cargo
        allowed = [
            (numbers.get("n_plus", given.n_plus), numbers.get("n_minus", given.n_minus))
            for numbers in (
                solution.numbers,
                *(e.numbers for e in solution.other_numbers(confidence)),
            )
        ]
        return table.assign(
            above_best=table["chi_square"] - table["chi_square"].min(),
            is_allowed=[
                pair in allowed for pair in zip(table["n_plus"], table["n_minus"], strict=True)
            ],
        )

    @property
    def models(self) -> pd.DataFrame | None:
        """The tug-of-war and its rivals on the tracks: chi_square, parameters, freedom, p_value."""
        rivals = self.judgement.rivals
        return rivals.models if rivals else None

    @property
    def is_better(self) -> bool | None:
        """Whether the tug-of-war fits the tracks, and clearly beats each rival. None if none."""
        return None if self.models is None else is_credited(self.models)

    @property
    def optics(self) -> dict[str, float]:
        """What a fit of tracks finds besides the motors.

        That is noise (µm) and noise_variation, and where they were allowed for,
        diffusion_coefficient (µm²/s), immobile_fraction, speed_spread, jiggle_size (µm),
        jiggle_time (s), outlier_share, outlier_size (µm), mean_n_plus and mean_n_minus.
        """
        objective = self.solution.objective()
        values = objective.values_at(self.solution.point)
        columns = np.flatnonzero(~objective.shapes_motion)
        return {objective.names[column]: float(values[column]) for column in columns}

    def intervals(self, confidence: float = CONFIDENCE, events: float = EVENTS) -> pd.DataFrame:
        """Profile-likelihood intervals of the fitted parameters.

        With three or more replicates, they are widened to the scatter between those. A joint fit
        of tracks also has each condition's diffusion_coefficient and immobile_fraction, if fitted.

        Args:
            confidence: the share of experiments in which an interval should hold the truth.
            events: sets the length of each simulation. Raise it if ends are rough.

        Returns:
            For each parameter its value, low and high, in pN, s, µm and µm/s; low_at_bound and
            high_at_bound; its status, such as "determined"; and low_is_rough and high_is_rough,
            for an end that could not be confirmed.

        Warns:
            If their search finds a better fit, which this object holds from then on.

        Example:
            >>> best = fit({"attachment_distance": (2, 0.2)}, one_kinesin, ["unbinding_rate"])
            >>> best.intervals().loc["plus.unbinding_rate", ["low", "high"]].astype(float).round(2)
            low     0.42
            high    0.62
            Name: plus.unbinding_rate, dtype: float64
        """
        return self._profiled(confidence, events).parameters.copy()

    def ratios(self, confidence: float = CONFIDENCE, events: float = EVENTS) -> pd.DataFrame:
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
        rivals = self.judgement.rivals
        if rivals is None:
            raise InputError("only a fit of tracks has distributions; see its comparison instead")
        study = self.solution.study
        table = study.stacked(rivals.distributions)
        return table.droplevel(-1) if study.by_condition else table

    def plot(self) -> "Figure":
        """Draw the model against the data, the intervals, and whatever else the fit compared.

        The intervals are those last asked for. Otherwise it finds them at 95 %, which may take
        as long as the fit did.

        Returns:
            A matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

        Warns:
            As `intervals` does.

        Example:
            >>> best = fit({"attachment_distance": (2, 0.2)}, one_kinesin, ["unbinding_rate"])
            >>> best.plot().axes[0].get_xlabel()
            'model − measured, in errors'
        """
        from tugcore.fitting.result_frames import fit_frames
        from tugcore.plotting.fit import plot_fit
        from tugcore.plotting.style import in_our_style

        intervals = self._latest_intervals or self._profiled(CONFIDENCE, EVENTS)
        return in_our_style(plot_fit, "Fit", fit_frames(self, intervals))

    def _report(self) -> Report:
        """It shows intervals only once they were found."""
        test = f"χ² = {self.chi_square:.3g} on {self.judgement.freedom} degrees of freedom"
        if self._latest_intervals:
            table = self._latest_intervals.parameters[["value", "low", "high", "status"]]
            said = [
                self.conclusion,
                f"Intervals are at {self._latest_intervals.confidence * 100:g} %.",
            ]
        else:
            objective = self.solution.objective()
            names = pd.Index(objective.names, name="parameter")
            table = pd.DataFrame({"value": objective.values_at(self.solution.point)}, index=names)
            table = table[self.solution.study.has_interval(objective)]
            said = [self._concluded(None), "Read .conclusion to learn what changed."]
            if not self._awaits_ratios():
                said = [self.conclusion]
            said.append("Call .intervals() before you quote a value.")
        return Report(
            f"{test}, p = {self.p_value:.2g}" if self.judgement.freedom > 0 else test,
            sentences=[" ".join(said), *map(as_warning, self.warnings)],
            table=table,
        )

    def _awaits_ratios(self) -> bool:
        """Whether the conclusion would cite ratios that are not known yet."""
        has_changes = self.which_changed is not None and self.p_value >= POOR_FIT
        return has_changes and self._latest_intervals is None

    def _concluded(self, which_changed: pd.DataFrame | None) -> str:
        return conclude(
            p_value=self.p_value,
            freedom=self.judgement.freedom,
            has_measurements=self.comparison is not None,
            models=self.models,
            advice=self.judgement.advice,
            which_changed=which_changed,
            intervals=self._latest_intervals,
            level=level_of(self.solution.objective()),
            caveats=[*self._known_numbers(), *self.solution.study.replicates_warnings().values()],
        )

    def _known_numbers(self) -> list[str]:
        """Tracks fit other motor numbers nearly as well, with quite different rates."""
        study = self.solution.study
        if self.models is None or len(study.scan) > 1 or study.has_poisson_numbers:
            return []
        numbers = f"{self.cargo.n_plus} against {self.cargo.n_minus}"
        return [f"the fit took the motor numbers as known, at {numbers}"]

    def _profiled(self, confidence: float, events: float) -> Intervals:
        if not 0 < finite("confidence", confidence) < 1:
            raise InputError(f"confidence must lie between 0 and 1, not {confidence!r}")
        key = (float(confidence), positive("events", events))
        if key not in self._intervals:
            solution, intervals = self.solution.profiled(confidence, SimulationBudget(events))
            if solution is not self.solution:
                self._move_to(solution)
            self._intervals[key] = intervals
        self._latest_intervals = self._intervals[key]
        return self._latest_intervals

    def _move_to(self, better: Solution) -> None:
        before = self.chi_square
        self.solution = better
        self.judgement = judge(better)
        self._intervals.clear()
        warn(
            f"the search for intervals found a better fit (chi-square {self.chi_square:.3g}, from "
            f"{before:.3g}), and this result now holds it; read its cargo again",
            stacklevel=_CALLER,
        )

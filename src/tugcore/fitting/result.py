"""What every fit returns."""

from functools import cached_property, partial
from typing import TYPE_CHECKING, Any
from warnings import warn

import numpy as np
import pandas as pd

from tugcore.errors import InputError, as_warning
from tugcore.fitting.changes.hypotheses import tested_hypotheses
from tugcore.fitting.changes.tables import candidates_ranked, suspects_in
from tugcore.fitting.conclusion.numbers import largest_allowed_warnings
from tugcore.fitting.conclusion.sentences import Evidence, conclude
from tugcore.fitting.conclusion.verdict import Goodness, verdict
from tugcore.fitting.effort import EnsembleEffort, checked_ensemble_effort
from tugcore.fitting.ensembles.replicates import check_agreement
from tugcore.fitting.ensembles.result import Ensemble
from tugcore.fitting.ensembles.sampling import population_of, shares_of
from tugcore.fitting.goodness import POOR_FIT
from tugcore.fitting.intervals.exact import SimulationBudget
from tugcore.fitting.intervals.table import Intervals
from tugcore.fitting.judgement import Judgement, judge
from tugcore.fitting.kinds.data import Chart
from tugcore.fitting.models.model import check_ensemble_cost
from tugcore.fitting.selection.rivals import Rivals, compare_with_rivals, is_credited
from tugcore.fitting.solution import Solution, is_allowed
from tugcore.model.cargo import Cargo
from tugcore.model.checks import check_confidence, check_seed, positive
from tugcore.parallel import in_processes, using
from tugcore.reports import Report, Reporting
from tugcore.wording import quoted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CONFIDENCE = 0.95
EVENTS = 3e6  # in each simulation for an interval
_USUAL = EnsembleEffort()
_CALLER = 3  # the stack level of whoever asked for intervals


class Fit(Reporting):
    """The result of `fit`, `fit_tracks` and `fit_conditions`. It can be pickled.

    Read its `conclusion` first. It is judged on random numbers that no search saw. From
    `fit_conditions`, a table's index starts with the condition, and a parameter that is not shared
    is named "condition/name".

    Rival models, suspects, advice and intervals take time, and are computed when they are first
    needed. No value changes once it was read.

    Attributes:
        starts: a row for each search: n_plus, n_minus, start, chi_square and best.
        progress: a row for each step of a search that simulates: search (its row in `starts`),
            events, stage, distance and chi_square.
        improved: a better fit that the search for intervals came across, or else None.
        confidence: at which the conclusion and the scan speak.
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
        *,
        judgement: Judgement | None = None,
        confidence: float = CONFIDENCE,
        workers: int = 1,
    ) -> None:
        """`intervals` and `judgement` are the solution's, if they are known already."""
        self.starts = starts
        self.progress = progress
        self.solution = solution
        self.confidence = confidence
        self.improved: Fit | None = None
        with using(workers):
            self.judgement = judgement or judge(solution)
        self._workers = workers
        self._intervals: dict[tuple[float, float], Intervals] = {}  # by confidence and events
        self._given_intervals = intervals
        self._latest_intervals = intervals

    @property
    def verdict(self) -> str:
        """Whether the model fits, in one sentence. Unlike the conclusion, it is there at once."""
        return verdict(self.goodness)

    @cached_property
    def conclusion(self) -> str:
        """The finding in one or two sentences. Further lines list its tests and assumptions."""
        evidence = Evidence(
            self.solution,
            self.goodness,
            self._rivals,
            self.scan,
            hypotheses=lambda: self._hypotheses,
            intervals=self._own_intervals,
            contradictions=self.judgement.contradictions,
        )
        with using(self._workers):
            return str(conclude(evidence))

    @property
    def miss(self) -> float:
        """How far off the model is, as a share, in the condition where it is worst.

        Of tracks, it is the share of displacements that the model puts in the wrong place, beyond
        what sampling gives, at its worst lag. Of measurements, it is the largest relative miss.
        """
        return self.goodness.miss.size

    @property
    def suspects(self) -> pd.DataFrame | None:
        """Every property as the only change from the reference. None for a single condition.

        By condition and property, from the best: its value, its χ² above_best, and its status,
        "possible" or "ruled out". Then come the reference's value, and the low and high end of the
        value, given that. Where the fit lets a property differ, these are the fit's own. If
        is_change_detected is false, the order is that of chance, and only those ends say anything.
        """
        tables = {
            condition: suspects_in(condition, tested, self.solution, self._own_intervals())
            for condition, tested in self._hypotheses.items()
        }
        return pd.concat(tables, names=["condition"]) if tables else None

    @cached_property
    def goodness(self) -> Goodness:
        """What the verdict rests on."""
        study = self.solution.study
        misses = {
            condition: data.miss(
                self.judgement.comparisons.get(condition), self._own_charts[condition]
            )
            for condition, data in study.data.items()
        }
        worst = max(misses, key=lambda name: misses[name].size / study.data[name].small_miss)
        miss = misses[worst]
        if len(misses) > 1 and miss.where:
            miss = miss._replace(where=f"{miss.where}, in {quoted(worst)}")
        nouns = study.nouns
        return Goodness(
            model=study.model.name,
            data=f"these {nouns[0]}" if len(nouns) == 1 else "these data together",
            p_value=self.p_value,
            freedom=self.judgement.freedom,
            miss=miss,
            is_miss_small=miss.size <= study.data[worst].small_miss,
            assumed_error=max(data.assumed_error for data in study.data.values()),
            has_one_team=study.has_one_team,
            claims_mechanism=study.model.claims_mechanism,
        )

    @property
    def warnings(self) -> list[str]:
        """The text of each warning about the fit."""
        said = [*self.solution.study.warnings(), *self.judgement.warnings]
        return said if self.p_value < POOR_FIT else said + largest_allowed_warnings(self.scan)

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
        comparisons = self.judgement.comparisons
        return self.solution.study.stacked(comparisons) if comparisons else None

    @cached_property
    def which_changed(self) -> pd.DataFrame | None:
        """The candidates' ranking, if there were any.

        It has chi_square, parameters, above_best (Akaike's criterion), p_value and status.
        """
        roles = self.solution.study.design.roles
        if not roles.candidates:
            return None
        free = set(roles.bounds) - {*roles.shared, *roles.candidates}
        tested = self._tested(anyway=free) if free else self._hypotheses
        return candidates_ranked(tested, self.solution, self.chi_square)

    @property
    def cargo(self) -> Cargo:
        """The best cargo; of several conditions, the reference's."""
        return self.cargos[self.solution.study.design.reference]

    @property
    def cargos(self) -> dict[str, Cargo]:
        """The best cargo of each condition."""
        models = self.solution.objective().models_at(self.solution.point)
        return {condition: model.cargo for condition, model in models.items()}

    @property
    def distance(self) -> float:
        """The paper's measure: the sum of squared relative errors. NaN for tracks or a zero."""
        return float(self.scores["distance"].sum(skipna=False))

    @property
    def scan(self) -> pd.DataFrame:
        """For each set of motor numbers that was tried: chi_square, above_best and is_allowed.

        Intervals at the fit's `confidence` span all that are allowed.
        """
        solution = self.solution
        best = solution.study.all_numbers(solution.numbers)
        rises = {tuple(best.values()): 0.0}
        for end in solution.other_numbers():
            rises[tuple(solution.study.all_numbers(end.numbers).values())] = end.above_best
        rows = [
            (*numbers, self.chi_square + rise, rise, is_allowed(rise, self.confidence))
            for numbers, rise in sorted(rises.items())
        ]
        return pd.DataFrame(rows, columns=[*best, "chi_square", "above_best", "is_allowed"])

    @property
    def models(self) -> pd.DataFrame | None:
        """The fitted model and its rivals on tracks: chi_square, parameters, freedom, p_value."""
        return self._rivals.models if self._rivals else None

    @property
    def is_better(self) -> bool | None:
        """Whether the model fits the tracks, and clearly beats each rival. None if none."""
        return None if self.models is None else is_credited(self.models)

    @property
    def optics(self) -> dict[str, float]:
        """What a fit of tracks finds besides the motors.

        That is noise (µm) and noise_variation, and where they were allowed for,
        diffusion_coefficient (µm²/s), diffusion_spread, immobile_fraction, speed_spread,
        jiggle_size (µm), jiggle_time (s), outlier_share, outlier_size (µm), mean_n_plus and
        mean_n_minus.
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
            If their search finds a better fit. They are then around that, and `improved` holds it.

        Example:
            >>> best = fit({"attachment_distance": (2, 0.2)}, one_kinesin, ["unbinding_rate"])
            >>> best.intervals().loc["plus.unbinding_rate", ["low", "high"]].astype(float).round(2)
            low     0.42
            high    0.62
            Name: plus.unbinding_rate, dtype: float64
        """
        self._latest_intervals = self._profiled(confidence, events)
        return self._latest_intervals.parameters.copy()

    def ratios(self, confidence: float = CONFIDENCE, events: float = EVENTS) -> pd.DataFrame:
        """Intervals of each free parameter over its value in the reference condition.

        Args:
            confidence, events: as for `intervals`.

        Returns:
            The columns of `intervals`, without units. With one condition there are no rows.

        Warns:
            As `intervals` does.

        Example:
            >>> times = {"control": {"attachment_time": 2}, "treated": {"attachment_time": 1}}
            >>> best = fit_conditions(times, one_kinesin, free=["unbinding_rate"])
            >>> print(f"{best.ratios().at['treated/plus.unbinding_rate', 'value']:.2f}")
            2.00
        """
        self._latest_intervals = self._profiled(confidence, events)
        return self._latest_intervals.ratios.copy()

    def ensemble(
        self,
        seed: int = 0,
        *,
        populations: int = _USUAL.populations,
        members: int = _USUAL.members,
        sweeps: int = _USUAL.sweeps,
        events: float = _USUAL.events,
    ) -> Ensemble:
        """Sample the parameters that the data and the priors allow.

        A parameter without a prior may lie anywhere between its bounds. With three or more
        replicates, the spread is that between those, and is refused unless it agrees with
        `intervals`. One that would take over three hours on one core is refused at once.

        Args:
            seed: the same seed gives the same members, on any number of cores.
            populations: the independent runs of the sampler, which must agree.
            members: of each population.
            sweeps: how often each member tries to move. Raise it first, if they disagree.
            events: in each simulation, at most, if the data need any.

        Returns:
            An `Ensemble`, with its `table`, `cargos`, `summary()`, `predict()` and `plot()`.

        Warns:
            If the populations disagree, or the fit is poor.

        Example:
            >>> best = fit({"attachment_distance": (2, 0.2)}, one_kinesin, ["unbinding_rate"])
            >>> best.ensemble().predict(["attachment_time"]).median().round().tolist()
            [2.0]
        """
        effort = checked_ensemble_effort(populations, members, sweeps, events)
        study = self.solution.study
        demands = {name: data.demands for name, data in study.data.items()}
        check_ensemble_cost(study.model, study.design, demands, effort)
        with using(self._workers):
            sample = partial(
                population_of, shares_of(self.solution, effort), effort, check_seed(seed)
            )
            found = Ensemble(self.solution, in_processes(sample, range(populations), "populations"))
        if self.solution.objective().has_replicates and not found.warnings:
            check_agreement(found.summary(), self._profiled(CONFIDENCE, EVENTS).parameters)
        if self.goodness.is_poor and not self.goodness.is_widened:
            warn("this is a poor fit, so distrust the ensemble's spread", stacklevel=2)
        for text in found.warnings:
            warn(text, stacklevel=2)
        return found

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
        tables = {}
        for condition, charts in self.charts.items():
            own = [chart.table for chart in charts if chart.name == "distributions"]
            if own:
                tables[condition] = pd.concat(own, ignore_index=True)
        if not tables:
            raise InputError("only a fit of tracks has distributions; see its comparison instead")
        table = self.solution.study.stacked(tables)
        return table.droplevel(-1) if self.solution.study.design.by_condition else table

    @cached_property
    def charts(self) -> dict[str, list[Chart]]:
        """By condition, the histograms and curves of its figure, with a column for each model."""
        found = {
            condition: [chart._replace(table=chart.table.copy()) for chart in charts]
            for condition, charts in self._own_charts.items()
        }
        for condition, function, point, _ in self._rivals.fitted if self._rivals else ():
            model = function.model.name
            for ours, theirs in zip(found[condition], function.charts(point), strict=True):
                ours.table[model] = theirs.table[model]
        return found

    def plot(self, ax: Any = None, panel: str | None = None) -> "Figure":
        """Draw the model against the data, the intervals, and whatever else the fit compared.

        The intervals are those last asked for. Otherwise it finds them at 95 %, which may take
        as long as the fit did.

        Args:
            ax: your own matplotlib axes, or a list with one for each panel.
            panel: only this one, such as "values", "ratios" or "scan". An unknown name lists them.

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
        from tugcore.plotting.fit import fit_panels
        from tugcore.plotting.panels import drawn

        intervals = self._latest_intervals or self._profiled(self.confidence, EVENTS)
        shown = self.improved if self.improved and intervals.better is not None else self
        return drawn(fit_panels("", fit_frames(shown, intervals)), ax, panel)

    def _report(self) -> Report:
        """It shows only what was computed already."""
        test = f"χ² = {self.chi_square:.3g} on {self.judgement.freedom} degrees of freedom"
        conclusion = vars(self).get(
            "conclusion", f"{self.verdict} Read .conclusion for all it says."
        )
        said = []
        if self._latest_intervals:
            table = self._latest_intervals.parameters[["value", "low", "high", "status"]]
            said.append(f"Intervals are at {self._latest_intervals.confidence * 100:g} %.")
        else:
            table = self.solution.unprofiled(why="").parameters[["value"]]
            said.append("Call .intervals() before you quote a value.")
        if self.improved:
            said.append("Their search found a better fit, which .improved holds.")
        return Report(
            f"{test}, p = {self.p_value:.2g}" if self.judgement.freedom > 0 else test,
            sentences=[conclusion, " ".join(said), *map(as_warning, self.warnings)],
            table=table,
        )

    @cached_property
    def _rivals(self) -> Rivals | None:
        seed = self.solution.study.design.seed
        with using(self._workers):
            return compare_with_rivals(self.solution.objective(), self.scores["chi_square"], seed)

    @cached_property
    def _own_charts(self) -> dict[str, list[Chart]]:
        point = self.solution.point
        parts = self.solution.objective().parts
        return {part.condition: part.function.charts(point[part.columns]) for part in parts}

    @cached_property
    def _hypotheses(self) -> dict[str, pd.DataFrame]:
        return self._tested(anyway=set())

    def _tested(self, anyway: set[str]) -> dict[str, pd.DataFrame]:
        with using(self._workers):
            return tested_hypotheses(self.solution, self.confidence, self.goodness.is_poor, anyway)

    def _own_intervals(self) -> Intervals:
        return self._given_intervals or self._profiled(self.confidence, EVENTS)

    def _profiled(self, confidence: float, events: float) -> Intervals:
        key = (check_confidence(confidence), positive("events", events))
        if key not in self._intervals:
            with using(self._workers):
                solution, intervals = self.solution.profiled(confidence, SimulationBudget(events))
            self._intervals[key] = intervals
            if solution is not self.solution:
                self.improved = Fit(
                    solution, self.starts, self.progress, intervals, workers=self._workers
                )
                warn(
                    f"the search for intervals found a better fit (chi-square "
                    f"{self.improved.chi_square:.3g}, from {self.chi_square:.3g}); they are around "
                    "that, and this result's 'improved' holds it",
                    stacklevel=_CALLER,
                )
        self._latest_intervals = self._latest_intervals or self._intervals[key]
        return self._intervals[key]

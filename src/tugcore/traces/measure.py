"""The public `measure_traces`: what papers on optical traps report."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tugcore.model.cargo import TEAMS
from tugcore.reports import Report, Reporting
from tugcore.statistics.replicates import LEAST_REPLICATES
from tugcore.statistics.tallies import Tally
from tugcore.traces.options import AUTO, PullRules
from tugcore.traces.pulls import CLEAR_OF_NOISE, excursions_in, smoothed, smoothed_noise
from tugcore.traces.rest import off_zero, rests_of
from tugcore.traces.samples import Samples, samples_of
from tugcore.wording import amount, sentence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TOO_SHORT = "too_short_share"
_DEFAULT = PullRules()
_PARTS = 20  # of the recording, whose scatter gives the errors if replicates are too few
_MANY_CUT = 0.2  # of the time in pulls
_SHOWN_SECONDS = 30
_SHOWN_SAMPLES = 12_000
_OF_A_PULL = {"peak_force": "peak_force", "stall_force": "stall_force", "time": "duration"}


@dataclass(frozen=True, eq=False, repr=False)
class MeasuredTraces(Reporting):
    """The result of `measure_traces`.

    Attributes:
        events: a row a pull: its trace and replicate; direction; start and duration (s); peak_force
            and stall_force (pN, without a sign; NaN if it did not stall); same_way, which is 1 if
            it goes as the last one did; and is_whole, unless an end of the trace or a gap cuts it.
        noise: the standard deviation of the smoothed force in pN.
        rules: the threshold and the times that define a pull.
        samples: the traces, as stretches of evenly spaced samples.

    Example:
        >>> found = measure_traces(record(small_cargo, Trap(stiffness=50)))
        >>> sorted(set(found.events["direction"]))
        ['minus', 'plus']
    """

    events: pd.DataFrame
    noise: float
    rules: PullRules
    samples: Samples
    _excursions: pd.DataFrame  # those of the events and the shorter ones: stretch, start, is_long

    def summary(self) -> pd.DataFrame:
        """The means over pulls, with standard errors from the scatter between replicates.

        With fewer than three replicates, they come from 20 parts of the recording.

        Returns:
            By quantity its value, stderr, count and degrees of freedom. For plus and for minus
            there are pull_peak_force and pull_stall_force (pN), pull_time (s), pull_share and
            stalled_share. Then come same_way_share; pull_frequency (1/s); and too_short_share,
            the share of the excursions past the threshold that `shortest` dropped.

        Example:
            >>> found = measure_traces(record(small_cargo, Trap(stiffness=50)))
            >>> print(f"{found.summary().filter(like='pull_share', axis=0)['value'].sum():g}")
            1
        """
        replicate, names = self.samples.replicates()
        if len(names) >= LEAST_REPLICATES:
            tallies = self._tallies(replicate[self._stretch], np.bincount(replicate, self._seconds))
        else:
            tallies = self._tallies_of_parts()
        rows = [tally.estimate() for tally in tallies.values()]
        index = pd.Index(list(tallies), name="quantity")
        return pd.DataFrame(rows, index, columns=["value", "stderr", "count", "freedom"])

    def replicates(self) -> pd.DataFrame:
        """Each replicate's own values.

        Returns:
            A row a replicate: its number of samples as `points`, and the summary's quantities.

        Example:
            >>> len(measure_traces(record(small_cargo, Trap(50), cells=3)).replicates())
            3
        """
        replicate, names = self.samples.replicates()
        table = self._by_group(replicate, pd.Index(names, name="replicate"))
        table.insert(0, "points", np.bincount(replicate, self.samples.lengths()).astype(int))
        return table

    def by_trace(self) -> pd.DataFrame:
        """Each trace's own values.

        Returns:
            A row a trace: its replicate, and the summary's quantities.

        Example:
            >>> len(measure_traces(record(small_cargo, Trap(50), traces=2)).by_trace())
            2
        """
        traces = self.samples.traces
        return traces.join(self._by_group(self.samples.trace, traces.index))

    def plot(self, ax: Any = None, panel: str | None = None) -> "Figure":
        """Draw a trace with its pulls, and the histograms of their forces and durations.

        Args:
            ax: your own matplotlib axes, or a list with one for each panel.
            panel: only this one: "trace", "peak_force", "stall_force" or "duration".

        Returns:
            A matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

        Example:
            >>> measure_traces(record(small_cargo, Trap(50))).plot().axes[0].get_ylabel()
            'force (pN)'
        """
        from tugcore.plotting.panels import drawn
        from tugcore.plotting.trap import pull_panels

        return drawn(pull_panels("", {"": trace_frames(self)}), ax, panel)

    def _report(self) -> Report:
        headline = f"{len(self.events)} pulls in {amount('time', self._seconds.sum())} of traces"
        summary = self.summary()
        said = [sentence(too_short(summary.at[TOO_SHORT, "value"], self.rules.shortest))]
        return Report(headline, said, table=summary[["value", "stderr", "count"]])

    @property
    def _stretch(self) -> np.ndarray:
        return self._excursions["stretch"].to_numpy()

    @property
    def _seconds(self) -> np.ndarray:
        return np.array([stretch.duration for stretch in self.samples.stretches])

    def _by_group(self, group_of_stretch: np.ndarray, names: pd.Index) -> pd.DataFrame:
        seconds = np.bincount(group_of_stretch, self._seconds, minlength=len(names))
        tallies = self._tallies(group_of_stretch[self._stretch], seconds)
        return pd.DataFrame({name: tally.by_group() for name, tally in tallies.items()}, names)

    def _tallies_of_parts(self) -> dict[str, Tally]:
        seconds = self._seconds
        starts = np.array([stretch.start for stretch in self.samples.stretches])
        before = np.cumsum(seconds) - seconds
        elapsed = self._excursions["start"].to_numpy() + (before - starts)[self._stretch]
        part = (elapsed / seconds.sum() * _PARTS).astype(int)
        return self._tallies(part, np.full(_PARTS, seconds.sum() / _PARTS))

    def _tallies(self, group: np.ndarray, seconds: np.ndarray) -> dict[str, Tally]:
        """From the group of each excursion, and the duration of each group."""
        events = self.events
        is_long = self._excursions["is_long"]
        of_pulls = group[is_long]

        def mean_of(values: pd.Series, group: np.ndarray = of_pulls) -> Tally:
            """Over those that have a value."""
            columns: Sequence[pd.Series] = (values.fillna(0), values.notna())
            sums = [np.bincount(group, column.astype(float), len(seconds)) for column in columns]
            return Tally(np.array(sums, float), samples=values.count())

        found = {}
        for team in TEAMS:
            is_own = events["direction"] == team
            is_used = is_own & events["is_whole"]
            for name, column in _OF_A_PULL.items():
                found[f"pull_{name}_{team}"] = mean_of(events[column].where(is_used))
            found[f"pull_share_{team}"] = mean_of(is_own.astype(float))
            has_stalled = events["stall_force"].notna().astype(float)
            found[f"stalled_share_{team}"] = mean_of(has_stalled.where(is_used))
        found["same_way_share"] = mean_of(events["same_way"])
        pulls = np.bincount(of_pulls, minlength=len(seconds))
        found["pull_frequency"] = Tally(np.array([pulls, seconds]), samples=len(events))
        found[TOO_SHORT] = mean_of(1.0 - is_long, group)
        return found


def measure_traces(
    traces: pd.DataFrame,
    threshold: float = _DEFAULT.threshold,
    shortest: float = _DEFAULT.shortest,
    *,
    smoothing: float = _DEFAULT.smoothing,
    stall_time: float = _DEFAULT.stall_time,
) -> MeasuredTraces:
    """Find the pulls in traces: the spells in which the force stays past a threshold.

    These forces are not the `stall_force_plus` and `stall_force_minus` of a simulation, and must
    not be fitted as those. `fit_traces` gives the motors' own stall forces.

    Args:
        traces: as `read_traces` and `record` give them, in pN and s.
        threshold: the force in pN that a pull stays past, in either direction.
        shortest: the seconds that a pull lasts at least.
        smoothing: the seconds of a running mean, which is taken first.
        stall_time: a pull has stalled if it spends so many seconds within 10 % of its peak. Its
            stall force is the mean over that time.

    Returns:
        A `MeasuredTraces`, with the `events`, a `summary()` and `plot()`.

    Warns:
        If the bead rests off zero, if there is no pull, if the noise comes near the threshold, or
        if many pulls are cut.

    Example:
        >>> found = measure_traces(record(one_kinesin, Trap(stiffness=50)))
        >>> print(found.summary().at["pull_share_plus", "value"])
        1.0
    """
    rules = PullRules(threshold, shortest, smoothing, stall_time).checked()
    samples = samples_of(traces)
    rests = rests_of(samples)
    noise = float(
        pd.Series([smoothed_noise(each, rules.smoothing) for each in samples.stretches]).median()
    )
    by_stretch = [
        excursions_in(stretch, rules, rests[trace], noise)
        for stretch, trace in zip(samples.stretches, samples.trace, strict=True)
    ]
    columns = map(np.concatenate, zip(*by_stretch, strict=True))
    excursions = pd.DataFrame(dict(zip(by_stretch[0]._fields, columns, strict=True)))
    counts = [len(each.start) for each in by_stretch]
    excursions["stretch"] = np.repeat(np.arange(len(by_stretch)), counts)
    found = MeasuredTraces(_events(excursions, samples), noise, rules, samples, excursions)
    if astray := off_zero(rests):
        warnings.warn(
            f"{astray}, and all forces are wrong by so much; read the traces with 'offset: {AUTO}'",
            stacklevel=2,
        )
    for text in _cautions(found):
        warnings.warn(text, stacklevel=2)
    return found


def too_short(share: float, shortest: float) -> str:
    """For a summary. The share is NaN if there is no excursion."""
    return (
        f"{amount('share', 0 if math.isnan(share) else share)} of the excursions past the "
        f"threshold lasted under {shortest:g} s, and are no pulls"
    )


def _events(excursions: pd.DataFrame, samples: Samples) -> pd.DataFrame:
    pulls = excursions[excursions["is_long"]].drop(columns="is_long").reset_index(drop=True)
    sign = pulls.pop("sign")
    stretch = pulls.pop("stretch")
    pulls.insert(0, "direction", np.where(sign > 0, *TEAMS))
    pulls["same_way"] = (1 + sign * sign.groupby(stretch).shift()) / 2
    return samples.traces.iloc[samples.trace[stretch]].reset_index().join(pulls)


def trace_frames(found: MeasuredTraces) -> dict[str, pd.DataFrame]:
    """As plain tables: what the cache stores, and the figures show."""
    about = {"noise": found.noise, "is_polar": True, "noun": "trace", **found.rules._asdict()}
    return {
        "events": found.events,
        "estimates": found.summary().reset_index(),
        "replicates": found.replicates().reset_index(),
        "by_track": found.by_trace().reset_index(),
        "recording": pd.DataFrame([about]),
        "samples": _shown(found),
    }


def _shown(found: MeasuredTraces) -> pd.DataFrame:
    """The start of the longest stretch."""
    samples = found.samples
    longest = int(np.argmax(samples.lengths()))
    stretch = samples.stretches[longest]
    count = math.ceil(_SHOWN_SECONDS / stretch.interval)
    stretch = stretch._replace(force=stretch.force[:count])
    table = pd.DataFrame(
        {
            "trace": samples.traces.index[samples.trace[longest]],
            "time": stretch.times(),
            "force": stretch.force,
            "smoothed": smoothed(stretch, found.rules.smoothing),
        }
    )
    return table.iloc[:: math.ceil(len(table) / _SHOWN_SAMPLES)]


def _cautions(found: MeasuredTraces) -> list[str]:
    events, rules = found.events, found.rules
    if events.empty:
        return [
            f"no pull stays past {rules.threshold:g} pN for {rules.shortest:g} s; lower the "
            "threshold or the shortest duration, or check the unit"
        ]
    said = []
    if CLEAR_OF_NOISE * found.noise > rules.threshold:
        said.append(
            f"the smoothed force has a noise of {found.noise:.2g} pN, which splits pulls and "
            "raises their peaks; raise the threshold or the smoothing"
        )
    cut = np.average(~events["is_whole"], weights=events["duration"])
    if cut > _MANY_CUT:
        said.append(
            f"{cut:.0%} of the time in pulls is cut by an end of a trace, so the whole ones are "
            "the shorter; record longer traces, and check the offset"
        )
    return said

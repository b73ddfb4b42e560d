"""The public `measure_tracks`: runs and pauses, cut with the noise in mind."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tugcore.errors import InputError, MissingValueWarning, as_warning
from tugcore.model.camera import (
    ATTACHMENT,
    SIMULATED_QUANTITIES,
    Camera,
    camera_or_default,
    has_ends,
)
from tugcore.model.checks import positive
from tugcore.model.sampling import BATCHES
from tugcore.model.usual import warn_if_unusual
from tugcore.reports import Report, Reporting
from tugcore.statistics.replicates import LEAST_REPLICATES
from tugcore.statistics.tallies import MISSING, Estimate, Tally
from tugcore.tracks.measuring.durations import shortened
from tugcore.tracks.measuring.endings.life_table import NO_ATTACHMENT, Endings, Losses, endings_of
from tugcore.tracks.measuring.kinds import STATIONARY_THRESHOLD, kinds_of_tracks
from tugcore.tracks.measuring.lines import Lines, find_lines, usable_lines
from tugcore.tracks.measuring.run_tallies import RunTallies
from tugcore.tracks.measuring.segments import Segments, cut_into_segments
from tugcore.tracks.measuring.track_tallies import Fields, fields_of, msd_slope, shares, traffic
from tugcore.wording import counted_tracks, listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEW_ENDINGS = 25  # a mean of fewer is uncertain by over a fifth, and tends to be too high
_HIDDEN = "short_run"  # noise usually hides these, so their lack is no cause to warn
_DIFFUSIVE = 1.25  # a slope of the mean squared displacement; diffusion has 1


@dataclass(frozen=True, eq=False, repr=False)
class Measured(Reporting):
    """The result of `measure_tracks`.

    Attributes:
        tracks: for each track its points, noise (µm) and is_curved; `left_out` says why it is not
            used; `pixel` has the µm that its positions are rounded to, or 0; then its condition
            and replicate, if it has any; and its `kind`: "plus", "minus", "reversing" or
            "stationary". The first two are "one_way" if the polarity is unknown, or if the track
            `lies_across` the plus end. With `ends`, `no_attachment` says why it does not count for
            the attachment's means.
        segments: a row for each run and pause: track, direction (1, −1, or 0 for a pause), start,
            duration, length, velocity, whether it is `kept` by the camera's cut-offs, and whether
            it is `complete`, not cut short by an end of its track.
        lines: each used point's position along its track's line of travel.
        endings: the life table of tracks that end at detachment; else None.

    Example:
        >>> found = measure_tracks(film(small_cargo, tracks=20, frames=300))
        >>> sorted(set(found.segments["direction"]))
        [-1, 0, 1]
    """

    tracks: pd.DataFrame
    segments: pd.DataFrame
    lines: Lines
    _camera: Camera
    _cut: Segments
    _fields: Fields | None
    _stationary_threshold: float
    endings: Endings | None = None

    def summary(self) -> pd.DataFrame:
        """The mean runs and pauses, as a simulation's summary has them.

        Lengths and times allow for the segments that a track's end cuts short. Tracks show no
        force, and no attachment unless they end at detachment. With unknown polarity, plus and
        minus both pool the two directions.

        Returns:
            For each quantity its value and stderr, in s, µm and µm/s, and its count. With three or
            more replicates, the stderr comes from the scatter between them.

        Warns:
            If few runs or pauses were seen to end, if a mean is longer than the tracks, or if the
            runs may be mere diffusion.

        Example:
            >>> found = measure_tracks(film(small_cargo, tracks=20, frames=300))
            >>> list(found.summary().loc["run_length_plus"].index)
            ['value', 'stderr', 'count']
        """
        table = self._estimates().reindex([*SIMULATED_QUANTITIES, *ATTACHMENT])
        return table[["value", "stderr"]].assign(count=table["count"].fillna(0).astype(int))

    def estimates(self) -> pd.DataFrame:
        """The summary, with the quantities of whole tracks and each error's degrees of freedom.

        Returns:
            The summary's rows; then share_plus, share_minus, share_reversing and share_stationary;
            msd_slope; and with a field length, density (1/µm) and flux (1/(µm·s)), also by kind, as
            in flux_plus. Tracks that end at detachment also have attachment_time (s) and
            attachment_distance (µm). The columns are value, stderr, count and freedom.

        Warns:
            As `summary` does.

        Example:
            >>> found = measure_tracks(film(small_cargo, tracks=20, frames=300))
            >>> print(f"{found.estimates().filter(like='share', axis=0)['value'].sum():g}")
            1
        """
        return self._estimates()

    def replicates(self) -> pd.DataFrame:
        """Each replicate's own values. Tracks that name none are one replicate, "all".

        Returns:
            A row a replicate: its tracks, its points, and a column for each row of `estimates`.

        Example:
            >>> tracks = film(small_cargo, tracks=20, frames=300)
            >>> found = measure_tracks(tracks.assign(replicate=tracks["track"] % 4))
            >>> found.replicates()["tracks"].tolist()
            [5, 5, 5, 5]
        """
        numbers, names = self.lines.replicates()
        table = self._by_group(numbers, names)
        for name, tally in self._attachments(by_replicate=True).items():
            table[name] = tally.by_group()[: len(names)]
        table.insert(0, "tracks", np.bincount(numbers))
        table.insert(1, "points", self.lines.replicate_sizes().astype(int))
        return table

    def by_track(self) -> pd.DataFrame:
        """Each used track's own values.

        Returns:
            A row a track: its replicate, and a column for each row of `estimates` but those of
            the attachment.

        Example:
            >>> len(measure_tracks(film(small_cargo, tracks=20, frames=300)).by_track())
            20
        """
        used = self.tracks.index[self.lines.used()]
        numbers, names = self.lines.replicates()
        table = self._by_group(np.arange(len(used)), used)
        table.insert(0, "replicate", names[numbers])
        return table

    def shortened(self, seconds: np.ndarray) -> "Measured":
        """The same measures of only the beginning of each track.

        Args:
            seconds: for each used track, how much of it to keep.

        Returns:
            Another `Measured`, whose tracks keep their noise and their line of travel.

        Example:
            >>> found = measure_tracks(film(small_cargo, tracks=2, frames=300))
            >>> found.shortened([5, 5]).lines.durations().round().tolist()
            [5.0, 5.0]
        """
        lines = shortened(self.lines, np.asarray(seconds))
        return _measured(
            lines, self._camera, self._fields, self._stationary_threshold, self.endings
        )

    def plot(self, ax: Any = None, panel: str | None = None) -> "Figure":
        """Draw the tracks, five of them cut into runs and pauses, their noise and their spread.

        Tracks that end at detachment get their survival too.

        Args:
            ax: your own matplotlib axes, or a list with one for each panel.
            panel: only this one: "places", "samples", "noise", "msd" or "survival".

        Returns:
            A matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

        Example:
            >>> measure_tracks(film(small_cargo, tracks=20, frames=300)).plot().axes[3].get_xlabel()
            'lag (s)'
        """
        from tugcore.plotting.panels import drawn
        from tugcore.plotting.tracks import track_panels
        from tugcore.tracks.measuring.result_frames import measured_frames

        with warnings.catch_warnings(action="ignore", category=UserWarning):  # it shows no means
            frames = measured_frames(self)
        return drawn(track_panels("Tracks", {"": frames}), ax, panel)

    def _report(self) -> Report:
        found = self._found()
        table = _as_table(found).loc[list(found)].drop(columns="freedom")
        replicates = len(self.lines.replicates()[1])
        return Report(
            counted_tracks(len(self.lines.used()), len(self.lines.track), replicates),
            sentences=[
                *about_left_out(self.tracks),
                *map(as_warning, _cautions(found, self.lines)),
            ],
            table=table,
        )

    def _found(self) -> dict[str, Estimate]:
        tallies = self._tallies(self._independent_groups())
        tallies |= self._attachments(len(self.lines.replicates()[1]) >= LEAST_REPLICATES)
        return {name: tally.estimate() for name, tally in tallies.items()}

    def _estimates(self) -> pd.DataFrame:
        found = self._found()
        expected = [name for name in SIMULATED_QUANTITIES if not name.startswith(_HIDDEN)]
        missing = [name for name in expected if found.get(name) is MISSING]
        if missing and not self.endings:  # a single team neither pauses nor reverses
            warnings.warn(f"no samples for {', '.join(missing)}", MissingValueWarning, stacklevel=3)
        for text in _cautions(found, self.lines):
            warnings.warn(text, stacklevel=3)
        return _as_table(found)

    def _independent_groups(self) -> np.ndarray:
        """For each point: its replicate; without those its track; and of few tracks a stretch."""
        points = np.diff(self.lines.edges())
        numbers, names = self.lines.replicates()
        if len(names) >= LEAST_REPLICATES:
            return np.repeat(numbers, points)
        if len(points) >= BATCHES:
            return np.repeat(np.arange(len(points)), points)
        return np.arange(points.sum()) * BATCHES // points.sum()

    def _attachments(self, by_replicate: bool) -> dict[str, Tally]:
        """Short tracks count too, and their replicate may have no other. Those come last."""
        if not self.endings:
            return {}
        rows = self.endings.rows
        if not by_replicate:
            return self.endings.tallies(np.arange(len(rows)), len(rows))
        used = self.lines.used()
        numbers, names = self.lines.replicates(np.append(used, rows))
        return self.endings.tallies(numbers[len(used) :], len(names))

    def _by_group(self, group_of_track: np.ndarray, names: pd.Index) -> pd.DataFrame:
        tallies = self._tallies(np.repeat(group_of_track, np.diff(self.lines.edges())))
        values = {name: tally.by_group() for name, tally in tallies.items()}
        return pd.DataFrame(values, index=names).reindex(columns=_quantities(tallies))

    def _tallies(self, group: np.ndarray) -> dict[str, Tally]:
        lines = self.lines
        tallies = RunTallies(self._cut, lines, group).tallies(self._camera)
        kinds = self.tracks["kind"].to_numpy()[lines.used()]
        tallies |= shares(lines, kinds, group)
        tallies["msd_slope"] = msd_slope(lines, group)
        if self._fields is not None:
            tallies |= traffic(lines, kinds, self._fields, group)
        return tallies


def measure_tracks(
    tracks: pd.DataFrame,
    plus_end: Any = "+x",
    *,
    camera: Camera | None = None,
    stationary_threshold: float = STATIONARY_THRESHOLD,
    field_length: Any = None,
    movie_duration: Any = None,
    ends: str | None = None,
    bleaching_rate: Any = 0,
    loss_rate: Any = 0,
) -> Measured:
    """Find each track's line of travel and its noise, and cut it into runs and pauses.

    Args:
        tracks: as `read_tracks` and `film` give them, in µm and s. A column `replicate` says which
            cell each is from.
        plus_end: "+x", "-x", "+y", "-y", "unknown", or a centre in µm that plus points away from;
            or a dict of those by file or replicate.
        camera: its velocity threshold, shortest run and pause, and run classes are used.
        stationary_threshold: µm. A track is stationary if it never strays so far from its mean
            position, and reversing if it goes so far both ways.
        field_length: the µm of axon in view, for density and flux; or a dict as for `plus_end`.
        movie_duration: the seconds of a whole movie, for the flux and for `ends`; or such a dict.
        ends: "detachment" if a track ends when its cargo lets go, as in vitro.
        bleaching_rate: the rate in 1/s at which such tracks bleach; or such a dict.
        loss_rate: likewise, that at which they break in two or reach a microtubule's end.

    Returns:
        A `Measured`, with the tables `tracks` and `segments`, their `summary()`, `replicates()`
        and `plot()`.

    Warns:
        If tracks are left out, with the reasons, if they lie across the plus end or drift together,
        if conditions are pooled, or if a pixel is larger than `stationary_threshold`. With `ends`,
        if motors are stuck, or if microtubules point both ways.

    Example:
        >>> found = measure_tracks(film(small_cargo, tracks=20, frames=300))
        >>> len(found.tracks)
        20
    """
    camera = camera_or_default(camera)
    threshold = positive("stationary_threshold", stationary_threshold)
    warn_if_unusual("stationary_threshold", threshold)
    losses = Losses(bleaching_rate, loss_rate)
    do_end = has_ends(ends, **losses._asdict())
    every = find_lines(tracks, plus_end)
    lines = usable_lines(every, uses_all=do_end)
    endings = endings_of(every, losses, movie_duration, keeps_stuck=False) if do_end else None
    pixel = lines.tracks["pixel"].max()
    if pixel > threshold:
        warnings.warn(
            f"a pixel of {pixel:.3g} µm exceeds stationary_threshold, so a track counts as "
            "stationary unless it moves by two pixels, and shorter runs are not seen",
            stacklevel=2,
        )
    if field_length is None and movie_duration is not None and not do_end:
        raise InputError("movie_duration serves the flux, which needs field_length too; add that")
    fields = None if field_length is None else fields_of(lines, field_length, movie_duration)
    return _measured(lines, camera, fields, threshold, endings)


def _measured(
    lines: Lines, camera: Camera, fields: Fields | None, threshold: float, endings: Endings | None
) -> Measured:
    cut = cut_into_segments(lines, camera)
    kind = np.full(len(lines.tracks), "", object)
    kind[lines.used()] = kinds_of_tracks(lines, cut.fitted, threshold)
    described = lines.tracks.assign(kind=kind, lies_across=lines.lies_across)
    if endings:
        described[NO_ATTACHMENT] = endings.left_out
    return Measured(described, cut.table, lines, camera, cut, fields, threshold, endings)


def _quantities(tallied: Iterable[str]) -> list[str]:
    return list(dict.fromkeys([*SIMULATED_QUANTITIES, *tallied]))


def _as_table(found: dict[str, Estimate]) -> pd.DataFrame:
    names = _quantities(found)
    rows = [found.get(name, MISSING) for name in names]
    table = pd.DataFrame(rows, index=pd.Index(names, name="quantity"))
    return table.rename(columns={"samples": "count"})


def _cautions(found: dict[str, Estimate], lines: Lines) -> list[str]:
    said = []
    counted = {"runs": "run_time_plus"}
    if lines.is_polar:
        counted = {"plus runs": "run_time_plus", "minus runs": "run_time_minus"}
    else:
        said.append("the polarity is unknown, so plus and minus both pool all runs")
    counts = {words: found[name].samples for words, name in counted.items()}
    has_runs = any(counts.values())
    counted["pauses"] = "pause_time"
    counts["pauses"] = found["pause_time"].samples
    if "attachment_time" in found:
        # Detachment ends most of their runs, so only the attachment's mean is of interest.
        counted = {"attachments": "attachment_time"}
        counts = {"attachments": found["attachment_time"].samples}
    few = [f"{count} {words}" for words, count in counts.items() if 0 < count < _FEW_ENDINGS]
    if few:
        said.append(
            f"few endings were seen ({', '.join(few)}), so their mean lengths and times are "
            "rough; record longer or more tracks"
        )
    typical = lines.typical_duration()
    for words, name in counted.items():
        if found[name].value > typical and name not in ATTACHMENT:
            said.append(
                f"the {words} last {found[name].value:.3g} s on average, and a typical track only "
                f"{typical:.3g} s, so that mean is extrapolated from how seldom they begin or end"
            )
    slope = found["msd_slope"].value
    if has_runs and slope < _DIFFUSIVE:
        said.append(
            f"the runs may be mere diffusion: the mean squared displacement has a slope of "
            f"{slope:.2f}, where diffusion has 1 and steady motion 2"
        )
    return said


def about_left_out(tracks: pd.DataFrame) -> list[str]:
    """Sentences, from `Measured.tracks`."""
    said = []
    for column, means, verb in (
        (NO_ATTACHMENT, "The attachments", ""),
        ("left_out", "Runs and pauses", "with "),
    ):
        reasons = (
            tracks[column].value_counts().drop("", errors="ignore") if column in tracks else {}
        )
        if len(reasons):
            why = listed([f"{count} {verb}{reason}" for reason, count in reasons.items()])
            used = len(tracks) - sum(count for _, count in reasons.items())
            said.append(f"{means} rest on {used} of {len(tracks)} tracks. Left out are {why}.")
    return said

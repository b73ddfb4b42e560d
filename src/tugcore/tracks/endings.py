"""Tracks that end when their cargo lets go, as a life table.

A track's age counts the frames since its first point. Each frame for which it was watched, it was
at risk of ending. Only ages that every track could be recorded at count, so that dropped short
tracks, a movie's end and the field's edges all leave the odds as they are (Kaplan and Meier, JASA
53:457, 1958).
"""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import bdtr

from tugcore.errors import InputError
from tugcore.model.checks import not_negative, positive
from tugcore.tracks.groups import numbers_by_track
from tugcore.tracks.lines import Lines
from tugcore.tracks.tallies import Tally
from tugcore.tracks.view import gap_share, view_of

FEWEST_ENDINGS = 10
_COMPLETE = 0.97  # the chance that gaps leave a track of the youngest age its points
_TOO_MUCH_BLEACHING = 3  # standard errors above the rate at which tracks end
_MUCH_BLEACHING = 0.5  # of that rate
_SHOWN_AGES = 60


class Endings(NamedTuple):
    """The tracks that were seen to land, and were at risk. Arrays have an entry for each."""

    rows: np.ndarray  # in the lines' table of tracks
    youngest: int  # the age from which no track is missing
    at_risk: np.ndarray  # the frames from that age on, the last of which it may have ended in
    has_ended: np.ndarray  # rather than being cut short
    interval: np.ndarray  # s a frame
    bleaching_rate: np.ndarray  # 1/s
    moved: np.ndarray  # µm from its first point to its last; without a polarity, the size of that
    duration: np.ndarray  # s likewise

    def mean_bleaching_rate(self) -> float:
        return float(np.average(self.bleaching_rate, weights=self.at_risk))

    def ending_rate(self) -> float:
        """In 1/s, by any cause."""
        return float(_ending_rate(*self._sums_at_risk().sum(axis=1)))

    def life_table(self) -> tuple[np.ndarray, np.ndarray]:
        """By age from the youngest: the tracks at risk, and those that ended."""
        last_at_risk = self.at_risk - 1
        leaving = np.bincount(last_at_risk)
        return leaving[::-1].cumsum()[::-1], np.bincount(last_at_risk, self.has_ended)

    def survival(self) -> pd.DataFrame:
        """Kaplan and Meier's share of the tracks that last to an age, with its 95 % interval.

        It is a share of those that reach the youngest age. The columns are age (frames), time (s),
        survival, low and high.
        """
        from scipy import stats

        lasts = stats.CensoredData.right_censored(self.at_risk, ~self.has_ended)
        curve = stats.ecdf(lasts).sf
        with warnings.catch_warnings(action="ignore"):  # there is no interval at 0 and 1
            band = curve.confidence_interval(method="log-log")
        frames = np.unique(np.linspace(0, self.at_risk.max(), _SHOWN_AGES).round().astype(int))
        columns = {
            "age": self.youngest + frames,
            "time": (self.youngest + frames) * np.average(self.interval, weights=self.at_risk),
            "survival": curve.evaluate(frames),
            "low": band.low.evaluate(frames),
            "high": band.high.evaluate(frames),
        }
        return pd.DataFrame(columns).query("survival > 0")

    def tallies(self, group: np.ndarray, groups: int) -> dict[str, Tally]:
        """The mean time and distance until detachment. `group` has a number for each track.

        With D endings in N frames at risk, frames of Δ seconds, and the bleaching rate b,

            1 / time = −ln(1 − D / N) / Δ − b        distance = time × mean velocity

        That is the maximum likelihood of an exponential time that is seen in whole frames.
        """
        bleached = self.bleaching_rate * self.at_risk
        rows = [self.moved, self.duration, bleached, *self._sums_at_risk()]
        sums = np.array([np.bincount(group, row, groups) for row in rows])
        endings = self.has_ended.sum()
        return {
            "attachment_time": Tally(sums, endings, formula=_time),
            "attachment_distance": Tally(sums, endings, formula=_distance),
        }

    def _sums_at_risk(self) -> np.ndarray:
        return np.array([self.has_ended, self.at_risk * self.interval, self.at_risk])


def _ending_rate(endings: Any, seconds: Any, frames: Any) -> Any:
    return -np.log1p(-endings / frames) * frames / seconds


def _time(sums: np.ndarray) -> np.ndarray:
    _, _, bleached, endings, seconds, frames = sums
    detaching = _ending_rate(endings, seconds, frames) - bleached / frames
    return np.where(detaching > 0, 1 / detaching, np.nan)


def _distance(sums: np.ndarray) -> np.ndarray:
    moved, duration = sums[:2]
    return moved / duration * _time(sums)


def endings_of(every: Lines, bleaching_rate: Any, movie_duration: Any) -> Endings:
    """From the lines of all tracks. The other two may be dicts by movie, as `plus_end` may."""
    lines = every.only(every.tracks["points"].to_numpy()[every.track] > 1)
    tracks = lines.tracks.iloc[lines.used()]
    first, last = lines.edges()[:-1], lines.edges()[1:] - 1
    last_age = lines.frame[last] - lines.frame[first]
    movie_frames = None
    if movie_duration is not None:
        seconds = numbers_by_track("movie_duration", movie_duration, tracks, check=positive)
        movie_frames = np.rint(seconds / np.median(lines.intervals()))
    view = view_of(lines, movie_frames)
    if view.is_clock_reset.any():
        warnings.warn(
            "the tracks all begin at one time, so the file does not show which were there from the "
            "start, or were cut short by the movie's end; all are taken as whole, which holds only "
            "if the movie is far longer than they are",
            stacklevel=4,
        )

    has_ended = last_age < view.horizon
    whole_ages = last_age[has_ended & view.was_seen_to_land]
    if len(whole_ages) < FEWEST_ENDINGS:
        raise _too_few(len(whole_ages), len(tracks))
    youngest = _youngest_age(whole_ages, gap_share(lines))
    at_risk = np.minimum(last_age + 1, view.horizon).astype(int) - youngest
    is_used = view.was_seen_to_land & (at_risk > 0)
    moved = lines.along[last] - lines.along[first]
    bleaching = numbers_by_track("bleaching_rate", bleaching_rate or 0, tracks, check=not_negative)
    endings = Endings(
        rows=lines.used()[is_used],
        youngest=youngest,
        at_risk=at_risk[is_used],
        has_ended=has_ended[is_used],
        interval=lines.intervals()[is_used],
        bleaching_rate=bleaching[is_used],
        moved=(moved if lines.is_polar else np.abs(moved))[is_used],
        duration=lines.durations()[is_used],
    )
    if endings.has_ended.sum() < FEWEST_ENDINGS or endings.at_risk.max() == 1:
        raise _too_few(int(endings.has_ended.sum()), len(tracks))
    _check_bleaching(endings)
    return endings


def _too_few(count: int, tracks: int) -> InputError:
    return InputError(
        f"of {tracks} tracks, {count} were seen both to land and to let go, and {FEWEST_ENDINGS} "
        "of unlike length are needed; film for longer, or leave out 'ends' if they do not let go"
    )


def _youngest_age(ages: np.ndarray, gaps: float) -> int:
    """Where the tracker stops dropping tracks, from the last ages of those that ended.

    Shorter attachments are never rarer than longer ones. So it is where the counts have fallen
    farthest behind those of the second quartile. Gaps cost a track points, and so add a few frames.
    """
    quartile, median = np.quantile(ages, [0.25, 0.5], method="inverted_cdf")
    counts = np.bincount(ages)
    shortfall = np.cumsum(counts[quartile : median + 1].mean() - counts[:quartile])
    age = max(int(np.argmax(np.append(0, shortfall))), int(ages.min()))
    chances = bdtr(np.arange(age), age - 1, gaps)  # of at most so many gaps between its two ends
    return age + int(np.searchsorted(chances, _COMPLETE))


def _check_bleaching(endings: Endings) -> None:
    rate = endings.ending_rate()
    bleaching = endings.mean_bleaching_rate()
    if bleaching > rate * (1 + _TOO_MUCH_BLEACHING / np.sqrt(endings.has_ended.sum())):
        raise InputError(
            f"bleaching_rate is {bleaching:g}/s, but the tracks end at only {rate:.2g}/s; give it "
            "in 1/s, for a cargo with all its dyes"
        )
    if bleaching > _MUCH_BLEACHING * rate:
        warnings.warn(
            "bleaching ends most of the tracks, so any error in bleaching_rate is a larger one in "
            "how long the cargos stay; film with less light",
            stacklevel=5,
        )

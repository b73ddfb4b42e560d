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

from tugcore.errors import InputError
from tugcore.model.checks import not_negative, positive
from tugcore.statistics.tallies import Tally
from tugcore.tracks.measuring.endings.least_length import youngest_ages
from tugcore.tracks.measuring.endings.steady_runs import (
    are_stuck,
    mixed_orientation,
    share_going_back,
)
from tugcore.tracks.measuring.endings.view import gap_share, view_of
from tugcore.tracks.measuring.groups import movie_numbers, numbers_by_track
from tugcore.tracks.measuring.lines import UNKNOWN_END, Lines

NO_ATTACHMENT = "no_attachment"  # a column of `Measured.tracks`

FEWEST_ENDINGS = 10
_TOO_SHORT = "so short that the tracker drops some"
_TOO_MUCH_BLEACHING = 3  # standard errors above the rate at which tracks end
_MUCH_BLEACHING = 0.5  # of that rate
_SHOWN_AGES = 60
_SAME_INTERVAL = 0.05  # relative
_MUCH_STUCK = 0.05  # of the time for which tracks were watched
_NORMAL_QUANTILE = 1.96  # of a 95 % interval


class Losses(NamedTuple):
    """What ends a track besides detachment, as a user gives it: in 1/s, or as dicts by movie."""

    bleaching_rate: Any = 0
    loss_rate: Any = 0


class Endings(NamedTuple):
    """The tracks that were seen to land, and were at risk. Arrays have an entry for each."""

    rows: np.ndarray  # in the lines' table of tracks
    entry: np.ndarray  # the age from which no track of its movie is missing
    at_risk: np.ndarray  # the frames from that age on, the last of which it may have ended in
    has_ended: np.ndarray  # rather than being cut short
    interval: np.ndarray  # s a frame
    bleaching_rate: np.ndarray  # 1/s
    loss_rate: np.ndarray  # 1/s
    moved: np.ndarray  # µm from its first point to its last; without a polarity, the size of that
    duration: np.ndarray  # s likewise
    left_out: np.ndarray  # for every row in that table: why it is not among these; else empty

    @property
    def youngest(self) -> int:
        """The least entry, in frames of the fastest movie."""
        return int(self._spans().min())

    def losses(self) -> Losses:
        """Their means over the time at risk."""
        seconds = self.at_risk * self.interval
        rates = (self.bleaching_rate, self.loss_rate)
        return Losses(*(float(np.average(each, weights=seconds)) for each in rates))

    def ending_rate(self) -> float:
        """In 1/s, by any cause."""
        return float(_ending_rate(*self._sums_at_risk().sum(axis=1)))

    def life_table(self) -> tuple[np.ndarray, np.ndarray]:
        """By age from the youngest: the tracks at risk, and those that ended."""
        entering, leaving = self._spans() - self.youngest
        ages = leaving.max() + 1
        changes = np.bincount(entering, minlength=ages) - np.bincount(leaving)
        return changes.cumsum()[:-1], np.bincount(leaving - 1, self.has_ended)

    def survival(self) -> pd.DataFrame:
        """Kaplan and Meier's share of the tracks that last to an age, with its 95 % interval.

        It is a share of those that reach the youngest age. The columns are age (frames), time (s),
        survival, low and high. With d endings among n tracks at each age, Greenwood's variance of
        ln S is Σ d / (n (n − d)), and the interval is symmetric in ln(−ln S).
        """
        at_risk, ended = self.life_table()
        frames = np.unique(np.linspace(0, len(at_risk), _SHOWN_AGES).round().astype(int))
        survival = np.cumprod(np.append(1, 1 - ended / np.maximum(at_risk, 1)))[frames]
        with np.errstate(divide="ignore", invalid="ignore"):  # there is no interval at 0 and 1
            terms = np.where(ended > 0, ended / (at_risk * (at_risk - ended)), 0)
            error = np.sqrt(np.append(0, terms.cumsum()))[frames] / -np.log(survival)
            power = np.exp(_NORMAL_QUANTILE * error)
            band = {"low": survival**power, "high": survival ** (1 / power)}
        ages = self.youngest + frames
        columns = {"age": ages, "time": ages * self.interval.min(), "survival": survival}
        return pd.DataFrame(columns | band).query("survival > 0")

    def tallies(self, group: np.ndarray, groups: int) -> dict[str, Tally]:
        """The mean time and distance until detachment. `group` has a number for each track.

        With D endings in frames of Δ seconds, T seconds at risk, and the rate b of all losses,

            1 / time = −ln(1 − D Δ / T) / Δ − b        distance = time × mean velocity

        That is the maximum likelihood of an exponential time that is seen in whole frames. If those
        differ, it holds to first order with Δ as their mean over the endings.
        """
        lost = (self.bleaching_rate + self.loss_rate) * self.at_risk * self.interval
        rows = [self.moved, self.duration, lost, *self._sums_at_risk()]
        sums = np.array([np.bincount(group, row, groups) for row in rows])
        endings = self.has_ended.sum()
        return {
            "attachment_time": Tally(sums, endings, formula=_time),
            "attachment_distance": Tally(sums, endings, formula=_distance),
        }

    def _sums_at_risk(self) -> np.ndarray:
        return np.array(
            [self.has_ended, self.has_ended * self.interval, self.at_risk * self.interval]
        )

    def _spans(self) -> np.ndarray:
        """The ages at which each enters and leaves, in frames of the fastest movie.

        The endings of a slower one are dealt out evenly over its last frame.
        """
        factor = self.interval / self.interval.min()
        leaving = (self.entry + self.at_risk) * factor - self.has_ended * (
            self.rows % factor.round()
        )
        return np.rint([self.entry * factor, leaving]).astype(int)


def _ending_rate(endings: Any, their_frames: Any, seconds: Any) -> Any:
    return -np.log1p(-their_frames / seconds) * endings / their_frames


def _time(sums: np.ndarray) -> np.ndarray:
    _, _, lost, endings, their_frames, seconds = sums
    detaching = _ending_rate(endings, their_frames, seconds) - lost / seconds
    return np.where(detaching > 0, 1 / detaching, np.nan)


def _distance(sums: np.ndarray) -> np.ndarray:
    moved, duration = sums[:2]
    return moved / duration * _time(sums)


def endings_of(every: Lines, losses: Losses, movie_duration: Any, keeps_stuck: bool) -> Endings:
    """From the lines of all tracks. `movie_duration` may be a dict by movie, as `plus_end` may."""
    lines = every.only(every.tracks["points"].to_numpy()[every.track] > 1)
    tracks = lines.tracks.iloc[lines.used()]
    first, last = lines.edges()[:-1], lines.edges()[1:] - 1
    last_age = lines.frame[last] - lines.frame[first]
    movie = movie_numbers(tracks)
    interval = _intervals(lines.durations(), last_age, movie)
    movie_frames = None
    if movie_duration is not None:
        seconds = numbers_by_track("movie_duration", movie_duration, tracks, check=positive)
        movie_frames = np.rint(seconds / interval)
    view = view_of(lines, movie_frames)
    if view.is_clock_reset.any():
        warnings.warn(
            "the tracks all begin at one time, so the file does not show which were there from the "
            "start, or were cut short by the movie's end; all are taken as whole, which holds only "
            "if the movie is far longer than they are",
            stacklevel=4,
        )

    has_ended = last_age < view.horizon
    is_stuck = are_stuck(lines) & (not keeps_stuck)
    is_whole = has_ended & view.was_seen_to_land & ~is_stuck
    if is_whole.sum() < FEWEST_ENDINGS:
        raise _too_few(is_whole.sum(), len(tracks))
    entry = youngest_ages(last_age, is_whole, movie, pd.factorize(interval)[0], gap_share(lines))
    at_risk = np.minimum(last_age + 1, view.horizon).astype(int) - entry
    reasons = {
        "stuck": is_stuck,
        "not seen to land": ~view.was_seen_to_land,
        _TOO_SHORT: at_risk <= 0,
    }
    left_out = np.full(len(every.tracks), _TOO_SHORT, object)
    left_out[lines.used()] = np.select(list(reasons.values()), list(reasons), default="")
    is_used = left_out[lines.used()] == ""

    moved = lines.along[last] - lines.along[first]
    going_back = share_going_back(lines)
    rates = {
        name: numbers_by_track(name, given or 0, tracks, check=not_negative)[is_used]
        for name, given in losses._asdict().items()
    }
    endings = Endings(
        rows=lines.used()[is_used],
        entry=entry[is_used],
        at_risk=at_risk[is_used],
        has_ended=has_ended[is_used],
        interval=interval[is_used],
        moved=(moved if lines.is_polar and not going_back else np.abs(moved))[is_used],
        duration=lines.durations()[is_used],
        left_out=left_out,
        **rates,
    )
    if endings.has_ended.sum() < FEWEST_ENDINGS or endings.at_risk.max() == 1:
        raise _too_few(int(endings.has_ended.sum()), len(tracks))
    _check_losses(endings)
    if going_back:
        warnings.warn(
            f"{mixed_orientation(going_back)}; attachment_distance counts each track in its own "
            f"direction, and for all else set 'plus_end: {UNKNOWN_END}'",
            stacklevel=4,
        )
    if lines.durations()[is_stuck].sum() > _MUCH_STUCK * lines.durations().sum():
        warnings.warn(
            f"{is_stuck.sum()} of {len(tracks)} tracks never move; they are taken as stuck motors, "
            "and left out of how long and how far cargos stay",
            stacklevel=4,
        )
    return endings


def _intervals(seconds: np.ndarray, frames: np.ndarray, movie: np.ndarray) -> np.ndarray:
    """Of each track's movie. Times may be rounded, so movies that nearly agree share one."""
    by_movie = np.bincount(movie, seconds) / np.bincount(movie, frames)
    order = np.argsort(by_movie)
    is_next_rate = np.diff(np.log(by_movie[order]), prepend=-np.inf) > _SAME_INTERVAL
    rate = (np.cumsum(is_next_rate) - 1)[np.argsort(order)][movie]
    return (np.bincount(rate, seconds) / np.bincount(rate, frames))[rate]


def _too_few(count: int, tracks: int) -> InputError:
    return InputError(
        f"of {tracks} tracks, {count} were seen both to land and to let go, and {FEWEST_ENDINGS} "
        "of unlike length are needed; film for longer, or leave out 'ends' if they do not let go"
    )


def _check_losses(endings: Endings) -> None:
    rate = endings.ending_rate()
    losses = endings.losses()
    lost = sum(losses)
    keys = "bleaching_rate plus loss_rate" if losses.loss_rate else "bleaching_rate"
    if lost > rate * (1 + _TOO_MUCH_BLEACHING / np.sqrt(endings.has_ended.sum())):
        raise InputError(
            f"{keys} is {lost:g}/s, but the tracks end at only {rate:.2g}/s; give it in 1/s, for "
            "a cargo with all its dyes"
        )
    if lost > _MUCH_BLEACHING * rate:
        cause = "bleaching or loss" if losses.loss_rate else "bleaching"
        warnings.warn(
            f"{cause} ends most of the tracks, so any error in {keys} is a larger one in how long "
            "the cargos stay; film with less light",
            stacklevel=5,
        )

"""From a user's table of points to tracks as a kind of data."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tugcore.fitting.kinds.moments import Moments
from tugcore.fitting.kinds.tracks.data import Tracks
from tugcore.fitting.kinds.tracks.ending import EndingTracks
from tugcore.fitting.kinds.tracks.histograms import histograms_of
from tugcore.fitting.kinds.tracks.lifetimes import lifetimes_of
from tugcore.fitting.kinds.tracks.terms import Immobile, TrackOptions, terms_of
from tugcore.model.camera import checked_bleaching_error, checked_exposure, has_ends
from tugcore.tracks.drawn import refuse_drawn
from tugcore.tracks.measuring.displacements import Displacements, displacements_of, frame_interval
from tugcore.tracks.measuring.endings.life_table import Endings, Losses, endings_of
from tugcore.tracks.measuring.endings.steady_runs import share_going_back
from tugcore.tracks.measuring.lines import Lines, check_plus_end, find_lines, usable_lines

# Some combinations of moments scatter only through a few extreme tracks or points, and a sample
# without those finds too small an error. So none is trusted to better than 1 % of its moments'.
_RIDGE_WITH_TAILS = 1e-4
# A single team moves so steadily that most moments repeat others. They would only cost precision.
_DISTINCT = 0.01  # of a moment's variance


def checked_tracks(tracks: pd.DataFrame, options: TrackOptions) -> Tracks:
    """Or else an InputError."""
    check_plus_end(options.plus_end)
    refuse_drawn(tracks)
    losses = Losses(options.bleaching_rate, options.loss_rate)
    do_end = has_ends(options.ends, **losses._asdict())
    bleaching_error = checked_bleaching_error(options.bleaching_rate_error, options.bleaching_rate)
    every = find_lines(tracks, options.plus_end)
    lines = usable_lines(every, uses_all=do_end)
    if not do_end:
        displacements, block = displacements_of(lines)
        return Tracks(**_fields(lines, displacements, block, options))

    frame_interval(every)  # ages are counted in frames
    endings = endings_of(
        every, losses, options.movie_duration, keeps_stuck=Immobile.key in options.terms
    )
    lines = _at_risk(every, endings)
    displacements, block = displacements_of(lines, cuts_tracks=False)
    lifetimes = lifetimes_of(endings)
    ended, at_risk = lifetimes.by_track(endings)
    blocks = displacements.blocks
    used = blocks.distinct_moments(_DISTINCT)
    blocks = blocks._replace(
        sums=np.vstack([blocks.sums[used], ended]), counts=np.vstack([blocks.counts[used], at_risk])
    )
    fields = _fields(lines, replace(displacements, blocks=blocks), block, options)
    return EndingTracks(
        **fields,
        lifetimes=lifetimes,
        bleaching_error=bleaching_error,
        used_moments=used,
        going_back=share_going_back(lines),
    )


def _fields(
    lines: Lines, displacements: Displacements, block: np.ndarray, options: TrackOptions
) -> dict[str, Any]:
    has_long_tails = any(term.has_long_tails for term in terms_of(options.terms))
    return {
        "displacements": displacements,
        "histograms": histograms_of(lines, displacements, block),
        "durations": lines.durations(),
        "exposure": checked_exposure(options.exposure, displacements.interval),
        "terms": list(options.terms),
        "nesting": lines.nesting_warning(),
        "ridge": _RIDGE_WITH_TAILS if has_long_tails else Moments.ridge,
    }


def _at_risk(every: Lines, endings: Endings) -> Lines:
    """The points from each track's entry on. A track too short to tell its noise gets the usual."""
    edges = every.edges()
    age = every.frame - np.repeat(every.frame[edges[:-1]], np.diff(edges))
    entry = np.full(len(every.tracks), np.inf)
    entry[endings.rows] = endings.entry
    lines = every.only(age >= entry[every.track])
    noise = every.tracks["noise"].where(every.tracks["left_out"] == "")
    return lines._replace(tracks=every.tracks.assign(noise=noise.fillna(noise.median())))

"""Each track's line of travel, its positions along that line, and its noise."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.labels import BATCH, CONDITION, REPLICATE, joined
from tugcore.model.checks import finite, instance
from tugcore.statistics.replicates import LEAST_REPLICATES
from tugcore.tracks.drawn import VERTEX, with_every_frame
from tugcore.tracks.measuring.curves import arc_lengths
from tugcore.tracks.measuring.drift import drift_warning
from tugcore.tracks.measuring.groups import movie_numbers, tracks_and_labels, values_by_track
from tugcore.tracks.pixels import pixel_sizes
from tugcore.tracks.points import AXES, DRAWN, PIXEL, POLAR

_SECOND_DIFFERENCE = 0.67449 * 6**0.5  # its median size, in standard deviations of a position
_ROUNDING = 12**-0.5  # the standard deviation of rounding, in pixels
_OUTLIER = 3  # times the size of a usual second difference

MIN_POINTS = 10
LEAST_NOISE = 1e-4  # µm, so that exact positions are not cut at their rounding errors
_ACROSS = 0.26  # the cosine of 75°; at a steeper angle to plus, a slight tilt would turn a track
_MOVES = 3  # noise deviations of a track's positions, below which its line is only noise
_LIKE_NOISE = 0.5  # of the noise along the lines, for that across them
UNKNOWN_END = "unknown"


class Lines(NamedTuple):
    """Tracks' points, in order of track and frame."""

    tracks: pd.DataFrame  # every track, as `Measured.tracks` describes
    track: np.ndarray  # of each point: its row in `tracks`
    frame: np.ndarray
    time: np.ndarray
    places: pd.DataFrame  # µm, on each axis
    along: np.ndarray  # µm, towards the plus end if that is known
    is_vertex: np.ndarray  # of a line that was drawn by hand
    is_polar: bool
    cosines: np.ndarray  # for every track, of its line with each axis
    lies_across: np.ndarray  # for every track: whether it moves, but not along the plus end's way
    plane: np.ndarray | None  # each point as x + iy, if a fit should do without the lines
    drift: str  # a warning if the tracks drift together; else empty

    def edges(self) -> np.ndarray:
        """The first point of each track, and then the number of all points."""
        return np.flatnonzero(np.diff(self.track, prepend=-1, append=-1))

    def only(self, is_kept: np.ndarray) -> "Lines":
        """With these of its points."""
        return self._replace(
            track=self.track[is_kept],
            frame=self.frame[is_kept],
            time=self.time[is_kept],
            places=self.places[is_kept],
            along=self.along[is_kept],
            is_vertex=self.is_vertex[is_kept],
            plane=None if self.plane is None else self.plane[is_kept],
        )

    def used(self) -> np.ndarray:
        """The rows in `tracks` of those that are used."""
        return self.track[self.edges()[:-1]]

    def has_vertices(self) -> np.ndarray:
        """For each used track."""
        return self.is_vertex[self.edges()[:-1]]

    def intervals(self) -> np.ndarray:
        """For each used track, the seconds from one frame to the next."""
        edges = self.edges()
        return self.durations() / (self.frame[edges[1:] - 1] - self.frame[edges[:-1]])

    def durations(self) -> np.ndarray:
        """For each used track, the seconds from its first point to its last."""
        edges = self.edges()
        return self.time[edges[1:] - 1] - self.time[edges[:-1]]

    def typical_duration(self) -> float:
        """Half of all points lie in longer tracks."""
        return float(np.median(np.repeat(self.durations(), np.diff(self.edges()))))

    def replicates(self, rows: np.ndarray | None = None) -> tuple[np.ndarray, pd.Index]:
        """Each used track's replicate as a number, and their names. Without any, all are one.

        `rows` in `tracks` may stand in for the used ones.
        """
        used = self.tracks.iloc[self.used() if rows is None else rows]
        if REPLICATE not in used:
            return np.zeros(len(used), int), pd.Index(["all"], name=REPLICATE)
        labels = [used[REPLICATE]]
        if CONDITION in used and used[CONDITION].nunique() > 1:
            labels.insert(0, used[CONDITION])
        numbers, names = pd.factorize(joined(labels, separator="/"))
        return numbers, pd.Index(list(names), name=REPLICATE)

    def nesting_warning(self) -> str:
        """For a comparison, if the replicates come in batches such as days; else empty."""
        used = self.tracks.iloc[self.used()]
        if BATCH not in used:
            return ""
        batches = used[BATCH].nunique()
        where = f"its {len(self.replicates()[1])} replicates come from"
        if batches >= LEAST_REPLICATES:
            return (
                f"{where} {batches} folders or groups; if those are days or animals, they may "
                "explain a difference, so make them the replicates with the key replicate"
            )
        return (
            f"{where} fewer than three folders or groups, "
            "so days may explain a difference; record on three or more"
        )

    def replicate_sizes(self) -> np.ndarray:
        """The points of each replicate."""
        return np.bincount(self.replicates()[0], weights=np.diff(self.edges()))


def usable_lines(every: Lines, uses_all: bool = False) -> Lines:
    """Those of `find_lines` that can be cut, with a warning that counts the others.

    Where the caller `uses_all` for their durations, none counts as left out.
    """
    is_usable = (every.tracks["left_out"] == "").to_numpy()
    lines = every if is_usable.all() else every.only(is_usable[every.track])
    if not len(lines.track):
        raise InputError(f"no track has {MIN_POINTS} points, mostly in a row; track for longer")
    reasons = lines.tracks["left_out"].value_counts().drop("", errors="ignore")
    if len(reasons) and not uses_all:
        why = ", ".join(f"{count} with {reason}" for reason, count in reasons.items())
        warnings.warn(f"of {len(lines.tracks)} tracks, these are left out: {why}", stacklevel=3)
    if lines.lies_across.any():
        warnings.warn(
            f"{lines.lies_across.sum()} of {len(lines.tracks)} tracks lie across plus_end, and are "
            "left out of what needs a direction; check plus_end, or set it to unknown",
            stacklevel=3,
        )
    if lines.drift:
        warnings.warn(lines.drift, stacklevel=3)
    if CONDITION in lines.tracks and lines.tracks[CONDITION].nunique() > 1:
        conditions = ", ".join(map(str, lines.tracks[CONDITION].unique()))
        warnings.warn(
            f"the conditions {conditions} are pooled; to keep them apart, use compare_tracks "
            "or fit_conditions",
            stacklevel=3,
        )
    return lines


def find_lines(tracks: pd.DataFrame, plus_end: Any) -> Lines:
    """The lines of all of a user's tracks, however short."""
    table = _checked(tracks)
    axis_names = [axis for axis in AXES if axis in table]
    numbers, labels = tracks_and_labels(table)
    ids = labels.index
    knows_plus_end = _stated(table, POLAR, numbers) > 0
    check_plus_end(plus_end, AXES if knows_plus_end.all() else axis_names)
    stated_pixel = _stated(table, PIXEL, numbers)
    given_points = np.bincount(numbers)
    table = _in_order(table, numbers, ids)
    track = table["track"].to_numpy()
    frame = table["frame"].to_numpy()
    time = table["time"].to_numpy()
    places = table[axis_names]
    is_vertex = table[VERTEX].to_numpy()
    has_vertices = np.bincount(track, is_vertex) > 0

    points = np.bincount(track)
    seen_pixel = pixel_sizes(track, places.to_numpy(), movie_numbers(labels))
    pixel = np.where(has_vertices | (stated_pixel > 0), stated_pixel, seen_pixel)
    plus_ends = _plus_ends(values_by_track("plus_end", plus_end, labels), knows_plus_end)
    (along, *across), cosines, facing = _on_main_axes(track, places, plus_ends)
    is_curved = np.zeros(len(ids), bool)
    if across:
        straight_noise = noise_of(track, frame, along, pixel).size
        may_curve = given_points >= MIN_POINTS
        along, is_curved = arc_lengths(track, along, np.array(across), straight_noise, may_curve)

    noise = noise_of(track, frame, along, pixel)
    moves = np.sqrt(np.bincount(track, along**2) / points) > _MOVES * np.nan_to_num(noise.size)
    noise = noise._replace(size=np.where(has_vertices, 0, noise.size))
    reason = np.select(
        [has_vertices, points < MIN_POINTS, noise.triples < MIN_POINTS // 2],
        ["", f"under {MIN_POINTS} points", "too many gaps to tell its noise"],
        default="",
    )
    about = {"points": points, "noise": noise.size, "is_curved": is_curved, "left_out": reason}
    is_polar = not _is_unknown(plus_ends[0][0])
    plane = None
    if not is_polar and len(across) == 1 and not pixel.any() and (reason == "").any():
        noise_across = noise_of(track, frame, across[0], pixel).size
        if np.nanmedian(noise_across) > _LIKE_NOISE * np.nanmedian(noise.size):
            plane = places.to_numpy() @ [1, 1j]
    described = pd.DataFrame(about, index=ids).assign(pixel=pixel, **labels)
    return Lines(
        tracks=described,
        track=track,
        frame=frame,
        time=time,
        places=places,
        along=along,
        is_vertex=is_vertex,
        is_polar=is_polar,
        cosines=cosines,
        lies_across=is_polar & moves & (reason == "") & (facing < _ACROSS),
        plane=plane,
        drift=drift_warning(track, time, places, described, is_polar),
    )


def check_plus_end(plus_end: Any, axis_names: Sequence[str] = AXES) -> None:
    """Refuse all but a way along one of these axes, a centre, and "unknown", or a dict of them."""
    if isinstance(plus_end, Mapping) and plus_end:
        for value in plus_end.values():
            check_plus_end(None if isinstance(value, Mapping) else value, axis_names)
        if len(set(map(_is_unknown, plus_end.values()))) > 1:
            raise InputError("plus_end is unknown for only some files; analyse those apart")
        return
    ways = [sign + name for name in axis_names for sign in "+-"]
    if isinstance(plus_end, str):
        if plus_end.replace("−", "-") in (*ways, UNKNOWN_END):
            return
    elif isinstance(plus_end, tuple | list | np.ndarray) and 0 < len(plus_end) <= len(AXES):
        for value in plus_end:
            finite("each coordinate of plus_end", value)
        return
    raise InputError(
        f"plus_end must be {', '.join(ways)}, unknown, or a centre in µm, not {plus_end!r}"
    )


def _is_unknown(plus_end: Any) -> bool:
    return isinstance(plus_end, str) and plus_end == UNKNOWN_END


def _stated(table: pd.DataFrame, column: str, numbers: np.ndarray) -> np.ndarray:
    """For each track, what a further column says of it; 0 where it says nothing."""
    if column not in table:
        return np.zeros(numbers.max() + 1)
    values = pd.to_numeric(table[column], errors="coerce").astype(float).fillna(0)
    return values.groupby(numbers).max().to_numpy()


def _plus_ends(
    given: list[tuple[Any, np.ndarray]], knows_plus_end: np.ndarray
) -> list[tuple[Any, np.ndarray]]:
    """Positions that run from the minus end to the plus end need no direction in the image."""
    found = []
    for plus_end, rows in given:
        is_known = knows_plus_end[rows]
        if not is_known.any() or _is_unknown(plus_end) or str(plus_end) == "+x":
            found.append((plus_end, rows))
            continue
        warnings.warn(
            "these tracks give their position from the minus end, so plus_end is not used; to "
            "go by the image, read them with columns: {x: column B}",
            stacklevel=5,
        )
        found += [("+x", rows[is_known]), (plus_end, rows[~is_known])]
    return [(plus_end, rows) for plus_end, rows in found if len(rows)]


def _checked(tracks: pd.DataFrame) -> pd.DataFrame:
    instance("tracks", tracks, pd.DataFrame, "a DataFrame from read_tracks or film")
    for name in ("track", "frame", "time", "x"):
        if name not in tracks:
            raise InputError(f"the tracks have no column {name!r}; pass them through read_tracks")
    numbers = tracks[tracks.columns.intersection(["frame", "time", *AXES])]
    if any(dtype.kind not in "iuf" for dtype in numbers.dtypes):
        raise InputError("the tracks hold text where numbers belong; pass them through read_tracks")
    is_sound = np.isfinite(numbers).all(axis=1) & tracks["track"].notna()
    if not is_sound.any():
        raise InputError("the tracks hold no point")
    return tracks if is_sound.all() else tracks[is_sound]


def _in_order(table: pd.DataFrame, numbers: np.ndarray, ids: pd.Index) -> pd.DataFrame:
    """By track and frame, with the tracks' numbers in place of their ids."""
    kinds = {"frame": np.int64, "time": float} | {axis: float for axis in AXES if axis in table}
    order = np.lexsort((table["frame"], numbers))
    points = table[list(kinds)].astype(kinds).assign(track=numbers).iloc[order]
    goes_on = (np.diff(points["frame"]) > 0) & (np.diff(points["time"]) > 0)
    is_stuck = (np.diff(points["track"]) == 0) & ~goes_on
    if is_stuck.any():
        culprit = ids[points["track"].iloc[is_stuck.argmax()]]
        raise InputError(f"track {culprit} repeats a frame or a time; use read_tracks")
    if DRAWN not in table:
        return points.assign(**{VERTEX: False})
    is_drawn = table[DRAWN].eq(True).to_numpy()[order]
    return with_every_frame(points.assign(**{DRAWN: is_drawn}))


def _on_main_axes(
    track: np.ndarray, places: pd.DataFrame, plus_ends: Sequence[tuple[Any, np.ndarray]]
) -> tuple[list[np.ndarray], np.ndarray, np.ndarray]:
    """Each point along its track's principal axes, the first of those, and its cosine to plus.

    That axis is the longest, and points to plus.
    """
    points = np.bincount(track)

    def mean_by_track(values: np.ndarray) -> np.ndarray:
        return np.bincount(track, values) / points

    centres = np.column_stack([mean_by_track(places[name].to_numpy()) for name in places])
    offsets = places.to_numpy() - centres[track]
    scatter = np.array([[mean_by_track(a * b) for a in offsets.T] for b in offsets.T]).T
    axes = np.linalg.eigh(scatter).eigenvectors[:, :, ::-1]  # [track, coordinate, axis]
    to_plus = np.empty_like(centres)
    for plus_end, rows in plus_ends:
        to_plus[rows] = _plus_direction(plus_end, centres[rows], list(places))
    lengths = np.maximum(np.linalg.norm(to_plus, axis=1), np.finfo(float).tiny)
    facing = np.sum(axes[:, :, 0] * to_plus, axis=1) / lengths
    axes[facing < 0, :, 0] *= -1
    turned = [np.sum(offsets * axes[track, :, axis], axis=1) for axis in range(offsets.shape[1])]
    return turned, axes[:, :, 0], np.abs(facing)


def _plus_direction(plus_end: Any, centres: np.ndarray, axis_names: list[str]) -> np.ndarray:
    """A vector for each track. Its length does not matter."""
    direction = np.zeros_like(centres)
    if isinstance(plus_end, str):
        way = "+x" if plus_end == UNKNOWN_END else plus_end
        direction[:, axis_names.index(way[1])] = 1 if way[0] == "+" else -1
    else:
        origin = np.array(plus_end[: len(axis_names)], float)
        direction[:, : len(origin)] = centres[:, : len(origin)] - origin
    return direction


class Noise(NamedTuple):
    """For each track."""

    size: np.ndarray  # µm
    triples: np.ndarray  # of frames in a row, which it was found from


def noise_of(track: np.ndarray, frame: np.ndarray, along: np.ndarray, pixel: np.ndarray) -> Noise:
    """From second differences, which steady motion does not enter. It includes any rounding."""
    is_triple = (track[2:] == track[:-2]) & (frame[2:] - frame[:-2] == 2)
    owner = track[2:][is_triple]
    sizes = pd.Series(np.abs(np.diff(along, 2))[is_triple])
    every_track = range(track[-1] + 1)
    size = sizes.groupby(owner).median().reindex(every_track).to_numpy(float) / _SECOND_DIFFERENCE
    if pixel.any():
        # The median of whole pixels jumps, and is often zero. So take a mean, less the outliers.
        largest = _OUTLIER * (6**0.5 * size + pixel)[owner]
        mean_square = (sizes.clip(upper=largest) ** 2).groupby(owner).mean().reindex(every_track)
        rounded = np.maximum(np.sqrt(mean_square.to_numpy(float) / 6), _ROUNDING * pixel)
        size = np.where(pixel > 0, rounded, size)
    return Noise(size, triples=np.bincount(owner, minlength=len(every_track)))

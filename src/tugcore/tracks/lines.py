"""Each track's line of travel, its positions along that line, and its noise."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.model.checks import finite, instance
from tugcore.tracks.points import AXES

MIN_POINTS = 10
_DIRECTIONS = {sign + axis: k for sign in "+-" for k, axis in enumerate(AXES)}
_SECOND_DIFFERENCE = 0.67449 * 6**0.5  # its median size, in standard deviations of a position
_DEGREE = 3


class Lines(NamedTuple):
    """The usable tracks' points, in order of track and frame."""

    tracks: pd.DataFrame  # every track: points, noise, is_curved, and the reason if it is not used
    track: np.ndarray  # of each point: its row in `tracks`
    frame: np.ndarray
    time: np.ndarray
    along: np.ndarray  # µm, towards the plus end if that is known
    is_polar: bool


def find_lines(tracks: pd.DataFrame, plus_end: Any) -> Lines:
    table = _checked(tracks)
    names = [axis for axis in AXES if axis in table]
    code, ids = pd.factorize(table["track"])
    order = np.lexsort((table["frame"], code))
    code, frame, time = (
        code[order],
        table["frame"].to_numpy(np.int64)[order],
        table["time"].to_numpy(float)[order],
    )
    if (stuck := (np.diff(code) == 0) & ((np.diff(frame) <= 0) | (np.diff(time) <= 0))).any():
        raise InputError(
            f"track {ids[code[stuck.argmax()]]} repeats a frame or a time; use read_tracks"
        )
    count, places = np.bincount(code), table[names].to_numpy(float)[order]

    def mean(values: np.ndarray) -> np.ndarray:
        return np.bincount(code, values) / count

    centres = np.column_stack([mean(column) for column in places.T])
    places -= centres[code]
    scatter = np.array([[mean(a * b) for a in places.T] for b in places.T]).T
    axes = np.linalg.eigh(scatter)[1][:, :, ::-1]
    facing = np.sum(axes[:, :, 0] * _plus_direction(plus_end, centres, names), axis=1)
    axes[:, :, 0] *= np.where(facing < 0, -1, 1)[:, None]
    along, *across = (np.sum(places * axes[code, :, k], axis=1) for k in range(len(names)))
    is_curved = np.zeros(len(ids), bool)
    if across:
        along, is_curved = _unbend(code, along, np.array(across), _noise(code, frame, along)[0])
    noise, triples = _noise(code, frame, along)
    reason = np.select(
        [count < MIN_POINTS, triples < MIN_POINTS // 2],
        [f"under {MIN_POINTS} points", "too many gaps to tell its noise"],
        "",
    )
    about = {"points": count, "noise": noise, "is_curved": is_curved, "left_out": reason}
    used = (reason == "")[code]
    columns = (array[used] for array in (code, frame, time, along))
    is_polar = not (isinstance(plus_end, str) and plus_end == "unknown")
    return Lines(pd.DataFrame(about, pd.Index(ids, name="track")), *columns, is_polar=is_polar)  # type: ignore[misc]


def _checked(tracks: pd.DataFrame) -> pd.DataFrame:
    instance("tracks", tracks, pd.DataFrame, "a DataFrame from read_tracks or film")
    if lacking := [name for name in ("track", "frame", "time", "x") if name not in tracks]:
        raise InputError(f"the tracks have no column {lacking[0]!r}; pass them through read_tracks")
    numbers = tracks[tracks.columns.intersection(["frame", "time", *AXES])]
    if any(kind.kind not in "iuf" for kind in numbers.dtypes):
        raise InputError("the tracks hold text where numbers belong; pass them through read_tracks")
    if not (sound := np.isfinite(numbers).all(axis=1) & tracks["track"].notna()).any():
        raise InputError("the tracks hold no point")
    return tracks if sound.all() else tracks[sound]


def _plus_direction(plus_end: Any, centres: np.ndarray, names: list[str]) -> np.ndarray:
    if isinstance(plus_end, str):
        text = "+x" if plus_end == "unknown" else plus_end.replace("−", "-")
        if text in _DIRECTIONS and text[1] in names:
            return np.array([float(f"{text[0]}1") * (name == text[1]) for name in names])
    elif isinstance(plus_end, tuple | list | np.ndarray) and 0 < len(plus_end) <= len(AXES):
        centre = [finite("each coordinate of plus_end", value) for value in plus_end][: len(names)]
        return np.pad(centres[:, : len(centre)] - centre, ((0, 0), (0, len(names) - len(centre))))
    axes = ", ".join(sign + name for name in names for sign in "+-")
    raise InputError(f"plus_end must be {axes}, unknown, or a centre in µm, not {plus_end!r}")


def _noise(code: np.ndarray, frame: np.ndarray, along: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From second differences, which steady motion does not enter; and their number."""
    in_a_row = (code[2:] == code[:-2]) & (frame[2:] - frame[:-2] == 2)
    sizes = pd.Series(np.abs(np.diff(along, 2))[in_a_row]).groupby(code[2:][in_a_row])
    found = sizes.agg(["median", "size"]).reindex(range(code[-1] + 1))
    return found["median"].to_numpy(float) / _SECOND_DIFFERENCE, found["size"].fillna(0).to_numpy()


def _unbend(
    code: np.ndarray, along: np.ndarray, across: np.ndarray, noise: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Arc lengths along a cubic, for the tracks that clearly follow one."""
    count = np.bincount(code)
    scale = np.sqrt(np.bincount(code, along**2) / count) + 1e-12
    u, powers = along / scale[code], np.arange(_DEGREE + 1)
    moments = np.array([np.bincount(code, u**k) for k in range(2 * _DEGREE + 1)]).T
    sums = np.array([[np.bincount(code, w * u**k) for k in powers] for w in across]).T
    curves = np.linalg.solve(
        moments[:, powers[:, None] + powers] + 1e-6 * np.eye(len(powers)), sums
    )
    explained = np.sum(curves * sums, axis=(1, 2)) / count
    left = np.bincount(code, np.sum(across**2, axis=0)) / count - explained
    # A wandering track has a best curve too, but strays from it by more than its noise.
    is_narrow = (left < 3 * len(across) * noise**2) | (left < explained / 20)
    is_curved = is_narrow & (explained > left / 2) & (scale > 5 * noise) & (count >= MIN_POINTS)
    chosen = is_curved[code]
    u, size, curve = u[chosen], scale[code[chosen]], (curves / scale[:, None, None])[code[chosen]].T

    def slope(at: np.ndarray) -> np.ndarray:
        return sum(k * curve[:, k] * at ** (k - 1) for k in powers[1:])  # type: ignore[return-value]

    offset = across[:, chosen] / size - sum(curve[:, k] * u**k for k in powers)
    foot = u + np.sum(offset * slope(u), axis=0) / (1 + np.sum(slope(u) ** 2, axis=0))
    nodes, weights = np.polynomial.legendre.leggauss(5)
    stretch = (np.sqrt(1 + np.sum(slope(foot * (1 + node) / 2) ** 2, axis=0)) for node in nodes)
    along = along.copy()
    along[chosen] = size * foot * sum(w / 2 * s for w, s in zip(weights, stretch, strict=True))
    return along, is_curved

"""Tracks from files that are no table: XML, MTrackJ's .mdf and FIESTA's .mat."""

from array import array
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import loadmat
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tugcore.errors import InputError
from tugcore.inputs.markup import walk_xml
from tugcore.inputs.text import decode
from tugcore.tracks.points import AXES, Points, stated

_SPOT = ("ID", "FRAME", "POSITION_T", "POSITION_X", "POSITION_Y", "POSITION_Z")


class _Collector:
    def __init__(self) -> None:
        self.spots, self.edges, self.detections = array("d"), array("d"), array("d")
        self.track, self.visible = -1.0, array("d")
        self.seen: dict[str, dict[str, str]] = {}

    def __call__(self, tag: str, given: dict[str, str]) -> None:
        if tag == "Spot":
            self.spots.extend([float(given[name]) for name in _SPOT])
        elif tag == "Edge":
            self.edges.extend(
                [self.track, float(given["SPOT_SOURCE_ID"]), float(given["SPOT_TARGET_ID"])]
            )
        elif tag == "detection":
            self.detections.extend(
                [self.track, float(given["t"]), *(float(given.get(a, 0)) for a in AXES)]
            )
        elif tag in ("Track", "particle"):
            self.track = float(given["TRACK_ID"]) if tag == "Track" else self.track + 1
        elif tag == "TrackID":
            self.visible.append(float(given["TRACK_ID"]))
        else:
            self.seen[tag] = given


def read_xml(path: Path) -> Points:
    found = _Collector()
    try:
        with path.open("rb") as file:
            walk_xml(file, found)
        return _trackmate(found) if "TrackMate" in found.seen else _particles(found)
    except InputError:
        raise
    except (KeyError, ValueError) as error:
        raise InputError(
            f"an attribute is missing or no number ({error}); export it again"
        ) from None


def _particles(found: _Collector) -> Points:
    if not found.detections:
        raise InputError(
            "this XML holds neither TrackMate's nor ISBI's tracks; export one of those"
        )
    table = pd.DataFrame(np.reshape(found.detections, (-1, 5)), columns=["track", "frame", *AXES])
    if (about := found.seen.get("Tracks")) is None:
        return Points("ISBI XML", table)
    table["time"] = table["frame"] * float(about.get("frameInterval", 0))
    length, seconds = (
        stated(about.get("spaceUnits", ""), "µm"),
        stated(about.get("timeUnits", ""), "s"),
    )
    return Points("TrackMate Tracks XML", table, length, seconds)


def _trackmate(found: _Collector) -> Points:
    """A piece is a chain of links that neither splits nor merges."""
    spots = pd.DataFrame(np.reshape(found.spots, (-1, 6)), columns=["id", "frame", "time", *AXES])
    edges = np.reshape(found.edges, (-1, 3))
    if "FilteredTracks" in found.seen:
        edges = edges[np.isin(edges[:, 0], found.visible)]
    ends = pd.Index(spots.pop("id")).get_indexer(edges[:, 1:].ravel()).reshape(-1, 2)
    if (ends < 0).any():
        raise InputError("a link leads to a spot that is not in the file; export it again")
    ends = np.take_along_axis(ends, np.argsort(spots["frame"].to_numpy()[ends], axis=1), axis=1)
    is_plain = np.all([np.bincount(side, minlength=1)[side] == 1 for side in ends.T], axis=0)
    links = coo_array((np.ones(is_plain.sum()), tuple(ends[is_plain].T)), shape=(len(spots),) * 2)
    track = np.full(len(spots), np.nan)
    track[ends] = edges[:, :1]
    spots = spots.assign(track=track, piece=connected_components(links, directed=False)[1])
    units = found.seen.get("Model", {})
    length, seconds = (
        stated(units.get("spatialunits", ""), "µm"),
        stated(units.get("timeunits", ""), "s"),
    )
    return Points("TrackMate XML", spots[spots["track"].notna()], length, seconds)


def read_mdf(path: Path) -> Points:
    rows, within = [], {"Cluster": "1", "Track": "1"}
    for number, line in enumerate(decode(path.read_bytes()).splitlines(), 1):
        kind, *words = line.split() or [""]
        try:
            if kind in within:
                within[kind] = words[0]
            elif kind == "Point":
                x, y, z, frame = map(float, words[1:5])
                rows.append((*within.values(), frame, x, y, z))
        except (IndexError, ValueError):
            raise InputError(f"row {number} lacks a number; save it again from MTrackJ") from None
    return Points("MTrackJ .mdf", pd.DataFrame(rows, columns=["group", "track", "frame", *AXES]))


def read_fiesta(path: Path, warn: Callable[[str], None]) -> Points:
    try:
        content = loadmat(path, variable_names=["Molecule", "Filament"])
        results = [np.asarray(one, float)[:, :4] for one in content["Molecule"]["Results"].ravel()]
        table = pd.DataFrame(np.vstack(results), columns=["frame", "time", "x", "y"])
    except NotImplementedError:
        raise InputError("a MATLAB 7.3 file; save it again with '-v7'") from None
    except Exception:  # SciPy raises many kinds on a damaged or foreign file
        raise InputError(
            "found no Molecule with Results, as FIESTA saves them; export a table"
        ) from None
    if np.size(content.get("Filament", ())):
        warn("its filaments are not used")
    table["track"] = np.repeat(np.arange(len(results)) + 1, [len(one) for one in results])
    return Points("FIESTA", table, 1e-3, 1.0)

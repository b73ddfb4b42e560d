"""Tracks from XML: TrackMate's two kinds, ISBI's and Icy's."""

import io
from array import array
from collections import Counter

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.labels import as_text
from tugcore.inputs.account import Account
from tugcore.inputs.markup import walk_xml
from tugcore.tracks.points import AXES, Points

_SPOT = ("ID", "FRAME", "POSITION_T", "POSITION_X", "POSITION_Y", "POSITION_Z")
_VIRTUAL = "2"  # Icy's type for a point that it filled in


class _Collector:
    def __init__(self) -> None:
        self.spots = array("d")
        self.edges = array("d")
        self.detections = array("d")
        self.visible = array("d")
        self.seen: dict[str, dict[str, str]] = {}  # the attributes of each other kind of element
        self.stated_points: dict[float, int] = {}  # by track
        self.groups: list[str] = []  # Icy's
        self.group_of_track: list[int] = []
        self.virtual = 0
        self.track = -1.0

    def __call__(self, tag: str, given: dict[str, str]) -> None:
        if tag == "Spot":
            self.spots.extend([float(given[name]) for name in _SPOT])
        elif tag == "Edge":
            ends = [float(given["SPOT_SOURCE_ID"]), float(given["SPOT_TARGET_ID"])]
            self.edges.extend([self.track, *ends])
        elif tag == "detection" and given.get("type") == _VIRTUAL:
            self.virtual += 1
        elif tag == "detection":
            place = [float(given.get(axis, 0)) for axis in AXES]
            self.detections.extend([self.track, float(given["t"]), *place])
        elif tag == "Track":
            self.track = float(given["TRACK_ID"])
        elif tag in ("particle", "track"):
            self.track += 1
            self.group_of_track.append(len(self.groups) - 1)
            if "nSpots" in given:
                self.stated_points[self.track] = int(given["nSpots"])
        elif tag == "trackgroup":
            self.groups.append(given.get("description") or str(len(self.groups) + 1))
        elif tag == "TrackID":
            self.visible.append(float(given["TRACK_ID"]))
        else:
            self.seen[tag] = given


def read_xml(data: bytes, account: Account) -> Points:
    found = _Collector()
    try:
        walk_xml(io.BytesIO(data), found)
        return _trackmate(found) if "TrackMate" in found.seen else _detections(found, account)
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise InputError(
            f"an attribute is missing or no number ({error}); export it again"
        ) from None


def _detections(found: _Collector, account: Account) -> Points:
    if not found.detections or found.detections[0] < 0:
        raise InputError(
            "this XML holds no tracks of TrackMate, ISBI or Icy; export one of those, or a table"
        )
    table = pd.DataFrame(np.reshape(found.detections, (-1, 5)), columns=["track", "frame", *AXES])
    about = found.seen.get("Tracks", {})
    _check_counts(found, Counter(table["track"]), about, account)
    if found.virtual:
        account.warn(f"{found.virtual} points were only interpolated, and count as missing frames")
    if "Tracks" in found.seen:
        table["time"] = table["frame"] * float(about.get("frameInterval", 0))
        units = about.get("spaceUnits", ""), about.get("timeUnits", "")
        return Points("TrackMate Tracks XML", table, *units)
    points = Points("Icy XML" if found.groups else "ISBI XML", table)
    if len(found.groups) > 1:
        account.warn(
            "each of its track groups is taken as a replicate; conditions need a file each"
        )
        names = np.array(found.groups)[found.group_of_track][table["track"].astype(int)]
        points.replicates["group"] = as_text(pd.Series(names))
    return points


def _check_counts(
    found: _Collector, points: Counter[float], about: dict[str, str], account: Account
) -> None:
    """Whoever deletes tracks or points from such a file leaves its counts as they were."""
    doubt = "if none was deleted on purpose, export it again"
    for track, stated in found.stated_points.items():
        if stated != points[track]:
            which = f"its track number {track + 1:g}"
            account.warn(f"{which} states {stated} points, but has {points[track]}; {doubt}")
            break
    tracks = str(int(found.track) + 1)
    if about.get("nTracks", tracks) != tracks:
        account.warn(f"it states {about['nTracks']} tracks, but has {tracks}; {doubt}")


def _trackmate(found: _Collector) -> Points:
    """A piece is a chain of links that neither splits nor merges."""
    from scipy.sparse import coo_array  # slow to import
    from scipy.sparse.csgraph import connected_components

    spots = pd.DataFrame(np.reshape(found.spots, (-1, 6)), columns=["id", "frame", "time", *AXES])
    edges = np.reshape(found.edges, (-1, 3))
    if "FilteredTracks" in found.seen:
        edges = edges[np.isin(edges[:, 0], found.visible)]
    ids = pd.Index(spots.pop("id"))
    if not ids.is_unique or not np.isin(edges[:, 1:], ids).all():
        raise InputError("a link leads to a spot that is missing, or given twice; export it again")
    ends = ids.get_indexer(edges[:, 1:].ravel()).reshape(-1, 2)
    ends = np.take_along_axis(ends, np.argsort(spots["frame"].to_numpy()[ends], axis=1), axis=1)
    is_plain = np.all([np.bincount(side, minlength=1)[side] == 1 for side in ends.T], axis=0)
    links = coo_array((np.ones(is_plain.sum()), tuple(ends[is_plain].T)), shape=(len(spots),) * 2)
    track = np.full(len(spots), np.nan)
    track[ends] = edges[:, :1]
    spots = spots.assign(track=track, piece=connected_components(links, directed=False)[1])
    about = found.seen.get("Model", {})
    units = about.get("spatialunits", ""), about.get("timeunits", "")
    return Points("TrackMate XML", spots[spots["track"].notna()], *units)

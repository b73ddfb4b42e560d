"""The tables that trackers write. They differ mostly in their headings, so they are data."""

from collections.abc import Mapping
from typing import NamedTuple

from tugcore.inputs.choices import IGNORE
from tugcore.tracks.labels import CONDITION, REPLICATE
from tugcore.tracks.points import AXES

ROLES = ("track", "frame", "time", *AXES, "group", REPLICATE, CONDITION, IGNORE)
NUMERIC = ("frame", "time", "order", *AXES)  # an order numbers the points of a track


class Format(NamedTuple):
    name: str
    marks: str  # keywords of headings that must all be there
    columns: Mapping[str, str]  # for each role, the keywords that may give it
    fallbacks: Mapping[str, str] = {}  # likewise, where none of those is there
    bare_time: str = ""  # the unit of a time column that names none
    harmless: str = ""  # columns of text that name no condition
    lists_untracked: bool = False  # its rows without a track are spots, and no loss
    is_drawn: bool = False  # its points lie on lines that were drawn by hand


_POSITION = {axis: f"position_{axis}" for axis in AXES}
_XYZ = {axis: axis for axis in AXES}
PLAIN = Format(
    "a plain table",
    marks="",
    columns={
        "track": "track track_id trackid track_n track_no track_nr track_number track_index tid "
        "trajectory trajectory_id traj traj_id particle particle_id pid index_path path path_id "
        "molecule object object_id cargo vesicle",
        "frame": "frame frames frame_number frame_no frame_index frame_id slice slice_n",
        "time": "t time times timestamp position_t",
        **{
            a: f"{a} pos_{a} {a}_pos position_{a} {a}_position {a}_coord centroid_{a}" for a in AXES
        },
    },
    fallbacks={"track": "id", "x": "position"},
    bare_time="s",
)
# The first whose marks are all there is the one.
FORMATS = (
    Format(
        "TrackMate",
        marks="track_id position_x position_t",
        columns={"track": "track_id", "frame": "frame", "time": "position_t", **_POSITION},
        harmless="label name track_name manual_spot_color manual_color",
        lists_untracked=True,
    ),
    *(
        Format(
            "Imaris",
            marks=f"{track} position_x time",
            columns={"track": track, "frame": "time_index", "time": "time", **_POSITION},
            bare_time="frame",
            harmless="category collection",
            lists_untracked=True,
        )
        for track in ("trackid", "parent")
    ),
    Format(
        "MTrackJ",
        marks="tid pid x",
        columns={"track": "tid", "order": "pid", "time": "t", "group": "cid", **_XYZ},
    ),
    Format(
        "pylake",
        marks="track_index coordinate",
        columns={"track": "track_index", "time": "time", "x": "position coordinate"},
    ),
    Format(
        "MOSAIC",
        marks="trajectory frame x m0",
        columns={"track": "trajectory", "frame": "frame", **_XYZ},
    ),
    Format(
        "Manual Tracking",
        marks="x y distance pixel_value",
        columns={"track": "track track_n", "frame": "slice slice_n", **_XYZ},
    ),
    Format(
        "trackpy",
        marks="x mass frame",
        columns={"track": "particle track_id", "frame": "frame", **_XYZ},
    ),
    # Its time and space are a kymograph's row and column.
    Format(
        "KymoButler",
        marks="track_id time space",
        columns={"track": "track_id", "time": "time", "x": "space"},
        bare_time="frame",
    ),
    Format(
        "KymoToolBox",
        marks="kymo_nb time x y",
        columns={"track": "kymo_nb", "time": "time", REPLICATE: "label", **_XYZ},
        is_drawn=True,
    ),
    Format("MTrack2", marks="frame x1 y1 flag1", columns=PLAIN.columns),
    PLAIN,
)
# It writes a file for each track, without a heading, so only the file's name shows what it is.
KYMOLYZER = Format("Kymolyzer", marks="", columns=PLAIN.columns, is_drawn=True)
KYMOLYZER_NAME = r"(?i)puncta_\d+_raw"
KYMOLYZER_HEADINGS = ("frame", "x (pixel)", "y (pixel)", "column in the kymograph")
# Columns of text that describe a point or a track's motion, in any format.
_OF_THE_MOTION = ("state", "direction", "polarity", "flag", "color", "colour")
ANNOTATIONS = frozenset(["note", "notes", "comment", "comments", "unit", "units", *_OF_THE_MOTION])

"""The tables that trackers write. They differ mostly in their headings, so they are data."""

from collections.abc import Mapping
from typing import NamedTuple

from tugcore.experiments.labels import CONDITION, REPLICATE
from tugcore.inputs.choices import IGNORE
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
    is_of_kymograph: bool = False  # whose pixels are its length unit
    is_drawn: bool = False  # its points lie on lines that were drawn by hand
    is_polar: bool = False  # its x runs from the minus end to the plus end
    heading: str = ""  # one that it must have, to the letter
    hides_units: bool = False  # its headings say pixels, also where it has calibrated them


class Mark(NamedTuple):
    """A column by which a tracker says that a row shows no cargo."""

    words: str  # keywords of its heading
    values: tuple[str, ...]  # that it has in such a row
    rows: str  # what those are


MARKS = {
    "virtual": Mark("virtual is_virtual", ("1", "true"), "points that were only interpolated"),
    "visible": Mark("track_visible", ("0", "false"), "points of hidden tracks"),
}


_POSITION = {axis: f"position_{axis}" for axis in AXES}
_XYZ = {axis: axis for axis in AXES}
PLAIN = Format(
    "a plain table",
    marks="",
    columns={
        "track": "track track_id trackid track_n track_no track_nr track_number track_index tid "
        "trajectory trajectory_id traj traj_id particle particle_id pid index_path path path_id "
        "molecule object object_id cargo vesicle tracking_id",
        "frame": "frame frames frame_number frame_no frame_index frame_id slice slice_n",
        "time": "t time times timestamp position_t",
        **{
            a: f"{a} pos_{a} {a}_pos position_{a} {a}_position {a}_coord centroid_{a}" for a in AXES
        },
    },
    fallbacks={"track": "id", "x": "position", "frame": "timepoint"},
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
        "Imaris",
        marks="trackid position_x birth death",
        columns={"track": "trackid", "time": "birth", **_POSITION},
        harmless="category collection",
        lists_untracked=True,
    ),
    Format(
        "Icy",
        marks="t x y z virtual",
        columns={"track": "track track_id", "time": "t", **_XYZ},
        bare_time="frame",
    ),
    Format(
        "DoM",
        marks="track_id particle_id frame_number x",
        columns={"track": "track_id", "frame": "frame_number", **_XYZ},
    ),
    Format(
        "CELLMIA",
        marks="id_of_track time_index cell_row cell_col",
        columns={"track": "id_of_track", "frame": "time_index", "x": "cell_col", "y": "cell_row"},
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
        is_of_kymograph=True,
    ),
    Format(
        "KymoButler's website",
        marks="t_1 x_1",
        columns=PLAIN.columns,
        heading="t [pixel] #1",
        hides_units=True,
        is_of_kymograph=True,
    ),
    Format(
        "KymoToolBox",
        marks="kymo_nb time x y",
        columns={"track": "kymo_nb", "time": "time", REPLICATE: "label", **_XYZ},
        is_of_kymograph=True,
        is_drawn=True,
    ),
    Format("MTrack2", marks="frame x1 y1 flag1", columns=PLAIN.columns),
    PLAIN,
)
# It writes a file for each track, without a heading, so only the file's name shows what it is.
KYMOLYZER = Format(
    "Kymolyzer",
    marks="frame x y column_in_the_kymograph",
    columns={"frame": "frame", "x": "column_in_the_kymograph"},
    harmless="x y column_in_the_kymograph",
    is_of_kymograph=True,
    is_drawn=True,
    is_polar=True,
)
# For a user who chooses the positions in the image.
KYMOLYZER_IMAGE = KYMOLYZER._replace(columns=PLAIN.columns, is_polar=False)
KYMOLYZER_NAME = r"(?i)puncta_\d+_raw"
KYMOLYZER_HEADINGS = ("frame", "x (pixel)", "y (pixel)", "column in the kymograph")
# What tools write beside their tracks, by a pattern for the end of its path. None is a cargo's.
SIDE_FILES = {
    r"RawPunctaFiles/[^/]+_raw\.txt|Track_ROI\.zip": "Kymolyzer's copies",
    r"[^/]+_kymoline\.(zip|txt)|KymographPolyline/[^/]+": "lines along the axon",
    r"(CP|Segment)_ROIs/[^/]+": "KymoAnalyzer's copies",
}
# Columns of text that describe a point or a track's motion, in any format.
_OF_THE_MOTION = ("state", "direction", "polarity", "flag", "color", "colour")
ANNOTATIONS = frozenset(["note", "notes", "comment", "comments", "unit", "units", *_OF_THE_MOTION])

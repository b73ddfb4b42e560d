"""Tracks as labs keep them: none is joined, lost or rescaled without a word."""

import gzip

import numpy as np
import pandas as pd
import pytest
import yaml
from cargos import ROOT

from tugcore import InputError, read_tracks

FILES = ROOT / "tests/tracks/files"
SIZE = {"pixel_size": 0.1}
RATE = {"frame_rate": 10}
ONE = [[1.0, 1.1, 1.2]]
PAIR = [[1.0, 1.1, 1.2], [5.0, 4.9, 4.8]]
WEB = [[6.82, 7.48, 7.92, 8.58], [19.36, 18.92, 18.26]]
FROM_0 = [0, 0.1, 0.2]
FROM_1 = [0.1, 0.2, 0.3]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# The keys that it needs, each track's x, and the first track's times.
RIGHT = {
    "pooled_trackpy_movie.csv": (SIZE | RATE, [*ONE, [30, 29.9, 29.8]], FROM_0),
    "icy_crossing.xml": (SIZE | RATE, [[1, 1.4, 1.8, 2.2], [2.1, 1.7, 1.3, 0.9]], [*FROM_0, 0.3]),
    "trackmate_untracked.csv": ({}, ONE, FROM_0),
    "unlinked_minus_one.csv": (RATE, ONE, FROM_0),
    "total_row.csv": (RATE, ONE, FROM_0),
    "id_on_first_row.csv": (RATE, PAIR, FROM_0),
    "side_by_side.csv": (RATE, PAIR, FROM_0),
    "newline_in_cell.csv": (RATE, ONE, FROM_0),
    "unit_row_milliseconds.csv": ({}, ONE, FROM_0),
    "escaped_micro.csv": ({}, PAIR, FROM_0),
    "pylake_kbp.csv": (SIZE, ONE, [0, 0.05, 0.1]),
    "unicode_minus.csv": (RATE, [[-5.5, -5.6]], [0, 0.1]),
    "mtrackj_every_5th.txt": (RATE, [[1, 1.5, 2, 2.5]], [0, 0.5, 1, 1.5]),
    "kymo_vertices.csv": (RATE, [[1, 3, 3, 1.8], [9, 2]], [0, 2, 5, 6.2]),
    "mtrackj_on_kymograph.txt": (
        SIZE | RATE | {"columns": {"frame": "y [pixel]"}},
        [[1, 3, 3]],
        [0, 2, 5],
    ),
    "trackpy_filter_stubs.csv": (SIZE | RATE, PAIR, FROM_0),
    "trackmate_resaved.csv": ({}, PAIR, FROM_0),
    "imaris_workbook.xlsx": (RATE, PAIR, FROM_1),
    "imaris_parent.csv": (RATE, PAIR, FROM_1),
    "fiesta_text.txt": ({}, PAIR, FROM_0),
    "wide_one_column.csv": ({"pixel_size": 1}, PAIR, FROM_0),
    "wide_mtrack2.txt": (SIZE | RATE, PAIR, FROM_1),
    "kymobutler.csv": (SIZE | RATE, PAIR, [0.2, 0.3, 0.4]),
    "kymotoolbox.csv": (SIZE, PAIR, FROM_0),
    "one_track.csv": ({}, ONE, FROM_0),
    "kymolyzer_Puncta_1_raw.txt": (SIZE | RATE, [[0.5, 0.6, 0.7]], FROM_0),
    "utrack.mat": (SIZE | RATE, [[1, 1.1]], [0.1, 0.2]),
    "kymobutler_web_1s.csv": ({"pixel_size": 0.22, "frame_rate": 1}, WEB, [2, 3, 4, 5]),
    "kymobutler_web_fast.csv": ({"pixel_size": 0.22, "frame_rate": 4}, WEB, [0.5, 0.75, 1, 1.25]),
    "kymobutler_tracks.json": (
        SIZE | RATE,
        [[3.1, 3.4, 3.6, 3.9], [8.8, 8.6, 8.3]],
        [0.2, 0.3, 0.4, 0.5],
    ),
    "pixels_and_nm.csv": (
        RATE | {"pixel_size": 0.08},
        [[2, 2.12, 2.2], [5.6, 5.52, 5.42]],
        FROM_1,
    ),
    "icy_virtual.xlsx": (SIZE | RATE, [[1.02, 1.14, 1.36], [8.03, 7.91, 7.84]], [0, 0.1, 0.3]),
    "with_arrow.zip": (SIZE | RATE, [[1, 11]], [0, 20]),
    "trackmate_hidden_track.csv": ({}, ONE, FROM_0),
    "tracks_total_row.csv": ({}, [[2, 2.4, 2.9], [7, 6.9, 6.7]], [0, 0.5, 1]),
    "trackmate_kymograph.csv": (
        {},
        [[2.1, 2.5, 2.8, 3.3], [14, 13.7, 13.3, 13.1]],
        [0, 0.5, 1, 1.5],
    ),
    "imaris_birth.csv": ({}, PAIR, FROM_0),
    "tracking_id.txt": ({}, PAIR, FROM_0),
    "manual_reencoded.csv": (SIZE | RATE, [[1, 1.1]], [0.1, 0.2]),
}


def by_track(tracks, column):
    return [own.round(9).tolist() for _, own in tracks.groupby("track", sort=False)[column]]


def written(tmp_path, lines, name="tracks.csv"):
    path = tmp_path / name
    path.write_text(lines.replace("|", "\n"), encoding="utf-8")
    return path


@pytest.mark.parametrize("name", RIGHT)
def test_a_lab_file_is_read_right(name):
    options, x, times = RIGHT[name]
    tracks = read_tracks(FILES / name, **options)
    assert by_track(tracks, "x") == x
    assert by_track(tracks, "time")[0] == times


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("thunderstorm.csv", "one point each; link"),
        ("missing_detections.xml", "one point each; link"),
        ("thousands_nm.txt", "row 4.*thousands separator"),
    ],
)
def test_a_doubtful_file_is_refused(name, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        read_tracks(FILES / name, **RATE)


def test_rounded_times_leave_no_false_gaps():
    tracks = read_tracks(FILES / "rounded_times_60hz.csv", frame_rate=60)
    assert tracks["frame"].tolist() == list(range(13))


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ("1,0,1|1,1,1.1|1,2,30|1,3,30.1|1,4,30.2", "leap, as track 1 does by 28.9 µm at frame 2;"),
        ("1,0,1|1,1,1.1|2,0,5", "only one point"),
        ("1,0,1|1,1,|1,2,1.2", "lack a position"),
    ],
)
def test_a_flawed_track_gets_a_word(tmp_path, lines, said):
    with pytest.warns(UserWarning, match=said):
        read_tracks(written(tmp_path, f"track,frame,x (um)|{lines}"), **RATE)


def test_an_unknown_unit_is_named(tmp_path):
    with pytest.raises(InputError, match="furlong"):
        read_tracks(written(tmp_path, "track,t (s),x (furlong)|1,0,1|1,1,2"))


def test_a_file_a_track_has_its_folder_as_the_replicate(tmp_path):
    for cell in ("a", "b"):
        (tmp_path / cell).mkdir()
        for k in range(2):
            written(tmp_path / cell, f"t (s),x (um)|0,{k}|0.5,2", name=f"{k}.csv")
    tracks = read_tracks(str(tmp_path / "*" / "*.csv"))
    assert tracks.groupby("replicate")["track"].nunique().to_dict() == {"a": 2, "b": 2}


def test_a_gzipped_table_is_the_same(tmp_path):
    packed = tmp_path / "tracks.csv.gz"
    packed.write_bytes(gzip.compress((FILES / "fiesta_text.txt").read_bytes()))
    assert read_tracks(packed).equals(read_tracks(FILES / "fiesta_text.txt"))


def test_a_crowd_of_spots_with_one_id_is_refused():
    frames = np.repeat([0, 1, 2], 20_000)
    spots = pd.DataFrame({"track": 1, "frame": frames, "x": np.arange(len(frames))})
    with pytest.raises(InputError, match="20000 spots in frame 0, past the limit"):
        read_tracks(spots, **SIZE, **RATE)


@pytest.mark.parametrize("place, byte", [(296, 46), (167, 40)], ids=["a crash", "a huge array"])
def test_a_damaged_matlab_file_that_would_end_the_process_is_refused(tmp_path, place, byte):
    data = bytearray((FILES / "utrack.mat").read_bytes())
    data[place] = byte
    (tmp_path / "damaged.mat").write_bytes(data)
    with pytest.raises(InputError, match="MATLAB file that is damaged"):
        read_tracks(tmp_path / "damaged.mat", 0.1, 10)


@pytest.mark.parametrize("name", ["treated", "5 µM", "day  2"])
def test_the_line_that_leaves_out_a_sheet_works_whatever_its_name(tmp_path, name):
    path = tmp_path / "tracks.xlsx"
    with pd.ExcelWriter(path) as book:
        for sheet, x in (("control", "x (µm)"), (name, "x (nm)")):
            table = pd.DataFrame({"track": 1, "t (s)": FROM_0, x: ONE[0]})
            table.to_excel(book, sheet_name=sheet, index=False)
    with pytest.raises(InputError, match="different headings") as refusal:
        read_tracks(path)
    line = str(refusal.value).rpartition("add ")[2]
    assert read_tracks(path, **yaml.safe_load(line))["x"].tolist() == ONE[0]


@pytest.mark.parametrize("space", [" ", "\u00a0", "\u202f"])
def test_a_french_spreadsheet_parts_its_thousands_with_spaces(tmp_path, space):
    lines = "track;t (s);x (nm)|1;0;980,5|1;0,1;2_000,0|1;0,2;2_120|1;0,3;-12_345,5"
    tracks = read_tracks(written(tmp_path, lines.replace("_", space)))
    assert by_track(tracks, "x") == [[0.9805, 2, 2.12, -12.3455]]


def test_unused_numbers_are_named(tmp_path):
    with pytest.warns(UserWarning, match="the numbers under 'second cargo' are not used"):
        read_tracks(written(tmp_path, ",t (s),x (um),second cargo|0,0,1,5|1,0.1,2,6"))


def test_a_merge_cuts_the_track_that_goes_on():
    tracks = read_tracks(FILES / "utrack_merge.mat", **SIZE, **RATE)
    spans = tracks.groupby("track")["frame"].agg(["min", "max"])
    assert len(spans) == 3
    assert spans.to_numpy().tolist()[:2] == [[5, 24], [25, 44]]

"""A file that a release read correctly is still read. A check may doubt it, but not refuse it."""

import pandas as pd
import pytest
from cargos import ROOT

from tugcore import read_tracks

FILES = ROOT / "tests/promises/00da922/tracks"
PAIR = [[1.0, 1.1, 1.2], [5.0, 4.9, 4.8]]
POINTS = "1,0,1.0{a}|1,1,1.1{b}|1,2,1.2{a}|2,0,5.0{c}|2,1,4.9{c}|2,2,4.8{c}"
PLAIN = "track,frame,x (um)|" + POINTS.format(a="", b="", c="")


def positions(source):
    tracks = read_tracks(source, frame_rate=10)
    return [own.round(9).tolist() for _, own in tracks.groupby("track", sort=False)["x"]]


@pytest.mark.parametrize(
    ("name", "doubt"),
    [
        ("tracks_deleted.xml", "states 5 tracks, but has 2"),
        ("imaris_sets.csv", "differ in 'Set 1'"),
    ],
)
def test_a_trackers_file(name, doubt):
    with pytest.warns(UserWarning, match=doubt):
        assert positions(FILES / name) == PAIR


@pytest.mark.parametrize(
    ("lines", "doubt"),
    [
        (f"3 tracks|{PLAIN}", "states 3 tracks, but there are 2"),
        (f"Anterograde is to the left|{PLAIN}", "set plus_end to match"),
        ("track,frame,x (um),buffer|" + POINTS.format(a=",low", b=",low", c=",high"), "pooled"),
        ("track,frame,x (um),phase|" + POINTS.format(a=",run", b=",stop", c=",run"), "pooled"),
    ],
)
def test_a_table(tmp_path, lines, doubt):
    (tmp_path / "tracks.csv").write_text(lines.replace("|", "\n"))
    with pytest.warns(UserWarning, match=doubt):
        assert positions(tmp_path / "tracks.csv") == PAIR


def test_points_that_were_deleted_from_a_track(tmp_path):
    text = (FILES / "tracks_deleted.xml").read_text(encoding="utf-8")
    edited = text.replace('nTracks="5"', 'nTracks="2"').replace('nSpots="3"', 'nSpots="4"')
    (tmp_path / "tracks.xml").write_text(edited, encoding="utf-8")
    with pytest.warns(UserWarning, match="states 4 points, but has 3"):
        assert positions(tmp_path / "tracks.xml") == PAIR


def test_tracks_among_many_single_spots():
    ids = [1, 1, 1, *range(2, 50)]
    table = pd.DataFrame({"track": ids, "frame": [0, 1, 2] + [0] * 48, "x (um)": 1.0})
    with pytest.warns(UserWarning, match="48 tracks have only one point"):
        assert len(positions(table)) == 49


def test_files_of_which_only_some_name_a_condition():
    table = pd.DataFrame({"track": 1, "frame": [0, 1, 2], "x (um)": PAIR[0]})
    with pytest.warns(UserWarning, match="so all are pooled"):
        assert positions([table, table.assign(genotype="WT")]) == [PAIR[0]] * 2

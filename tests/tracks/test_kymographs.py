"""The exports of kymograph tools, with what each file knows."""

import json
import shutil

import pandas as pd
import pytest
import yaml
from cargos import ROOT

from tugcore import InputError, measure_tracks, read_tracks
from tugcore.targets.tracks.starter import starter_for

FILES = ROOT / "tests/tracks/files"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    ("name", "frame_rate", "velocities"),
    [
        ("kymobutler_simplified_rois.zip", 5, [0.16, 0.16]),
        ("kymobutler_simplified_medium.zip", 5, [0.24, 0.24]),
        ("freehand.zip", 5, [0.16]),
        ("kymotoolbox_slanted.csv", None, [0.24]),
        ("slow_Puncta_1_raw.txt", 5, [0.16]),
        ("leftward_Puncta_1_raw.txt", 1, [0.32]),
    ],
)
def test_a_steady_run_is_one_run(name, frame_rate, velocities):
    segments = measure_tracks(read_tracks(FILES / name, 0.16, frame_rate)).segments
    assert segments["velocity"].tolist() == pytest.approx(velocities, rel=0.01)
    assert set(segments["direction"]) == {1}


def test_steps_of_one_coarse_pixel_are_no_motion():
    with pytest.warns(UserWarning, match="exceeds stationary_threshold"):
        found = measure_tracks(read_tracks(FILES / "one_pixel_step.csv", 0.65, 2))
    assert found.tracks["kind"].tolist() == ["stationary"] * 3


@pytest.mark.parametrize(
    "columns", [None, {"ignore": "column in the kymograph"}, {"x": "column B"}]
)
def test_a_plus_end_that_was_given_in_the_image_stays_right_for_kymolyzer(columns):
    tracks = read_tracks(FILES / "leftward_Puncta_1_raw.txt", 0.16, 1, columns=columns)
    assert measure_tracks(tracks, "-x").segments["velocity"].tolist() == pytest.approx([0.32])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("pixel_size", [None, 0.22, 1])
def test_the_websites_export_is_calibrated_once(pixel_size):
    tracks = read_tracks(FILES / "kymobutler_web_fast.csv", pixel_size)
    assert tracks.loc[0, ["time", "x", "kymograph_pixel"]].tolist() == pytest.approx(
        [0.5, 6.82, 0.22]
    )


@pytest.mark.parametrize(
    ("name", "own", "first"),
    [("kymobutler_web_fast.csv", 0.22, 31), ("pixels_and_nm.csv", 0.08, 25)],
)
def test_another_pixel_size_replaces_that_of_the_file(name, own, first):
    with pytest.warns(UserWarning, match=f"its pixel is {own} µm, but pixel_size is 0.1,"):
        assert read_tracks(FILES / name, 0.1, 4).at[0, "x"] == pytest.approx(0.1 * first)


def test_an_export_that_was_never_calibrated_is_asked_for_both(tmp_path):
    path = tmp_path / "trackCoordinates.csv"
    path.write_text('"t [pixel] #1","x [pixel] #1"\n2.,30.\n3.,34.\n4.,36.\n')
    with pytest.raises(InputError, match=r"pixel_size.* and frame_rate"):
        read_tracks(path)
    assert read_tracks(path, 0.1, 4).loc[0, ["time", "x"]].tolist() == [0.5, 3]


def test_each_kind_of_kymobutlers_json(tmp_path):
    path = tmp_path / "tracks.json"
    points = [{"time": 1, "space": 47}, {"time": 2, "space": 52}]
    for content in ({"ant": [points], "ret": []}, {"tracks": [[[1, 47], [2, 52]]]}):
        path.write_text(json.dumps(content))
        assert read_tracks(path, 1, 2)[["time", "x"]].to_numpy().tolist() == [[0.5, 47], [1, 52]]
    path.write_text('{"settings": 3}')
    with pytest.raises(InputError, match="JSON file that is damaged, or holds no tracks"):
        read_tracks(path, 1, 2)


def test_channels_are_conditions_unless_they_are_ignored():
    path = FILES / "two_channels.zip"
    with pytest.warns(UserWarning, match="columns: {ignore: channel}"):
        assert set(read_tracks(path, 0.16, 10)["condition"]) == {"channel 1", "channel 2"}
    assert "condition" not in read_tracks(path, 0.16, 10, columns={"ignore": "channel"})


def test_flux_is_of_the_cargos_that_move_over_the_whole_movie():
    tracks = read_tracks(FILES / "mostly_still.zip", 0.16, 10)
    found = measure_tracks(tracks, field_length=80).estimates()["value"]
    expected = {
        **{"flux": 2 / 80 / 60, "flux_plus": 1 / 80 / 60, "flux_minus": 1 / 80 / 60},
        **{"flux_reversing": 0, "density": 10 / 80, "density_plus": 1 / 80},
        "density_stationary": 8 / 80,
    }
    assert found[list(expected)].to_dict() == pytest.approx(expected)
    longer = measure_tracks(tracks, field_length=80, movie_duration=120).estimates()["value"]
    assert longer["flux"] == pytest.approx(2 / 80 / 120)
    with pytest.raises(
        InputError, match="movie_duration is 2 s, but the tracks of a movie span 60"
    ):
        measure_tracks(tracks, field_length=80, movie_duration=2)


def test_a_movie_that_no_track_spans_needs_its_duration():
    lines = {"track": [1, 1, 2, 2], "frame": [0, 40, 60, 99], "x": [0, 4, 9, 5], "drawn": True}
    with pytest.warns(UserWarning, match="give movie_duration"):
        measure_tracks(pd.DataFrame(lines).eval("time = frame / 10"), field_length=80)


def test_init_knows_a_tools_copies_and_its_axon_line_from_cargos(tmp_path, monkeypatch):
    shutil.copytree(FILES / "kymolyzer_folder", tmp_path / "cells")
    monkeypatch.chdir(tmp_path)
    folder = tmp_path.joinpath("cells").relative_to(tmp_path)
    for given in ([folder], sorted(folder.glob("*/*.*"))):
        text, said = starter_for(given)
        entry = next(iter(yaml.safe_load(text)["tracks"].values()))
        files = entry["files"]["cells"] if given == [folder] else entry["files"]
        tracks = read_tracks(files, 0.16, 5)
        assert (tracks["track"].nunique(), tracks["replicate"].nunique()) == (3, 1)
        assert entry["plus_end"] == "+x"
        assert any("lines along the axon" in line for line in said)

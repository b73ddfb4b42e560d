"""The pixel grid is no motion: known runs and pauses come back from each tool's kind of output."""

import json
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from cargos import WT2
from roifile import ROI_TYPE, ImagejRoi, roiwrite

from tugcore import film, fit_tracks, measure_tracks, read_tracks

PIXEL, RATE = 0.16, 10
TRACKS = 40
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


class Path(NamedTuple):
    """Vertices in frames and pixels, and the angle of the axon in the image."""

    row: np.ndarray
    column: np.ndarray
    angle: float

    def at(self, rows):
        return np.interp(rows, self.row, self.column)

    def frames(self):
        return np.arange(int(self.row[-1]) + 1)


def random_path(random):
    """Runs of 0.05 to 3 pixels a frame. In each run or pause, a run covers ten pixels or more."""
    ways = [random.integers(-1, 2)]
    while len(ways) < 5:
        ways.append(random.choice([way for way in (-1, 0, 1) if way != ways[-1]]))
    speeds = np.exp(random.uniform(np.log(0.05), np.log(3), len(ways)))
    speeds[random.integers(len(ways))] = random.choice([0.05, 3])
    paces = [speeds[k] if way else min(speeds[max(k - 1, 0) : k + 2]) for k, way in enumerate(ways)]
    frames = np.maximum(10 / np.array(paces), 12) * random.uniform(1, 2, len(ways))
    column = np.cumsum([500 + random.random(), *(ways * speeds * frames)])
    return Path(np.cumsum([0, *frames]), column, random.uniform(0, 2 * np.pi))


def rois(folder, vertices, kind, name):
    lines = [ImagejRoi.frompoints(own, name=name.format(k)) for k, own in enumerate(vertices)]
    for line in lines:
        line.roitype = kind
    roiwrite(folder / "RoiSet.zip", lines)
    return folder / "RoiSet.zip"


def staircase(path):
    return np.column_stack([path.at(path.frames()).round(), path.frames()]).astype(int)


def kymobutler_json(folder, paths):
    tracks = [[{"time": t, "space": x} for x, t in staircase(p).tolist()] for p in paths]
    (folder / "tracks.json").write_text(json.dumps({"tracks": tracks}))
    return folder / "tracks.json"


def kymobutler_website(folder, paths):
    columns = {}
    for k, path in enumerate(paths, start=1):
        x, t = staircase(path).T
        columns |= {f"t [pixel] #{k}": pd.Series(t / RATE), f"x [pixel] #{k}": pd.Series(x * PIXEL)}
    pd.DataFrame(columns).to_csv(folder / "trackCoordinates.csv", index=False)
    return folder / "trackCoordinates.csv"


def simplified(points):
    """A vertex wherever the step changes."""
    return points[np.r_[True, np.diff(points[:, 0], 2) != 0, True]]


def kymobutler_plugin(folder, paths):
    return rois(folder, [simplified(staircase(p)) for p in paths], ROI_TYPE.POLYLINE, "Track_{}")


def renamed_staircases(folder, paths):
    return rois(folder, [simplified(staircase(p)) for p in paths], ROI_TYPE.POLYLINE, "line {}")


def freehand(folder, paths):
    """The mouse reports a whole pixel whenever it has gone a few."""
    vertices = []
    for path in paths:
        gone = np.cumsum([0, *np.hypot(np.diff(path.row), np.diff(path.column))])
        rows = np.interp(np.linspace(0, gone[-1], int(gone[-1] / 2.7)), gone, path.row)
        vertices.append(np.column_stack([path.at(rows), rows]).round().astype(int))
    return rois(folder, vertices, ROI_TYPE.FREELINE, "line {}")


def segmented(folder, paths):
    """With one needless click in the middle of each run and pause."""
    vertices = []
    for path in paths:
        rows = np.sort([*path.row, *(path.row[1:] + path.row[:-1]) / 2])
        vertices.append(np.column_stack([path.at(rows), rows]).round().astype(int))
    return rois(folder, vertices, ROI_TYPE.POLYLINE, "line {}")


def in_image(path, along):
    return 1000 + np.outer(along, [np.cos(path.angle), np.sin(path.angle)])


def kymotoolbox(folder, paths):
    """It interpolates between the whole pixels of the axon's line."""
    tables = []
    for k, path in enumerate(paths):
        columns = np.arange(1200)
        axon = in_image(path, columns).round()
        x, y = (np.interp(path.at(path.frames()), columns, axis) for axis in axon.T)
        own = {"Kymo_nb": k, "Time_(sec)": path.frames() / RATE, "x": x, "y": y}
        tables.append(pd.DataFrame(own))
    pd.concat(tables).to_csv(folder / "coordinates.csv", index=False)
    return folder / "coordinates.csv"


def kymolyzer(folder, paths):
    files = [folder / f"axon_Puncta_{k}_raw.txt" for k in range(len(paths))]
    for file, path in zip(files, paths, strict=True):
        column, row = staircase(path).T
        np.savetxt(file, np.column_stack([row, in_image(path, column), column]), "%g", "\t")
    return files


def manual_tracking(folder, paths):
    tables = []
    for k, path in enumerate(paths):
        x, y = in_image(path, path.at(path.frames())).round().T
        tables.append(pd.DataFrame({"track": k, "frame": path.frames(), "x": x, "y": y}))
    return pd.concat(tables)


TOOLS = [
    *(kymobutler_json, kymobutler_website, kymobutler_plugin, renamed_staircases),
    *(freehand, segmented, kymotoolbox, kymolyzer, manual_tracking),
]


@pytest.mark.parametrize("tool", TOOLS)
def test_known_runs_and_pauses_come_back(tmp_path, tool):
    random = np.random.default_rng(TOOLS.index(tool))
    paths = [random_path(random) for _ in range(TRACKS)]
    tracks = read_tracks(tool(tmp_path, paths), PIXEL, RATE)
    plus_end = (1000 * PIXEL, 1000 * PIXEL) if "y" in tracks else "+x"
    found = measure_tracks(tracks, plus_end).segments.groupby("track", sort=False)
    speeds = []
    for path, (_, segments) in zip(paths, found, strict=True):
        moved = np.diff(path.column)
        assert segments["direction"].tolist() == np.sign(moved).tolist()
        # Each end of a run is known to a pixel, and to the frame in which it lies.
        truth = moved / np.diff(path.row)
        allowed = 2 * (1 + np.abs(truth))
        runs = moved != 0
        assert (np.abs(segments["length"] / PIXEL - np.abs(moved)) < allowed)[runs].all()
        speeds += list(segments["velocity"][runs] / (PIXEL * RATE) / truth[runs])
    assert speeds == pytest.approx(np.ones(len(speeds)), abs=0.2)  # two pixels of ten
    assert np.mean(speeds) == pytest.approx(1, abs=4 * np.std(speeds) / len(speeds) ** 0.5 + 0.003)


@pytest.mark.parametrize("tool", [kymobutler_json, kymobutler_plugin, freehand, kymolyzer])
def test_a_step_of_one_pixel_is_no_run_and_one_of_three_is(tmp_path, tool):
    rows = np.array([0, 60, 61, 130])
    paths = [Path(rows, 50.0 + np.array([0, 0, step, step]), 0) for step in (1, 3)]
    with pytest.warns(UserWarning, match="a pixel of 0.8 µm exceeds stationary_threshold"):
        found = measure_tracks(read_tracks(tool(tmp_path, paths), 0.8, RATE))
    assert found.tracks["kind"].tolist() == ["stationary", "plus"]
    assert found.segments["direction"].tolist() == [0, 0, 1, 0]


def test_a_spot_that_flickers_between_two_pixels_stands_still():
    random = np.random.default_rng(1)
    x = 50 + np.cumsum(random.random((20, 200)) < 0.1, axis=1) % 2
    track, frame = np.indices(x.shape).reshape(2, -1)
    table = pd.DataFrame({"track_id": track, "time": frame, "space": x.ravel()})
    found = measure_tracks(read_tracks(table, 0.8, 5))
    assert set(found.tracks["kind"]) == {"stationary"}
    assert not found.segments["direction"].any()


def test_the_plugins_lines_are_fitted_like_the_tracks_that_they_came_from(tmp_path):
    filmed = film(WT2.changed({"n_both": 2}), tracks=40, frames=200, frame_rate=RATE, noise=0.03)
    filmed["x"] = (filmed["x"] / 0.1).round() + 500
    points = [own[["x", "frame"]].to_numpy(int) for _, own in filmed.groupby("track")]
    lines = rois(tmp_path, map(simplified, points), ROI_TYPE.POLYLINE, "Track_{}")
    fits = [
        fit_tracks(read_tracks(source, 0.1, RATE), WT2.changed({"n_both": 2}), ["binding_rate"])
        for source in (lines, filmed)
    ]
    of_lines, of_tracks = (each.cargo.plus.binding_rate for each in fits)
    assert of_lines == pytest.approx(of_tracks, rel=1e-3)


def test_a_run_in_coarse_pixels_does_not_reverse_where_its_speed_changes(tmp_path):
    random = np.random.default_rng(2)
    rows = np.arange(0, 200, 20)
    speeds = random.uniform(0, 1, (30, len(rows)))
    paths = [Path(rows, 50 + np.cumsum(20 * own), 0) for own in speeds]
    found = measure_tracks(read_tracks(kymobutler_json(tmp_path, paths), 0.8, 5))
    assert set(found.tracks["kind"]) == {"plus"}

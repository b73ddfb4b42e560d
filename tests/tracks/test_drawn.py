"""Lines drawn on a kymograph: their vertices are the runs."""

import numpy as np
import pandas as pd
import pytest
from cargos import WT2
from roifile import ROI_TYPE, ImagejRoi, roiwrite

from tugcore import (
    InputError,
    compare_tracks,
    film,
    fit_conditions,
    fit_tracks,
    measure_tracks,
    read_tracks,
)

CALIBRATION = {"pixel_size": 0.1, "frame_rate": 10}
# Column and row: a pause, 2 µm plus in 2 s, a pause of 3 s, 0.6 µm minus in 1.2 s, and a pause.
VERTICES = np.array([(10, 0), (10, 10), (30, 30), (30, 60), (24, 72), (24, 80)])
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def line(vertices, name, kind=ROI_TYPE.POLYLINE):
    roi = ImagejRoi.frompoints(vertices, name=name)
    roi.roitype = kind
    return roi


def drawn(tmp_path, rois, name="RoiSet.zip"):
    roiwrite(tmp_path / name, rois)
    return read_tracks(tmp_path / name, **CALIBRATION)


@pytest.mark.parametrize("order", [1, -1], ids=["downwards", "upwards"])
def test_the_vertices_are_the_runs(tmp_path, order):
    found = measure_tracks(drawn(tmp_path, line(VERTICES[::order], "a"), "a.roi"))
    assert found.segments["direction"].tolist() == [0, 1, 0, -1, 0]
    assert found.segments["duration"].tolist() == pytest.approx([1, 2, 3, 1.2, 0.8])
    assert found.tracks[["noise", "kind"]].to_numpy().tolist() == [[0, "reversing"]]
    value = found.summary()["value"]
    assert value[["run_length_plus", "run_length_minus"]].tolist() == pytest.approx([2, 0.6])
    assert value[["run_velocity_plus", "run_velocity_minus"]].tolist() == pytest.approx([1, 0.5])


def test_a_straight_line_is_a_track_and_a_box_is_none(tmp_path):
    straight = ImagejRoi(roitype=ROI_TYPE.LINE, x1=5, y1=0, x2=25, y2=4, name="straight")
    box = ImagejRoi(roitype=ROI_TYPE.RECT, right=9, bottom=9, name="box")
    with pytest.warns(UserWarning, match="no lines.*box"):
        found = measure_tracks(drawn(tmp_path, [straight, box]))
    assert found.segments["velocity"].tolist() == pytest.approx([5])


def test_a_line_that_turns_back_in_time_is_refused(tmp_path):
    with pytest.raises(InputError, match="'bent' turns back in time"):
        drawn(tmp_path, [line([(0, 0), (5, 30), (9, 10), (12, 40)], "bent")])


def test_drawn_lines_leave_filmed_tracks_as_they_are(tmp_path):
    filmed = film(WT2, tracks=30, frames=200, noise=0.015)
    both = pd.concat([filmed, drawn(tmp_path, [line(VERTICES, "a")])])
    segments = measure_tracks(both).segments
    assert segments.query("track == 'a'")["direction"].tolist() == [0, 1, 0, -1, 0]
    assert segments.query("track != 'a'")["length"].sum() == pytest.approx(
        measure_tracks(filmed).segments["length"].sum(), rel=0.01
    )


def test_they_are_compared_but_never_fitted(tmp_path):
    pair = {
        name: drawn(tmp_path, [line(VERTICES * (k, 1), "a"), line(VERTICES * (k, 1), "b")], name)
        for name, k in [("slow.zip", 1), ("fast.zip", 2)]
    }
    difference = compare_tracks(pair).table.at[("fast.zip", "run_velocity_plus"), "difference"]
    assert difference == pytest.approx(1)
    with pytest.raises(InputError, match="drawn by hand cannot be fitted, since"):
        fit_tracks(pair["slow.zip"], WT2, ["binding_rate"])
    with pytest.raises(InputError, match="drawn by hand cannot be fitted, since"):
        fit_conditions(pair, WT2, shared=["binding_rate"])

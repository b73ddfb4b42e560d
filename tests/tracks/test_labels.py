"""Replicates and conditions, as files and their columns name them."""

import pandas as pd
import pytest

from tugcore import InputError, read_tracks

pytestmark = pytest.mark.filterwarnings("error")


def write(path, **labels):
    """One track of three points for each row of labels. They all have the id 1."""
    rows = pd.DataFrame(labels or {"note": [""]})
    points = pd.DataFrame({"track": 1, "frame": [0, 1, 2], "x": [1, 2, 3]})
    path.parent.mkdir(exist_ok=True, parents=True)
    rows.merge(points, how="cross").to_csv(path, index=False)
    return path


def by_track(source, column="replicate", **options):
    tracks = read_tracks(source, **{"pixel_size": 1, "frame_rate": 10, **options})
    assert set(tracks.groupby("track").size()) == {3}
    return list(tracks.drop_duplicates("track")[column])


@pytest.mark.parametrize(
    "heading", ["replicate", "Cell", "cell ID", "movie", "File", "axon", "Neuron", "kymograph"]
)
def test_the_usual_names_of_a_replicate(tmp_path, heading):
    assert by_track(write(tmp_path / "a.csv", **{heading: [7, 8]})) == ["7", "8"]


def test_conditions_part_tracks_and_join_into_one_name(tmp_path):
    path = write(
        tmp_path / "a.csv", Genotype=["wt", "wt", "ko"], treatment=["None", "drug", "None"], cell=1
    )
    assert by_track(path, "condition") == ["wt None", "wt drug", "ko None"]


def test_a_trackers_own_table_keeps_them_too():
    table = pd.DataFrame({"frame": range(6), "x": 1.0, "mass": 9, "particle": 0})
    assert by_track(table.assign(movie=list("aaabbb"))) == ["a", "b"]
    one_image_a_frame = table.assign(file=[f"image{k}.tif" for k in range(6)])
    assert list(read_tracks(one_image_a_frame, 1, 10)) == ["track", "frame", "time", "x"]


def test_blank_labels(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("cell,track,frame,x\nA,1,0,1\n,1,1,1\n,1,2,1\nB,1,0,1\n,1,1,1\n,1,2,1\n")
    assert by_track(path) == ["A", "B"]
    with pytest.warns(UserWarning, match="3 rows have no treatment"):
        assert by_track(write(path, treatment=["", "drug"]), "condition") == ["(blank)", "drug"]


def test_an_empty_column_is_no_label_and_a_label_may_be_typed_loosely(tmp_path):
    path = tmp_path / "a.csv"
    rows = ",wild type,1,0,1\n,Wild\u00a0type,1,1,1\n,wild  type ,1,2,1\n"
    path.write_text(f"cell,genotype,track,frame,x\n{rows}", encoding="utf-8")
    assert by_track(path, "condition") == ["wild type"]


def test_each_file_is_a_replicate_unless_a_key_says_otherwise(tmp_path):
    for day, name, animal in (("mon", "a", "m1"), ("mon", "b", "m2"), ("tue", "a", "m2")):
        write(tmp_path / day / f"{name}.csv", animal=[animal])
    files = tmp_path / "*/*.csv"
    assert by_track(files) == ["mon/a", "mon/b", "tue/a"]
    assert by_track(files, replicate="folder") == ["mon", "mon", "tue"]
    assert by_track(files, replicate="animal") == ["m1", "m2", "m2"]
    assert by_track(files, "movie", replicate="animal") == ["mon/a", "mon/b", "tue/a"]
    with pytest.raises(InputError, match="did you mean 'animal'"):
        by_track(files, replicate="anmal")


def test_cells_of_different_files_are_different_cells(tmp_path):
    files = [write(tmp_path / f"{name}.csv", cell=[1, 2]) for name in "ab"]
    assert by_track(files) == ["a/1", "a/2", "b/1", "b/2"]
    assert by_track(files, replicate="file") == ["a", "a", "b", "b"]


def test_of_nested_columns_the_coarsest_is_the_replicate(tmp_path):
    path = write(tmp_path / "a.csv", movie=[1, 2, 3], neuron=["x", "x", "y"])
    with pytest.warns(UserWarning, match="each neuron is taken as a replicate"):
        assert by_track(path) == ["x", "x", "y"]
    assert by_track(path, replicate="movie") == ["1", "2", "3"]


def test_each_file_may_have_its_own_calibration(tmp_path):
    files = [write(tmp_path / f"axon{k}.csv") for k in (1, 2)]
    sizes, rates = {"axon1.csv": 0.1, "axon2": 0.2}, {"*1.csv": 10, "*2.csv": 5}
    last = read_tracks(files, sizes, rates).groupby("replicate").last()
    assert [*last["x"], *last["time"]] == pytest.approx([0.3, 0.6, 0.2, 0.4])
    with pytest.raises(InputError, match="'axon3' names none of the files"):
        read_tracks(files, {"axon1": 0.1, "axon3": 0.2}, 10)
    with pytest.raises(InputError, match=r"axon2\.csv: .* give pixel_size"):
        read_tracks(files, {"axon1": 0.1}, 10)
    with pytest.raises(InputError, match="given by both"):
        read_tracks(files, {"axon1": 0.1, "axon*": 0.2}, 10)

import h5py
import numpy as np
import pandas as pd
import pytest

from tugcore import InputError, measure_traces, read_traces
from tugcore.show import Request, show
from tugcore.targets.traces.starter import are_of_traces, starter_for_traces

TIME = np.arange(400) / 200
FORCE = np.round(np.maximum(3 * np.sin(9 * TIME), 0), 3)


def text_of(heading, *columns, separator=",", decimal="."):
    rows = (
        separator.join(f"{v:.8g}".replace(".", decimal) for v in row)
        for row in zip(*columns, strict=True)
    )
    return "\n".join([heading, *rows]) + "\n"


@pytest.fixture
def written(tmp_path):
    def write(text, name="bead.csv", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write


SPELLINGS = {
    "plain": (text_of("time,force", TIME, FORCE), {}),
    "units": (text_of("Time (ms),Force [fN]", TIME * 1e3, FORCE * 1e3), {}),
    "commas": (text_of("t (s);F (pN)", TIME, FORCE, separator=";", decimal=","), {}),
    "unit row": (text_of("# bead 3\nTime\tForce\nms\tpN", TIME * 1e3, FORCE, separator="\t"), {}),
    "settings": (text_of("laser power,50\n\ntime_s,force_pN", TIME, FORCE), {}),
    "position": (text_of("time,x (nm)", TIME, FORCE * 20), {"stiffness": 50}),
    "both": (text_of("time,position (nm),force (pN)", TIME, FORCE * 7, FORCE), {}),
    "no unit": (text_of("time,position", TIME, FORCE / 50), {"stiffness": 50, "unit": "µm"}),
    "no time": (text_of("force", FORCE), {"recorded_rate": 200}),
    "backward": (text_of("time,force", TIME[::-1], FORCE[::-1]), {}),
    "offset": (text_of("time,force", TIME, FORCE + 0.7), {"offset": 0.7}),
    "at rest": (text_of("time,force", TIME, 0.7 - FORCE), {"offset": (0.4, 0.6), "plus_end": "-x"}),
    "named": (text_of("A,B", TIME, FORCE), {"columns": {"time": "A", "force": "column B"}}),
    "fast": (text_of("time,force", np.arange(4000) / 2000, np.repeat(FORCE, 10)), {}),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_each_spelling_gives_the_same_trace(written, name):
    text, options = SPELLINGS[name]
    found = read_traces(written(text), **options)
    assert list(found) == ["trace", "time", "force"]
    assert found[["time", "force"]].to_numpy() == pytest.approx(
        np.column_stack([TIME, FORCE]), abs=1e-7
    )


@pytest.mark.parametrize("rate", [781.25, 1300, 10_000])
def test_rounded_times_are_no_gaps(written, rate):
    time = np.arange(int(2 * rate)) / rate
    found = read_traces(written(text_of("time,force", time.round(3), np.sin(3 * time))))
    assert found["force"].to_numpy() == pytest.approx(
        np.sin(3 * found["time"].to_numpy()), abs=0.01
    )
    assert len(found) in (399, 400)


def test_the_commonest_force_can_be_the_offset(written):
    path = written(text_of("time,force", TIME, FORCE + 1))
    with pytest.warns(UserWarning, match="the bead rests at 1.0 pN"):
        measure_traces(read_traces(path))
    assert read_traces(path, offset="peak")["force"].to_numpy() == pytest.approx(FORCE, abs=0.02)


def test_columns_and_files_are_traces(written):
    first = written(text_of("time,bead 1 (pN),bead 2 (pN)", TIME, FORCE, -FORCE), "a.csv")
    second = written(text_of("time,force", TIME, 2 * FORCE), "b.csv")
    found = read_traces([first, second]).groupby(["replicate", "trace"], observed=True)["force"]
    expected = {("a", "a/bead_1"): 1, ("a", "a/bead_2"): -1, ("b", "b"): 2}
    assert (found.sum() / FORCE.sum()).to_dict() == pytest.approx(expected)


def test_labels_part_a_long_table():
    one = pd.DataFrame({"time": TIME, "force": FORCE})
    parts = [one.assign(bead=1, cell=c, genotype=g) for g in ("wt", "ko") for c in "ab"]
    found = read_traces(pd.concat(parts))
    assert [found[name].nunique() for name in ("trace", "replicate", "condition")] == [4, 2, 2]
    with pytest.warns(UserWarning, match="misspelt label"):
        read_traces(pd.concat([*parts, parts[0].head(1).assign(genotype="wt.")]))


def test_only_the_microtubules_axis_is_read(written):
    path = written(text_of("time,Force 1x,Force 1y", TIME, FORCE / 9, FORCE))
    assert read_traces(path, plus_end="+y")["force"].to_numpy() == pytest.approx(FORCE)
    with pytest.warns(UserWarning, match="only 11% of each force is read.*'plus_end: 84'"):
        read_traces(path)


def test_a_short_gap_is_filled_and_a_long_one_kept(written):
    kept = np.delete(np.arange(400), [100, *range(200, 250)])
    with pytest.warns(UserWarning, match="gaps"):
        found = read_traces(written(text_of("time,force", TIME[kept], FORCE[kept])))
    assert found["time"].to_numpy() == pytest.approx(np.delete(TIME, range(200, 250)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (text_of("time,x (nm)", TIME, FORCE), "stiffness"),
        (text_of("time,x", TIME, FORCE), "no unit"),
        (text_of("time,force (V)", TIME, FORCE), "calibrate"),
        (text_of("time,force", TIME, FORCE * 1e-12), "unit"),
        (text_of("time,signal", TIME, FORCE), "no column of forces"),
        (text_of("time,force", TIME, FORCE) + "2,oops\n", "row 402"),
        ("time,force\n", "no samples"),
    ],
    ids=lambda value: value[:18],
)
def test_refusals_name_the_file(written, text, message):
    with pytest.raises(InputError, match=f"bead.csv: .*{message}"):
        read_traces(written(text))


def test_bluelakes_layout(tmp_path):
    path = tmp_path / "marker.h5"
    with h5py.File(path, "w") as file:
        for name, factor in (("Force 1x", 1), ("Force 1y", 0.1), ("Force 2x", -1)):
            file[f"Force HF/{name}"] = factor * np.repeat(FORCE, 50)
            file[f"Force HF/{name}"].attrs["Sample rate (Hz)"] = 10_000
    with pytest.warns(UserWarning, match="only Force 1x is read"):
        assert read_traces(path)["force"].to_numpy() == pytest.approx(FORCE, abs=1e-9)
    with pytest.warns(UserWarning, match="set 'plus_end: 6'"):
        read_traces(path, plus_end="+y")
    other = read_traces(path, columns={"force": "Force 2x"})
    assert other["force"].to_numpy() == pytest.approx(-FORCE, abs=1e-9)
    assert "Bluelake" in show(Request(path)).text

    with h5py.File(path, "w") as file:
        stamps = 1_600_000_000 * 10**9 + 5_000_000 * np.arange(400)
        file["Force LF/Force 1x"] = np.rec.fromarrays([stamps, FORCE], names="Timestamp,Value")
    assert read_traces(path)["time"].to_numpy() == pytest.approx(TIME)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="damaged"):
        read_traces(path)


def test_show_and_init_know_traces(written):
    bead = written(text_of("Time (s),Bead position (nm)", TIME, 20 * FORCE))
    assert "Still needed: stiffness" in show(Request(bead)).text
    assert are_of_traces([bead])
    assert "stiffness: null   # NEEDED" in starter_for_traces([bead])[0]
    assert not are_of_traces([written(text_of("time,x (nm)", TIME, FORCE), "track.csv")])

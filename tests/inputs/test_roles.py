"""Every part of a table gets a role, the checks pass before averaging, and `columns` settles it."""

import gzip
import pickle
import re
import warnings
import zipfile

import pytest
import yaml
from cargos import ROOT

from tugcore import InputError, read_measurements, read_tracks
from tugcore.inputs import text
from tugcore.inputs.columns import read_velocity_table

FILES = ROOT / "tests/inputs/files"
PLUS, MINUS = "run_length_plus", "run_length_minus"
FAST, BACK = "run_velocity_plus", "run_velocity_minus"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# For each condition in the file, some of its values; a pair has the error too.
RIGHT = {
    "total_row.csv": {"data": {PLUS: 0.84, MINUS: 0.62}},
    "mean_rows.csv": {"WT": {PLUS: 0.84}},
    "bare_footer.xlsx": {"data": {FAST: 1.15, BACK: 0.75}},
    "excluded_value.csv": {"data": {FAST: 1.1}},
    "experiment_column.csv": {"control": {PLUS: 0.84}, "dynein RNAi": {PLUS: 1.42}},
    "blank_drug.csv": {"WT": {PLUS: 0.84}, "WT ciliobrevin": {PLUS: 0.42}, "KO": {PLUS: 0.64}},
    "sample_ids.csv": {"WT": {PLUS: 0.84}, "KO": {PLUS: 0.42}},
    "sheet_a_panel.xlsx": {"WT": {PLUS: 0.84, FAST: 1.1}, "KO": {PLUS: 0.42, FAST: 0.7}},
    "dose.csv": {f"Nocodazole {d} μM": {FAST: v} for d, v in [(0, 1.2), (5, 0.8), (10, 0.4)]},
    "pause_and_sd.csv": {"WT": {PLUS: (0.84, 0.05), "pause_time": (0.6, 0.03)}},
    "direction_sections.csv": {"WT": {PLUS: 1.2, MINUS: 1.0}, "KO": {FAST: 0.7, BACK: 0.5}},
    "source_data.xlsx": {"WT": {PLUS: (1.175, 0.125)}, "KO": {PLUS: (0.7, 0.0577)}},
    "prism_descriptive.csv": {"WT": {PLUS: (1.2, 0.1)}, "KO": {PLUS: (0.8, 0.08)}},
    "dplyr_summary.csv": {"WT": {FAST: (1.2, 0.1), BACK: (0.9, 0.1)}, "KO": {FAST: 0.8}},
    "events_a_minute.csv": {"WT": {"paused_fraction": 0.31, "pause_frequency": 0.1033}},
    "plus_minus_column.csv": {"WT": {PLUS: (0.84, 0.05), MINUS: (0.62, 0.04)}},
    "merged_error.xlsx": {"control": {PLUS: (0.84, 0.05), MINUS: (0.62, 0.05)}},
    "banner.csv": {"data": {PLUS: 0.84}},
    "merged_title.xlsx": {"WT": {PLUS: 0.501}},
}


def check(found, right):
    assert list(found) == list(right)
    for condition, quantities in right.items():
        for quantity, value in quantities.items():
            read = found[condition][quantity]
            ours = read if isinstance(value, tuple) else read.value
            assert ours == pytest.approx(value, rel=2e-3)


def suggested(source, **options):
    """The first line of config in the refusal."""
    with pytest.raises(InputError) as refusal:
        read_measurements(source, **options)
    return yaml.safe_load(re.search(r"columns: \{.*?\}", str(refusal.value))[0])


def table(tmp_path, lines):
    path = tmp_path / "table.csv"
    path.write_text(lines.replace("|", "\n"), encoding="utf-8")
    return path


@pytest.mark.parametrize("name", RIGHT)
def test_a_lab_table_is_read_right(name):
    check(read_measurements(FILES / name), RIGHT[name])


def test_a_clock_is_no_run_time():
    assert set(read_measurements(FILES / "timestamp.csv")["data"]) == {PLUS, MINUS, FAST, BACK}


@pytest.mark.parametrize("name", ["law_unit_in_comment", "law_with_sem", "law_unit_suffix"])
def test_a_law_has_the_same_units_as_any_table(name):
    assert read_velocity_table(FILES / f"{name}.csv") == [(0, 0.8), (3, 0.4), (6, 0)]


@pytest.mark.parametrize(
    ("name", "cause", "columns", "right"),
    [
        ("histogram.csv", "histogram", {"weight": "Count"}, {"data": {PLUS: 130.5 / 218}}),
        ("median_title.csv", "Median", {"ignore": "row 1"}, {"WT": {FAST: 1.1}}),
        (
            "pausing_time_bare.csv",
            "pausing_time",
            {"pause time (s)": "pausing_time"},
            {"WT": {"pause_time": 0.6}},
        ),
        ("pixel_title.csv", "pixels/frame", {"ignore": "row 1"}, {"WT": {FAST: 2.1}}),
    ],
)
def test_what_is_unclear_is_asked_and_a_key_settles_it(name, cause, columns, right):
    with pytest.raises(InputError, match=f"{cause}.*columns: "):
        read_measurements(FILES / name)
    check(read_measurements(FILES / name, columns=columns), right)


@pytest.mark.parametrize(
    ("lines", "right"),
    [
        (
            "Run length plus (um),Buffer|1,high|2,high|3,high|4,low|5,low|9,low",
            {"high": {PLUS: 2}, "low": {PLUS: 6}},
        ),
        ("Normalised to control|Genotype,Run length plus (um)|WT,1.5", {"WT": {PLUS: 1.5}}),
        ("Genotype,Run length plus (um)|WT,1.5|KO,broken", {"WT": {PLUS: 1.5}}),
        ("Time,Run length plus (um)|5,1.5|10,1.2|15,0.7", {"5": {}, "10": {}, "15": {PLUS: 0.7}}),
        (
            "Run,Run length plus (um),Note|1,1,|2,3,|3,9,excluded|4,2,",
            {"data": {PLUS: 2}},
        ),
    ],
)
def test_the_line_in_a_refusal_settles_it(tmp_path, lines, right):
    path = table(tmp_path, lines)
    check(read_measurements(path, **suggested(path)), right)


def test_columns_wins_over_a_known_heading(tmp_path):
    path = table(tmp_path, "Genotype,Cell,Run length plus (um)|WT,a,1|KO,a,2|WT,b,4|KO,b,6")
    found = read_measurements(path, columns={"condition": "Cell", "replicate": "Genotype"})
    check(found, {"a": {PLUS: 1.5}, "b": {PLUS: 5}})
    found = read_measurements(path, columns={"run velocity minus (nm/s)": "column C"})
    check(found, {"WT": {BACK: 0.0025}, "KO": {BACK: 0.004}})


def test_a_gzipped_table_is_the_same(tmp_path):
    packed = tmp_path / "table.csv.gz"
    packed.write_bytes(gzip.compress((FILES / "dose.csv").read_bytes()))
    assert read_measurements(packed) == read_measurements(FILES / "dose.csv")


class Trap:
    def __reduce__(self):
        return pytest.fail, ("it was unpickled",)


@pytest.mark.parametrize("reader", [read_measurements, read_tracks, read_velocity_table])
@pytest.mark.parametrize(
    ("data", "named"),
    [
        (pickle.dumps(Trap()), "pickle.*to_csv"),
        (b"II*\0" + bytes(99), "TIFF.*track it first"),
        (b"\x89HDF\r\n" + bytes(99), "HDF5.*export"),
        (bytes(range(1, 256)) * 4, "binary file.*export"),
    ],
    ids=["pickle", "tiff", "hdf5", "unknown"],
)
def test_a_binary_file_is_named(tmp_path, reader, data, named):
    path = tmp_path / "data.csv"
    path.write_bytes(data)
    with pytest.raises(InputError, match=f"data.csv: is .*{named}"):
        reader(path)


def test_a_workbook_that_unpacks_too_far_names_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_UNPACKED", 1e6)
    with zipfile.ZipFile(tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(2_000_000))
    with warnings.catch_warnings(action="error"), pytest.raises(InputError, match="limit of 1 MB"):
        read_measurements(tmp_path / "large.xlsx")


def test_samples_of_one_condition_may_differ_in_letter_case(tmp_path):
    (tmp_path / "a.csv").write_text("Genotype,Pause time (s)\nWT,1\nwt,2\nWT,6\n")
    assert read_measurements(tmp_path / "a.csv")["WT"]["pause_time"].value == 3


def test_a_dash_in_a_row_of_units_leaves_the_headings_unit(tmp_path):
    (tmp_path / "law.csv").write_text("force,velocity (nm/s)\npN,-\n0,500\n2,0\n")
    assert read_velocity_table(tmp_path / "law.csv") == [(0, 0.5), (2, 0)]
    (tmp_path / "t.csv").write_text("track,time,x (nm)\n-,ms,-\n1,0,0\n1,100,50\n")
    assert read_tracks(tmp_path / "t.csv")[["time", "x"]].iloc[1].tolist() == [0.1, 0.05]

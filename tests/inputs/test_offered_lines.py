"""Each line of config in a refusal works: it leads to the right result, or to another question.

A line with a word in capitals, such as HEADING, is a form for the user to fill in.
"""

import re

import pytest
import yaml
from cargos import ROOT

from tugcore import InputError, read_measurements, read_tracks

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
MOST_QUESTIONS = 6
Q = "Run length plus (um)"


def offered(message):
    lines = [yaml.safe_load(line) for line in re.findall(r"columns: (\{.*?\})(?![\w\"])", message)]
    return [line for line in lines if not re.search("HEADING|QUANTITY|DIRECTION", str(line))]


def joined(chosen, line):
    def listed(value):
        return value if isinstance(value, list) else [value]

    roles = {*chosen, *line}
    return {role: [*chosen.get(role, []), *listed(line.get(role, []))] for role in roles}


def endings(read, chosen=None, asked=()):
    """Every result that following the offered lines leads to. None where only a form is left."""
    try:
        return [read(chosen)]
    except InputError as refusal:
        message = str(refusal)
    assert message not in asked, f"{chosen} changed nothing: {message}"
    assert "columns: there is no" not in message and "unknown role" not in message
    assert len(asked) < MOST_QUESTIONS, asked
    further = [joined(chosen or {}, line) for line in offered(message)]
    return [end for own in further for end in endings(read, own, (*asked, message))] or [None]


def written(tmp_path, lines):
    path = tmp_path / "table.csv"
    path.write_text(lines.replace("|", "\n"), encoding="utf-8")
    return path


TWO = [[1, 2], [5, 6]]


@pytest.mark.parametrize(
    ("lines", "right"),
    [
        ("track,t (s),x (um),buffer|1,0,1,a|1,1,2,a|1,0,5,b|1,1,6,b", TWO),
        ("Normalised positions|track,t (s),x (um)|1,0,1|1,1,2", [[1, 2]]),
        ("track,t (s),x (um)|1,0,1|1,1,lost|1,2,3", [[1, 3]]),
        ("track,t (s),along (um)|1,0,1|1,1,2", [[1, 2]]),
        ("track,since start (ms),x (um)|1,0,1|1,500,2", [[1, 2]]),
        ("which,t (s),x (um)|1,0,1|1,1,2|2,0,5|2,1,6", TWO),
        ("t (s),x1 (um),x2 (um)|0,1,5|1,lost,6|2,3,7", [[1, 3], [5, 6, 7]]),
        ("t (s),x1 (um),t (s),x2 (um)|0,1,0,5|1,2,1,6|Total,3,2,11", TWO),
        ("track,t (frames),x (um)|1,0,1|1,0.25,2|2,0,5|2,0.25,6", TWO),
        ("track,slice,x (um)|1,0,1|1,0.25,2", [[1, 2]]),
        ("track,t,x (um)|1,0,1|1,20,2|1,50,3|1,130,4|1,136,5", [[1, 2, 3, 4, 5]]),
        ("track,t (s),x (um)|1,0,1|1,1,2|track,t (s),x (um)|2,0,5|2,1,6", TWO),
        ("track,t (s),x (um)|1,0,1|1,1,2|second movie|2,0,5|2,1,6", TWO),
        ("In nm or (um)|track,t (s),x (um)|1,0,1|1,1,2|Total 3 of them|2,0,5|2,1,6", TWO),
        # No column is named on a guess: one of these would be wrong, or lose a track.
        ("t (s),first (um),second (um)|0,1,5|1,2,6", None),
        ("track,kind,x (um)|1,spot,1|1,spot,2", None),
        ("track,t (s),brightness|1,0,900|1,1,800", None),
    ],
)
def test_in_tracks(tmp_path, lines, right):
    path = written(tmp_path, lines)

    def read(columns):
        tracks = read_tracks(path, frame_rate=4, columns=columns)
        return [own.tolist() for _, own in tracks.groupby("track", sort=False)["x"]]

    with pytest.raises(InputError):
        read(None)
    assert all(end == right for end in endings(read))


@pytest.mark.parametrize(
    ("lines", "right"),
    [
        (f"Genotype,{Q},Pause time (s)|WT,1,2|KO,broken,3", {"WT": [1, 2], "KO": [3]}),
        (f"Genotype,{Q}|WT,1.5|KO,broken", {"WT": [1.5]}),
        (f"Normalised to control|Genotype,{Q}|WT,1.5", {"WT": [1.5]}),
        ("quantity,value|share_stationary,0.6", {"data": [0.6]}),
        ("Cell,Direction,Velocity|1,to soma,1|2,to soma,2|3,to tip,3", None),
        ("Negative,Stationary,Positive|-0.5,0,1|-0.7,0,1.2", None),
    ],
)
def test_in_tables(tmp_path, lines, right):
    path = written(tmp_path, lines)

    def read(columns):
        found = read_measurements(path, columns=columns)
        return {name: [each.value for each in own.values()] for name, own in found.items()}

    with pytest.raises(InputError):
        read(None)
    assert all(end == right for end in endings(read))


def test_a_form_works_once_it_is_filled_in(tmp_path):
    path = written(tmp_path, "t (s),first (um),second (um)|0,1,5|0.5,2,6")
    assert read_tracks(path, columns={"x": ["first (um)", "second (um)"]})["x"].tolist() == [
        1,
        2,
        5,
        6,
    ]
    path = written(tmp_path, "Cell,Direction,Velocity|1,to soma,1|2,to soma,2|3,to tip,3")
    found = read_measurements(path, columns={"minus": "to soma", "plus": "to tip"})["data"]
    assert [found[f"run_velocity_{team}"].value for team in ("minus", "plus")] == [1.5, 3]


@pytest.mark.parametrize("folder", ["inputs", "tracks"])
def test_no_line_for_any_lab_file_is_a_dead_end(folder):
    reader = read_measurements if folder == "inputs" else read_tracks
    paths = [
        path for path in (ROOT / "tests" / folder / "files").glob("*.*") if path.suffix != ".mat"
    ]
    for path in paths:
        assert endings(lambda columns, path=path: reader(path, columns=columns))


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("single_motor_runs.csv", {"WT": 1.225}),
        ("source_run_lengths.csv", {"WT": 0.382, "Mutant": 0.273}),
    ],
)
def test_single_motors_runs_are_offered_as_attachments(name, right):
    path = ROOT / "tests/inputs/files" / name
    with pytest.raises(InputError, match="land and let go") as refusal:
        read_measurements(path)
    found = read_measurements(path, columns=offered(str(refusal.value))[0])
    distances = {name: own["attachment_distance"].value for name, own in found.items()}
    assert distances == pytest.approx(right, abs=1e-3)

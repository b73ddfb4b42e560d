"""A name means one thing, and a direction without a polarity needs a key."""

import pandas as pd
import pytest
from cargos import ROOT, WT2

from tugcore import InputError, film, measure_tracks, read_measurements
from tugcore.inputs.tables.labels import MEASURABLE

FILES = ROOT / "tests/inputs/files"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def values(source, **options):
    (found,) = read_measurements(source, **options).values()
    return {name: each.value for name, each in found.items()}


def velocities(source, **options):
    found = values(source, **options)
    return [found["run_velocity_plus"], found["run_velocity_minus"]]


def test_none_of_our_names_is_read_as_another():
    tracks = film(WT2, tracks=3, frames=50)
    names = set(MEASURABLE)
    for plus_end in ("+x", "unknown"):
        names |= set(measure_tracks(tracks, plus_end, field_length=1).estimates().index)
    for name in names:
        for text in (name, name.replace("_", " ").capitalize()):
            for table in ({"quantity": [text], "value": [0.5]}, {text: [0.5]}):
                if name in MEASURABLE:
                    assert list(values(pd.DataFrame(table))) == [name]
                else:
                    with pytest.raises(InputError):
                        values(pd.DataFrame(table))


def test_a_share_of_cargos_is_no_share_of_time():
    with pytest.raises(InputError, match="'share_stationary' is a share of the cargos"):
        read_measurements(FILES / "stationary_share.csv")
    with pytest.warns(UserWarning, match="if yours is a share of the cargos"):
        read_measurements(pd.DataFrame({"Stationary fraction": [0.6]}))


@pytest.mark.parametrize(
    ("name", "key", "right"),
    [
        ("forward_backward.csv", "forward", [1.2, 0.7]),
        ("kymobutler_summary.csv", "forward", [1.1, 0.6]),
        ("kymotoolbox_summary.csv", "outward", [1.3, 0.8]),
    ],
)
def test_a_key_says_which_way_is_plus(name, key, right):
    with pytest.raises(InputError, match=f"Set '{key}' to plus or to minus$"):
        read_measurements(FILES / name)
    assert velocities(FILES / name, **{key: "plus"}) == pytest.approx(right)
    assert velocities(FILES / name, **{key: "minus"}) == pytest.approx(right[::-1])


def test_ones_are_plus_with_a_warning_until_the_key_is_given():
    table = pd.DataFrame({"Direction": [1, -1], "Velocity": [1.1, 0.6]})
    with pytest.warns(UserWarning, match="1 is taken as plus.*set 'forward'"):
        assert velocities(table) == [1.1, 0.6]
    assert velocities(table, forward="minus") == [0.6, 1.1]


def test_those_words_keep_their_other_meanings():
    table = {"Quantity": ["Run length plus in (nm)"], "Positive": [800], "Negative": [600]}
    found = read_measurements(pd.DataFrame(table))
    assert {name: own["run_length_plus"].value for name, own in found.items()} == {
        "Positive": 0.8,
        "Negative": 0.6,
    }
    assert values(pd.DataFrame({"Pause time in (s)": [2]})) == {"pause_time": 2}
    assert velocities(
        pd.DataFrame({"Forward speed": [1.1], "Backward speed": [-0.6]}), forward="plus"
    ) == [1.1, 0.6]


def test_rows_of_averages_and_a_longer_column_that_is_ignored():
    assert list(values(FILES / "ave_rows.csv").values()) == pytest.approx([0.84, 0.62])
    columns = {
        "ignore": "Stationary",
        "run velocity plus": "Positive",
        "run velocity minus": "Negative",
    }
    assert velocities(FILES / "ignored_longer_column.csv", columns=columns) == pytest.approx(
        [1.1, 0.6]
    )

"""What the config's `fits` ask for."""

import pytest
from cargos import DEFAULTS

from tugcore import InputError
from tugcore.config.layers import Layers
from tugcore.targets.plans import Plans

RATE, SPEED = "minus.unbinding_rate", "minus.forward_velocity"
TABLE = {"data": "examples/vesicles.csv", "cargo": "wt2"}
TRACKS = {"tracks": "filmed", "cargo": "wt2"}


def planned(**spec):
    config = {"tracks": {"filmed": {"files": "examples/filmed.csv"}}, "fits": {"mine": spec}}
    fits = Plans(Layers(DEFAULTS, overrides=config)).fits
    return {name: fit for name, fit in fits.items() if fit.owner == "mine"}


def searches(fit):
    return {task.key for name, task in fit.choice.needs.items() if name.startswith("search/")}


def test_candidates_without_free_are_also_fitted_in_each_condition_alone():
    fits = planned(**TABLE, which_changed=[RATE, SPEED])
    assert list(fits) == ["mine.control", "mine.treated", "mine"]
    assert list(fits["mine.control"].design.roles.bounds) == [RATE, SPEED]
    assert list(planned(**TABLE, which_changed=RATE, shared=SPEED)) == ["mine"]


@pytest.mark.parametrize("kind", [TABLE, TRACKS, TABLE | {"shared": SPEED}])
def test_every_kind_of_fit_scans_within_one_limit(kind):
    for fit in planned(**kind, free=RATE, starts=2, scan={"n_minus": [3, 4, 5]}).values():
        assert len(searches(fit)) == 6
    with pytest.raises(InputError, match=r"fits\.mine\.scan: 1100 searches are past the limit"):
        planned(**kind, free=RATE, starts=100, scan={"n_minus": list(range(1, 12))})


def test_more_starts_more_numbers_and_another_reference_keep_the_finished_searches():
    joint = TABLE | {"free": RATE, "shared": SPEED}
    before = planned(**joint, starts=1, scan={"n_minus": 4})["mine"]
    more = planned(**joint, starts=2, scan={"n_minus": [3, 4]})["mine"]
    assert searches(before) < searches(more)
    other = planned(**joint, starts=1, scan={"n_minus": 4}, reference="treated")["mine"]
    assert other.choice.key == before.choice.key
    assert other.result.key != before.result.key


def test_a_scan_of_tracks_with_too_many_states_is_refused_at_planning():
    with pytest.raises(InputError, match=r"fits\.mine\.scan: 100 against 100 motors .* limit"):
        planned(**TRACKS, free=RATE, scan={"n_both": [100]})
    assert planned(**TABLE, free=RATE, scan={"n_both": [100]})


def test_a_study_is_checked_by_one_job_and_intervals_change_only_the_last():
    fits = [
        planned(**TRACKS, free=RATE, scan={"n_both": [1, 3, 2]}, intervals=wanted)["mine"]
        for wanted in (True, False, "if_good")
    ]
    assert len({fit.choice.key for fit in fits}) == 1
    assert len({fit.result.key for fit in fits}) == 3
    checking = [t.settings for t in fits[0].choice.needs.values() if t.settings.get("checks_study")]
    assert [each["numbers"] for each in checking] == [{"n_plus": 3, "n_minus": 3}]


def of_tracks_and_traces(tracks, traces, **keys):
    config = {
        "tracks": {"a": {"files": tracks, **keys}},
        "traces": {"b": {"files": traces, "stiffness": 50}},
        "fits": {"mine": {"tracks": "a", "traces": "b", "cargo": "wt2", "free": [RATE]}},
    }
    plans = Plans(Layers(DEFAULTS, overrides=config))
    return plans, [name for name in plans.fits if name.startswith("mine")]


FILMED, BEADS = "examples/filmed.csv", "examples/example_beads/*.csv"


@pytest.mark.parametrize("traces", [BEADS, {"Control": BEADS}])
def test_tracks_and_traces_of_one_condition_make_one_fit(traces):
    plans, fits = of_tracks_and_traces({"control": FILMED}, traces)
    assert (fits, plans.fit_warnings) == (["mine"], [])


def test_tracks_and_traces_of_unlike_names_are_not_parted_in_silence():
    plans, _ = of_tracks_and_traces({"control": FILMED}, {"wt": BEADS})
    assert "the tracks have 'control', but the traces 'wt'" in plans.fit_warnings[0]


def test_an_exposure_for_each_condition():
    files = {name: f"examples/example_cells/{name}/*.csv" for name in ("control", "treated")}
    plans, _ = of_tracks_and_traces(files, BEADS, exposure={"control": "50 ms", "treated": 0.1})
    assert [each.exposure for each in plans.tracks["a"].recorded.values()] == [0.05, 0.1]

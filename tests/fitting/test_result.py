"""What every kind of fit has in common."""

import json
import pickle

import pandas as pd
import pytest
from cargos import ROOT, kinesins

from tugcore import Fit, InputError, film, fit, fit_conditions, fit_tracks
from tugcore.fitting.goodness import chance_of, poor_fit_warning

ONE = kinesins(1, 0)
MEASURED = {"attachment_distance": 2, "attachment_time": 2}
TRACKS = film(kinesins(1, 1), tracks=40, frames=100, seed=1)
RELEASED = json.loads((ROOT / "tests/promises/00da922/surface.json").read_text(encoding="utf-8"))
# By the type that each returned in that release.
KINDS = {
    "Fit": lambda **more: fit(MEASURED, ONE, ["unbinding_rate"], **more),
    "TrackFit": lambda **more: fit_tracks(TRACKS, kinesins(1, 1), ["plus.binding_rate"], **more),
    "JointFit": lambda **more: fit_conditions(
        {"a": MEASURED, "b": MEASURED}, ONE, ["unbinding_rate"], **more
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_one_type_pickles_and_keeps_every_released_attribute(kind):
    best = KINDS[kind](starts=1)
    copy = pickle.loads(pickle.dumps(best))
    assert type(copy) is Fit
    assert [name for name in RELEASED["members"][kind] if not hasattr(copy, name)] == []
    assert (copy.cargo, copy.conclusion) == (best.cargo, best.conclusion)
    assert copy.conclusion.startswith(("The tug-of-war", "A single team of motors"))
    pd.testing.assert_frame_equal(copy.intervals(), best.intervals())


@pytest.mark.parametrize("kind", KINDS)
def test_too_many_searches_are_refused_at_once(kind):
    with pytest.raises(InputError, match="1200 searches are past the limit of 1000"):
        KINDS[kind](starts=400, scan={"n_plus": [1, 2, 3]})


@pytest.mark.parametrize(("misses", "flagged"), [(2.57, False), (2.59, True)])
def test_a_fit_is_flagged_past_the_99_percent_point_of_chi_square(misses, flagged):
    # With one degree of freedom that is 2.58 standard errors.
    chi_square = misses**2
    assert bool(poor_fit_warning(chi_square, chance_of(chi_square, 1), missing=[])) == flagged


def test_a_fit_returns_before_its_rivals_and_its_repr_computes_nothing(monkeypatch):
    for name in ("compare_with_rivals", "tested_hypotheses", "conclude", "Solution.profiled"):
        monkeypatch.setattr(f"tugcore.fitting.result.{name}", lambda *_: pytest.fail("too early"))
    best = KINDS["TrackFit"](starts=1)
    assert best.p_value > 0.01
    assert best.verdict in repr(best).replace("\n", " ")
    monkeypatch.undo()
    assert list(best.models.index) == ["tug-of-war", "three states", "diffusion"]


def test_what_was_read_stays_whatever_is_asked_later():
    treated = {name: value / 2 for name, value in MEASURED.items()}
    candidates = ["unbinding_rate", "forward_velocity"]
    scan = {"n_plus": [1, 2]}
    best = fit_conditions({"a": MEASURED, "b": treated}, ONE, which_changed=candidates, scan=scan)
    before = (best.cargos, best.conclusion, best.scan.to_dict(), best.which_changed.to_dict())
    best.ratios(confidence=0.5)
    best.intervals(confidence=0.9999)
    assert (
        best.cargos,
        best.conclusion,
        best.scan.to_dict(),
        best.which_changed.to_dict(),
    ) == before


@pytest.mark.parametrize("is_simulated", [False, True])
def test_more_workers_give_the_same_fit(is_simulated):
    def fitted(workers):
        if not is_simulated:
            return KINDS["TrackFit"](workers=workers)
        options = {"starts": 1, "stages": [1e4, 3e4, 1e5], "workers": workers}
        return fit({"net_velocity": (0.2, 0.02)}, kinesins(1, 1), ["minus.binding_rate"], **options)

    one, two = fitted(1), fitted(2)
    assert (two.cargo, two.conclusion) == (one.cargo, one.conclusion)
    pd.testing.assert_frame_equal(two.intervals(events=1e5), one.intervals(events=1e5))


def test_a_long_step_says_how_far_it_is(monkeypatch, capsys):
    KINDS["Fit"]()
    assert capsys.readouterr().err == ""
    monkeypatch.setattr("tugcore.parallel._FIRST_PAUSE", 0)
    KINDS["Fit"]().intervals()
    said = capsys.readouterr().err
    assert "progress: searches, 2 of 3" in said and "progress: ends of intervals, 1 of 2" in said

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
    assert copy.conclusion.startswith("The tug-of-war")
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

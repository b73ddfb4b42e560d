import numpy as np
import pytest
from cargos import WT2, kinesins

from tugcore import fit, simulate, trajectory, transport

ELASTIC = {"load_sharing": "elastic"}
CARGOS = [kinesins(1, 0), kinesins(2, 0), kinesins(1, 1).changed({"external_force": 1, "drag": 2})]


@pytest.mark.filterwarnings("ignore::tugcore.MissingValueWarning")
@pytest.mark.parametrize("cargo", [*CARGOS, WT2.changed({"n_both": 2})])
def test_simulated_attachments_are_the_exact_ones(cargo):
    found, exact = simulate(cargo, 2e5, seed=1).summary(), transport(cargo)
    for name in ("attachment_time", "attachment_distance"):
        value, stderr, _ = found.loc[name]
        assert abs(value - exact[name]) < 4 * stderr
    time, stderr, count = found.loc["attachment_time"]
    assert 0.5 < stderr / (time / count**0.5) < 2  # their durations are nearly exponential


@pytest.mark.parametrize("cargo", [*CARGOS, *(each.changed(ELASTIC) for each in CARGOS[:2])])
def test_their_histograms_are_those_of_the_stored_trajectory(cargo):
    fused = simulate(cargo, 3000, seed=2, burn_in=0, histograms=True)
    path = trajectory(cargo, 3000, seed=2, burn_in=0)
    change = np.diff((path.n_plus + path.n_minus > 0).astype(int))
    landings = np.flatnonzero(change > 0) + 1
    ends = np.flatnonzero(change < 0) + 1
    ends = ends[ends > landings[0]]
    for name, values in (("attachment_time", path.time), ("attachment_distance", path.position)):
        bins = fused.histogram(name)
        sizes = values[ends] - values[landings[: len(ends)]]
        expected = np.histogram(sizes + 1e-9, [*bins["left"], np.inf])[0]
        assert len(ends) > 100 and np.array_equal(bins["count"], expected)


@pytest.mark.slow
def test_an_elastic_cargos_attachment_is_fitted_by_simulation():
    # One motor bears no load, so on a spring too it stays for 1 / its unbinding rate.
    one = kinesins(1, 0).changed(ELASTIC)
    best = fit({"attachment_time": (2, 0.1)}, one, ["unbinding_rate"], starts=1, stages=[1e5, 2e6])
    assert best.cargo.plus.unbinding_rate == pytest.approx(0.5, rel=0.05)

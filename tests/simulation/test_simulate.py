import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from cargos import EXTREME, FIG3B, ROOT, WT2, generator, kinesins, random_cargo, sigmas
from scipy import stats

from tugcore import (
    Camera,
    Cargo,
    InputError,
    MissingValueWarning,
    simulate,
    steady_state,
    trajectory,
)
from tugcore.model.camera import SIMULATED_QUANTITIES
from tugcore.model.rates import log_rates, rate_table


def reference_summary(segments, camera, duration):
    """The quantities from a plain list of segments."""
    kept, slack, found = segments[segments["kept"]], 1e-9, {}

    def share(part):
        return part["duration"].sum() / kept["duration"].sum() if len(kept) else np.nan

    pauses, directions = kept[kept["direction"] == 0], kept["direction"][kept["direction"] != 0]
    reversals = np.count_nonzero(np.diff(directions))
    found["paused_fraction"] = share(pauses), len(kept)
    found["pause_frequency"] = len(pauses) / duration, len(pauses)
    found["reversal_frequency"] = reversals / duration, reversals
    for team, sign in (("plus", 1), ("minus", -1)):
        runs = kept[kept["direction"] == sign]
        pauses = kept[(kept["direction"] == 0) & (kept["after"] == sign)]
        sustained = runs[runs["duration"] > camera.stall_run_time + slack]
        found[f"run_length_{team}"] = runs["length"].mean(), len(runs)
        found[f"pause_time_after_{team}"] = pauses["duration"].mean(), len(pauses)
        found[f"stall_force_{team}"] = sign * sustained["stall_force"].mean(), len(sustained)
        found[f"run_time_{team}"] = runs["duration"].mean(), len(runs)
        found[f"run_velocity_{team}"] = (runs["length"] / runs["duration"]).mean(), len(runs)
        found[f"moving_fraction_{team}"] = share(runs), len(kept)
        for size in ("short", "long"):
            low, high = getattr(camera, f"{size}_run_from"), getattr(camera, f"{size}_run_to")
            chosen = runs[runs["length"].between(low - slack, high + slack)]
            velocity = chosen["length"].sum() / chosen["duration"].sum() if len(chosen) else np.nan
            found[f"{size}_run_velocity_{team}"] = velocity, len(chosen)
    return found


CASES = [
    (WT2, Camera()),
    (FIG3B, Camera()),
    (WT2, Camera(frame_rate=500, velocity_threshold=0.02, min_run_time=0.05, long_run_to=2)),
    (FIG3B, Camera(frame_rate=0.5, min_run_time=0, min_pause_time=0, max_pause_length=1)),
    (kinesins(2, 0), Camera()),
    (Cargo(EXTREME, EXTREME, 10, 10), Camera(velocity_threshold=0.005)),
    *((random_cargo(seed, loaded=True), Camera(frame_rate=7 + 9 * seed)) for seed in range(8)),
    (WT2.changed({"load_sharing": "elastic"}), Camera()),
]


@pytest.mark.parametrize(("cargo", "camera"), CASES)
def test_the_fused_kernel_matches_the_plain_segmentation(cargo, camera):
    duration, rate = 4000, camera.frame_rate
    fused = simulate(cargo, duration, seed=5, burn_in=0, camera=camera, histograms=True)
    path = trajectory(cargo, duration, seed=5, burn_in=0)
    segments, found = path.segments(camera), fused.estimates()
    assert cargo.is_elastic or fused.events == len(path.time) - 2
    assert found["net_velocity"].value == pytest.approx(path.position[-1] / duration, rel=1e-8)
    for name, (value, count) in reference_summary(segments, camera, duration).items():
        assert found[name].samples == count, name
        assert found[name].value == pytest.approx(value, rel=1e-8, nan_ok=True), name

    for name, sign in (("run_length_plus", 1), ("run_length_minus", -1), ("pause_time", 0)):
        bins, mine = fused.histogram(name), segments[segments["direction"] == sign]
        sizes, edges = mine["length" if sign else "duration"] + 1e-9, [*bins["left"], np.inf]
        assert np.array_equal(bins["count_uncut"], np.histogram(sizes, edges)[0])
        assert np.array_equal(bins["count"], np.histogram(sizes[mine["kept"]], edges)[0])

    window, bins = max(round(0.16 * rate), 1), fused.histogram("velocity")
    times = np.arange(0, duration * rate + 1, window) / rate
    velocities = np.diff(np.interp(times, path.time, path.position)) * rate / window
    # A leap of half a step ends on an edge, where rounding decides.
    least, most = (
        np.searchsorted(np.sort(velocities), bins["left"][1:] + by) for by in (-1e-9, 1e-9)
    )
    *below, total = bins["count"].cumsum()
    assert ((least <= below) & (below <= most)).all() and total == len(velocities)


@pytest.mark.parametrize(
    "cargo",
    [WT2, kinesins(8, 8), Cargo(EXTREME, EXTREME, 10, 10)],
    ids=["Wt II", "stiff", "past a double"],
)
@pytest.mark.slow
def test_a_billion_events_agree_with_the_exact_solver(cargo):
    exact = steady_state(cargo)
    duration = 1.01e9 / exact.event_rate / 20
    result = simulate(cargo, duration, seed=7, trajectories=20, occupancy=True, workers=2)
    assert result.events > 1e9
    states = result.occupancy()
    states["exact"] = exact.probability.ravel()
    states["stay"] = np.exp(-np.logaddexp.reduce(log_rates(rate_table(cargo)), axis=1))
    # Errors need many visits, and their squares must not underflow.
    often = states[(states["count"] > 10_000) & (states["stay"] > 1e-140)]
    assert often["exact"].sum() > 0.999
    limit = sigmas(2 * len(often) + 1)
    assert (abs(often["probability"] - often["exact"]) < limit * often["probability_stderr"]).all()
    assert (abs(often["dwell_time"] - often["stay"]) < limit * often["dwell_time_stderr"]).all()
    velocity = result.estimates()["net_velocity"]
    assert abs(velocity.value - exact.mean_velocity) < limit * velocity.stderr


@pytest.mark.parametrize("motors", [15, 16])
@pytest.mark.slow
def test_states_on_either_side_of_one_byte_have_their_exact_share(motors):
    cargo = WT2.changed({"n_both": motors, "both.stall_force": 0.2})  # most motors stay bound
    exact = steady_state(cargo).probability.ravel()
    states = simulate(cargo, 2e5, seed=1, burn_in=10, occupancy=True).occupancy()
    often = states["count"].to_numpy() > 1000
    assert often[-1] and exact[often].sum() > 0.99
    misses = abs(states["probability"] - exact) / states["probability_stderr"]
    assert misses[often].max() < sigmas(often.sum())


def test_transitions_far_rarer_than_a_cell_happen_at_their_rate():
    cargo = kinesins(1, 1).changed({"minus.binding_rate": 1e-4, "both.stall_force": 1})
    result = simulate(cargo, 2e7, seed=1, occupancy=True)
    exact = steady_state(cargo).probability.ravel()
    expected = -exact[3] * generator(cargo)[3, 3] * 2e7
    # A visit to (1, 1) repeats a few times at most, so the count is near Poisson: allow twice that.
    assert abs(result.occupancy().loc[(1, 1), "count"] - expected) < 4 * 2 * expected**0.5


def test_standard_errors_match_the_scatter_between_seeds():
    runs = [simulate(WT2, 2e4, seed, burn_in=100).estimates() for seed in range(200)]
    low, high = stats.f.ppf([1e-4 / 24, 1 - 1e-4 / 24], 199, 200 * 19)
    for name in SIMULATED_QUANTITIES:
        values, errors, _ = np.array([run[name] for run in runs]).T
        assert low < values.var(ddof=1) / np.mean(errors**2) < high, name


@pytest.mark.parametrize("trajectories", [3, 45])
def test_the_result_does_not_depend_on_the_workers(trajectories):
    one, many = (simulate(WT2, 3e3, 1, trajectories=trajectories, workers=n) for n in (1, 3))
    assert one.summary().equals(many.summary())
    assert not one.summary().equals(simulate(WT2, 3e3, 2, trajectories=trajectories).summary())


def test_a_quantity_without_samples_is_missing_with_a_message():
    with pytest.warns(MissingValueWarning, match="run_length_minus"):
        summary = simulate(kinesins(1, 0), 1e3, seed=1).summary()
    assert summary.loc["run_length_minus"].tolist() == pytest.approx(
        [np.nan, np.nan, 0], nan_ok=True
    )
    assert summary.at["run_length_plus", "count"] > 0


def test_memory_does_not_grow_with_simulated_time():
    def peak(duration):
        tracemalloc.start()
        simulate(WT2, duration, histograms=True)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(1e3)
    assert peak(3e6) < 1.05 * peak(3e3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"duration": 1e12}, "events are expected"),
        ({"duration": 0.1}, "under 20 frames"),
        ({"duration": 10, "seed": -1}, "seed"),
        ({"duration": 10, "trajectories": 0}, "trajectories"),
    ],
)
def test_bad_requests_are_refused_at_once(arguments, message):
    with pytest.raises(InputError, match=message):
        simulate(WT2, **arguments)


@pytest.mark.slow
def test_the_kernel_runs_on_a_processor_without_vector_extensions():
    code = (
        "from cargos import WT2; from tugcore import simulate;"
        "print(simulate(WT2, 1e3, 1, burn_in=0).summary().at['run_length_plus', 'value'])"
    )
    plain = {**os.environ, "NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    output = subprocess.check_output([sys.executable, "-c", code], env=plain, cwd=ROOT / "tests")
    here = simulate(WT2, 1e3, 1, burn_in=0).estimates()["run_length_plus"].value
    assert float(output) == pytest.approx(here, rel=1e-9)

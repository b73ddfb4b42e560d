import numpy as np
import pytest
from cargos import KINESIN, WT2
from scipy import stats

from tugcore import Cargo, InputError, Trap, film, fit_conditions, fit_traces, record
from tugcore.fitting.kinds.traces.checked import checked_traces
from tugcore.fitting.models.motors import motors_of

TRAP = Trap(50)
PAIR = WT2.changed({"n_both": 1})
FORCES = ["stall_force", "detachment_force"]


@pytest.mark.parametrize(
    "cargo", [WT2.changed({"n_both": 2}), Cargo(KINESIN, KINESIN, 1, 0), PAIR.changed({"drag": 2})]
)
def test_the_true_model_has_the_recorded_moments(cargo):
    traces = record(cargo, TRAP, duration=600, traces=4, noise=0.2, noise_time=0.02, seed=1)
    data = checked_traces(traces.assign(force=traces["force"] + 0.1), TRAP)
    # The fit averages samples, and so their noise.
    averaged = round(data.waves.interval * 200)
    lags = np.subtract.outer(np.arange(averaged), np.arange(averaged))
    variance, covariance = (np.exp(-np.abs(lags + lag) / 4).mean() for lag in (0, averaged))
    values = {"force_noise": 0.2 * variance**0.5, "noise_correlation": covariance / variance}
    values |= {"noise_time": 0.02, "bound_noise_share": 1, "drift_variance": 0, "sample_width": 1}

    def chance(cargo):
        predicted = data.predict_with(
            motors_of(cargo), values | {"force_offset": 0.1}, events=0, seed=0
        ).value
        freedom = len(predicted)
        chi_square = data.chi_square(data.whitened(predicted - data.observed), freedom)
        return stats.chi2.sf(chi_square, freedom)

    assert 1e-4 < chance(cargo) < 1 - 1e-4
    assert chance(cargo.changed({"plus.stall_force": 1.1 * cargo.plus.stall_force})) < 1e-6


@pytest.mark.parametrize(
    ("true", "said"), [(0, "allow a pure tug-of-war"), (0.7, "teams are coordinated")]
)
@pytest.mark.slow
def test_forces_and_coordination_are_found(true, said):
    traces = record(PAIR.changed({"coordination": true}), TRAP, 1500, 50, noise=0.1, seed=2)
    start = PAIR.changed({"both.stall_force": 1.4, "coordination": 0.3}, keep_backward_slope=False)
    best = fit_traces(traces, start, [*FORCES, "coordination"], TRAP, starts=1)
    assert said in best.conclusion and "motor numbers (1 against 1)" in best.conclusion
    found = best.intervals(confidence=0.999)
    for name, value in (("plus.stall_force", 1.1), ("coordination", true)):
        assert found.at[name, "low"] <= value <= found.at[name, "high"] < value + 0.3
    assert best.plot(panel="forces").axes[0].get_xlabel() == "force (pN)"


@pytest.mark.slow
def test_traces_count_motors():
    traces = record(PAIR.changed({"n_both": 2}), TRAP, 900, 50, noise=0.1)
    best = fit_traces(
        traces, PAIR, ["both.stall_force"], TRAP, scan={"n_both": [1, 2, 3]}, starts=1
    )
    assert (best.cargo.n_plus, best.goodness.is_poor) == (2, False)


@pytest.mark.workflow  # for the time that its advice takes
def test_springs_are_a_poor_fit():
    traces = record(PAIR.changed({"load_sharing": "elastic"}), TRAP, 1200, 50, noise=0.1)
    with pytest.warns(UserWarning, match="poor fit"):
        best = fit_traces(traces, PAIR, [*FORCES, "coordination"], TRAP, starts=1)
    assert "cannot say whether the teams are coordinated" in best.conclusion


@pytest.mark.slow
def test_tracks_and_traces_fit_one_cargo():
    """Tracks alone could not give both kinds of force."""
    both = [film(PAIR, 20, 300, 10, cells=4), record(PAIR, TRAP, 300, 50, noise=0.1, cells=4)]
    start = PAIR.changed({"both.stall_force": 1.4}, keep_backward_slope=False)
    free = ["both.stall_force", "both.detachment_force"]
    best = fit_conditions({"wt": both}, start, free, trap=TRAP, starts=1)
    found = best.intervals(confidence=0.999).loc["wt/both.stall_force"]
    assert 0.9 < found["low"] < 1.1 < found["high"] < 1.3
    assert "tracks and traces" in best.conclusion
    assert best.plot().axes[0].get_xlabel() == "displacement (µm)"


@pytest.mark.slow
def test_conditions_may_have_traps_of_their_own():
    traps = {"soft": Trap(30), "stiff": Trap(100)}
    cargos = {
        "soft": PAIR,
        "stiff": PAIR.changed({"minus.stall_force": 0.7}, keep_backward_slope=False),
    }
    traces = {name: record(cargos[name], trap, 900, 50, noise=0.1) for name, trap in traps.items()}
    with pytest.warns(UserWarning, match="fewer than three replicates"):
        best = fit_conditions(traces, PAIR, which_changed=["stall_force"], trap=traps, starts=1)
    status = best.which_changed["status"]
    assert list(status.index[status == "explains the data"]) == ["minus.stall_force"]


@pytest.mark.parametrize(
    ("cargo", "free", "seconds", "message"),
    [
        (PAIR, ["coordination", "plus.detachment_force"], 600, "fit minus.detachment_force too"),
        (PAIR, ["stall_force"], 20, "too few for a fit"),
        (WT2.changed({"n_both": 8}), ["stall_force"], 600, "past the limit"),
    ],
)
def test_refusals(cargo, free, seconds, message):
    with pytest.raises(InputError, match=message):
        fit_traces(record(PAIR, TRAP, seconds, 50), cargo, free, TRAP)

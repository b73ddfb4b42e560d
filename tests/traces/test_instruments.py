"""Traces as instruments give them. Unless stated, a file has four plus pulls that stall at 5 pN."""

import warnings

import h5py
import numpy as np
import pandas as pd
import pytest
from cargos import ROOT, WT2, kinesins
from instruments import FLAWED, Flaws, trapped

from tugcore import (
    InputError,
    Trap,
    compare_traces,
    fit_traces,
    measure_traces,
    read_traces,
    record,
)
from tugcore.show import Request, show
from tugcore.targets.traces.starter import are_of_traces, starter_for_traces
from tugcore.traces.hum import without_hum
from tugcore.traces.reading import lumicks
from tugcore.traces.samples import samples_of

FILES = ROOT / "tests/traces/files"
KINESIN = kinesins(1, 0).changed({"plus.binding_rate": 0.7})
TRAP = Trap(50)


def assert_pulls(traces, count=4, stall_force=5.0):
    events = measure_traces(traces).events
    assert list(events["direction"]) == ["plus"] * count
    assert events["stall_force"].mean() == pytest.approx(stall_force, abs=0.05)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "count"), [("small_offset.csv", 4), ("drift.csv", 20)])
def test_the_rest_is_taken_out_and_followed(name, count):
    assert_pulls(read_traces(FILES / name, offset="auto"), count)


@pytest.mark.parametrize(
    ("name", "said"),
    [("small_offset.csv", "rests at −0.6"), ("drift.csv", "drifts from 0 pN to −1")],
)
def test_without_the_key_the_baseline_is_named_and_is_no_pull(name, said):
    with pytest.warns(UserWarning, match=f"{said}.*'offset: auto'"):
        assert set(measure_traces(read_traces(FILES / name)).events["direction"]) == {"plus"}


@pytest.mark.parametrize("offset", [-0.55, 0.55, -20])
@pytest.mark.parametrize("cargo", [KINESIN, WT2.changed({"n_plus": 3, "n_minus": 0})])
def test_any_offset_is_found(cargo, offset):
    true = record(cargo, TRAP, noise=0.15)
    found = read_traces(true.assign(force=true["force"] + offset), offset="auto")
    assert np.abs(found["force"] - true["force"]).max() < 0.15


def test_the_peak_is_never_a_stall_plateau():
    with pytest.warns(UserWarning, match="may be a stall plateau"):
        assert_pulls(read_traces(FILES / "quiet_plateau.csv", offset="peak"), stall_force=2)


@pytest.mark.parametrize("offset", ["auto", "peak", 0])
def test_a_cargo_that_never_rests_has_no_known_offset(offset):
    true = record(WT2.changed({"n_minus": 0, "plus.binding_rate": 20}), TRAP, noise=0.15)
    with pytest.warns(UserWarning, match="cannot be known") as said:
        found = read_traces(true, offset=offset)
    assert found["force"].to_numpy() == pytest.approx(true["force"].to_numpy())
    assert "offset: peak" not in str(said[0].message)


def test_the_noise_is_not_the_motors_motion():
    assert measure_traces(record(kinesins(1, 0), TRAP)).noise < 0.02
    noisy = measure_traces(record(KINESIN, TRAP, noise=0.3))
    assert noisy.noise == pytest.approx(0.3 / np.sqrt(10), rel=0.2)


def test_the_share_of_excursions_that_are_too_short():
    """Against the same traces without a shortest duration."""
    traces = record(KINESIN, TRAP, duration=300)
    every, long = (measure_traces(traces, shortest=each) for each in (0, 0.25))
    dropped = long.summary().at["too_short_share", "value"]
    assert dropped == pytest.approx(1 - len(long.events) / len(every.events), abs=0.01)
    assert f"{100 * dropped:.0f} % of the excursions" in repr(long)

    pair = {"a": KINESIN, "b": KINESIN.changed({"plus.unbinding_rate": 2})}
    with pytest.warns(UserWarning, match="shortest drops .* of the excursions in b"):
        compare_traces({name: record(each, TRAP, 200, cells=4) for name, each in pair.items()})


@pytest.mark.parametrize(
    ("name", "said"),
    [("raw_and_filtered.csv", "a filtered copy"), ("bead_and_stage.csv", "no bead")],
)
def test_a_stage_or_a_copy_is_no_bead(name, said):
    with pytest.warns(UserWarning, match=said):
        assert_pulls(read_traces(FILES / name, stiffness=50))


def test_a_copy_of_any_name_is_doubted():
    table = pd.read_csv(FILES / "raw_and_filtered.csv").set_axis(["time", "F1", "F2"], axis=1)
    with pytest.warns(UserWarning, match="move alike"):
        read_traces(table)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["jpk_export.txt", "jpk_short_header.txt", "long_header.txt"])
def test_an_instruments_header(name):
    assert are_of_traces([FILES / name])
    traces = read_traces(FILES / name)
    assert len(traces) == 600
    assert_pulls(traces, count=1)


def test_a_header_may_recur_for_each_segment(tmp_path):
    lines = (FILES / "jpk_short_header.txt").read_text().splitlines()
    (tmp_path / "two.txt").write_text("\n".join([*lines[:300], "", *lines[:9], *lines[300:]]))
    assert read_traces(tmp_path / "two.txt").equals(read_traces(FILES / "jpk_short_header.txt"))


def test_a_displacement_is_a_trace_and_init_takes_the_rest_out():
    assert "Still needed: stiffness" in show(Request(FILES / "displacement.csv")).text
    assert "offset: auto" in starter_for_traces([FILES / "displacement.csv"])[0]


@pytest.mark.parametrize("angle", [32, 200])
def test_a_microtubule_at_an_angle(angle):
    along = read_traces(FILES / "small_offset.csv", offset="auto")
    x, y = (along["force"] * turn(np.radians(angle)) for turn in (np.cos, np.sin))
    table = pd.DataFrame({"time": along["time"], "force x": x, "force y": y})
    assert_pulls(read_traces(table, plus_end=angle))
    with pytest.warns(UserWarning, match=f"taken to lie {angle}° from x"):
        assert_pulls(read_traces(table, plus_end="auto"))
    with pytest.warns(UserWarning, match=f"'plus_end: {angle % 180}'"):
        read_traces(table)
    with pytest.raises(InputError, match="needs a bead's x and y"):
        read_traces(along, plus_end=angle)


def test_what_a_bluelake_file_knows():
    assert_pulls(read_traces(FILES / "low_frequency_only.h5"))
    with pytest.raises(InputError, match="is in volts"):
        read_traces(FILES / "uncalibrated.h5")
    corrected = read_traces(FILES / "calibrated.h5")
    assert_pulls(corrected)
    assert set(corrected["stiffness"]) == {120}
    with pytest.warns(UserWarning, match="calibrated at a stiffness of 120"):
        raw = read_traces(FILES / "calibrated.h5", 50, columns={"ignore": "Corrected Force 1x"})
    assert (raw["force"] - corrected["force"]).mean() == pytest.approx(2, abs=0.01)


def test_the_limit_is_on_what_is_loaded(tmp_path, monkeypatch):
    force = np.sin(np.arange(200_000) / 4000)
    with h5py.File(tmp_path / "fast.h5", "w") as file:
        file["Force HF/Force 1x"] = force
        file["Force HF/Force 1x"].attrs["Sample rate (Hz)"] = 100_000
    monkeypatch.setattr(lumicks, "_AT_ONCE", 30_000)
    monkeypatch.setattr(lumicks, "MAX_SAMPLES", 10_000)
    found = read_traces(tmp_path / "fast.h5")["force"]
    assert found.to_numpy() == pytest.approx(force.reshape(-1, 500).mean(axis=1))
    with pytest.raises(InputError, match="lower sample_rate"):
        read_traces(tmp_path / "fast.h5", sample_rate=50_000)


def test_hum_is_taken_out_and_the_motors_stay():
    (clean,) = samples_of(record(KINESIN, TRAP, noise=0.15)).stretches
    assert without_hum(clean)[1] == []
    hum = 0.2 * np.sin(2 * np.pi * 59.97 * clean.times())
    found, (line,) = without_hum(clean._replace(force=clean.force + hum))
    assert line == pytest.approx((60, 0.2), rel=0.1)
    assert np.std(found.force - clean.force) < 0.02


@pytest.mark.parametrize("sampling", ["means", "picked", "filtered"])
@pytest.mark.slow
def test_the_fit_does_not_bend_the_motors_to_explain_the_instrument(sampling):
    traces = read_traces(trapped(KINESIN, FLAWED._replace(sampling=sampling), 1), offset="auto")
    start = KINESIN.changed({"plus.unbinding_rate": 2, "plus.stall_force": 5})
    free = ["stall_force", "unbinding_rate", "binding_rate", "forward_velocity"]
    best = fit_traces(traces, start, free, TRAP, starts=1)
    assert not best.goodness.is_poor and "a hum of 0." in best.conclusion
    found = best.intervals(1 - 1e-4)
    for name, true in (("plus.unbinding_rate", 1), ("plus.stall_force", 6)):
        assert true / 1.5 < found.at[name, "low"] < true < found.at[name, "high"] < 1.5 * true


def test_the_advice_names_the_drift():
    traces = trapped(KINESIN, Flaws(drift=1.5), seed=1)
    with pytest.warns(UserWarning, match="poor fit"):
        best = fit_traces(traces, KINESIN, ["stall_force", "detachment_force"], TRAP, starts=1)
    assert "take offset and drift out with 'offset: auto'" in best.conclusion


def test_a_fit_takes_the_stiffness_that_the_traces_state():
    traces = record(KINESIN, Trap(120), duration=200, noise=0.1).assign(stiffness=120.0)
    with warnings.catch_warnings(action="error"):
        best = fit_traces(traces, KINESIN, ["forward_velocity"], starts=1)
    assert best.cargo.plus.forward_velocity == pytest.approx(1, rel=0.05)
    with pytest.raises(InputError, match="state no stiffness"):
        fit_traces(traces.drop(columns="stiffness"), KINESIN, ["forward_velocity"])

import logging
import re

import numpy as np
import pandas as pd
import pytest
from cargos import DEFAULTS, WT2, sigmas

from tugcore import InputError, Trap, force_distribution, probability_at, steady_state, transport
from tugcore.config.layers import Layers
from tugcore.inputs.columns import sweep_axes
from tugcore.plotting.style import use_style
from tugcore.render.saving import save_figure
from tugcore.targets.plans import Plans
from tugcore.targets.sweeps.batches import plan_batches, run_batch
from tugcore.targets.sweeps.draw import plot_sweep
from tugcore.targets.sweeps.grid import Grid
from tugcore.targets.sweeps.sensitivity import Output, indices_of
from tugcore.targets.sweeps.sensitivity_table import display, sensitivity
from tugcore.targets.sweeps.sobol import base_sample, sobol_shares
from tugcore.targets.sweeps.tabulate import write_sweep_table


def spec_of(**sweep):
    sweep = {"cargo": "wt2", "sampling": {"duration": 3e3}, **sweep}
    return Plans(Layers(DEFAULTS, overrides={"sweeps": {"test": sweep}})).sweeps["test"]["spec"]


@pytest.fixture
def run(tmp_path, caplog):
    """Runs a sweep as the workflow does. Returns its table and how many points were computed."""

    def run_sweep(cache="cache", batch_time=30, **sweep):
        spec, cache = spec_of(**sweep), tmp_path / cache
        caplog.clear()
        with caplog.at_level(logging.INFO, "tugcore"):
            work = plan_batches(spec, cache, batch_time)
            for batch in np.unique(work["batch"]):
                run_batch(spec, cache, {k: v[work["batch"] == batch] for k, v in work.items()})
            write_sweep_table(spec, cache, tmp_path / "sweep.csv")
        computed = sum(map(int, re.findall(r"computed (\d+)", caplog.text)))
        return pd.read_csv(tmp_path / "sweep.csv"), computed

    return run_sweep


@pytest.mark.parametrize("keep", [True, False])
def test_exact_points_are_the_librarys(run, keep):
    axes = {"both.stall_force": ["800 fN", 2], "n_minus": [1, 3], "external_force": [0, 0.5]}
    table, _ = run(axes=axes, quantities="exact", keep_backward_slope=keep)
    assert len(table) == 8
    for _, row in table.iterrows():
        cargo = WT2.changed(row[list(axes)].to_dict(), keep_backward_slope=keep)
        expected = transport(cargo)
        assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-10)
        assert row["motility"] == f"({steady_state(cargo).motility})"


def test_simulated_points_agree_with_exact_ones(run):
    table, _ = run(axes={"n_plus": [2, 4, 6]}, quantities=["mean_velocity", "net_velocity"])
    assert (
        abs(table.eval("net_velocity - mean_velocity")) < sigmas(3) * table["net_velocity_stderr"]
    ).all()


def test_only_new_points_are_simulated_and_place_does_not_matter(run):
    def rates(points):
        return {"minus.unbinding_rate": {"start": 0.1, "stop": 0.7, "points": points}}

    first, computed = run(axes=rates(4), quantities="run_length_plus")
    assert computed == 4
    refined, computed = run(axes=rates(7), quantities=["pause_time", "run_length_plus"])
    assert computed == 3
    assert refined["run_length_plus"][::2].tolist() == first["run_length_plus"].tolist()
    listed = {"n_plus": [6], "minus.unbinding_rate": [0.7, 0.3]}
    assert run(axes=listed, quantities="run_length_plus")[1] == 0
    elsewhere, _ = run("other cache", batch_time=1e-9, axes=listed, quantities="run_length_plus")
    assert elsewhere["run_length_plus"].tolist() == first["run_length_plus"][[3, 1]].tolist()


def test_a_camera_axis_changes_the_runs_but_not_the_trajectory(run):
    table, _ = run(
        axes={"camera.frame_rate": [10, 100]}, quantities=["run_length_plus", "net_velocity"]
    )
    assert table["run_length_plus"].nunique() == 2
    assert table["net_velocity"][0] == pytest.approx(table["net_velocity"][1], rel=1e-8)


def test_points_that_cannot_be_computed_are_marked_and_the_rest_survive(run, tmp_path):
    (tmp_path / "points.csv").write_text(
        "n_plus;n_minus;minus.backward_velocity;both.binding_rate;both.unbinding_rate\n"
        "6;6;0,07;2;1\n0;0;0,07;2;1\n6;6;5;2;1\n2;0;0,07;2;1\n6;6;0,07;1e9;1e9\n"
    )
    for expected_work in (6, 0):
        table, computed = run(
            points=str(tmp_path / "points.csv"), quantities=["mean_velocity", "run_length_minus"]
        )
        assert computed == expected_work
        assert table["status"].tolist() == ["ok", "failed", "failed", "partial", "partial"]
        reasons = [
            "at least one motor",
            "above forward_velocity",
            "no samples",
            "events are expected",
        ]
        assert all(text in found for text, found in zip(reasons, table["reason"][1:], strict=True))


def test_the_sieve_lets_no_invalid_point_through():
    grid, random = Grid(spec_of(axes={"drag": [0]})), np.random.default_rng(0)
    rows = np.repeat(grid.rows(np.array([0])), 2000, axis=0)
    of_axes = np.flatnonzero(np.isin(grid.columns, sweep_axes([grid.cargo])))
    rows[np.arange(2000), random.choice(of_axes, 2000)] = random.choice(
        [-1, 0, 1e-13, 0.01, 0.5, 3, 101, 1e6, 1e13], 2000
    )
    refused = set()
    for index, row in enumerate(rows):
        try:
            grid.objects(row)
        except InputError:
            refused.add(index)
    assert set(grid.problems(rows)) == refused != set()


def test_a_damaged_file_of_points_is_recomputed(run, tmp_path):
    sweep = {"axes": {"drag": [0, 1]}, "quantities": "run_length_plus"}
    before, _ = run(**sweep)
    (path,) = (tmp_path / "cache").rglob("*.npz")
    path.write_bytes(path.read_bytes()[:-50])
    after, computed = run(**sweep)
    assert computed == 2
    assert after.equals(before)


def test_distributions_become_columns(run):
    table, _ = run(
        axes={"n_both": [1, 2]},
        quantities=["velocity_distribution", "transient_probability"],
        velocity_edges=[-1, "-50 nm/s", "50 nm/s", 1],
        transient={"time": 0.5, "start": [1, 0]},
    )
    assert table.filter(like="velocity_from").sum(axis=1).tolist() == pytest.approx([1, 1])
    assert table["p_1_1"][1] == pytest.approx(
        probability_at(WT2.changed({"n_both": 2}), 0.5, (1, 0))[1, 1]
    )


def test_batches_hold_at_least_their_share_of_work(tmp_path):
    spec = spec_of(axes={"drag": {"start": 0, "stop": 1, "points": 6000}}, quantities="simulated")
    work = pd.DataFrame(plan_batches(spec, tmp_path, batch_time=2))
    seconds = work.groupby("batch")["seconds"].sum()
    assert sorted(work["point"]) == list(range(6000))
    assert len(seconds) > 1
    assert seconds.between(1.99, 4).all()


@pytest.mark.parametrize(("axes", "panels"), [(1, 2), (2, 3), (3, 6)])
def test_the_picture_fits_the_number_of_axes(run, tmp_path, axes, panels):
    every = {
        "n_plus": [0, 1, 4],
        "drag": {"start": 0.1, "stop": 9, "points": 3, "scale": "log"},
        "n_minus": [0, 3],
    }
    sweep = {
        "axes": dict(list(every.items())[:axes]),
        "quantities": ["motility", "run_length_plus"],
        "plot": "map" if axes > 1 else "auto",
    }
    use_style(font_size=8, dpi=50)
    figure = plot_sweep(r"$\oops{$", run(**sweep)[0], spec_of(**sweep))
    save_figure(figure, [tmp_path / "sweep.png"])
    assert len(figure.axes) == panels  # colour bars included


ONE_MOTOR = {"plus": "kinesin", "n_plus": 1}
RANGES = {
    "plus.forward_velocity": {"start": 0.1, "stop": 2},
    "plus.unbinding_rate": {"start": 0.5, "stop": 4, "scale": "log"},
    "plus.stall_force": {"start": 5, "stop": 7},
}


def test_sobol_indices_have_their_closed_form(run):
    """One motor goes v / ε, and the indices of a product follow from its factors' moments."""
    sweep = {"cargo": ONE_MOTOR, "combine": "sobol", "axes": RANGES, "samples": 512}
    sweep["quantities"] = ["attachment_distance"]
    table, computed = run(**sweep)
    means = np.array([1.05, (1 / 0.5 - 1 / 4) / np.log(8)])
    variances = np.array([1.9**2 / 12, (1 / 0.5**2 - 1 / 4**2) / 2 / np.log(8) - means[1] ** 2])
    whole = np.prod(variances + means**2) - np.prod(means**2)
    first = variances * means[::-1] ** 2 / whole
    found = sensitivity(spec_of(**sweep), table).set_index("parameter").loc[list(RANGES)]
    for index, exact in (("first_order", first), ("total", 1 - first[::-1])):
        reach = (found[f"{index}_high"] - found[index]).to_numpy()[:2]
        assert (np.abs(found[index].to_numpy()[:2] - exact) < 2 * reach).all()
        assert (reach < 0.1).all()
    assert list(found["total_status"]) == ["above zero", "above zero", "about zero"]
    assert run(**sweep | {"samples": 1024})[1] == computed == 512 * 5


def test_sobol_intervals_cover_and_are_not_idle():
    """For x₁ + 2·x₂ + 0·x₃, whose indices are 1/5, 4/5 and 0."""
    misses, reaches = [], []
    for seed in range(40):
        shares = sobol_shares(base_sample(3, 128, seed), np.arange(128 * 5))
        noise = np.random.default_rng(seed).normal(0, 0.2, len(shares))
        found = indices_of(Output((shares @ [1, 2, 0] + noise)[:, None], 0.2), list("abc")).iloc[1]
        misses.append(found["first_order"] - 4 / 12 / (5 / 12 + 0.04))
        reaches.append(found["first_order_high"] - found["first_order"])
    assert np.mean(np.abs(misses) < reaches) > 0.85
    assert np.mean(reaches) < 6 * np.std(misses)
    assert found["noise_share"] == pytest.approx(0.04 / (5 / 12 + 0.04), rel=0.15)


def test_failed_points_are_never_dropped_in_silence(run):
    axes = RANGES | {"plus.backward_velocity": {"start": 0.01, "stop": 1}}
    sweep = {"cargo": ONE_MOTOR, "combine": "sobol", "axes": axes, "samples": 32}
    table, _ = run(**sweep)
    found = sensitivity(spec_of(**sweep), table)
    assert set(found["total_status"]) == {"not given"}
    assert set(found["missing_points"]) == {(table["status"] == "failed").sum()}
    said = display("test", spec_of(**sweep), table, found).warnings[0]
    assert "mostly where plus.forward_velocity is low" in said


def test_sobol_samples_motor_numbers_evenly():
    grid = Grid(spec_of(combine="sobol", samples=64, axes={"n_minus": {"start": 1, "stop": 4}}))
    counts = pd.Series(grid.coordinates(np.arange(grid.size))["n_minus"]).value_counts()
    assert counts.to_dict() == dict.fromkeys([1, 2, 3, 4], 48)


@pytest.mark.parametrize("steps", [{"step": 0.07}, {"step": 1.1, "scale": "log"}])
def test_a_longer_range_reuses_every_step(run, steps):
    short, _ = run(axes={"minus.stall_force": {"start": 0.3, "stop": 1, **steps}})
    long, computed = run(axes={"minus.stall_force": {"start": 0.3, "stop": 2.2, **steps}})
    assert computed == len(long) - len(short) > 0
    assert 0.9 < short["minus.stall_force"].max() <= 1


def test_the_papers_ratios_are_axes(run):
    axes = {"minus.force_ratio": [2], "both.desorption_constant": [0.5], "minus.binding_rate": [3]}
    table, _ = run(axes=axes)
    same = {"minus.stall_force": 1.5, "minus.binding_rate": 3}
    same |= {"minus.unbinding_rate": 1.5, "plus.unbinding_rate": 0.8}
    assert table.at[0, "mean_velocity"] == pytest.approx(
        steady_state(WT2.changed(same)).mean_velocity
    )


def test_the_trap_and_coordination_are_axes(run):
    axes = {"trap.stiffness": ["0.02 pN/nm", 100], "coordination": [0, 1], "n_both": [2]}
    table, computed = run(axes=axes, quantities=["trap_rms_force", "mean_velocity"])
    cargo = WT2.changed({"n_both": 2, "coordination": 1})
    exact = force_distribution(cargo, Trap(20)).means()["trap_rms_force"]
    assert (table.at[1, "trap_rms_force"], computed) == (pytest.approx(exact), 4 + 2)


def test_left_out_facets_are_named_and_the_base_is_kept(run):
    sweep = {"axes": {"drag": [0, 1], "external_force": [0, 1], "n_minus": list(range(1, 21))}}
    sweep["plot"] = "map"
    figure = plot_sweep("test", run(**sweep)[0], spec_of(**sweep))
    assert "6 of 20 facets" in figure.get_suptitle()
    assert "minus motors = 6" in [axes.get_title() for axes in figure.axes]


def test_scattered_points_are_drawn_against_each_axis(run, tmp_path):
    names = ["drag", "minus.stall_force", "plus.binding_rate"]
    points = pd.DataFrame(np.random.default_rng(0).uniform(1, 2, (20, 3)), columns=names)
    points.to_csv(tmp_path / "points.csv", index=False)
    sweep = {"points": str(tmp_path / "points.csv"), "quantities": "mean_velocity"}
    figure = plot_sweep("test", run(**sweep)[0], spec_of(**sweep))
    assert [len(axes.collections[0].get_offsets()) for axes in figure.axes] == [20] * 3


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"combine": "sobol", "samples": 1000, "axes": RANGES}, "such as 1024"),
        ({"combine": "sobol", "samples": 2**29, "axes": RANGES}, "would take about"),
        ({"axes": RANGES}, "either points or step"),
        ({"axes": {"drag": [1]}, "quantities": "trap"}, "need a trap"),
        ({"axes": {"trap.stiffness": [1]}}, "changes none"),
        ({"axes": {"both.force_ratio": [1], "plus.stall_force": [1]}}, "two axes set"),
    ],
)
def test_refusals_of_samples_steps_and_traps(sweep, message):
    with pytest.raises(InputError, match=message):
        spec_of(**sweep)


def test_a_single_axis_has_all_of_the_variance():
    shares = sobol_shares(base_sample(1, 256, seed=0), np.arange(256 * 3))
    found = indices_of(Output(shares**2), ["a"]).iloc[0]
    assert list(found[["first_order", "total"]]) == pytest.approx([1, 1], abs=0.03)


def test_few_samples_never_call_a_large_index_zero():
    for seed in range(50):
        shares = sobol_shares(base_sample(6, 32, seed), np.arange(32 * 8))
        found = indices_of(
            Output(1.0 * (shares[:, :1] > 0.97) + 0.1 * shares[:, 1:2]), list("abcdef")
        )
        assert "about zero" not in list(found.loc[0, ["first_order_status", "total_status"]])

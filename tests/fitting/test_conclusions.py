"""What a fit claims. benchmarks/conclusions.py measures how often it is right."""

import numpy as np
import pandas as pd
import pytest
from cargos import KINESIN, PAPER, kinesins
from scipy import stats

from tugcore import Cargo, InputError, film, fit, fit_conditions, fit_tracks, read_measurements
from tugcore.fitting.models.motors import STRONG_KINESIN
from tugcore.model.cargo import parameter_of

pytestmark = pytest.mark.filterwarnings("ignore:this is a poor fit")
TYPICAL = Cargo(PAPER.motor("droplet_kinesin"), PAPER.motor("dynein"), 3, 3)
RATE, SPEED = "minus.unbinding_rate", "minus.forward_velocity"
CELLS = {"cells": 6, "cell_spread": {"both.forward_velocity": 0.1, "unbinding_rate": 0.2}}
FREE = ["binding_rate", "unbinding_rate", "forward_velocity"]


def filmed(seed, cargo=TYPICAL, tracks=15, **options):
    return film(cargo, tracks, 200, 10, 0.02, 0.1, seed, **CELLS | options)


def joint(*changes, **options):
    treated = {f"drug {k}": filmed(k + 1, TYPICAL.changed(each)) for k, each in enumerate(changes)}
    return joint_of({"control": filmed(0), **treated}, **options)


def joint_of(conditions, **options):
    roles = {"shared": ["binding_rate"], "which_changed": FREE[1:]}
    return fit_conditions(conditions, TYPICAL, exposure=0.1, starts=1, **roles | options)


@pytest.mark.parametrize(
    "change",
    [{"n_plus": 5}, {"drag": 2}, {"minus.detachment_force": 0.5}, {"plus.stall_force": 1.8}],
)
@pytest.mark.slow
def test_a_change_that_was_not_listed_stays_a_suspect_and_no_other_is_named_alone(change):
    best = joint(change)
    ((name, value),) = change.items()
    suspects = best.suspects.loc["drug 0"]
    assert list(best.suspects)[:3] == ["value", "above_best", "status"]
    assert len(suspects) == 15
    assert suspects.at[name, "status"] == "possible"
    assert suspects.at[name, "value"] == pytest.approx(value, rel=0.25)
    assert (suspects["status"] == "ruled out").sum() >= 8
    assert "In 'drug 0', " in best.conclusion and "more than one" not in best.conclusion


@pytest.mark.slow
def test_each_condition_is_spoken_of_apart_and_two_changes_are_not_one():
    faster = {"plus.forward_velocity": 1.1}
    changes = [{RATE: 1.0}, faster, {RATE: 1.0, "plus.forward_velocity": 0.28}]
    treated = {f"drug {k}": filmed(k + 1, TYPICAL.changed(each)) for k, each in enumerate(changes)}
    sham = filmed(4, cell_seed=0)  # other cells may differ by chance
    best = joint_of({"control": filmed(0, cell_seed=0), **treated, "drug 3": sham})
    said = best.conclusion
    assert [best.suspects.loc[f"drug {k}"].index[0] for k in (0, 1)] == [RATE, *faster]
    assert "the minus motors let go " in said.partition("In 'drug 0'")[2].partition("drug 1")[0]
    assert "the plus motors walk " in said.partition("In 'drug 1'")[2].partition("drug 2")[0]
    assert "In 'drug 2', more than one property changed" in said
    assert "No change was detected from 'control' to 'drug 3'" in said
    assert "_" not in said  # config names belong in the tables
    assert "as known: the stall forces, the detachment forces and the backward speeds" in said
    assert "(3 against 3); that the conditions share the binding rates; and that motors" in said


def test_a_team_that_is_wholly_known_is_named_once():
    said = fit_tracks(filmed(0), TYPICAL, [RATE, SPEED], exposure=0.1, starts=1).conclusion
    assert "as known: all of the plus motors' parameters, the minus motors' stall force, " in said


@pytest.mark.slow
def test_a_force_that_is_wrong_in_both_conditions_is_no_change():
    other = TYPICAL.changed({"both.detachment_force": 0.62})
    best = joint_of({"control": filmed(0, other, 40), "sham": filmed(1, other, 40)})
    assert "in 'sham', " not in best.conclusion.lower()
    assert (best.suspects["status"] == "possible").sum() > 7


def test_a_suspects_interval_is_that_of_its_closed_form():
    data = {name: {"attachment_time": (time, 0.02 * time)} for name, time in (("a", 2), ("b", 1))}
    row = fit_conditions(data, kinesins(1, 0), ["unbinding_rate"]).suspects.loc[
        "b", "plus.unbinding_rate"
    ]
    expected = 2 * np.exp(1.96 * 0.02 * 2**0.5 * np.array([0, -1, 1]))
    assert list(row[["value", "low", "high"]] / row["reference"]) == pytest.approx(
        expected, rel=2e-3
    )


@pytest.mark.slow
def test_pairs_show_a_change_that_cells_hide():
    wide = {"cell_spread": {"forward_velocity": 0.25, "unbinding_rate": 0.4}, "cell_seed": 1}
    slower = TYPICAL.changed({SPEED: 0.75 * parameter_of(TYPICAL, SPEED)})
    both = {"before": filmed(0, **wide), "after": filmed(1, slower, **wide)}
    apart, paired = joint_of(both), joint_of(both, paired=True)
    assert "No change was detected" in apart.conclusion and "'paired: true'" in apart.conclusion
    assert "the minus motors walk 0." in paired.conclusion and "'paired" not in paired.conclusion
    ratio = paired.ratios().loc[f"after/{SPEED}"]
    assert ratio["low"] < 0.75 < ratio["high"] < 1
    both["after"]["replicate"] += " again"
    with pytest.raises(InputError, match="with the same name in before and after, but there are 0"):
        joint_of(both, paired=True)


def test_a_table_of_paired_cells_gets_the_paired_t_test():
    before = np.array([0.6, 1.0, 1.5, 0.8, 1.2])
    after = before * [0.9, 0.92, 0.88, 0.91, 0.89]
    rows = [
        (condition, f"c{cell}", run, mean * factor)
        for condition, means in (("before", before), ("after", after))
        for cell, mean in enumerate(means)
        for run, factor in enumerate([0.99, 1.01])
    ]
    table = pd.DataFrame(rows, columns=["condition", "cell", "run", "attachment time (s)"])
    best = fit_conditions(
        read_measurements(table), kinesins(1, 0), which_changed=["unbinding_rate"], paired=True
    )
    ratio = best.ratios().iloc[0]
    scatter = stats.sem(after / after.mean() - before / before.mean())
    assert np.log(ratio["high"] / ratio["low"]) / 2 == pytest.approx(2.776 * scatter, rel=0.1)
    assert "let go 1.1" in best.conclusion


@pytest.mark.slow
def test_advice_tries_a_strong_kinesin_before_it_rejects_the_model():
    assert STRONG_KINESIN == KINESIN
    tracks = filmed(1, Cargo(KINESIN, TYPICAL.minus, 1, 5))
    said = fit_tracks(tracks, TYPICAL, FREE, 0.1, starts=1).conclusion
    assert "It does fit with one strong kinesin" in said and "'plus: kinesin, n_plus: 1" in said


@pytest.mark.slow
def test_advice_tries_a_detachment_force():
    tracks = film(TYPICAL.changed({"minus.detachment_force": 0.4}), 200, 200, 10, 0.02, 0.1, 1)
    said = fit_tracks(tracks, TYPICAL, ["forward_velocity"], 0.1, starts=1).conclusion
    assert "add 'detachment_force' to 'free'" in said


@pytest.mark.slow
def test_the_miss_is_the_share_of_displacements_in_the_wrong_place():
    tracks = film(TYPICAL, 600, 200, 10, 0.02, 0.1, seed=1)
    assert fit_tracks(tracks, TYPICAL, [SPEED], 0.1, starts=1).miss < 0.01
    # Of the cargos, a share runs where the model has next to none.
    for share in (0.03, 0.15):
        is_odd = tracks["track"] < 600 * share
        mixed = tracks.assign(x=tracks["x"] + is_odd * 3 * tracks["time"])
        best = fit_tracks(mixed, TYPICAL, [SPEED], 0.1, starts=1, bounds={SPEED: (0.64, 0.66)})
        assert best.miss == pytest.approx(share, abs=0.02 + share / 10)
        assert not best.is_better
        assert ("to within" in best.verdict) == (share == 0.03)
        assert "value, in each row's unit" not in [axes.get_xlabel() for axes in best.plot().axes]


def test_assumed_errors_are_named_with_the_worst_miss():
    measured = {"attachment_time": 2, "attachment_distance": 2.8}
    best = fit(measured, kinesins(1, 0), ["unbinding_rate"])
    worst = (best.comparison["model"] / best.comparison["measured"] - 1).abs().max()
    assert best.miss == pytest.approx(worst)
    assert "not within the errors of 5 % that were assumed" in best.conclusion
    assert (
        f"Its worst miss is the attachment distance, {worst * 100:.0f} % too low" in best.conclusion
    )


def runs_and_pauses(speed, seed, tracks=120):
    """Runs last 1 s, and pauses 2 s. Every run ends in a pause, and every other goes plus."""
    random = np.random.default_rng(seed)
    time = np.arange(200) / 10
    x = []
    for _ in range(tracks):
        stays = random.exponential([2, 1], (60, 2)).ravel()
        velocities = np.outer(random.choice([speed, -0.4], 60), [0, 1]).ravel()
        x.append(np.interp(time + 20, np.cumsum(stays), np.cumsum(stays * velocities)))
    track, frame = np.indices((tracks, len(time))).reshape(2, -1)
    noisy = random.normal(x, 0.02).ravel()
    columns = {"track": track, "frame": frame, "time": time[frame], "x": noisy}
    return pd.DataFrame(columns).assign(replicate=(track % 6 + 6 * seed))


@pytest.mark.slow
def test_three_states_give_what_tracks_determine():
    both = {"control": runs_and_pauses(0.8, seed=0), "treated": runs_and_pauses(0.4, seed=1)}
    assert "add 'model: three states'" in fit_tracks(both["control"], TYPICAL, FREE).conclusion
    best = fit_conditions(both, TYPICAL, which_changed=FREE, model="three states")
    found = best.intervals(1 - 1e-3).filter(like="control/", axis=0)
    truth = [0.8, 0.4, 1, 1, 2]
    assert list((found["low"] < truth) & (found["high"] > truth)) == [True] * 5
    assert (found["high"] / found["low"] < 2.5).all()
    assert "n 'control', plus runs go at 0.800 µm/s (" in best.conclusion
    assert (
        "In 'treated', the speed of plus runs is 0.50 times as large as in 'control' ("
        in best.conclusion
    )
    assert "minus runs is" not in best.conclusion
    with pytest.raises(InputError, match="no cargo"):
        _ = best.cargo


def test_without_a_polarity_runs_are_alike_both_ways():
    best = fit_tracks(
        runs_and_pauses(0.4, seed=2), None, [], plus_end="unknown", model="three states"
    )
    found = best.intervals(1 - 1e-3)
    assert list(found.index) == ["run.velocity", "run.time", "pause.time"]
    assert list((found["low"] < [0.4, 1, 2]) & (found["high"] > [0.4, 1, 2])) == [True] * 3
    with pytest.raises(InputError, match="did you mean 'three states'"):
        fit_tracks(None, None, [], model="three state")

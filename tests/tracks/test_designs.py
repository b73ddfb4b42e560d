"""Nested and paired experiments, and tracks of unlike length."""

import numpy as np
import pytest
import yaml
from cargos import DEFAULTS
from cells import SMALL
from scipy import stats

from tugcore import InputError, compare_tracks, film, read_tracks
from tugcore.cache.store import Store
from tugcore.config.layers import Layers
from tugcore.pipeline.tasks.common import as_frames
from tugcore.targets.plans import Plans
from tugcore.targets.tracks.starter import starter_for

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def filmed(seed, cargo=SMALL, tracks=15, **options):
    return film(cargo, tracks, 200, 10, 0.02, 0.1, seed, **{"cells": 6} | options)


def write(top, folders, cells):
    for condition in ("control", "treated"):
        for place, folder in enumerate(folders):
            (top / condition / folder).mkdir(parents=True)
            for cell in range(cells):
                seed = 100 * len(condition + condition[0] * ord(condition[0])) + 10 * place + cell
                table = film(SMALL, 3, 60, 10, seed=seed).rename(columns={"x": "x (µm)"})
                table.to_csv(top / condition / folder / f"cell{cell}.csv", index=False)


@pytest.mark.parametrize(
    ("folders", "key", "replicates", "warns"),
    [
        (["day1", "day2", "day3"], "folder", 3, False),
        (["a/day1", "a/day2", "b/day1", "c/day1"], "folder 2", 3, False),
        (["a/day1", "a/day2", "b/day1"], "folder", 3, True),
        (["day1", "day2"], None, 6, True),
        (["day1"], None, 3, True),
        ([""], None, 3, False),
    ],
)
def test_init_takes_the_highest_level_with_three(tmp_path, folders, key, replicates, warns):
    write(tmp_path, folders, cells=3)
    text, said = starter_for([tmp_path / "control", tmp_path / "treated"])
    assert yaml.safe_load(text)["tracks"]["experiment"]["replicate"] == key
    assert any("the highest level with three or more" in line for line in said) == bool(key)
    assert any("'paired: true'" in line for line in said)
    (tmp_path / "config.yaml").write_text(text)
    plan = Plans(Layers(DEFAULTS, [tmp_path / "config.yaml"])).tracks["experiment"]
    compared = as_frames(Store(tmp_path / "cache").get(plan.compared))
    assert len(compared["replicates"]) == 2 * replicates
    assert any("days may explain" in text for text in compared["warnings"]["text"]) == warns


def test_cells_that_lie_in_days_are_doubted_in_the_library_too(tmp_path):
    write(tmp_path, ["day1", "day2", "day3"], cells=2)
    both = {name: read_tracks(f"{tmp_path}/{name}/*/*.csv") for name in ("control", "treated")}
    assert "6 replicates come from 3 folders" in compare_tracks(both).warnings[0]


def test_pairs_get_the_paired_t_test_and_are_joined_only_when_asked():
    cells = {"cell_spread": {"both.forward_velocity": 0.3}, "cell_seed": 5}
    slower = SMALL.changed({"minus.forward_velocity": 0.45})
    both = {"before": filmed(0, **cells), "after": filmed(1, slower, **cells)}
    apart, paired = compare_tracks(both), compare_tracks(both, paired=True)
    means = paired.replicates()["run_velocity_minus"]
    theirs = stats.ttest_rel(means["after"], means["before"])
    row = paired.table.loc["after", "run_velocity_minus"]
    assert list(row[["low", "high", "p_value"]]) == pytest.approx(
        [*theirs.confidence_interval(), theirs.pvalue]
    )
    assert row["p_value"] < 0.01 < apart.table.at[("after", "run_velocity_minus"), "p_value"]
    assert "'paired: true'" in apart.conclusion and "within pairs" in paired.conclusion

    def joins(comparison):
        lines = comparison.plot().axes[0].lines
        return sum(
            len(line.get_xdata()) == 2 and np.ptp(line.get_xdata()) == pytest.approx(1)
            for line in lines
        )

    assert (joins(apart), joins(paired)) == (0, 6)
    both["after"] = both["after"].query("replicate != 'cell2'")
    assert "has cell2, which makes no pair" in compare_tracks(both, paired=True).warnings[0]
    with pytest.raises(InputError, match="paired needs 3 or more"):
        compare_tracks(both | {"after": both["after"].drop(columns="replicate")}, paired=True)


def test_bleaching_is_no_difference_but_a_real_one_gets_its_direction_and_size():
    whole, other = filmed(0, tracks=40), filmed(1, tracks=40)
    lives = np.random.default_rng(0).exponential(60, 240)
    bleached = other[other["frame"] < lives[other["track"]]]
    both = compare_tracks({"control": whole, "bleached": bleached})
    alone = {name: each.estimates()["value"] for name, each in both.measured.items()}
    assert alone["control"]["share_reversing"] > alone["bleached"]["share_reversing"] + 0.3
    assert not both.holding and "over the durations that the conditions share" in both.conclusion
    assert (
        both.table.at[("control", "run_velocity_plus"), "value"]
        == alone["control"]["run_velocity_plus"]
    )
    assert not any("hardly overlap" in text for text in both.warnings)
    brief = compare_tracks({"control": whole, "brief": other.query("frame < 20")})
    assert any("hardly overlap" in text for text in brief.warnings)

    slower = filmed(2, SMALL.changed({"plus.forward_velocity": 0.3}))
    said = compare_tracks({"control": whole, "slower": slower}).conclusion
    assert "run velocity plus (down from 0.4" in said and "durations" not in said


def test_filmed_cells_differ_by_their_spread():
    one = SMALL.changed({"n_minus": 0, "n_plus": 1, "plus.unbinding_rate": 1e-9})
    spread = {"plus.forward_velocity": 0.3}
    ends = film(one, 2, 2, 1, noise=0, cells=400, cell_spread=spread).query("frame == 1")
    assert ends.groupby("replicate")["x"].std().max() < 1e-9
    assert np.log(ends["x"]).std() == pytest.approx(0.3, rel=4 / 800**0.5)
    for wrong, mend in (
        ({"speed": 0.1}, "unknown parameter"),
        ({"unbinding_rate": 20}, "0.2 for 20 %"),
    ):
        with pytest.raises(InputError, match=mend):
            film(SMALL, cells=3, cell_spread=wrong)

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict

import numpy as np
import pytest
from cargos import WT2

from tugcore.cache.files import replacing
from tugcore.cache.prune import prune
from tugcore.cache.store import Store, is_sound, read_entry
from tugcore.cache.task import Task
from tugcore.sources import PACKAGE, closure


def task(*values):
    return Task(
        "tugcore.pipeline.tasks.curve",
        {"cargo": asdict(WT2), "parameter": "drag", "values": values},
    )


def velocity(result):
    return result["curve"]["mean_velocity"].tolist()


@pytest.mark.slow
def test_no_damage_to_an_entry_yields_a_wrong_result(tmp_path):
    store, wanted = Store(tmp_path), task(0, 1)
    expected = store.get(wanted)["curve"]
    path, random = store.path(wanted), np.random.default_rng(0)
    sound = path.read_bytes()
    for place in random.integers(len(sound), size=150):
        flipped = sound[:place] + bytes([sound[place] ^ 4]) + sound[place + 1 :]
        for damaged in (flipped, sound[:place]):
            path.write_bytes(damaged)
            np.testing.assert_equal(store.get(wanted)["curve"], expected)
            assert is_sound(path)


def test_an_entry_under_another_key_is_damaged(tmp_path):
    store = Store(tmp_path)
    other = velocity(store.get(task(5)))
    store.path(task(5)).rename(store.path(task(0)))
    assert not is_sound(store.path(task(0)))
    assert velocity(store.get(task(0))) != other


def test_an_entry_records_its_parameters_source_and_versions(tmp_path):
    store = Store(tmp_path)
    store.get(task(0))
    about = read_entry(store.path(task(0)))[1]
    assert (about["format"], about["params"]["values"]) == (1, [0])
    assert about["source"] == task(0).spec["source"]
    assert about["versions"]["numpy"] == np.__version__


def test_writers_readers_and_a_pruner_at_once(tmp_path):
    expected = velocity(Store(tmp_path / "alone").get(task(1)))

    def use(turn):
        if turn % 3 == 0:
            prune(tmp_path, set(), 0)
        return velocity(Store(tmp_path).get(task(1)))

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(use, range(120))) == [expected] * 120


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as partial:
        partial.write_text("ne")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("table.csv", "old")]


def test_pruning_spares_what_is_used_recent_or_not_ours(tmp_path):
    store = Store(tmp_path)
    used, recent, old = (store.get(task(k)) and store.path(task(k)) for k in range(3))
    foreign = used.with_name("notes.npz")
    foreign.touch()
    for path in (used, old, foreign):
        os.utime(path, (0, 0))
    assert prune(tmp_path, {used}, keep_days=1)[0] == 1
    assert set(used.parent.iterdir()) == {used, recent, foreign}


def test_a_key_covers_the_source_that_computes_it_and_no_figure():
    sources = {
        str(path.relative_to(PACKAGE)) for path in closure(PACKAGE / "pipeline/tasks/simulation.py")
    }
    assert {"model/rates.py", "simulation/segments.py", "simulation/walk.py"} <= sources
    assert not [name for name in sources if name.startswith(("render", "targets", "fitting"))]

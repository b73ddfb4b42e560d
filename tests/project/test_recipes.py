"""The recipes of CONTRIBUTING.md, followed to the letter."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from cargos import ROOT, kinesins
from scipy.optimize import brentq, minimize_scalar

from tugcore import fit_conditions, fit_tracks
from tugcore.cache.objects import packed, unpacked

RATE = "plus.binding_rate"


def recipe(heading, language, page="CONTRIBUTING.md"):
    section = (ROOT / page).read_text(encoding="utf-8").partition(heading)[2]
    return re.search(f"```{language}\n(.*?)```", section, re.DOTALL)[1]


@pytest.fixture
def added(tmp_path, monkeypatch):
    (tmp_path / "occupancies.py").write_text(recipe("## Add a kind of data", "python"), "utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    return __import__("occupancies")


def test_the_recipe_of_d26b5dc_still_works():
    names = {}
    exec(recipe("## Add a kind of data", "python", "tests/promises/d26b5dc/recipe.md"), names)
    best = fit_conditions(names["conditions"], kinesins(2, 0), shared=[RATE], starts=1)
    found = best.intervals().loc[RATE, ["value", "low", "high"]]
    assert list(found) == pytest.approx(closed_form(names["seen"]), rel=1e-3)


def test_a_new_model_is_fitted_to_tracks_from_one_file(tmp_path, monkeypatch):
    (tmp_path / "stop_and_go.py").write_text(recipe("## Add a model", "python"), "utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    random = np.random.default_rng(0)
    track, frame = np.indices((150, 100)).reshape(2, -1)
    x = []
    for stays in random.exponential(1 / 2, (150, 200)):
        moved = np.cumsum(0.7 * stays * (np.arange(200) % 2))
        x.append(np.interp(20 + np.arange(100) / 10, np.cumsum(stays), moved))
    noisy = random.normal(x, 0.02).ravel()
    tracks = pd.DataFrame({"track": track, "frame": frame, "time": frame / 10, "x": noisy})

    best = fit_tracks(tracks, **__import__("stop_and_go").options)
    found = best.intervals(1 - 1e-3)
    assert list((found["low"] < [0.7, 2]) & (found["high"] > [0.7, 2])) == [True, True]
    assert (found["high"] / found["low"] < 1.3).all()
    assert "A model of stop and go fits these tracks within their" in best.conclusion
    assert "The speed is 0." in best.conclusion and "; the switching rate is " in best.conclusion
    assert best.plot().axes[0].get_xlabel() == "displacement (µm)"


def closed_form(seen):
    """Two motors without a load are bound independently, each for the share π₀ / (π₀ + 1)."""

    def chi_square(rate):
        bound = rate / (rate + 1)
        model = np.array([2 * bound * (1 - bound), bound**2])
        return np.sum(((model - seen["observed"]) / seen["errors"]) ** 2)

    best = minimize_scalar(chi_square, bounds=(1, 2)).x
    ends = [brentq(lambda r: chi_square(r) - chi_square(best) - 3.8415, best, x) for x in (1, 3)]
    return [best, *ends]


@pytest.mark.parametrize(
    ("kind", "within"), [("Occupancies", 0.005), ("SimulatedOccupancies", 0.1)]
)
def test_a_third_kind_of_data_gets_right_intervals_and_a_conclusion(added, kind, within):
    data = unpacked(packed(getattr(added, kind)(**added.seen)))
    best = fit_conditions({"a": data}, kinesins(2, 0), shared=[RATE], starts=1, stages=[3e4, 1e6])
    found = best.intervals(events=1e6).loc[RATE]
    expected = closed_form(added.seen)
    allowed = within * (expected[2] - expected[1])
    assert list(found[["value", "low", "high"]]) == pytest.approx(expected, abs=allowed)
    assert found["status"] == "determined"
    assert best.conclusion.startswith("A single team of motors fits these occupancies within")
    assert best.comparison.loc["a", "measured"].to_dict() == {"one": 0.48, "two": 0.36}
    assert best.plot().axes[0].get_xlabel() == "model − measured, in errors"


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_its_simulated_intervals_are_not_called_determined_where_noise_hides_them(added):
    data = {"a": added.SimulatedOccupancies(**added.seen | {"errors": np.full(2, 1e-3)})}
    best = fit_conditions(data, kinesins(2, 0), shared=[RATE], starts=1, stages=[3e4, 3e5])
    assert best.intervals(events=3e3).at[RATE, "status"].startswith("rough")


USE_OF_THE_LAW = """
import numpy as np
from tugcore import *

def stay(exponent, load_sharing):
    motor = Motor(stall_force=6, detachment_force=3, unbinding_rate=1, binding_rate=1e3,
                  forward_velocity=0.1, backward_velocity=0.006, load_exponent=exponent)
    cargo = Cargo(motor, motor, 1, 0, external_force=4.5, load_sharing=load_sharing)
    path = trajectory(cargo, 300, seed=1, burn_in=0)
    return 300 / np.sum(np.diff(path.n_plus.astype(int)) < 0), np.ptp(path.position)

for exponent in (1, 2):
    print(exponent, *stay(exponent, "equal"), *stay(exponent, "elastic"))
motor = Motor(stall_force=6, detachment_force=3, unbinding_rate=1, binding_rate=5,
              forward_velocity=1, backward_velocity=0.006)
measured = {"attachment_time": np.exp(-1.5**2)}
print(fit(measured, Cargo(motor, motor, 1, 0, 4.5), ["load_exponent"]).cargo.plus.load_exponent)
"""


def printed_after(heading, code, folder):
    """What some code prints on a copy of the source, to which a recipe's diff was applied."""
    for part in ("src", "config", "workflow"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "Snakefile", folder)
    for name, changes in re.findall(r"^(\w.*)\n((?:[-+].*\n)+)", recipe(heading, "diff"), re.M):
        text = (folder / name).read_text(encoding="utf-8")
        for old, new in re.findall(r"^-(.*\n)((?:\+.*\n)+)", changes, re.M):
            assert text.count(f"\n{old}") == 1
            text = text.replace(f"\n{old}", "\n" + re.sub(r"(?m)^\+", "", new))
        (folder / name).write_text(text, encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(folder / "src"), "NUMBA_DISABLE_JIT": "1"}
    return subprocess.check_output([sys.executable, "-c", code], env=environment)


def test_a_seventh_motor_parameter_reaches_the_solver_the_springs_and_a_fit(tmp_path):
    printed = printed_after("## Add a force", USE_OF_THE_LAW, tmp_path)
    *rows, fitted = (list(map(float, line.split())) for line in printed.splitlines())
    for exponent, equal, _, elastic, travelled in rows:
        # One motor bears the whole load, and stays for exp(−(F / F_d)^exponent) / ε₀.
        expected = np.exp(-(1.5**exponent)) + 1e-3
        assert [equal, elastic] == pytest.approx([expected] * 2, rel=4 * (expected / 300) ** 0.5)
        # Each landing lets the load stretch its spring, which a wrong stiffness would show.
        assert travelled == pytest.approx(300 * ((0.08 + 4.5 / 320) / expected - 0.025), rel=0.12)
    assert fitted == pytest.approx([2], rel=1e-3)


USE_OF_THE_STATE = """
import numpy as np
from tugcore import *

rates = {"inactivation_rate": 10, "activation_rate": 5, "parking_rate": 6, "release_rate": 4}
motor = {"base": "kinesin", "unbinding_rate": 5, "detachment_force": 1e9, **rates}
pair = {"plus": motor, "n_plus": 2}
print(sweep(pair, {"plus.parking_rate": [6]}, ["mean_bound_plus"]).table.at[0, "mean_bound_plus"])
cargo = Cargo("kinesin", n_plus=2).changed({f"plus.{name}": rate for name, rate in rates.items()})
cargo = cargo.changed({"plus.unbinding_rate": 5, "plus.detachment_force": 1e9})
print(len(steady_state(cargo).states))
for load_sharing in ("equal", "elastic"):
    path = trajectory(cargo.changed({"load_sharing": load_sharing}), 1000, seed=1, burn_in=0)
    print(path.n_plus[:-1] @ np.diff(path.time) / 1000)
start = cargo.changed({"plus.parking_rate": 1})
print(fit({"mean_bound_plus": 2 / 7}, start, ["parking_rate"], starts=1).cargo.plus.parking_rate)
"""


def test_a_further_state_reaches_the_config_the_solver_both_simulators_and_a_fit(tmp_path):
    printed = printed_after("## Add a state", USE_OF_THE_STATE, tmp_path)
    exact, states, *simulated, fitted = map(float, printed.split())
    # Free, bound, off and parked weigh 1, 1, 2 and 3, for each of two independent motors.
    assert (exact, states) == pytest.approx((2 / 7, 10))
    stderr = (2 * (2 * 1 / 7 * 6 / 7) * 0.25 / 1000) ** 0.5  # with a memory of about 0.25 s
    assert simulated == pytest.approx([2 / 7] * 2, abs=4 * stderr)
    assert fitted == pytest.approx(6, rel=1e-3)

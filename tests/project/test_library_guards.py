"""The library with wrong arguments, and in unusual surroundings."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from cargos import FIG3B, KINESIN

import tugcore
from tugcore import InputError
from tugcore.sources import module_hash

TRACKS = pd.DataFrame({"track": np.arange(4000) // 100, "frame": np.arange(4000)}).assign(
    time=np.arange(4000) / 10, x=np.random.default_rng(0).normal(size=4000)
)
CALLS = {
    tugcore.steady_state: {"cargo": FIG3B},
    tugcore.transport: {"cargo": FIG3B},
    tugcore.probability_at: {"cargo": FIG3B, "time": 1, "start": (0, 0)},
    tugcore.trajectory: {"cargo": FIG3B, "duration": 1, "seed": 1, "burn_in": 0},
    tugcore.simulate: dict.fromkeys(["seed", "trajectories", "burn_in", "workers", "length_bin"], 1)
    | {"cargo": FIG3B, "duration": 1, "camera": None, "progress": None, "histograms": True},
    tugcore.read_measurements: {"path": "table.csv"},
    tugcore.Cargo: {"plus": KINESIN, "minus": KINESIN, "n_plus": 1, "n_minus": 1, "drag": 0},
    tugcore.film: dict.fromkeys(["tracks", "frame_rate", "noise", "exposure", "seed"], 1)
    | {"cargo": FIG3B, "frames": 2, "gaps": 0},
    tugcore.read_tracks: {"source": TRACKS, "pixel_size": 1, "frame_rate": None, "columns": None},
    tugcore.measure_tracks: {"tracks": TRACKS, "plus_end": "+x", "camera": None},
    tugcore.fit_tracks: {"tracks": TRACKS, "cargo": FIG3B, "free": ["drag"], "exposure": 0}
    | {"plus_end": "+x", "seed": 1, "diffusion": False, "scan": None, "bounds": None, "starts": 1},
    tugcore.fit_conditions: {"conditions": {"a": {"mean_velocity": 0.1}}, "cargo": FIG3B}
    | {"free": ["drag"], "shared": [], "changes": None, "reference": None, "which_changed": []},
    FIG3B.changed: {"changes": {}},
    tugcore.fit: {"measured": {"mean_velocity": 0.1}, "cargo": FIG3B, "free": ["drag"], "seed": 1}
    | {"bounds": None, "camera": None, "stages": [1e3], "starts": 1, "method": "nelder_mead"},
}


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__name__)
def test_a_wrong_type_is_an_input_error(call):
    for name in CALLS[call].keys() - {"histograms"}:
        for wrong in ("wt2", object(), [object()], {1: object()}, 1j, np.array([["a"]])):
            with pytest.raises(InputError):
                pytest.fail(f"{name}={wrong!r} gave {call(**CALLS[call] | {name: wrong})}")


def in_new_process(code, **environment):
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", code]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.slow
def test_the_library_runs_without_the_compiler():
    code = (
        "from tugcore import *; c = Cargo.named('wt2'); probability_at(c, 1, (0, 0)); "
        "stiff = c.changed({'both.detachment_force': 1e-3, 'n_both': 2}); "
        "print(steady_state(c).mean_velocity, transport(c)['reversal_time'], "
        "steady_state(stiff).event_rate, trajectory(c, 100, 1, burn_in=1).position[-1], "
        "*simulate(c, 300, 1, burn_in=1, histograms=True, occupancy=True).summary()['value'], "
        "simulate(c.changed({'load_sharing': 'elastic'}), 1, 1, burn_in=0).events, "
        "len(measure_tracks(film(c.changed({'both.binding_rate': 0.1}), 1, 99)).segments))"
    )
    plain, compiled = (in_new_process(code, NUMBA_DISABLE_JIT=flag) for flag in "10")
    np.testing.assert_allclose(np.array(plain, float), np.array(compiled, float), rtol=1e-7)


@pytest.mark.parametrize("has_home", [True, False])
def test_kernels_are_kept_under_their_hash_or_not_at_all(tmp_path, has_home):
    """A file where the folder should be stands for a read-only install, also for root."""
    (tmp_path / "file").touch()
    code = (
        "import pathlib, tugcore.compiled as c; "
        f"c.PACKAGE = pathlib.Path({str(tmp_path)!r}, 'file'); "
        "from tugcore.model.rates import empty_table; from tugcore.model.states import *; "
        "print(len(empty_table(state_space((Group(1, 2, ()),))).velocity))"
    )
    home = tmp_path / ("home" if has_home else "file")
    (width,) = in_new_process(code, XDG_CACHE_HOME=str(home), NUMBA_CACHE_DIR="")
    assert width == "3"
    key = module_hash("tugcore.model.rates")[:16]
    assert [path.parent.name for path in tmp_path.rglob("*.nbc")] == [
        f"kernels-model-{key}"
    ] * has_home

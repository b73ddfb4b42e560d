import re

import pytest
from cargos import DEFAULTS, PAPER, ROOT

from tugcore import Camera, InputError, Trap
from tugcore.config.layers import Layers, from_command_line
from tugcore.fitting.effort import STAGES
from tugcore.fitting.models.motor_parameters import DEFAULT_BOUNDS
from tugcore.targets.paper.published import TABLE3_ROWS
from tugcore.targets.plans import Config, Plans

FILES = ROOT / "tests/config/files"
FIT = "fits: {mine: {data: published/measurements.csv, cargo: wt2, %s}}"
SWEEP = "sweeps: {mine: {cargo: wt2, %s}}"


def load(tmp_path, text):
    path = tmp_path / "mine.yaml"
    path.write_text(text, encoding="utf-8")
    return Plans(Layers(DEFAULTS, [path]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("samplng: {duration: 1}", "samplng: unknown key; did you mean 'sampling'"),
        ("camera: {framerate: 20}", "camera.framerate: unknown key; did you mean 'frame_rate'"),
        ("cargos: {wt2: {minus: {stal_force: 2}}}", "cargos.wt2.minus.stal_force: .*'stall_force'"),
        ("motors: {dynein: {binding_rate: -1}}", "motors.dynein.binding_rate: .*above zero"),
        ("motors: {dynein: {binding_rate: 2 pN}}", "motors.dynein.binding_rate: unknown unit"),
        ("motors: {dynein: {stall_force: '1,5'}}", "motors.dynein.stall_force: .*decimal point"),
        ("motors: {dynein: {backward_velocity: 72}}", "motors.dynein: backward_velocity .* above"),
        ("motors: {mine: {stall_force: 1}}", "motors.mine: name a base motor, or add detachment"),
        ("cargos: {mine: {base: wt2, n_plus: 2.5}}", "cargos.mine.n_plus: .*whole number"),
        ("cargos: {mine: {base: wt2, n_plus: 101}}", "cargos.mine.n_plus: .*0 to 100"),
        ("cargos: {mine: {plus: kinesine, n_plus: 1}}", "cargos.mine.plus: .*'kinesin'"),
        ("cargos: {mine: {plus: kinesin}}", "cargos.mine: n_plus is missing"),
        ("cargos: {a: {base: b}, b: {base: a}}", "based on itself"),
        ("cargos: {wt2: null}", "cargos.*wt2"),
        ("sampling: {duration: 1e10}", "events are expected, past the limit"),
        ("sampling: 5", "sampling: must hold keys and values"),
        ("seed: 1\nseed: 2", "line 2: 'seed' appears twice"),
        ("cargos:\n\tmine: wt2", "line 2"),
        ("paper: {motors: refit}", "paper.motors: must be 'published' or 'refitted'"),
        ("fits: {wt2: null}", "start_from: fit 'wt2' is left out; .* to null too"),
        (FIT % "free: [bindng_rate]", "fits.mine.free: .*'binding_rate'"),
        (FIT % "free: drag, conditions: wt4", "fits.mine.conditions: .*no values for 'wt4'"),
        (FIT % "free: drag, bounds: {drag: [2, 1]}", "fits.mine.bounds.drag: must be"),
        (
            "fits: {mine: {data: absent.csv, free: drag}}",
            "fits.mine.data: .*absent.csv: cannot be read",
        ),
        (SWEEP % "axes: {minus.stallforce: [1]}", "axes.minus.stallforce: .*'minus.stall_force'"),
        (SWEEP % "axes: {drag: {start: 0, stop: 1, points: 3, scale: log}}", "above zero"),
        (SWEEP % "axes: {n_plus: [1], n_both: [2]}", "two axes set n_plus"),
        (SWEEP % "axes: {drag: [1]}, quantities: [velocity]", "quantities: unknown quantity"),
        (
            SWEEP % "axes: {drag: {start: 0, stop: 1, points: 1e11}}",
            r"1e\+11 points would take about .* h",
        ),
        (
            SWEEP % "axes: {drag: {start: 0, stop: 1, points: 9e6}}, quantities: simulated",
            "sweep_time",
        ),
    ],
)
def test_a_mistake_gets_one_line_with_the_file_and_the_key(tmp_path, text, message):
    with pytest.raises(InputError, match=f"mine.yaml.*{message}") as caught:
        load(tmp_path, text).paper.simulations(TABLE3_ROWS)
    assert "\n" not in str(caught.value)


def test_a_cargo_is_a_known_motor_with_changes(tmp_path):
    text = (
        "cargos: {mine: {minus: {base: kinesin, stall_force: 3 pN}, n_minus: '2'}, "
        "fig3b: {plus: {binding_rate: 1e1}}}"
    )
    plans = load(tmp_path, text)
    mine, edited = plans.project.cargo("mine"), plans.project.cargo("fig3b").plus
    assert list(plans.cargos) == ["mine"]
    assert (mine.n_plus, mine.n_minus, mine.minus.backward_velocity) == (0, 2, 0.003)
    assert (edited.binding_rate, edited.stall_force) == (10, 6)


def test_a_key_depends_on_the_values_not_on_how_they_are_written(tmp_path):
    def keys(text):
        plans = load(tmp_path, text)
        return {name: plans.tasks.simulation(plans.tasks.given(name)).key for name in TABLE3_ROWS}

    plain = keys("cargos:")
    assert (
        keys("motors: {dynein: {backward_velocity: 0.072}}\nsampling: {duration: 1000000}") == plain
    )
    changed = keys("cargos: {dhc8-1: {minus: {binding_rate: 2.1}}}")
    assert [name for name in plain if changed[name] != plain[name]] == ["dhc8-1"]
    assert not set(keys("seed: 2").values()) & set(plain.values())


def test_the_papers_fits_never_see_the_published_motors(tmp_path):
    edited = (
        "motors: {dynein: {binding_rate: 2}, droplet_kinesin: {binding_rate: "
        "2}}\ncargos: {wt3: {n_plus: 4}}"
    )
    before, after = load(tmp_path, ""), load(tmp_path, edited)
    assert [fit.choice.key for fit in before.fits.values()] == [
        f.choice.key for f in after.fits.values()
    ]


@pytest.mark.parametrize(
    "name",
    [
        "quick.yaml",
        "starter.yaml",
        *(f"examples/{p.name}" for p in (ROOT / "config/examples").glob("*.yaml")),
    ],
)
def test_the_shipped_configs_are_valid(name):
    plans = Plans(Layers(DEFAULTS, [ROOT / "config" / name]))
    assert len(plans.paper.refits) == 5


def test_the_librarys_defaults_are_the_configs():
    assert PAPER.camera == Camera()
    bounds = PAPER.config.fitting.bounds
    assert {name: tuple(map(float, ends)) for name, ends in bounds.items()} == DEFAULT_BOUNDS
    assert tuple(PAPER.config.fitting.stages) == STAGES


def test_the_docs_name_every_section_of_the_config():
    page = (ROOT / "docs" / "config.md").read_text(encoding="utf-8")
    assert [name for name in Config.model_fields if f"`{name}`" not in page] == []


@pytest.mark.parametrize("name", ["cp1252.yaml", "utf16.yaml"])
def test_configs_in_other_encodings(name):
    cargo = Plans(Layers(DEFAULTS, [FILES / name])).project.cargo("x")
    assert cargo.minus.forward_velocity == 0.8


def test_yaml_keeps_names_and_numbers_as_typed():
    plans = Plans(Layers(DEFAULTS, [FILES / "comments_only.yaml", FILES / "yaml_types.yaml"]))
    assert (list(plans.cargos), plans.project.cargo("x").n_plus) == (["x", "1.10", "no"], 10)


def test_assignments_add_up_and_null_leaves_out():
    given = from_command_line(["seed=5", "fits={wt3: null}", "results=007", "fits={dhc8-1: ~}"])
    for overrides in (given, {"seed": 5, "results": "007", "fits": {"wt3": "null", "dhc8-1": "~"}}):
        plans = Plans(Layers(DEFAULTS, [], overrides))
        assert (plans.config.seed, plans.config.results) == (5, "007")
        assert list(plans.fits) == ["wt2", "dhc6-10", "dhc8-1_dhc6-10", "joint"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "motors: {dynein: {stiffness: 0.32}}",
            "motors.dynein.stiffness: .* 0.32 pN/nm, that is 320",
        ),
        ("motors: {dynein: {rest_length: 80}}", "motors.dynein.rest_length: .* 80 nm"),
        ("camera: {velocity_threshold: 50}", "camera.velocity_threshold: .* 50 nm/s"),
        ("traces: {a: {files: bead.csv, stiffness: 0.05}}", "traces.a.stiffness: .* 0.05 pN/nm"),
    ],
)
def test_a_value_that_is_a_thousand_times_off_is_doubted(tmp_path, text, message):
    (tmp_path / "bead.csv").write_text("time,force\n0,0\n1,1\n")
    with pytest.warns(UserWarning) as said:
        load(tmp_path, text)
    assert any(re.search(f"mine.yaml: {message}", str(each.message)) for each in said)
    with pytest.warns(UserWarning, match="if you mean 0.05 pN/nm"):
        Trap(0.05)

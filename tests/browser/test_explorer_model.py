"""The explorer's JavaScript against the Python."""

import numpy as np
import pytest
from cargos import DEFAULTS, FIG3B, WT2

from tugcore import Cargo, Motor, steady_state, transport
from tugcore.config.layers import Layers
from tugcore.model.quantities import MOTILITY_STATES
from tugcore.model.rates import log_rates, rate_table
from tugcore.targets.explorer.plan import MOST_MOTORS, parameters_of
from tugcore.targets.plans import Plans

pytestmark = pytest.mark.browser


def slider_cargo(seed):
    """From the sliders' whole ranges. A quarter have equal teams, whose maxima tie."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def motor():
        forward = between(0.05, 5)
        stall = between(0.1, 20)
        return Motor(
            stall_force=stall,
            detachment_force=between(0.1, 20) if seed % 2 else stall / between(0.7, 2.5),
            unbinding_rate=between(0.01, 20) if seed % 2 else between(0.2, 1),
            binding_rate=between(0.1, 20) if seed % 2 else between(1, 5),
            forward_velocity=forward,
            backward_velocity=between(0.001, min(forward, 0.5)),
        )

    n_plus, n_minus = random.integers(0, MOST_MOTORS + 1, 2).tolist()
    if seed % 4 == 0:
        both = motor()
        return Cargo(both, both, n_plus or 1, n_plus or 1)
    force = random.uniform(-20, 20) if seed % 3 == 0 else 0
    drag = random.uniform(0, 20) if seed % 5 < 2 else 0
    cargo = Cargo(motor(), motor(), n_plus, n_minus or int(not n_plus), force, drag)
    return cargo.changed({"coordination": {1: 1, 2: 0.6}.get(seed % 7, 0)})


def assert_equal_to_python(page, values, cargo):
    """Return the motility state."""
    solved = page.evaluate("cargo => solve(cargo)", values)
    states = solved["table"]["states"]
    table = rate_table(cargo)
    exists = table.prefactor > 0
    moves = [move for state in states for move in state["moves"]]
    assert [move["to"] for move in moves] == list(table.space.target[exists])
    assert [move["logRate"] for move in moves] == pytest.approx(log_rates(table)[exists], abs=1e-9)
    assert [state["velocity"] for state in states] == pytest.approx(table.velocity, abs=1e-12)
    loads = [[state["load"][team] for team in ("plus", "minus")] for state in states]
    assert np.array(loads) == pytest.approx(table.load, abs=1e-10)

    exact = steady_state(cargo)
    assert solved["probability"] == pytest.approx(exact.probability.ravel(), rel=1e-8, abs=1e-300)
    assert solved["meanVelocity"] == pytest.approx(exact.mean_velocity, abs=1e-9)
    turning = transport(cargo)["reversal_time"]
    assert solved["secondsAReversal"] == pytest.approx(np.inf if np.isnan(turning) else turning)
    assert set(exact.maxima) <= {divmod(state, table.space.width) for state in solved["maxima"]}
    assert solved["motility"] == exact.motility
    return exact.motility


def test_every_preset(page, explorer):
    project = Plans(Layers(DEFAULTS, [explorer.parent.parent / "config.yaml"])).project
    presets = page.evaluate("presets")
    left_out = set(project.cargo_specs) - {preset["name"] for preset in presets}
    assert left_out == {"<i>springs", "large", "catch_bond"}
    for preset in presets:
        assert_equal_to_python(page, preset["cargo"], project.cargo(preset["name"]))


def test_200_random_cargos(page):
    cargos = map(slider_cargo, range(200))
    seen = {assert_equal_to_python(page, parameters_of(cargo), cargo) for cargo in cargos}
    assert len(seen) >= len(MOTILITY_STATES) - 2


def test_ties(page):
    for motors in (1, 3):
        cargo = FIG3B.changed({"both.binding_rate": 1, "n_plus": motors, "n_minus": 0})
        assert assert_equal_to_python(page, parameters_of(cargo), cargo) == "+"


def test_the_animated_cargo_has_the_exact_means(page):
    batches = page.evaluate(
        """cargo => {
            let seed = 1;  // Park and Miller's generator
            Math.random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
            const walk = new Walk();
            walk.change(cargo, rateTable(cargo));
            return Array.from({ length: 101 }, () => {
                const start = walk.position;
                let bound = 0;
                for (let frame = 0; frame < 5000; frame++) {
                    walk.advance(0.1);
                    bound += walk.isBound.minus.filter(Boolean).length / 5000;
                }
                return [(walk.position - start) / 500, bound];
            });
        }""",
        parameters_of(WT2),
    )
    batches = np.array(batches[1:])
    exact = steady_state(WT2)
    truth = np.array([exact.mean_velocity, exact.probability.sum(axis=0) @ np.arange(7)])
    stderr = batches.std(axis=0, ddof=1) / np.sqrt(len(batches))
    assert (abs(batches.mean(axis=0) - truth) < 4 * stderr).all()
    assert (stderr < 0.05 * truth).all()

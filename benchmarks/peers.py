"""The tug-of-war as two species and four reactions, in three general Gillespie simulators.

Each function compiles the model and returns `run(duration, seed)`, which gives the numbers of
bound plus and minus motors at SAMPLES evenly spaced times. The peers neither move the cargo nor
film it, and they sample sparsely, so they do less work than tugcore.
"""

import os
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np

from tugcore import Cargo

Run = Callable[[float, int], np.ndarray]
SAMPLES = 10_000


def propensities(cargo: Cargo, absolute: str) -> dict[str, str]:
    """The four rates in the species P and M, with every constant folded in.

    With team stall forces a and b, both branches of the cargo force are
    F_c = a·b / (α·a + β·b − γ·|a − b|), which needs no conditional.
    """
    plus = cargo.plus
    minus = cargo.minus
    assert plus.detachment_force and minus.detachment_force
    when_plus_wins = minus.backward_velocity / (plus.forward_velocity + minus.backward_velocity)
    when_minus_wins = minus.forward_velocity / (minus.forward_velocity + plus.backward_velocity)
    # Each branch is F_c = a·b / (w·a + (1 − w)·b), with one of these weights for w.
    alpha = (when_plus_wins + when_minus_wins) / 2
    gamma = (when_minus_wins - when_plus_wins) / 2
    a = plus.stall_force
    b = minus.stall_force
    gap = absolute.format(f"{gamma * a:.15f} * P - {gamma * b:.15f} * M")
    below = f"({alpha * a:.15f} * P + {(1 - alpha) * b:.15f} * M - {gap} + 0.000000000001)"
    plus_load = f"exp({a * b / plus.detachment_force:.15f} * M / {below})"
    minus_load = f"exp({a * b / minus.detachment_force:.15f} * P / {below})"
    return {
        "bind_P": f"{plus.binding_rate} * ({cargo.n_plus} - P)",
        "bind_M": f"{minus.binding_rate} * ({cargo.n_minus} - M)",
        "unbind_P": f"{plus.unbinding_rate} * P * {plus_load}",
        "unbind_M": f"{minus.unbinding_rate} * M * {minus_load}",
    }


def mixed_propensities(cargo: Cargo) -> dict[str, str]:
    """The six rates in P, M and K, for a cargo whose one other species is a slower plus motor."""
    (other,) = cargo.others.values()
    species = {"P": cargo.species["plus"], "M": cargo.species["minus"], "K": other}
    plus, minus, slow = (each.motor for each in species.values())

    def friction(*velocities: float) -> str:
        pairs = zip(species.items(), velocities, strict=True)
        terms = [f"{each.motor.stall_force / v:.15f} * {name}" for (name, each), v in pairs]
        return f"({' + '.join(terms)} + 0.000000000001)"

    surplus = f"({plus.stall_force} * P + {slow.stall_force} * K - {minus.stall_force} * M)"
    forward = friction(plus.forward_velocity, minus.backward_velocity, slow.forward_velocity)
    backward = friction(plus.backward_velocity, minus.forward_velocity, slow.backward_velocity)
    free = f"({surplus} / {forward})"
    top = slow.forward_velocity
    ahead = f"piecewise({top}, K > 0 && {free} > {top}, {free})"
    back = f"({surplus} / {backward})"
    on_plus = f"{plus.stall_force} * (1 - {ahead} / {plus.forward_velocity})"
    on_minus = f"{minus.stall_force} * (1 + {ahead} / {minus.backward_velocity})"
    # On one motor: when the plus team wins, and when it does not.
    loads = {
        "P": (on_plus, f"{plus.stall_force} * (1 - {back} / {plus.backward_velocity})"),
        "M": (on_minus, f"{minus.stall_force} * (1 + {back} / {minus.forward_velocity})"),
        "K": (
            f"abs(M * {on_minus} - P * {on_plus}) / K",
            f"{slow.stall_force} * (1 - {back} / {slow.backward_velocity})",
        ),
    }
    rates = {}
    for name, each in species.items():
        motor = each.motor
        winning, losing = loads[name]
        load = f"piecewise(0, {name} == 0, {winning}, {surplus} > 0, {losing})"
        rates[f"bind_{name}"] = f"{motor.binding_rate} * ({each.number} - {name})"
        rates[f"unbind_{name}"] = (
            f"{motor.unbinding_rate} * {name} * exp({load} / {motor.detachment_force})"
        )
    return rates


def roadrunner_peer(cargo: Cargo) -> Run:
    import libsbml
    import roadrunner

    document = libsbml.SBMLDocument(3, 1)
    model = document.createModel()
    cell = model.createCompartment()
    cell.setId("cell")
    cell.setSize(1)
    cell.setConstant(True)
    rates = mixed_propensities(cargo) if cargo.others else propensities(cargo, "abs({})")
    names = list(dict.fromkeys(name[-1] for name in rates))
    for name in names:
        species = model.createSpecies()
        species.setId(name)
        species.setCompartment("cell")
        species.setInitialAmount(1)
        species.setHasOnlySubstanceUnits(True)
        species.setBoundaryCondition(False)
        species.setConstant(False)
    for name, rate in rates.items():
        reaction = model.createReaction()
        reaction.setId(name)
        reaction.setReversible(False)
        reaction.setFast(False)
        part = reaction.createProduct() if name.startswith("bind") else reaction.createReactant()
        part.setSpecies(name[-1])
        part.setStoichiometry(1)
        part.setConstant(True)
        reaction.createKineticLaw().setMath(libsbml.parseL3Formula(rate))
    runner = roadrunner.RoadRunner(libsbml.writeSBMLToString(document))
    runner.setIntegrator("gillespie")
    runner.integrator.variable_step_size = False

    def run(duration: float, seed: int) -> np.ndarray:
        runner.reset()
        runner.integrator.seed = seed
        return np.array(runner.simulate(0, duration, SAMPLES + 1, names))[1:]

    return run


def rebop_peer(cargo: Cargo) -> Run:
    import rebop

    system = rebop.Gillespie()
    # Its expressions have no abs().
    for name, rate in propensities(cargo, "(({}) ^ 2) ^ 0.5").items():
        reactants, products = ([], [name[-1]]) if name.startswith("bind") else ([name[-1]], [])
        system.add_reaction(rate, reactants, products)

    def run(duration: float, seed: int) -> np.ndarray:
        result = system.run({"P": 1, "M": 1}, tmax=duration, nb_steps=SAMPLES, rng=seed)
        return np.column_stack([result["P"].values, result["M"].values])[1:]

    return run


def gillespy2_peer(cargo: Cargo) -> Run:
    import gillespy2

    # It builds with the scons that it finds on the PATH.
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    model = gillespy2.Model(name="tug")
    model.add_species([gillespy2.Species(name=n, initial_value=1, mode="discrete") for n in "PM"])
    for name, rate in propensities(cargo, "fabs({})").items():
        side = "products" if name.startswith("bind") else "reactants"
        reaction = gillespy2.Reaction(name=name, propensity_function=rate, **{side: {name[-1]: 1}})
        model.add_reaction(reaction)
    solver = gillespy2.SSACSolver(model=model)

    def run(duration: float, seed: int) -> np.ndarray:
        solver.model.timespan(gillespy2.TimeSpan.linspace(t=duration, num_points=SAMPLES + 1))
        result = solver.run(seed=seed)
        return np.column_stack([result["P"], result["M"]])[1:]

    return run


PEERS = {"libRoadRunner": roadrunner_peer, "rebop": rebop_peer, "GillesPy2": gillespy2_peer}

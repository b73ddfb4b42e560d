"""Any cargo with the paper's force law as a plain dense chain. It shares no code with tugcore."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from cargos import random_cargo
from scipy.optimize import brentq

from tugcore import Species, Tether


class Dense(NamedTuple):
    states: list  # of each species, its (bound, off)
    generator: np.ndarray
    velocity: np.ndarray
    probability: np.ndarray

    @property
    def bound(self):
        return np.array(self.states)[:, :, 0]


def random_mixed_cargo(seed):
    """It has a second plus motor, and by turns a second minus motor, a tether and switching."""
    random = np.random.default_rng([seed, 1])
    spare = random_cargo(1000 + seed)
    others = {"kin2": Species(spare.plus, "plus", random.integers(1, 3))}
    if seed % 2:
        others["dyn2"] = Species(spare.minus, "minus", 1)
    if seed % 3:
        rates = {"unbinding_rate": random.uniform(0.3, 2), "binding_rate": random.uniform(0.5, 2)}
        tether = Tether(friction=random.uniform(1, 20), detachment_force=2, **rates)
        others["anchor"] = Species(tether, number=1)
    changes = {"others": others, "n_both": random.integers(1, 3), "coordination": seed % 5 / 8}
    for name in [["minus"], ["plus", "kin2"], [], ["kin2"]][seed % 4]:
        changes[f"{name}.inactivation_rate"] = random.uniform(0.1, 2)
        changes[f"{name}.activation_rate"] = random.uniform(0.1, 2)
    return random_cargo(seed, loaded=seed % 7 > 2).changed(changes)


def balance(cargo, bound):
    """The velocity, and the load on one of each species."""
    species = list(cargo.species.values())
    walking = [k for k, each in enumerate(species) if each.sign and bound[k]]
    sliding = sum(n * s.motor.friction for s, n in zip(species, bound, strict=True) if not s.sign)
    drag = cargo.drag + sliding

    def load(k, velocity):
        motor, along = species[k].motor, species[k].sign * velocity
        if not species[k].sign:
            return motor.friction * abs(velocity)
        scale = motor.forward_velocity if along > 0 else motor.backward_velocity
        return motor.stall_force * (1 - along / scale)

    def net(velocity):
        pulls = sum(bound[k] * species[k].sign * load(k, velocity) for k in walking)
        return pulls - cargo.external_force - drag * velocity

    velocity = brentq(net, -1e4, 1e4, xtol=1e-15, rtol=1e-15) if walking or drag else 0.0
    ahead = [k for k in walking if species[k].sign * velocity > 0]
    slowest = min(ahead, key=lambda k: species[k].motor.forward_velocity, default=None)
    if ahead:
        velocity = np.clip(velocity, *np.array([-1, 1]) * species[slowest].motor.forward_velocity)
    loads = [load(k, velocity) for k in range(len(species))]
    if ahead:
        loads[slowest] -= species[slowest].sign * net(velocity) / bound[slowest]
    return velocity * (abs(velocity) > 1e-13), loads


def dense_chain(cargo):
    species = list(cargo.species.values())

    def own_states(each):
        most_off = each.number * (getattr(each.motor, "inactivation_rate", 0) > 0)
        pairs = product(range(each.number + 1), range(most_off + 1))
        return [pair for pair in pairs if sum(pair) <= each.number]

    states = list(product(*map(own_states, species)))
    places = {state: place for place, state in enumerate(states)}
    generator = np.zeros((len(states),) * 2)
    velocity = np.zeros(len(states))
    for place, state in enumerate(states):
        velocity[place], loads = balance(cargo, [bound for bound, _ in state])
        present = {each.sign for each, (bound, _) in zip(species, state, strict=True) if bound}
        for k, (each, (bound, off)) in enumerate(zip(species, state, strict=True)):
            motor, free = each.motor, each.number - bound - off
            hindered = 1 - cargo.coordination * bool(each.sign and -each.sign in present)
            loaded = np.exp(abs(loads[k]) / motor.detachment_force) if bound else 0
            for after, rate in {
                (bound + 1, off): free * motor.binding_rate * hindered,
                (bound - 1, off): bound * motor.unbinding_rate * loaded,
                (bound, off + 1): free * getattr(motor, "inactivation_rate", 0),
                (bound, off - 1): off * getattr(motor, "activation_rate", 0),
            }.items():
                if rate:
                    generator[place, places[(*state[:k], after, *state[k + 1 :])]] = rate
    leaving = generator.sum(axis=1)
    # The chain of jumps is well conditioned, however unlike the rates are.
    system = (generator / leaving[:, None] - np.eye(len(states))).T
    system[0] = 1
    weights = np.linalg.solve(system, np.eye(len(states))[0]) / leaving
    return Dense(states, generator - np.diag(leaving), velocity, weights / weights.sum())


def dense_tracks(cargo, tracks, frames, frame_rate, seed):
    """By Gillespie's method on that chain. The noise differs by track, and some points are lost."""
    random = np.random.default_rng(seed)
    chain = dense_chain(cargo)
    leaving = -np.diag(chain.generator)
    onward = np.cumsum(chain.generator / leaving[:, None] + np.eye(len(leaving)), axis=1)
    chances = np.clip(chain.probability, 0, None)
    state = random.choice(len(leaving), tracks, p=chances / chances.sum())
    times, places = [np.zeros(tracks)], [np.zeros(tracks)]
    while times[-1].min() < frames / frame_rate:
        stay = random.exponential(1 / leaving[state])
        times.append(times[-1] + stay)
        places.append(places[-1] + stay * chain.velocity[state])
        state = (onward[state] > random.random((tracks, 1))).argmax(axis=1)
    time = np.arange(frames) / frame_rate
    paths = zip(np.transpose(times), np.transpose(places), strict=True)
    x = np.array([np.interp(time, *path) for path in paths])
    x = random.normal(x, random.lognormal(np.log(0.015), 0.2, (tracks, 1)))
    track, frame = np.nonzero(random.random(x.shape) > 0.03)
    return pd.DataFrame({"track": track, "frame": frame, "time": time[frame], "x": x[track, frame]})

"""Cargos that land from solution, where their motors have had time to switch off and on.

There each motor is in a state of its own, by `shares_in_solution`. A cargo then lands as often as
its free motors bind, so those with more of them land more often.
"""

import numpy as np

from tugcore.model.cargo import Cargo, switches
from tugcore.model.states import StateSpace
from tugcore.model.switching import FREE, MOTOR_STATES, shares_in_solution


def landing_rates(cargo: Cargo) -> np.ndarray:
    """In 1/s: how often a cargo lands by a motor of each species."""
    return np.array(
        [
            each.number * each.motor.binding_rate * shares_in_solution(each.motor)[FREE]
            for each in cargo.species.values()
        ]
    )


def rates_into_states(cargo: Cargo, space: StateSpace) -> np.ndarray:
    """In 1/s: how often a cargo lands in each state."""
    unbound = np.flatnonzero(space.is_unbound)
    counts = space.counts[unbound]
    shares = np.array([shares_in_solution(each.motor) for each in cargo.species.values()])
    factorials = np.cumprod(np.append(1.0, np.arange(1, counts.max() + 1)))
    multinomials = factorials[counts.sum(axis=2)] * (shares**counts / factorials[counts]).prod(2)
    chances = multinomials.prod(axis=1)

    rates = np.zeros(len(space.counts))
    for place, each in enumerate(cargo.species.values()):
        binding = chances * counts[:, place, FREE] * each.motor.binding_rate
        np.add.at(rates, space.target[unbound, 2 * place], binding)
    return rates


def counts_before_landing(cargo: Cargo, cargos: int, random: np.random.Generator) -> np.ndarray:
    """By cargo, species and motor state. One motor is surely free, since it is about to bind."""
    if not switches(cargo):
        counts = np.zeros((cargos, len(cargo.species), len(MOTOR_STATES)), int)
        counts[:, :, FREE] = [each.number for each in cargo.species.values()]
        return counts
    rates = landing_rates(cargo)
    first = random.multinomial(1, rates / rates.sum(), size=cargos)
    by_species = [
        random.multinomial(each.number - first[:, place], shares_in_solution(each.motor))
        for place, each in enumerate(cargo.species.values())
    ]
    counts = np.stack(by_species, axis=1)
    counts[:, :, FREE] += first
    return counts

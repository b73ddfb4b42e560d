"""Cargos that land, and are seen until they let go: a chain of states that loses probability.

Leave the unbound states out of the generator, take the bleaching rate from its diagonal, and call
that B. Cargos land in the states at the rates a, at any time within a frame of Δ seconds. At the
start of their frame j, they are then in the states

    p_j = a · Φ · exp(B Δ)^j        Φ = ∫ exp(B u) du, from 0 to Δ

A cargo is seen in a frame if it lasts through the exposure e, so S_j = p_j · exp(B e) · 1 are.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from tugcore.exact.chains import Chain, chain_of
from tugcore.model.cargo import Cargo
from tugcore.model.landing import rates_into_states
from tugcore.model.states import layout_of, state_space


class Landing(NamedTuple):
    """All but the velocities, in µm/s, are in 1/s."""

    rates: np.ndarray  # a
    generator: np.ndarray  # B, without the bleaching
    detaching: np.ndarray  # from each state
    velocity: np.ndarray


class Survivors(NamedTuple):
    """By age in frames, from 0 on. They count cargos, for the rates at which those land."""

    states: np.ndarray  # p_j
    seen: np.ndarray  # S_j
    ending: np.ndarray  # S_j − S_(j+1), without the subtraction
    generator: np.ndarray  # B
    over_a_frame: np.ndarray  # exp(B Δ)
    over_an_exposure: np.ndarray  # exp(B e) · 1

    def pairs(self, start: np.ndarray, doublings: int) -> np.ndarray:
        """Of the cargos in the states `start`, those still seen 1, 2, 4 … frames later."""
        found = []
        over_the_lag = self.over_a_frame
        for _ in range(doublings + 1):
            found.append(start @ over_the_lag @ self.over_an_exposure)
            over_the_lag = over_the_lag @ over_the_lag
        return np.array(found)


def landing_from_solution(cargo: Cargo, interval: float) -> Landing:
    """For frames `interval` seconds apart."""
    chain = chain_of(cargo, interval)
    bound = ~chain.is_unbound
    from_bound = chain.generator[bound]
    return Landing(
        rates=rates_into_states(cargo, state_space(layout_of(cargo)))[bound],
        generator=np.ascontiguousarray(from_bound[:, bound]),
        detaching=from_bound[:, ~bound].sum(axis=1),
        velocity=chain.velocity[bound],
    )


def landing_with_one_rate(chain: Chain, ending_rate: float) -> Landing:
    """Of a chain that begins in its steady state, and ends at one rate in 1/s from any state."""
    detaching = np.full(len(chain.velocity), ending_rate)
    return Landing(
        chain.probability, chain.generator - np.diag(detaching), detaching, chain.velocity
    )


def survivors(
    landing: Landing, ages: int, interval: float, exposure: float, bleaching_rate: float
) -> Survivors:
    """For so many ages. The times are in s, and the rate is in 1/s."""
    size = len(landing.rates)
    generator = landing.generator - bleaching_rate * np.eye(size)
    # One exponential gives the integral too (Van Loan, IEEE Trans Autom Control 23:395, 1978).
    joined = np.zeros((2 * size, 2 * size))
    joined[:size] = np.hstack([generator, np.eye(size)])
    over_a_frame, integral = np.hsplit(expm(joined * interval)[:size], 2)
    exposed = expm(generator * exposure)

    states = (landing.rates @ integral)[None]
    over_all = over_a_frame
    while len(states) < ages:
        states = np.vstack([states, states[: ages - len(states)] @ over_all])
        over_all = over_all @ over_all
    over_an_exposure = exposed.sum(axis=1)
    lost_in_a_frame = exposed @ integral @ (landing.detaching + bleaching_rate)
    return Survivors(
        states=states,
        seen=states @ over_an_exposure,
        ending=states @ lost_in_a_frame,
        generator=generator,
        over_a_frame=over_a_frame,
        over_an_exposure=over_an_exposure,
    )

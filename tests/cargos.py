"""Cargos and helpers that many tests share."""

from pathlib import Path

import numpy as np
from scipy import stats

from tugcore import Cargo, Motor
from tugcore.config.layers import Layers
from tugcore.model.rates import log_rates, rate_table
from tugcore.model.sampling import BATCHES
from tugcore.targets.plans import Plans

ROOT = Path(__file__).parent.parent
DEFAULTS = ROOT / "config" / "config.yaml"
PAPER = Plans(Layers(DEFAULTS)).project
KINESIN, WT2, FIG3B = PAPER.motor("kinesin"), PAPER.cargo("wt2"), PAPER.cargo("fig3b")
# As in models of bacterial cell-wall synthesis: unbinding rates pass the range of a double.
EXTREME = Motor(
    stall_force=100,
    detachment_force=1,
    unbinding_rate=0.005,
    binding_rate=0.004,
    forward_velocity=0.03,
    backward_velocity=0.01,
)


def kinesins(n_plus, n_minus):
    return Cargo(KINESIN, KINESIN, n_plus, n_minus)


def random_cargo(seed, loaded=False):
    random = np.random.default_rng(seed)

    def motor():
        forward = random.uniform(0.2, 2)
        return Motor(
            stall_force=random.uniform(0.5, 4),
            detachment_force=random.uniform(1.5, 4),
            unbinding_rate=random.uniform(0.2, 2),
            binding_rate=random.uniform(0.5, 5),
            forward_velocity=forward,
            backward_velocity=forward * random.uniform(0.01, 0.5),
        )

    load = (random.uniform(-6, 6), random.choice([0, random.uniform(0, 5)])) if loaded else ()
    return Cargo(motor(), motor(), *random.integers(1, 5, 2), *load)


def mirrored(cargo):
    return Cargo(
        cargo.minus, cargo.plus, cargo.n_minus, cargo.n_plus, -cargo.external_force, cargo.drag
    )


def generator(cargo):
    """The dense generator, for plain linear algebra on cargos that are not stiff."""
    table = rate_table(cargo)
    matrix = np.zeros((len(table.velocity),) * 2)
    np.add.at(
        matrix, (np.arange(len(matrix))[:, None], table.space.target), np.exp(log_rates(table))
    )
    return matrix - np.diag(matrix.sum(axis=1))


def sigmas(comparisons=1, batches=BATCHES):
    """The standard errors within which a correct result falls in 9,999 of 10,000 test runs."""
    return stats.t.ppf(1 - 1e-4 / 2 / comparisons, batches - 1)

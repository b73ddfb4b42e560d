"""Diagram points a second, against the paper's null-space solve of the 49-state generator."""

import numpy as np
from measure import WT2, seconds, spread
from scipy.linalg import null_space
from threadpoolctl import threadpool_limits

from tugcore.exact.diagram import Axis, Plane
from tugcore.model.rates import log_rates, rate_table

# Points in a round.
OURS = 100_000
THEIRS = 1000
ROUNDS = 9


def generator(f: float, k: float) -> np.ndarray:
    table = rate_table(
        WT2.changed({"minus.stall_force": 0.75 * f, "minus.unbinding_rate": 1.6 * k})
    )
    matrix = np.zeros((49, 49))
    np.add.at(matrix, (table.space.target, np.arange(49)[:, None]), np.exp(log_rates(table)))
    return matrix - np.diag(matrix.sum(axis=0))


def main() -> None:
    x = Axis("minus.stall_force", 0.1, 3, per="minus.detachment_force")
    y = Axis("minus.unbinding_rate", 0.02, 2, log=True, per="minus.binding_rate")
    plane = Plane(WT2, x, y)
    across, up = np.random.default_rng(0).random((2, OURS))
    # The peer's matrices are built beforehand, and it classifies nothing; we do both in the time.
    matrices = list(map(generator, x.at(across[:THEIRS]), y.at(up[:THEIRS])))
    plane.labels(across[:1], up[:1])
    ours = []
    theirs = []
    with threadpool_limits(1):
        for _ in range(ROUNDS):
            ours.append(1e6 * seconds(plane.labels, across, up) / OURS)
            theirs.append(1e6 * seconds(list, map(null_space, matrices)) / THEIRS)
    print(f"µs a point of Fig. 7: ours {spread(ours)}, null_space {spread(theirs)}")
    print(f"Ratio: {spread(np.divide(theirs, ours))}")

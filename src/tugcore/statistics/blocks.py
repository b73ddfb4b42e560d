"""Means over a long record, with a covariance from the scatter between its blocks.

A block is a stretch that is nearly independent of the others, such as one track. With the sum S and
the number n of a moment's terms in each block b, its mean and the covariance of all means are

    m = Σ S_b / Σ n_b        C = B / (B − 1) · Σ u_b u_bᵀ        u_b = (S_b − m n_b) / Σ n_b

This is the cluster-robust covariance (Liang and Zeger, Biometrika 73:13, 1986), for B blocks.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr, solve_triangular

BLOCKS_A_MOMENT = 4  # a covariance needs many more blocks than it has rows
_LEAST_ERROR = 1e-9


class Covariance(NamedTuple):
    errors: np.ndarray  # of each mean
    whitening: np.ndarray  # the matrix that makes their misses independent, with a variance of 1
    leverages: np.ndarray  # each used block's share in the covariance; they add up to its rows
    blocks: float  # as if they were equal in size


class Blocks(NamedTuple):
    sums: np.ndarray  # by moment and block
    counts: np.ndarray  # of the terms in those sums
    sizes: np.ndarray  # the points of each block
    replicate: np.ndarray  # of each block, as a place in `replicate_names`
    replicate_names: Sequence[str]

    def means(self, is_used: np.ndarray) -> np.ndarray:
        """Over these blocks. A moment of which they have no term keeps the mean of all blocks."""
        of_all = self.sums.sum(axis=1) / self.counts.sum(axis=1)
        counts = self.counts @ is_used
        return np.divide(self.sums @ is_used, counts, out=of_all, where=counts > 0)

    def influences(self, is_used: np.ndarray) -> np.ndarray:
        """u, with a column for each of these blocks."""
        counts = self.counts[:, is_used]
        misses = self.sums[:, is_used] - self.means(is_used)[:, None] * counts
        return misses / counts.sum(axis=1, keepdims=True)

    def covariance(self, is_used: np.ndarray, ridge: float) -> Covariance:
        """From these blocks. Each variance is raised by the share `ridge`."""
        blocks = as_if_equal(self.sizes[is_used])
        influences = self.influences(is_used)
        matrix = influences @ influences.T * blocks / (blocks - 1)
        errors = np.sqrt(np.diag(matrix)) + _LEAST_ERROR
        root = np.linalg.cholesky(matrix + np.diag(ridge * errors**2))
        whitening = solve_triangular(root, np.eye(len(root)), lower=True)
        leverages = np.sum((whitening @ influences) ** 2, axis=0)
        return Covariance(errors, whitening, leverages, blocks)

    def distinct_moments(self, least_share: float) -> np.ndarray:
        """Those that each have at least this share of their variance apart from all the others.

        They are chosen greedily, by a QR decomposition with pivoting (Businger and Golub, Numer
        Math 7:269, 1965).
        """
        influences = self.influences(np.ones(len(self.sizes), bool))
        scaled = influences.T / (np.linalg.norm(influences, axis=1) + _LEAST_ERROR)
        triangle, order = qr(scaled, mode="r", pivoting=True)
        return np.sort(order[: np.sum(np.diag(triangle) ** 2 >= least_share)])

    def are_enough(self, is_used: np.ndarray) -> bool:
        """Whether these alone give a covariance, if only just."""
        has_every_moment = bool((self.counts @ is_used).all())
        needed = BLOCKS_A_MOMENT / 2 * len(self.sums)
        return has_every_moment and as_if_equal(self.sizes[is_used]) >= needed


def as_if_equal(sizes: np.ndarray) -> float:
    """The number of equal blocks that would say as much (Kish, Survey Sampling, 1965)."""
    return float(sizes.sum() ** 2 / np.sum(sizes**2.0))


def block_of_each_point(lengths: np.ndarray, block_size: int) -> np.ndarray:
    """Each record of these lengths is cut into even blocks of about this size, or is one block."""
    blocks = np.maximum(np.rint(lengths / block_size), 1).astype(int)
    record = np.repeat(np.arange(len(lengths)), lengths)
    first_point = np.cumsum(lengths) - lengths
    first_block = np.cumsum(blocks) - blocks
    place_in_record = np.arange(len(record)) - first_point[record]
    return first_block[record] + place_in_record * blocks[record] // lengths[record]

"""Data that are means over a long record, fitted by the generalised method of moments.

The misses are whitened by the covariance that the record's own scatter gives (Hansen, Econometrica
50:1029, 1982). A model gives the means exactly, or through an emulator of its simulations.
"""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from tugcore.errors import InputError
from tugcore.fitting.kinds.data import Data, Prediction, Replicates, Scale
from tugcore.fitting.models.model import Model, Record
from tugcore.fitting.parameters import Values
from tugcore.statistics.blocks import Blocks
from tugcore.statistics.replicates import LEAST_REPLICATES, MOST_REFITS, replicates_warning

_MISSING_PENALTY = 1e3  # errors, for a moment that overflowed


@dataclass(eq=False, kw_only=True)
class Moments(Data):
    """All that any data have follows from its `blocks`.

    Attributes:
        ridge: the share by which each variance is raised, so that the covariance has a root.
        left_out: a replicate that is not used.
    """

    names: Sequence[str] = field(init=False, default=())
    observed: np.ndarray = field(init=False)
    errors: np.ndarray = field(init=False)
    replicates: Replicates = field(init=False)
    caveat: str = field(init=False)
    ridge: float = 1e-6
    left_out: int | None = None

    pools_replicates = True
    must_determine_all = True
    needs_smooth_model = True

    def __post_init__(self) -> None:
        blocks = self.blocks
        is_kept = self._group_of_block != self.left_out
        # Of too few blocks there is no covariance, and then that of them all must serve.
        self.is_weighed = is_kept if blocks.are_enough(is_kept) else np.ones_like(is_kept)
        self.covariance = blocks.covariance(self.is_weighed, self.ridge)
        self.observed = blocks.means(is_kept)
        self.errors = self.covariance.errors
        self.replicates = self._replicates() if self.left_out is None else Replicates()
        self.caveat = replicates_warning(np.bincount(blocks.replicate, blocks.sizes), self.noun)

    @property
    @abstractmethod
    def blocks(self) -> Blocks: ...

    @property
    def is_simulated(self) -> bool:
        return False

    def record_of(self, model: Model, values: Values, length: float, seed: int) -> Record:
        raise InputError(f"{self.noun} cannot be fitted with a model that is simulated")

    def predict_from(self, model: Model, values: Values) -> Prediction:
        return self.predict_with(model, values, events=0, seed=0)

    def whitened(self, misses: np.ndarray) -> np.ndarray:
        return self.covariance.whitening @ misses

    def shrinkage(self, freedom: int) -> float:
        """The factor on the residuals that lets intervals keep the usual threshold.

        Weights that come from the fitted blocks themselves scatter the fit, the more so if a few
        blocks dominate. A jackknife would widen the intervals by 1 / (1 − h), where h is a block's
        leverage among the residuals (MacKinnon and White, J Econom 29:305, 1985). So does this:

            shrinkage⁻² = Σ h · (1 − h)⁻² / Σ h
        """
        leverages = self.covariance.leverages * freedom / len(self.observed)
        return float(np.average((1 - leverages) ** -2, weights=self.covariance.leverages) ** -0.5)

    def chi_square(self, whitened: np.ndarray, freedom: int) -> float:
        """The covariance is itself estimated, so the sum of squares is Hotelling's T².

        With B blocks and f degrees of freedom (Bartlett, Proc Camb Phil Soc 34:33, 1938):

            χ² = (B − 1 − f / 2) · ln(1 + T² / (B − 1))
        """
        covariance_freedom = self.covariance.blocks - 1
        log_likelihood_ratio = float(np.log1p(whitened @ whitened / covariance_freedom))
        return (covariance_freedom - freedom / 2) * log_likelihood_ratio

    def softened(self, residuals: np.ndarray) -> np.ndarray:
        """Each miss on its own, without the correlations that make the valley narrow."""
        return self._softening @ residuals

    def distance(self, residuals: np.ndarray) -> float:
        return np.nan

    def distance_stderr(self, prediction: Prediction) -> float:
        return np.nan

    @cached_property
    def penalty(self) -> np.ndarray:
        return np.full(len(self.observed), _MISSING_PENALTY)

    @cached_property
    def scale(self) -> Scale:
        return Scale(np.ones(len(self.observed)), np.zeros(len(self.observed), bool))

    def without_each_replicate(self) -> Iterator[Self]:
        """Their weights are estimated anew.

        Those come from the same cells, and play down just the ways in which the cells differ. With
        fixed weights, a fit would seem to scatter too little.
        """
        for replicate in range(len(self.replicates.names)):
            yield replace(self, left_out=replicate)

    def comparison(self, prediction: Prediction) -> None:
        return None

    @cached_property
    def _softening(self) -> np.ndarray:
        return np.linalg.inv(self.covariance.whitening) / self.errors[:, None]

    @cached_property
    def _group_of_name(self) -> np.ndarray:
        """Too many replicates are joined, which costs few degrees of freedom.

        That goes by the order of their names, so that paired conditions join theirs alike.
        """
        names = self.blocks.replicate_names
        if len(names) <= MOST_REFITS:
            return np.arange(len(names))
        return np.argsort(np.argsort(names)) % MOST_REFITS

    @property
    def _group_of_block(self) -> np.ndarray:
        return self._group_of_name[self.blocks.replicate]

    def _replicates(self) -> Replicates:
        sizes = np.bincount(self._group_of_block, self.blocks.sizes)
        if len(sizes) < LEAST_REPLICATES:
            return Replicates()
        names = []
        without = []
        for group in range(len(sizes)):
            members = np.array(self.blocks.replicate_names)[self._group_of_name == group]
            names.append(", ".join(sorted(members)))
            without.append(self.blocks.means(self._group_of_block != group))
        return Replicates(names, sizes, np.array(without))

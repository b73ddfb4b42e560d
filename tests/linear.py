"""Data that are linear in the logarithms of a motor's parameters, so that all has a closed form."""

from dataclasses import dataclass

import numpy as np
from cargos import WT2

from tugcore import fit_conditions
from tugcore.fitting.kinds.data import Data, Prediction, Scale
from tugcore.model.cargo import parameter_of

NAMES = ["plus.detachment_force", "plus.unbinding_rate", "plus.binding_rate", "minus.binding_rate"]
CENTRE = np.log([parameter_of(WT2, name) for name in NAMES])
SLOPES = np.array([[8.0, 8, 0, 0], [0, 3, -3, 1], [1, 0, 0, 12]])  # too few to fix all four
WIDTH = 0.4  # of the priors, in the logarithm
PRIORS = {
    name: (value, value * np.expm1(WIDTH))
    for name, value in zip(NAMES, np.exp(CENTRE), strict=True)
}


@dataclass(eq=False, kw_only=True)
class Linear(Data):
    noise: float = 0.0  # of a simulation of one event

    @property
    def is_simulated(self):
        return bool(self.noise)

    @property
    def scale(self):
        return Scale(np.ones(len(SLOPES)), np.zeros(len(SLOPES), bool))

    def softened(self, residuals):
        return residuals

    def predict(self, cargo, values, events, seed):
        exact = SLOPES @ (np.log([parameter_of(cargo, name) for name in NAMES]) - CENTRE)
        if not self.noise:
            return Prediction(exact)
        stderr = self.noise / events**0.5
        return Prediction(np.random.default_rng(seed).normal(exact, stderr), stderr)


def linear_fit(observed, noise=0.0, priors=PRIORS):
    data = Linear(
        names=list("abc"), observed=np.array(observed, float), errors=np.ones(3), noise=noise
    )
    return fit_conditions(
        {"one": data}, WT2, shared=NAMES, priors=priors, starts=1, stages=[1e5] * 2
    )


def closed_form(observed):
    """The mean and the covariance of the logarithms."""
    covariance = np.linalg.inv(SLOPES.T @ SLOPES + np.eye(len(NAMES)) / WIDTH**2)
    return CENTRE + covariance @ SLOPES.T @ observed, covariance

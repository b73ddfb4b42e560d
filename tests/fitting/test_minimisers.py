import numpy as np
import pytest
from scipy.optimize import lsq_linear

from tugcore.fitting.minimisers.gauss_newton import stepped
from tugcore.fitting.residuals.coordinates import Box
from tugcore.statistics.gaussian_process import GaussianProcess


@pytest.mark.parametrize("seed", range(30))
def test_a_bounded_step_is_scipys(seed):
    random = np.random.default_rng(seed)
    size = random.integers(1, 12)
    slopes = random.normal(size=(7, size)) @ np.diag(random.lognormal(size=size))
    residuals = 3 * random.normal(size=7)
    # Some coordinates start on a bound.
    box = Box(-random.random(size) * (random.random(size) > 0.3), random.random(size))
    found = stepped(np.zeros(size), residuals, slopes, damping=0.01, box=box, radius=0.7)
    matrix = np.vstack([slopes, 0.1 * np.eye(size)])
    limits = np.maximum(box.low, -0.7), np.minimum(box.high, 0.7)
    expected = lsq_linear(matrix, np.append(-residuals, np.zeros(size)), limits, "bvls").x
    assert found == pytest.approx(expected, abs=1e-8)


def test_a_gaussian_process_learns_a_function_and_its_slopes():
    def function(points):
        return np.column_stack([np.sin(points[:, 0]) * points[:, 1], points[:, 0] ** 2])

    points = np.random.default_rng(0).uniform(-1, 1, (150, 2))
    process = GaussianProcess()
    process.fit(points, function(points), noises=np.ones(150))
    x, y = place = np.array([0.3, -0.4])
    mean, slopes = process.linearised(place)
    assert mean == pytest.approx(process.predicted(place[None])[0][0])
    assert mean == pytest.approx(function(place[None])[0], abs=0.003)
    assert slopes == pytest.approx(np.array([[np.cos(x) * y, np.sin(x)], [2 * x, 0]]), abs=0.03)

import numpy as np
import pytest
from cargos import PAPER, WT2

from tugcore import Camera, simulate
from tugcore.model.rows import cargo_row
from tugcore.model.sampling import Sampling
from tugcore.simulation.many import simulate_many


@pytest.mark.parametrize("trajectories", [1, 3, 23])
@pytest.mark.parametrize(
    "base", [WT2, PAPER.cargo("catch_bond"), WT2.changed({"load_sharing": "elastic"})]
)
def test_each_cargo_gets_just_what_it_would_alone(base, trajectories):
    random = np.random.default_rng(trajectories)
    camera = Camera(frame_rate=20)
    cargos, samplings = [], []
    for _ in range(7):
        n_plus, n_minus = random.integers([1, 0], 8)
        changes = {"n_plus": n_plus, "n_minus": n_minus, "plus.binding_rate": random.lognormal()}
        cargos.append(base.changed(changes))
        samplings.append(Sampling(random.uniform(20, 200), trajectories, random.choice([0, 7.7])))
    seeds = [5, 5, 1, 2**130, 0, 3, 4]
    rows = np.array([cargo_row(cargo) for cargo in cargos])
    found = simulate_many(base, rows, samplings, seeds, camera)
    for cargo, sampling, seed, own in zip(cargos, samplings, seeds, found, strict=True):
        alone = simulate(cargo, seed=seed, camera=camera, **vars(sampling)).estimates()
        assert own == pytest.approx(np.array(list(alone.values())), rel=1e-12, nan_ok=True)

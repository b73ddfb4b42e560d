import numpy as np
from cargos import WT2

from tugcore.model.cargo import settings_of
from tugcore.targets.sweeps.grid import identities
from tugcore.targets.sweeps.simulated import stream_of


def test_a_parameter_at_its_default_counts_for_nothing():
    of_the_paper = list(settings_of(WT2).values())
    high, low = identities(np.array([of_the_paper]))[0].tolist()
    elastic = WT2.changed({"load_sharing": "elastic"})
    unused = WT2.changed({"plus.stiffness": 100})
    assert {stream_of(each) for each in (WT2, elastic, unused)} == {high << 64 | low}
    changes = [{"coordination": 0.1}, {"plus.rest_length": 0.1}, {"minus.rest_length": 0.1}, {}]
    assert len(np.unique([str(stream_of(elastic.changed(each))) for each in changes])) == 4

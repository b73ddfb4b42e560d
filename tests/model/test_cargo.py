import math
from dataclasses import replace

import pytest
from cargos import KINESIN, WT2

from tugcore import Camera, Cargo, InputError


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"plus.unbinding_rate": -1}, "unbinding_rate must be above zero"),
        ({"plus.binding_rate": math.nan}, "finite number"),
        ({"plus.binding_rate": "five"}, "not a number"),
        ({"minus.backward_velocity": 72}, "not in nm/s"),
        ({"n_plus": 2.5}, "whole number"),
        ({"n_plus": True}, "finite number"),
        ({"n_minus": 101}, "0 to 100"),
        ({"n_both": 0}, "at least one motor"),
        ({"drag": -1}, "zero or more"),
        ({"minus.stal_force": 1}, "did you mean 'minus.stall_force'"),
        ({"plus.unbinding_table": [(0, 1)]}, "two rows"),
        ({"plus.unbinding_table": [(1, 1), (1, 2)]}, "twice"),
    ],
)
def test_bad_parameters_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        WT2.changed(change)


def test_a_new_stall_force_keeps_the_backward_slope_unless_told_otherwise():
    halved = {"minus.stall_force": 0.55}
    assert WT2.changed(halved).minus.backward_velocity == pytest.approx(0.036)
    assert WT2.changed(halved, keep_backward_slope=False).minus.backward_velocity == 0.072
    assert WT2.changed(halved | {"minus.backward_velocity": 0.01}).minus.backward_velocity == 0.01


def test_a_table_replaces_the_exponential_laws_parameters():
    measured = replace(KINESIN, unbinding_table=[(3, 2), (0, 1)])
    assert measured.unbinding_table == ((0, 1), (3, 2))
    with pytest.raises(InputError, match="no effect"):
        Cargo(measured, measured, 1, 1).changed({"plus.unbinding_rate": 2})


def test_the_papers_cutoffs_in_frames():
    limits = Camera().cutoffs()
    assert (limits.run_frames, limits.pause_frames, limits.stall_frames) == (5, 7, 91)

import numpy as np
import pytest
from cargos import FIG3B

from tugcore import steady_state
from tugcore.exact.diagram import Axis, Plane, find_regions, label_grid, motility_of
from tugcore.model.quantities import MOTILITY_STATES


def regions_of(label, scan, refinements):
    return {
        region.label: region for region in find_regions(label, label_grid(label, scan, refinements))
    }


def test_a_boundary_lies_on_the_true_curve_not_on_the_grid():
    disc = regions_of(lambda x, y: (np.hypot(x - 0.5, y - 0.5) < 0.3).astype(int), 11, 2)[1]
    radii = np.hypot(*(np.concatenate(disc.rings) - 0.5).T)
    assert radii == pytest.approx(0.3, abs=1 / 40 / 256)  # a fine cell, bisected eight times


def test_a_finger_thinner_than_the_scan_is_followed_to_its_end():
    def label(x, y):
        return ((x < 0.2) | (np.abs(y - 0.53) < 0.008)).astype(int)

    assert not label(np.full(11, 0.9), np.linspace(0, 1, 11)).any()
    assert np.concatenate(regions_of(label, 11, 4)[1].rings)[:, 0].max() == 1


def test_fig6_agrees_with_single_solves_and_has_its_border_at_four():
    x = Axis("both.stall_force", 0.1, 3, per="both.detachment_force")
    y = Axis("both.unbinding_rate", 0.02, 6, log=True, per="both.binding_rate")
    regions = regions_of(Plane(FIG3B, x, y).labels, 41, 2)
    for label, region in regions.items():
        f, k = x.at(region.centre[0]), y.at(region.centre[1])
        cargo = FIG3B.changed({"both.stall_force": 3 * f, "both.unbinding_rate": 5 * k})
        assert steady_state(cargo).motility == MOTILITY_STATES[motility_of(label)]
    (unbound,) = (region for label, region in regions.items() if motility_of(label) == 0)
    assert y.at(unbound.rings[0][:, 1].min()) == pytest.approx(4, rel=1e-3)

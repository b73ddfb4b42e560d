from itertools import pairwise

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from tugcore.plotting.style import plain_log_ticks, use_style


@pytest.mark.parametrize("span", [1.5, 4.9, 5, 19, 60, 250, 399, 1e4])
def test_a_narrow_log_axis_has_labels_that_do_not_touch(span):
    use_style(font_size=8, dpi=100)
    figure = Figure((2.2, 1.8))
    axes = figure.add_subplot(xscale="log", xlim=(0.001, 0.001 * span))
    plain_log_ticks(axes.xaxis)
    FigureCanvasAgg(figure).draw()
    low, high = axes.get_xlim()
    labels = [label for label in axes.get_xticklabels() if low <= label.get_position()[0] <= high]
    boxes = [label.get_window_extent() for label in labels]
    assert len(boxes) >= 2
    assert all(left.x1 < right.x0 for left, right in pairwise(boxes))

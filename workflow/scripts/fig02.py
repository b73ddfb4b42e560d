"""**Fig. 2.** A cargo with three plus and two minus motors changes state when one motor binds or
unbinds. Five of its twelve states are drawn.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.paper.draw_schematics import plot_transitions

with FigureJob() as job:
    job.save(plot_transitions())

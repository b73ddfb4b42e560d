"""**Fig. 1.** Two plus and two minus motors share a cargo. With both teams bound it barely
moves; with one team bound it moves at that team's speed.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.paper.draw_schematics import plot_configurations

with FigureJob() as job:
    job.save(plot_configurations())

"""Wt II in an optical trap. (A) A simulated trace, with its pulls in colour. (B) Their peak forces.
(C) Their means, beside Table 3's stall force. They differ because they are different observables:
Table 3 counts the motors that are bound during long free runs, whereas in a trap motors let go as
the force builds up. So a trap's peak forces must not be fitted as Table 3's stall force.
"""

from tugcore.render.figure_job import FigureJob
from tugcore.targets.extras.draw_trap import trap_panels, trap_table
from tugcore.targets.extras.settings import TrapFigure

with FigureJob() as job:
    trapped = job.read("trapped")
    table = trap_table(trapped, job.read("free"), job.settings(TrapFigure)["published"])
    job.write(table)
    job.save(trap_panels(trapped, table).figure())

"""What an optical trap at constant force would measure: the exact mean velocity, the time until
the cargo lets go, and the motility state.
"""

import pandas as pd

from tugcore.model.quantities import bracketed
from tugcore.render.figure_job import FigureJob
from tugcore.targets.extras.draw import plot_force_velocity

with FigureJob() as job:
    curves = job.read_all("curve")
    table = pd.concat({name: result["curve"] for name, result in curves.items()}, names=["cargo"])
    table["motility"] = table["motility"].map(bracketed)
    job.write(table.reset_index(level="cargo"))
    job.save(plot_force_velocity(curves))

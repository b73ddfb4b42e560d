"""Draw Fig. 3 or 4: three cargos in different motility states."""

from tugcore.figures.motility import plot_motility_states
from tugcore.figures.style import save_figure
from tugcore.pipeline.drawing import open_figure_job

with open_figure_job() as job:
    portraits = [job.read(f"portrait/{name}") for name in job.settings["cargos"]]
    simulations = [job.read(f"simulation/{name}") for name in job.settings["cargos"]]
    save_figure(plot_motility_states(portraits, simulations, job.settings["window"]), job.outputs)

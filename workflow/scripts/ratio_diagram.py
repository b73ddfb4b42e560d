"""Draw Fig. 6 or 7: a motility diagram, with crosses for the cargos of Fig. 3 or 4."""

from tugcore.figures.diagrams import plot_ratio_diagram
from tugcore.figures.style import save_figure
from tugcore.pipeline.drawing import open_figure_job
from tugcore.tables.frames import cargo_in

with open_figure_job() as job:
    motors = [cargo_in(job.read(f"portrait/{name}")).minus for name in job.settings["crosses"]]
    crosses = dict(zip("ABC", motors, strict=True))
    figure = plot_ratio_diagram(job.read("diagram"), crosses, job.settings["symmetric"])
    save_figure(figure, job.outputs)

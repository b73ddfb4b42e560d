"""Cargos against the first of them."""

from tugcore.plotting.cargos import cargos_panels
from tugcore.render.figure_job import FigureJob
from tugcore.targets.comparisons.contrast import contrast_of
from tugcore.targets.comparisons.settings import ComparisonFigure
from tugcore.targets.comparisons.tabulate import tabulate

with FigureJob() as job:
    settings = job.settings(ComparisonFigure)
    overviews = {name: job.read(f"overview/{name}") for name in settings["cargos"]}
    simulations = {name: job.read(f"simulation/{name}") for name in settings["cargos"]}
    contrast = contrast_of(overviews, simulations)
    job.write(*tabulate(settings["title"], contrast), stem="comparison")
    parameters = contrast.parameters.melt(var_name="cargo", ignore_index=False).reset_index()
    job.write(parameters, stem="parameters")
    panels = cargos_panels(settings["title"], overviews, simulations, settings["window"])
    job.save_panels(panels, stem="comparison")

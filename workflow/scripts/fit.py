"""The model, fitted to data."""

from tugcore.plotting.ensemble import ensemble_panels
from tugcore.plotting.fit import fit_panels
from tugcore.plotting.frames import without_directions
from tugcore.plotting.style import literal
from tugcore.render.figure_job import FigureJob
from tugcore.targets.fits import tabulate
from tugcore.targets.fits.settings import FitDescription

with FigureJob() as job:
    fit = job.settings(FitDescription)
    result = job.read("fit")
    if not result["about"].at[0, "is_polar"]:
        job.reworded = without_directions
    parameters = tabulate.parameters(fit, result, job.rough)
    job.write(parameters, tabulate.display_parameters(fit, parameters, result), stem="parameters")
    job.write(tabulate.comparison(fit, result), stem="comparison")
    job.write(tabulate.measurements(fit), stem="measurements")
    job.write(result["scores"], stem="conditions")
    job.write(result["starts"], stem="starts")
    job.write(result["scan"], stem="motor_numbers")
    for chart in fit["charts"]:
        job.write(result[chart], stem=chart)
    if "models" in result:
        models = result["models"]
        job.write(models, tabulate.display_models(fit, models), stem="models")
    if "suspects" in result:
        suspects = result["suspects"]
        job.write(suspects, tabulate.display_suspects(fit, suspects), stem="suspects")
    if "which_changed" in result:
        ranking = result["which_changed"]
        level = result["about"].at[0, "level"]
        job.write(ranking, tabulate.display_candidates(fit, ranking, level), stem="which_changed")
    heading = f"Fit to {fit['label'] or literal(fit['title'])}"
    panels = fit_panels(heading, result, tabulate.published(fit, result), fit["paper_distances"])
    job.save_panels(panels, stem="fit")
    if fit["is_sampled"]:
        job.write(result["ensemble"], stem="ensemble")
        is_polar = result["about"].at[0, "is_polar"]
        panels = ensemble_panels(heading, result, is_polar, tabulate.published(fit, result))
        job.save_panels(panels, stem="ensemble")

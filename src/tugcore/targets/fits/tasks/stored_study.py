"""A Study from a task's settings and needs."""

from tugcore.cache.objects import unpacked
from tugcore.fitting.design import design_from
from tugcore.fitting.models.motors import motors_of
from tugcore.fitting.models.named import TUG_OF_WAR, without_cargo
from tugcore.fitting.study import Study
from tugcore.pipeline.tasks.common import Needs, cargo_of
from tugcore.targets.fits.settings import StudySettings


def study_of(settings: StudySettings, needs: Needs) -> Study:
    design = design_from(settings["design"])
    data = {name: unpacked(needs[f"data/{name}"]["data"]) for name in design.conditions}
    model = without_cargo(settings.get("model", TUG_OF_WAR))
    return Study(design, model or motors_of(cargo_of(settings, needs)), data)

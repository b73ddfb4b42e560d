"""The intervals of a joint fit's parameters, and of their ratios to the reference condition."""

import warnings

from tugcore.fitting.fit_conditions import joint_intervals
from tugcore.fitting.joint import Joint
from tugcore.pipeline.tasks.common import Needs, Tables, table_of
from tugcore.targets.fits.settings import JointIntervalSettings
from tugcore.targets.fits.tasks.fit_joint import parts_of


def run(settings: JointIntervalSettings, needs: Needs) -> Tables:
    with warnings.catch_warnings(action="ignore"):  # the search has kept them
        joint = Joint(parts_of(settings, needs)[0], settings["roles"]["shared"])
    best, reference = needs["search"]["point"]["value"], settings["reference"]
    effort = settings["confidence"], settings["events"], settings["seed"], settings["refit_steps"]
    return {"intervals": table_of(joint_intervals(joint, best, reference, *effort))}

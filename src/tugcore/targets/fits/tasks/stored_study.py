"""A Study from a task's settings."""

import warnings

from tugcore.fitting.effort import Effort
from tugcore.fitting.parameters import Roles, fixed_by
from tugcore.fitting.residuals.measurements import Measurements
from tugcore.fitting.residuals.tracks import TrackOptions, Tracks, checked_tracks
from tugcore.fitting.study import Condition, Study
from tugcore.inputs.entries import measurement
from tugcore.model.camera import Camera
from tugcore.model.cargo import apply_steps
from tugcore.pipeline.tasks.common import Needs, cargo_of
from tugcore.targets.fits.settings import ConditionSettings, StudySettings
from tugcore.targets.tracks.tasks.read_tracks import stored_tracks


def study_of(settings: StudySettings, needs: Needs) -> Study:
    cargo = cargo_of(settings, needs)
    conditions = {}
    for condition in settings["conditions"]:
        steps = condition["steps"]
        conditions[condition["name"]] = Condition(
            data=_data_of(condition, settings, needs),
            cargo=apply_steps(cargo, steps),
            fixed=fixed_by(*(changes for changes, _ in steps)),
        )
    return Study(
        conditions=conditions,
        reference=settings["reference"],
        by_condition=settings["by_condition"],
        roles=Roles(**settings["roles"]),
        scan=settings["scan"],
        effort=Effort(**settings["effort"]),
        seed=settings["seed"],
    )


def quiet_study_of(settings: StudySettings, needs: Needs) -> Study:
    """The same without warnings about the data, which the finished fit keeps."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return study_of(settings, needs)


def _data_of(
    condition: ConditionSettings, settings: StudySettings, needs: Needs
) -> Measurements | Tracks:
    if condition["track_options"]:
        points = stored_tracks(needs[f"points/{condition['name']}"])
        return checked_tracks(points, TrackOptions(**condition["track_options"]))
    return Measurements(
        measured={name: measurement(*entry) for name, entry in condition["measured"].items()},
        camera=Camera(**settings["camera"]),
        default_error=settings["default_error"],
    )

"""The search of a joint fit, and the ranking of its candidates."""

import json
from dataclasses import asdict

import numpy as np
import pandas as pd

from tugcore.fitting.fit_conditions import fit_together
from tugcore.fitting.fit_tracks import distributions, observed
from tugcore.fitting.problem import Problem
from tugcore.fitting.search import Effort
from tugcore.fitting.settings import Roles
from tugcore.fitting.space import Space
from tugcore.fitting.together import conclusion
from tugcore.fitting.track_problem import TUG_OF_WAR, TrackProblem
from tugcore.model.camera import Camera
from tugcore.model.cargo import apply_steps
from tugcore.pipeline.tasks.common import (
    Needs,
    Tables,
    cargo_of,
    columns,
    keeping_warnings,
    table_of,
)
from tugcore.targets.fits.settings import JointSettings
from tugcore.targets.tracks.tasks.read_tracks import stored_tracks
from tugcore.tracks.lines import Lines


def parts_of(settings: JointSettings, needs: Needs) -> tuple[dict[str, Space], dict[str, Lines]]:
    parts, lines = dict[str, Space](), {}
    for condition in settings["conditions"]:
        name, bounds = condition["name"], condition["bounds"]
        cargo = apply_steps(cargo_of(settings, needs), condition["steps"])
        if optics := settings["optics"]:
            lines[name], data, seen = observed(stored_tracks(needs[f"points/{name}"]), **optics)
            parts[name] = TrackProblem(data, seen, cargo, bounds)
        else:
            parts[name] = Problem(
                cargo,
                bounds,
                condition["measured"],
                Camera(**settings["camera"]),
                settings["error"],
            )
    return parts, lines


def run(settings: JointSettings, needs: Needs) -> Tables:
    with keeping_warnings() as said:
        parts, lines = parts_of(settings, needs)
        roles, effort = Roles(**settings["roles"]), Effort(**settings["effort"])
        best = fit_together(parts, roles, effort, next(iter(parts)), settings["seed"])
    rows, shapes, texts = [], {}, list(said["text"])
    for (name, cargo), (part, point) in zip(
        best.cargos.items(), best._joint.each(best._point), strict=True
    ):
        row = {"condition": name, **best.scores.loc[name], "distance_stderr": np.nan}
        if isinstance(part, TrackProblem):
            shapes[name] = distributions(lines[name], {TUG_OF_WAR: (part, point)})
            texts += list(needs[f"points/{name}"]["said"]["text"])
        elif best.comparison is not None:
            measured, model, stderr = (
                best.comparison.loc[name, ["measured", "model", "stderr"]].to_numpy().T
            )
            row["distance_stderr"] = np.linalg.norm(2 * (model / measured - 1) * stderr / measured)
        sizes = {"measurements": len(part.box.penalty), "free_parameters": len(point)}
        rows.append(row | sizes | {"n_plus": cargo.n_plus, "n_minus": cargo.n_minus})
    compared = pd.concat(shapes, names=["condition"]).droplevel(1) if shapes else best.comparison
    result: Tables = {
        "point": {"value": best._point},
        "cargos": {"json": [json.dumps(asdict(cargo)) for cargo in best.cargos.values()]},
        "scores": columns(rows),
        "comparison": table_of(compared),
    }
    if best.which_changed is not None:
        result["which_changed"] = table_of(best.which_changed)
        texts.insert(0, conclusion(best.which_changed))
    return result | {"said": {"text": np.array(texts, str)}}

"""A batch of simulated experiments of one design."""

import pandas as pd

from tugcore.model.cargo import cargo_from_dict
from tugcore.pipeline.tasks.common import Needs, Tables, table_of
from tugcore.power.experiment import Experiment, Size
from tugcore.power.repeat import outcome_of
from tugcore.targets.power.settings import RepeatsSettings


def run(settings: RepeatsSettings, needs: Needs) -> Tables:
    fields = dict(settings["experiment"])
    for name in ("control", "treated"):
        fields[name] = cargo_from_dict(fields[name])
    experiment = Experiment(**fields)
    repeats = range(settings["first"], settings["first"] + settings["count"])
    outcomes = [outcome_of(experiment, Size(*settings["size"]), repeat) for repeat in repeats]
    table = pd.DataFrame(outcomes).astype({"ranked_first": float}).assign(repeat=repeats)
    return {"outcomes": table_of(table)}

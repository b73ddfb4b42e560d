"""One simulated experiment, through the analysis that real tracks get."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.fitting.kinds.tracks.terms import switches_for
from tugcore.power.experiment import Experiment, Size
from tugcore.tracks.filming.film import film
from tugcore.tracks.measuring.compare import compare_tracks

_PASSED_ON = ("ends", "bleaching_rate")


class Outcome(NamedTuple):
    claimed: bool
    ranked_first: float  # 1 or 0; NaN if no fit is asked for
    refusal: str = ""  # if the analysis could not use the tracks


def outcome_of(experiment: Experiment, size: Size, repeat: int) -> Outcome:
    """It depends on nothing but these, so more repeats or designs leave the others as they were."""
    conditions = _filmed(experiment, size, repeat)
    options = {key: experiment.filming[key] for key in _PASSED_ON if key in experiment.filming}
    options["paired"] = experiment.paired and size.cells > 1
    found = Outcome(claimed=False, ranked_first=0 if experiment.which_changed else math.nan)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            compared = compare_tracks(conditions, confidence=experiment.confidence, **options)
            found = found._replace(claimed=bool(compared.holding))
            if experiment.which_changed:
                first = _ranked_first(experiment, conditions, options)
                found = found._replace(ranked_first=first == experiment.true_change())
        except InputError as error:
            return found._replace(refusal=str(error))
    return found


def _filmed(experiment: Experiment, size: Size, repeat: int) -> dict[str, pd.DataFrame]:
    seeds = np.random.SeedSequence([experiment.seed, *size, repeat]).generate_state(2).tolist()
    cargos = {"control": experiment.control, "treated": experiment.treated}
    return {
        name: film(
            cargo,
            size.tracks,
            experiment.frames,
            seed=seed,
            cells=size.cells,
            cell_spread=experiment.cell_spread,
            cell_seed=seeds[0] if experiment.paired else seed,
            **experiment.filming,
        )
        for (name, cargo), seed in zip(cargos.items(), seeds, strict=True)
    }


def _ranked_first(
    experiment: Experiment, conditions: dict[str, pd.DataFrame], options: dict[str, Any]
) -> str:
    """The fit allows for whatever the films have."""
    from tugcore.fitting.fit_conditions import fit_conditions  # slow to import

    filming = experiment.filming
    terms: dict[str, Any] = switches_for(filming)
    best = fit_conditions(
        conditions,
        experiment.control,
        shared=experiment.shared,
        which_changed=experiment.which_changed,
        exposure=filming.get("exposure", 0),
        motor_numbers=filming.get("motor_numbers", "fixed"),
        starts=1,
        **terms,
        **options,
    )
    if best.which_changed is None:
        return ""
    return str(best.which_changed.index.drop("all", errors="ignore")[0])

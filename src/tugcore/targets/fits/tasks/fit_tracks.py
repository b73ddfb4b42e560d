"""The fit of one condition's tracks, with its rivals and its intervals."""

import pandas as pd

from tugcore.fitting.fit_tracks import fit_tracks
from tugcore.pipeline.tasks.common import (
    Needs,
    Tables,
    cargo_of,
    cargo_table,
    keeping_warnings,
    table_of,
)
from tugcore.targets.fits.settings import TrackFitSettings
from tugcore.targets.tracks.tasks.read_tracks import stored_tracks


def run(settings: TrackFitSettings, needs: Needs) -> Tables:
    with keeping_warnings() as said:
        best = fit_tracks(
            stored_tracks(needs["points"]),
            cargo_of(settings, needs),
            list(settings["bounds"]),
            seed=settings["seed"],
            scan=settings["scan"],
            bounds=settings["bounds"],
            starts=settings["starts"],
            spread=settings["spread"],
            **settings["optics"],
        )
    ours, cargo = best.models.iloc[0], best.cargo
    scores = {
        "condition": "",
        "chi_square": best.chi_square,
        "measurements": int(ours["parameters"] + ours["freedom"]),
        "free_parameters": int(ours["parameters"]),
    }
    return {
        "cargo": cargo_table(cargo),
        "intervals": table_of(best.intervals(settings["confidence"])),
        "models": table_of(best.models),
        "scan": table_of(best.scan),
        "distributions": table_of(best.distributions()),
        "optics": {"parameter": list(best.optics), "value": list(best.optics.values())},
        "scores": table_of(
            pd.DataFrame([scores]).assign(n_plus=cargo.n_plus, n_minus=cargo.n_minus)
        ),
        "said": {"text": [best.conclusion, *needs["points"]["said"]["text"], *said["text"]]},
    }

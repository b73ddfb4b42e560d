"""The best of a fit's starts, with the scores and the progress of them all."""

import numpy as np

from tugcore.pipeline.tasks.common import Needs, Tables


def run(settings: object, needs: Needs) -> Tables:
    starts = [needs[name] for name in sorted(needs)]
    scores = {c: np.concatenate([s["score"][c] for s in starts]) for c in starts[0]["score"]}
    traces = {c: np.concatenate([s["trace"][c] for s in starts]) for c in starts[0]["trace"]}
    best = int(np.argmin(scores["chi_square"]))
    owner = np.repeat(np.arange(len(starts)), [len(start["trace"]["events"]) for start in starts])
    return {
        "cargo": starts[best]["cargo"],
        "starts": {**scores, "best": np.arange(len(starts)) == best},
        "traces": {"search": owner, **traces},
    }

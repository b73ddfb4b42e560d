"""One condition's pulls, and what its figure shows."""

import numpy as np

from tugcore.pipeline.settings import Fields
from tugcore.pipeline.tasks.common import Needs, Tables, keeping_warnings, table_of
from tugcore.targets.experiments.stored import from_store
from tugcore.traces.measure import measure_traces, trace_frames


def run(settings: Fields, needs: Needs) -> Tables:
    with keeping_warnings() as said:
        frames = trace_frames(measure_traces(from_store(needs["samples"], "trace"), **settings))
    return {
        **{name: table_of(frame) for name, frame in frames.items()},
        "said": {"text": np.append(needs["samples"]["said"]["text"], said["text"])},
    }

"""A cargo's pulls in a trap, without any noise."""

from tugcore.model.trap import Trap
from tugcore.pipeline.tasks.common import Needs, Tables, cargo_of, keeping_warnings, table_of
from tugcore.targets.extras.settings import TrappedSettings
from tugcore.traces.measure import measure_traces, trace_frames
from tugcore.traces.record import record


def run(settings: TrappedSettings, needs: Needs) -> Tables:
    trap = Trap(settings["stiffness"])
    traces = record(cargo_of(settings, needs), trap, settings["duration"], seed=settings["seed"])
    with keeping_warnings():  # they are advice on real traces
        frames = trace_frames(measure_traces(traces))
    return {name: table_of(frame) for name, frame in frames.items()}

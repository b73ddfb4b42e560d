"""One condition's traces, in pN and s."""

from pathlib import Path

from tugcore.experiments.by_file import FileNames
from tugcore.pipeline.tasks.common import Needs, Tables, keeping_warnings
from tugcore.targets.experiments.stored import check_unchanged, to_store
from tugcore.targets.traces.settings import ReadTracesSettings
from tugcore.traces.options import Calibration
from tugcore.traces.read import TraceFile, read_trace_files


def run(settings: ReadTracesSettings, needs: Needs) -> Tables:
    paths = {key: Path(path) for key, path in settings["paths"].items()}
    files = [
        TraceFile(
            paths[file["checksum"]], FileNames(*file["names"]), Calibration(**file["calibration"])
        )
        for file in settings["files"]
    ]
    with keeping_warnings() as said:
        traces = read_trace_files(files, settings["columns"], settings["replicate"])
    check_unchanged(paths)
    return {**to_store(traces, "trace", settings["condition"]), "said": said}

"""One condition's tracks, in µm and s."""

from pathlib import Path

import pandas as pd

from tugcore.experiments.by_file import FileNames
from tugcore.pipeline.tasks.common import Needs, Tables, keeping_warnings
from tugcore.targets.experiments.stored import check_unchanged, from_store, to_store
from tugcore.targets.tracks.settings import ReadSettings
from tugcore.tracks.reading.read import TrackFile, read_files


def run(settings: ReadSettings, needs: Needs) -> Tables:
    paths = {key: Path(path) for key, path in settings["paths"].items()}
    files = [
        TrackFile(
            source=paths[file["checksum"]],
            names=FileNames(*file["names"]),
            pixel_size=file["pixel_size"],
            frame_rate=file["frame_rate"],
        )
        for file in settings["files"]
    ]
    with keeping_warnings() as said:
        tracks = read_files(files, settings["columns"], settings["replicate"])
    check_unchanged(paths)
    return {**to_store(tracks, "track", settings["condition"]), "said": said}


def stored_tracks(result: Tables) -> pd.DataFrame:
    return from_store(result, "track")

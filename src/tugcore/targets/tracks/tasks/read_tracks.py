"""One condition's tracks, in µm and s."""

from pathlib import Path

import pandas as pd

from tugcore.cache.files import checksum
from tugcore.errors import InputError
from tugcore.pipeline.tasks.common import Needs, Tables, keeping_warnings, table_of
from tugcore.targets.tracks.settings import ReadSettings
from tugcore.tracks.by_file import FileNames
from tugcore.tracks.labels import CONDITION, LABELS
from tugcore.tracks.read import TrackFile, read_files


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
    for key, path in paths.items():
        if checksum(path) != key:
            raise InputError(f"{path} changed during this run; start it again")
    if settings["condition"] is not None:
        tracks = tracks[tracks[CONDITION] == settings["condition"]]
    tracks = tracks.drop(columns=CONDITION, errors="ignore")

    labels = tracks.columns.intersection(LABELS).tolist()
    codes, _ = pd.factorize(tracks["track"])
    ids = tracks[["track", *labels]].drop_duplicates("track").rename(columns={"track": "id"})
    return {
        "points": table_of(tracks.drop(columns=labels).assign(track=codes)),
        "ids": table_of(ids),
        "said": said,
    }


def stored_tracks(result: Tables) -> pd.DataFrame:
    points = pd.DataFrame(result["points"])
    ids = pd.DataFrame(result["ids"]).rename(columns={"id": "track"})
    return points.assign(**ids.iloc[points["track"]].reset_index(drop=True))

"""One condition's tracks, in µm and s."""

from pathlib import Path

import pandas as pd

from tugcore.cache.files import checksum
from tugcore.errors import InputError
from tugcore.pipeline.tasks.common import Needs, Tables, keeping_warnings, table_of
from tugcore.targets.tracks.settings import ReadSettings
from tugcore.tracks.read import read_tracks


def run(settings: ReadSettings, needs: Needs) -> Tables:
    paths = {Path(settings["paths"][key]): key for _, key in settings["files"]}
    with keeping_warnings() as said:
        tracks = read_tracks(
            list(paths), settings["pixel_size"], settings["frame_rate"], columns=settings["columns"]
        )
    for path, key in paths.items():
        if checksum(path) != key:
            raise InputError(f"{path} changed during this run; start it again")
    codes, ids = pd.factorize(tracks["track"])
    return {
        "points": table_of(tracks.assign(track=codes)),
        "ids": {"id": ids.tolist()},
        "said": said,
    }


def stored_tracks(result: Tables) -> pd.DataFrame:
    ids = pd.Index(result["ids"]["id"].tolist())
    return pd.DataFrame(result["points"]).assign(track=ids[result["points"]["track"]])

"""The moments of one condition's tracks, as a fit takes them."""

import numpy as np

from tugcore.cache.objects import packed
from tugcore.fitting.kinds.tracks.checked import checked_tracks
from tugcore.fitting.kinds.tracks.terms import TrackOptions
from tugcore.pipeline.settings import Fields
from tugcore.pipeline.tasks.common import Needs, Tables, keeping_warnings
from tugcore.targets.tracks.tasks.read_tracks import stored_tracks


def run(settings: Fields, needs: Needs) -> Tables:
    with keeping_warnings() as said:
        data = checked_tracks(stored_tracks(needs["points"]), TrackOptions(**settings))
    about_files = needs["points"]["said"]["text"]
    return {"data": packed(data), "said": {"text": np.append(about_files, said["text"])}}

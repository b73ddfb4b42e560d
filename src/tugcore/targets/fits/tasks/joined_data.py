"""One condition's tracks and traces, as one set of moments."""

import numpy as np

from tugcore.cache.objects import packed, unpacked
from tugcore.fitting.kinds.together import Together
from tugcore.pipeline.settings import Fields
from tugcore.pipeline.tasks.common import Needs, Tables


def run(settings: Fields, needs: Needs) -> Tables:
    parts = [needs["tracks"], needs["traces"]]
    data = Together(parts=[unpacked(part["data"]) for part in parts])
    said = np.concatenate([part["said"]["text"] for part in parts])
    return {"data": packed(data), "said": {"text": said}}

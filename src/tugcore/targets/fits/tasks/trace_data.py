"""The moments of one condition's traces, as a fit takes them."""

import numpy as np

from tugcore.cache.objects import packed
from tugcore.fitting.kinds.traces.checked import checked_traces
from tugcore.model.trap import Trap
from tugcore.pipeline.settings import Fields
from tugcore.pipeline.tasks.common import Needs, Tables, keeping_warnings
from tugcore.targets.experiments.stored import from_store


def run(settings: Fields, needs: Needs) -> Tables:
    trap = Trap(**settings) if settings["stiffness"] else None
    with keeping_warnings() as said:
        data = checked_traces(
            from_store(needs["samples"], "trace"), trap, settings["stiffness_error"]
        )
    about_files = needs["samples"]["said"]["text"]
    return {"data": packed(data), "said": {"text": np.append(about_files, said["text"])}}

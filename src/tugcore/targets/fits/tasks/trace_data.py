"""The moments of one condition's traces, as a fit takes them."""

from tugcore.cache.objects import packed
from tugcore.fitting.kinds.traces.checked import checked_traces
from tugcore.model.trap import Trap
from tugcore.pipeline.settings import Fields
from tugcore.pipeline.tasks.common import Needs, Tables
from tugcore.targets.tracks.tasks.stored import from_store


def run(settings: Fields, needs: Needs) -> Tables:
    data = checked_traces(from_store(needs["samples"], "trace"), Trap(**settings))
    return {"data": packed(data), "said": needs["samples"]["said"]}

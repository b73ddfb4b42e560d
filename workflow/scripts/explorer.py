"""The model, live: watch the motors bind, pull and let go, and move any parameter with a slider. It
is one file, which needs no network.
"""

from tugcore.cache.files import write_text
from tugcore.pipeline.job import Job
from tugcore.targets.explorer.assemble import explorer_page
from tugcore.targets.explorer.settings import ExplorerSettings

with Job() as job:
    write_text(job.outputs[0], explorer_page(job.settings(ExplorerSettings)))

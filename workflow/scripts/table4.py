"""**Table 4.** The two decay lengths of each run-length distribution: ours, the paper's and the
measured.
"""

from tugcore.render.table_job import TableJob
from tugcore.targets.paper.settings import PrintedRows
from tugcore.targets.paper.tabulate_transport import table4

with TableJob() as job:
    settings = job.settings(PrintedRows)
    job.write(*table4(job.read_all("decay"), settings, is_edited=bool(job.edits)))

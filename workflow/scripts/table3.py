"""**Table 3.** Mean transport in five conditions and after single changes: ours, the paper's,
refitted and measured.
"""

from tugcore.render.table_job import TableJob
from tugcore.targets.paper.settings import TransportComparison
from tugcore.targets.paper.tabulate_transport import display_table3, tidy_table3

with TableJob() as job:
    settings = job.settings(TransportComparison)
    tidy = tidy_table3(job.read_all("simulation"), job.read_all("refit"), settings)
    job.write(tidy, display_table3(tidy, settings, is_edited=bool(job.edits)))

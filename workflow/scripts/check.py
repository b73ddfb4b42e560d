"""Compare a run's numbers with the baseline."""

import sys

from tugcore.pipeline.job import ERROR, NOTE, Job
from tugcore.targets.paper.scorecard.baseline import changes_from, read_numbers

with Job() as job:
    ours, baseline = map(read_numbers, job.inputs)
    changes = changes_from(baseline, ours)
    if len(changes.table):
        print(changes.table.to_string(index=False))
        print(*(NOTE + line for line in changes.lines()), sep="\n", flush=True)
        count = f"{len(changes.table)} of {len(baseline)}"
        sys.exit(f"{ERROR}{count} numbers moved from the baseline; if on purpose, `make baseline`")
    print(f"{NOTE}All {len(baseline)} numbers match the baseline.")

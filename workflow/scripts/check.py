"""Compare a run's numbers with the baseline."""

import sys

from tugcore.pipeline.job import NOTE, Job
from tugcore.targets.paper.scorecard.baseline import moved, read_numbers

with Job() as job:
    ours, baseline = map(read_numbers, job.inputs)
    changes = moved(ours, baseline)
    if len(changes):
        print(changes.to_string(index=False))
        count = f"{len(changes)} of {len(baseline)}"
        first = ", ".join(changes["name"][:3])
        sys.exit(f"{count} numbers moved, such as {first}; if on purpose, `make baseline`")
    print(f"{NOTE}All {len(baseline)} numbers match the baseline.")

"""Compare a run's numbers with the baseline."""

import sys

from tugcore.pipeline.job import Job
from tugcore.targets.paper.scorecard.baseline import moved, read_numbers

with Job() as job:
    ours, baseline = map(read_numbers, job.inputs)
    if len(changes := moved(ours, baseline)):
        print(changes.to_string(index=False))
        sys.exit(f"{len(changes)} of {len(baseline)} numbers moved; if on purpose, `make baseline`")
    print(f"All {len(baseline)} numbers match the baseline.")

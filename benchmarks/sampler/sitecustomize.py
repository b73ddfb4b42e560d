"""Splits a job's processor time into work and overhead, by sampling its stack.

Work is time inside tugcore's tasks, targets or figures, less any import or numba loading and
compiling that happens there.
"""

import atexit
import os
import signal
import sys
import time
from pathlib import Path
from types import FrameType

WORK = ("/tugcore/pipeline/tasks/", "/tugcore/targets/", "/tugcore/render/style.py")
OVERHEAD = ("<frozen importlib", "/numba/")
worked = latest = 0.0


def sample(_: int, frame: FrameType | None) -> None:
    global worked, latest
    files = ""
    while frame:
        files, frame = files + frame.f_code.co_filename, frame.f_back
    now = time.process_time()
    if any(part in files for part in WORK) and not any(part in files for part in OVERHEAD):
        worked += now - latest
    latest = now


def note() -> None:
    signal.setitimer(signal.ITIMER_PROF, 0)
    path = Path(os.environ["TUGCORE_SAMPLES"]) / f"{Path(sys.argv[0]).stem}.{os.getpid()}"
    path.write_text(f"{worked} {time.process_time()}")


if "/workflow/scripts/" in " ".join(sys.orig_argv):
    signal.signal(signal.SIGPROF, sample)
    signal.setitimer(signal.ITIMER_PROF, 0.01, 0.01)
    atexit.register(note)

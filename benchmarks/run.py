"""Run benchmarks by name: python benchmarks/run.py [simulator solver ...]

The manual holds the current figures. Use an otherwise idle machine.
"""

import argparse
import os
import platform
from importlib import import_module

QUICK = ["simulator", "solver", "elastic"]
SLOW = ["pipeline", "sweeps", "segmentation", "readers", "first_run", "explorer"]
SLOW += ["paper_fits", "optimisers", "intervals", "tracks", "conditions", "replicates", "terms"]
SLOW += ["conclusions", "fits_beside_release", "ending_tracks", "traces", "trap", "planning"]
SLOW += ["flaws", "refining", "ensembles", "springs", "searches", "species"]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", help=f"default: {' '.join(QUICK)}; also: {' '.join(SLOW)}"
    )
    names = parser.parse_args().names or QUICK
    unknown = set(names) - {*QUICK, *SLOW}
    if unknown:
        parser.error(f"unknown benchmark {unknown.pop()!r}")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # data sets run side by side
    print(platform.platform(), "Python", platform.python_version())
    for name in names:
        print(f"\n== {name}", flush=True)
        import_module(name).main()

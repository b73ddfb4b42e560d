"""A newcomer's `init` and `run tracks`, with nothing compiled, beside the last release's."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import ROOT, seconds, spread
from pipeline import RELEASE, unpack_release

REPEATS = 3
TUGCORE = [sys.executable, "-c", "from tugcore.cli import main; main()"]


def first_run(source: Path, folder: Path) -> None:
    environment = os.environ | {
        "PYTHONPATH": str(source / "src"),
        "NUMBA_CACHE_DIR": str(folder / "kernels"),
    }
    for arguments in (["init", "filmed.csv"], ["run", "tracks", "--cores", "2"]):
        command = TUGCORE + arguments
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        release = Path(name, "source")
        unpack_release(release)
        times: dict[Path, list[float]] = {release: [], ROOT: []}
        for source in times:  # as pip does when it installs
            subprocess.run([sys.executable, "-m", "compileall", "-q", source / "src"], check=True)
        for source in [release, ROOT] * REPEATS:
            folder = Path(tempfile.mkdtemp(dir=name))
            shutil.copy(ROOT / "config/examples/filmed.csv", folder)
            times[source].append(seconds(first_run, source, folder))
    ratios = [now / before for before, now in zip(*times.values(), strict=True)]
    print(f"{RELEASE}: {spread(times[release])} s; now: {spread(times[ROOT])} s")
    print(f"ratio: {spread(ratios)}")

"""The readers: damaged files give only InputError and soon, and time grows in step with size."""

import random
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measure import ROOT, seconds

from tugcore import InputError, read_measurements, read_tracks
from tugcore.inputs.columns import read_sweep_points, read_velocity_table

FUZZ_SECONDS = 180
LARGEST_SEED_FILE = 20_000  # bytes
READERS = (
    read_measurements,
    partial(read_tracks, pixel_size=0.1, frame_rate=10),
    read_tracks,
    read_velocity_table,
    read_sweep_points,
)
MARKS = '",;\t\n\r\0 #*±-−+.()[]/%^<>&01ex'
WORDS = ("10^", "1e999", "1e-999", "nan", "inf", "n = ", "mean", "Total", "SD", "nm/s", "track")
TOKENS = [*MARKS, *WORDS, "9" * 30]


def damaged(data: bytes, draw: random.Random) -> bytes:
    for _ in range(draw.randint(1, 4)):
        start = draw.randrange(len(data) + 1)
        end = start + draw.choice([0, 0, 1, 3, 20, 200])
        token = draw.choice(TOKENS).encode()
        piece = data[start:end]
        put = [b"", token, token, token * 2000, piece * 2, piece * 200, draw.randbytes(2)]
        data = data[:start] + draw.choice(put) + data[end:]
    return data


def fuzz(folder: Path) -> None:
    files = sorted(ROOT.glob("tests/[it]*/files/*.*"))
    seeds = [path for path in files if path.stat().st_size < LARGEST_SEED_FILE]
    draw = random.Random(1)
    outcomes: Counter[str] = Counter()
    slowest = 0.0
    end = time.monotonic() + FUZZ_SECONDS
    for path in seeds:  # so that no import is timed
        for reader in READERS:
            outcome_of(reader, path)
    while time.monotonic() < end:
        seed = draw.choice(seeds)
        path = folder / seed.name
        path.write_bytes(damaged(seed.read_bytes(), draw))
        for reader in READERS:
            start = time.perf_counter()
            outcome = outcome_of(reader, path)
            took = time.perf_counter() - start
            slowest = max(slowest, took)
            outcomes[outcome] += 1
            if took > 1 or (outcome not in ("read", "refused") and outcomes[outcome] == 1):
                kept = Path(tempfile.mkdtemp()) / seed.name
                kept.write_bytes(path.read_bytes())
                print(f"{outcome} after {took:.1f} s: {kept}", flush=True)
    print(f"fuzzed: {dict(outcomes)}; the slowest took {slowest:.2f} s")


def outcome_of(reader: Callable[[Path], object], path: Path) -> str:
    try:
        reader(path)
    except InputError:
        return "refused"
    except Exception as error:
        return repr(error)[:80]
    return "read"


def runs(rows: int, conditions: int = 2) -> pd.DataFrame:
    lengths = np.random.default_rng(0).exponential(900, rows).round(1) + 1
    names = [f"line {k % conditions}" for k in range(rows)]
    return pd.DataFrame({"Genotype": names, "Run": range(rows), "Run length plus (nm)": lengths})


def side_by_side(columns: int) -> pd.DataFrame:
    values = {f"line {k}": [0.8, 0.5, 1.1] for k in range(columns)}
    return pd.DataFrame({"Quantity": ["run length plus", "pause time", "run time plus"], **values})


def speeds(folder: Path) -> None:
    path = folder / "table.csv"
    families = {
        "runs": (runs, (2_000, 20_000, 200_000)),
        "conditions of 3 runs": (lambda count: runs(3 * count, count), (100, 1_000, 10_000)),
        "columns": (side_by_side, (100, 1_000, 10_000)),
    }
    for name, (make, sizes) in families.items():
        for size in sizes:
            make(size).to_csv(path, index=False)
            print(f"{size} {name}: {seconds(read_measurements, path):.2f} s")

    for size in (100, 1_000):
        wide = {f"Track {k}": np.arange(100) / 10 for k in range(size)}
        pd.DataFrame({"frame": range(100), **wide}).to_csv(path, index=False)
        print(f"{size} tracks side by side: {seconds(read_tracks, path, 1, 10):.2f} s")

    track, frame = np.divmod(np.arange(1_000_000), 500)
    x, y = np.random.default_rng(0).normal(0, 0.03, (2, len(track))).cumsum(axis=1)
    points = pd.DataFrame({"track": track, "frame": frame, "x": x, "y": y})
    points.to_csv(path, index=False, float_format="%.4f")
    ours = min(seconds(read_tracks, path, 1, 10) for _ in range(3))
    print(f"a million track points: {ours:.2f} s")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        speeds(Path(folder))
        fuzz(Path(folder))

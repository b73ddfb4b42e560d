"""A program that takes a MATLAB file on its input, and puts out its tracks as NumPy arrays.

It is a process of its own, because a damaged file can crash SciPy's reader, or have it fill the
memory. It imports nothing of tugcore, so that it starts quickly.
"""

import io
import sys
from pathlib import Path
from typing import Any

import numpy as np

_NUMBERS_A_FRAME = 8  # u-track has x, y, z and the amplitude, and then their uncertainties
_AXES = 3
_FRAME = 0  # the columns of u-track's events
_PARTNER = 3
_FIESTA_COLUMNS = 4  # frame, time, x and y
_SPARE_MEMORY = 200e6  # bytes
_BEST_COMPRESSION = 1000


def main() -> None:
    from scipy.io import loadmat

    data = sys.stdin.buffer.read()
    _limit_memory(further=int(_SPARE_MEMORY + _BEST_COMPRESSION * len(data)))
    content = loadmat(io.BytesIO(data), variable_names=["Molecule", "Filament", "tracksFinal"])
    arrays = _utrack(content) if "tracksFinal" in content else _fiesta(content)
    packed = io.BytesIO()
    np.savez(packed, **arrays)
    sys.stdout.buffer.write(packed.getvalue())


def _limit_memory(further: int) -> None:
    """Only Linux enforces this."""
    if sys.platform == "linux":
        import resource

        in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or in_use + further < soft:
            resource.setrlimit(resource.RLIMIT_AS, (in_use + further, hard))


def _fiesta(content: dict[str, Any]) -> dict[str, Any]:
    molecules = content["Molecule"]["Results"].ravel()
    results = [np.asarray(one, float)[:, range(_FIESTA_COLUMNS)] for one in molecules]
    return {
        "fiesta": np.vstack(results),
        "tracks": np.repeat(np.arange(len(results)) + 1, [len(one) for one in results]),
        "filaments": np.size(content.get("Filament", ())),
    }


def _utrack(content: dict[str, Any]) -> dict[str, Any]:
    """A track that splits or merges has a row for each branch. Its events name their partners."""
    pieces = []
    for number, track in enumerate(content["tracksFinal"].ravel(), start=1):
        stored = track["tracksCoordAmpCG"]
        rows = np.asarray(stored.toarray() if hasattr(stored, "toarray") else stored, float)
        events = np.asarray(track["seqOfEvents"], float)
        for branch, row in enumerate(rows):
            places = row.reshape(-1, _NUMBERS_A_FRAME)[:, :_AXES]
            (seen,) = np.nonzero(np.isfinite(places[:, 0]) & places.any(axis=1))
            frames = events[:, _FRAME].min() + seen
            cuts = np.sort(events[events[:, _PARTNER] == branch + 1, _FRAME])
            piece = branch * (len(events) + 1) + np.searchsorted(cuts, frames, "right")
            about = np.broadcast_arrays(number, piece, frames)
            pieces.append(np.column_stack([*about, np.nan_to_num(places[seen])]))
    return {"utrack": np.vstack(pieces)}


if __name__ == "__main__":
    main()

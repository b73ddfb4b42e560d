"""Tracks from MATLAB files: FIESTA's and u-track's."""

import io
from typing import Any

import numpy as np
import pandas as pd
from scipy.io import loadmat
from scipy.sparse import issparse

from tugcore.errors import InputError
from tugcore.inputs.account import Account
from tugcore.tracks.points import AXES, Points

_NUMBERS_A_FRAME = 8  # u-track has x, y, z and the amplitude, and then their uncertainties


def read_matlab(data: bytes, account: Account) -> Points:
    try:
        content = loadmat(io.BytesIO(data), variable_names=["Molecule", "Filament", "tracksFinal"])
        return _utrack(content) if "tracksFinal" in content else _fiesta(content, account)
    except Exception:  # SciPy raises many kinds on a damaged or foreign file
        raise InputError(
            "is a MATLAB file with neither FIESTA's Molecule nor u-track's tracksFinal; "
            "save its tracks with writetable"
        ) from None


def _fiesta(content: dict[str, Any], account: Account) -> Points:
    results = [np.asarray(one, float)[:, :4] for one in content["Molecule"]["Results"].ravel()]
    table = pd.DataFrame(np.vstack(results), columns=["frame", "time", "x", "y"])
    table["track"] = np.repeat(np.arange(len(results)) + 1, [len(one) for one in results])
    if np.size(content.get("Filament", ())):
        account.warn("its filaments are not used")
    return Points("FIESTA", table, length_unit="nm", time_unit="s")


def _utrack(content: dict[str, Any]) -> Points:
    """A track that splits or merges has a row for each of its pieces."""
    pieces = []
    for number, track in enumerate(content["tracksFinal"].ravel(), start=1):
        stored = track["tracksCoordAmpCG"]
        rows = stored.toarray() if issparse(stored) else np.asarray(stored, float)
        first_frame = np.asarray(track["seqOfEvents"], float)[:, 0].min()
        for piece, row in enumerate(rows):
            places = row.reshape(-1, _NUMBERS_A_FRAME)[:, : len(AXES)]
            (seen,) = np.nonzero(np.isfinite(places[:, 0]) & places.any(axis=1))
            about = np.broadcast_arrays(number, piece, first_frame + seen)
            pieces.append(np.column_stack([*about, np.nan_to_num(places[seen])]))
    table = pd.DataFrame(np.vstack(pieces), columns=["track", "piece", "frame", *AXES])
    return Points("u-track", table, length_unit="pixel")

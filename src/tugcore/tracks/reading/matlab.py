"""Tracks from MATLAB files: FIESTA's and u-track's."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.inputs.account import Account
from tugcore.tracks.points import AXES, Points
from tugcore.tracks.reading import matlab_program


def read_matlab(data: bytes, account: Account) -> Points:
    command = [sys.executable, "-P", matlab_program.__file__]
    done = subprocess.run(command, input=data, capture_output=True, check=False)
    if done.returncode:
        raise InputError(
            "is a MATLAB file that is damaged, or has neither FIESTA's Molecule nor u-track's "
            "tracksFinal; save its tracks with writetable"
        )
    found = np.load(io.BytesIO(done.stdout))
    if "utrack" in found:
        table = pd.DataFrame(found["utrack"], columns=["track", "piece", "frame", *AXES])
        return Points("u-track", table, length_unit="pixel")
    if found["filaments"]:
        account.warn("its filaments are not used")
    table = pd.DataFrame(found["fiesta"], columns=["frame", "time", "x", "y"])
    return Points("FIESTA", table.assign(track=found["tracks"]), length_unit="nm", time_unit="s")

"""Whether a track goes plus, goes minus, reverses or stays.

The rule is KymoAnalyzer's (Neumann et al., Traffic 18:71, 2017), on positions without their noise.
"""

import numpy as np
import pandas as pd

from tugcore.tracks.measuring.lines import Lines
from tugcore.tracks.measuring.pieces.on_grid import GRID_WIDTH

STATIONARY_THRESHOLD = 0.35  # µm
PLUS = "plus"
MINUS = "minus"
ONE_WAY = "one_way"  # either of those, if the polarity is unknown
REVERSING = "reversing"
STATIONARY = "stationary"


def kinds_of_tracks(lines: Lines, positions: np.ndarray, threshold: float) -> np.ndarray:
    """For each used track.

    It is stationary if it never strays `threshold` µm from its mean position. Otherwise it is
    reversing if it goes that far in each direction. A move must also stand out from any pixel grid.
    """
    along = pd.Series(positions)
    by_track = along.groupby(lines.track)

    def most(values: pd.Series) -> np.ndarray:
        return values.groupby(lines.track).max().to_numpy()

    stray = most((along - by_track.transform("mean")).abs())
    rise = most(along - by_track.cummin())
    fall = most(by_track.cummax() - along)
    has_direction = lines.is_polar & ~lines.lies_across[lines.used()]
    one_way = np.where(has_direction, np.where(rise > fall, PLUS, MINUS), ONE_WAY)
    grid = GRID_WIDTH * lines.tracks["pixel"].to_numpy()[lines.used()]
    reverses = np.minimum(rise, fall) > np.maximum(threshold, grid)
    moves = (stray > threshold) & (np.maximum(rise, fall) > grid)
    return np.where(moves, np.where(reverses, REVERSING, one_way), STATIONARY)

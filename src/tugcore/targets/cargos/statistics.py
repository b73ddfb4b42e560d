"""The simulated and the exact numbers of one cargo, in one table."""

from collections.abc import Mapping

import pandas as pd

from tugcore.model.quantities import bracketed


def numbers_of(
    simulation: Mapping[str, pd.DataFrame], overview: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """Each quantity with its value, stderr, count and method."""
    simulated = simulation["summary"].assign(method="simulated")
    exact = overview["exact"].assign(method="exact")
    return pd.concat([simulated, exact], ignore_index=True)


def motility_of(overview: Mapping[str, pd.DataFrame]) -> str:
    """Empty for an elastic cargo."""
    state = overview["motility"].at[0, "state"]
    return bracketed(state) if state else ""

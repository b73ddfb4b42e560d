"""The quantities that a figure, or a table that must fit a page, shows of tracks or traces."""

from tugcore.model.camera import ATTACHMENT
from tugcore.plotting.frames import Results, in_words

_OF_RUNS = ("run_velocity", "run_length")
_OF_PAUSES = ("pause_time", "paused_fraction", "reversal_frequency", "msd_slope")
_OF_PULLS = ("pull_peak_force", "pull_stall_force", "pull_time")
_OF_TRACES = ("pull_share_plus", "same_way_share")
_OF_TRACKS = (
    *("share_plus", "share_minus", "share_one_way", "share_reversing", "share_stationary"),
    *("density", "flux"),
)


def is_polar(measured: Results) -> bool:
    return all(result["recording"].at[0, "is_polar"] for result in measured.values())


def label_of(quantity: str, measured: Results) -> str:
    """With unknown polarity, plus stands for all runs, and is not named."""
    return in_words(quantity if is_polar(measured) else quantity.removesuffix("_plus"))


def headline_quantities(measured: Results) -> dict[str, str]:
    """Each with its label."""
    teams = ("plus", "minus") if is_polar(measured) else ("plus",)
    known = set.intersection(*(set(each["estimates"]["quantity"]) for each in measured.values()))
    names = list(ATTACHMENT)
    names += [f"{stem}_{team}" for stem in (*_OF_RUNS, *_OF_PULLS) for team in teams]
    names += [*_OF_PAUSES, *_OF_TRACKS, *_OF_TRACES]
    return {name: label_of(name, measured) for name in names if name in known}

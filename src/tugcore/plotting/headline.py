"""The quantities that a figure, or a table that must fit a page, shows of tracks."""

from tugcore.plotting.frames import Results, in_words

_OF_RUNS = ("run_velocity", "run_length")
_OF_PAUSES = ("pause_time", "paused_fraction", "reversal_frequency", "msd_slope")
_OF_TRACKS = (
    *("share_plus", "share_minus", "share_one_way", "share_reversing", "share_stationary"),
    *("density", "flux"),
)


def is_polar(measured: Results) -> bool:
    return all(result["recording"].at[0, "is_polar"] for result in measured.values())


def headline_quantities(measured: Results) -> dict[str, str]:
    """Each with its label. With unknown polarity, plus stands for all runs, and is not named."""
    if is_polar(measured):
        names = [f"{stem}_{team}" for stem in _OF_RUNS for team in ("plus", "minus")]
        labels = {name: in_words(name) for name in names}
    else:
        labels = {f"{stem}_plus": in_words(stem) for stem in _OF_RUNS}
    known = set.intersection(*(set(each["estimates"]["quantity"]) for each in measured.values()))
    return labels | {name: in_words(name) for name in (*_OF_PAUSES, *_OF_TRACKS) if name in known}

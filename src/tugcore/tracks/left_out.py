"""How many tracks a summary leaves out, and why."""

import pandas as pd

from tugcore.wording import listed

NO_ATTACHMENT = "no_attachment"  # a column of `Measured.tracks`


def about_left_out(tracks: pd.DataFrame) -> list[str]:
    """Sentences, from `Measured.tracks`."""
    said = []
    for column, means, verb in (
        (NO_ATTACHMENT, "The attachments", ""),
        ("left_out", "Runs and pauses", "with "),
    ):
        reasons = (
            tracks[column].value_counts().drop("", errors="ignore") if column in tracks else {}
        )
        if len(reasons):
            why = listed([f"{count} {verb}{reason}" for reason, count in reasons.items()])
            used = len(tracks) - sum(count for _, count in reasons.items())
            said.append(f"{means} rest on {used} of {len(tracks)} tracks. Left out are {why}.")
    return said

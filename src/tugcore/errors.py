"""The errors and warnings that tugcore addresses to its user."""

import re
from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message is one line and says how to mend it."""


class MissingValueWarning(UserWarning):
    """A quantity has no samples or no meaning, and is reported as NaN."""


def no_samples(names: Iterable[str]) -> str:
    """The warning for simulated quantities that have no value."""
    return f"no samples for {', '.join(names)}; simulate for longer or relax the camera's cut-offs"


def as_warning(text: str) -> str:
    """A warning as a page or a figure shows it."""
    return f"Warning: {text}."


def suggest(word: object, known: Iterable[str]) -> str:
    """Name the known word nearest to a wrong one, or list them all."""
    choices = list(dict.fromkeys(known))
    for words, other in (("plus|antero", "minus"), ("minus|retro", "plus")):
        if re.search(words, str(word).lower()):  # never the other direction
            choices = [choice for choice in choices if other not in choice] or choices
    nearest = get_close_matches(str(word).lower(), choices, n=1, cutoff=0.5)
    return f"did you mean {nearest[0]!r}?" if nearest else f"use one of: {', '.join(choices)}"

"""Whether a model fits, and by how much it misses."""

from typing import NamedTuple

from tugcore.fitting.goodness import POOR_FIT
from tugcore.fitting.kinds.data import Miss
from tugcore.fitting.selection.rivals import Rivals, unbeaten
from tugcore.wording import at_most_percent, chance, listed


class Goodness(NamedTuple):
    model: str
    data: str  # such as "these tracks"
    p_value: float
    freedom: int
    miss: Miss
    is_miss_small: bool
    assumed_error: float  # 0 if the data state all their errors
    has_one_team: bool
    claims_mechanism: bool

    @property
    def is_poor(self) -> bool:
        return self.p_value < POOR_FIT

    @property
    def is_useful(self) -> bool:
        """Whether its values mean something, even if it is poor."""
        if not self.is_poor or self.assumed_error:
            return True
        return self.is_widened

    @property
    def is_widened(self) -> bool:
        """Whether a poor fit only widens its intervals."""
        return self.is_miss_small and not self.claims_mechanism

    @property
    def subject(self) -> str:
        if self.has_one_team:
            return "A single team of motors"
        return f"The {self.model}" if self.claims_mechanism else f"A model of {self.model}"


def verdict(goodness: Goodness, rivals: Rivals | None = None) -> str:
    """One sentence. A model is credited only beside its `rivals`."""
    subject, data = goodness.subject, goodness.data
    if goodness.is_poor:
        return _of_a_poor_fit(goodness, rivals)
    if goodness.freedom <= 0:
        return f"{subject} can match {data}, but they are too few to test it."
    if rivals is None:
        return f"{subject} fits {data} within their errors."
    as_good = unbeaten(rivals.models)
    if as_good:
        return f"{subject} fits {data}, but no better than {listed(as_good, 'or')}."
    verb = "explains" if goodness.claims_mechanism else "fits"
    return (
        f"{subject} {verb} {data}, and better than {listed(list(rivals.models.index[1:]), 'or')}."
    )


def about_the_miss(goodness: Goodness, rivals: Rivals | None) -> list[str]:
    """What follows the verdict."""
    said = []
    if goodness.assumed_error and not goodness.is_poor:
        said.append(
            f"Errors of {goodness.assumed_error * 100:g} % were assumed where none is given."
        )
    if goodness.is_poor and rivals:
        fitting = rivals.fitting
        if fitting:
            said.append(f"A model of {listed(fitting, 'or')} does fit them.")
        elif goodness.is_miss_small and goodness.claims_mechanism:
            said.append("So small a miss is no evidence for the mechanism.")
    is_worth_saying = goodness.is_poor or (goodness.assumed_error and goodness.miss.size >= 0.005)
    if is_worth_saying and goodness.miss.where and not (rivals and rivals.fitting):
        said.append(f"{goodness.miss.where}.")
    return said


def _of_a_poor_fit(goodness: Goodness, rivals: Rivals | None) -> str:
    errors = "their errors"
    if goodness.assumed_error:
        errors = f"the errors of {goodness.assumed_error * 100:g} % that were assumed for them"
    p_value = chance(goodness.p_value)
    size = goodness.miss.size
    if goodness.is_miss_small and not (rivals and rivals.fitting):
        within = f"to within {at_most_percent(size)}, though not within {errors}"
        return f"{goodness.subject} describes {goodness.data} {within} ({p_value})."
    by = f"it misses by {at_most_percent(size)}; " if 0 < size < float("inf") else ""
    return f"{goodness.subject} does not explain {goodness.data} within {errors} ({by}{p_value})."

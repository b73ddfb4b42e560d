"""The names of the exact quantities, in the order in which the solver returns them."""

from collections.abc import Iterable

from tugcore.model.camera import ATTACHMENT
from tugcore.model.cargo import Cargo

# Indexed by the kinds of maximum present: 1 for minus, 2 for both teams, 4 for plus.
MOTILITY_STATES = ("unbound", "-", "0", "-0", "+", "-+", "0+", "-0+")
# A state says only where p(n₊, n₋) has its peaks, and not how the cargo moves.
MOTILITY_IN_WORDS = {
    "unbound": "highest peak: no motor bound",
    "0": "peak: both teams bound",
    "+": "peak: plus team alone",
    "-": "peak: minus team alone",
    "-+": "peaks: either team alone",
    "0+": "peaks: both teams, or plus alone",
    "-0": "peaks: both teams, or minus alone",
    "-0+": "peaks: both teams, or either alone",
}
RARE_PEAK = 0.01  # of the highest one
STEADY = (
    "motility",
    "mean_velocity",
    "mean_bound_plus",
    "mean_bound_minus",
    "one_team_fraction",
    "unbound_fraction",
    "event_rate",
)
TRANSPORT = (
    "exact_run_time_plus",
    "exact_run_length_plus",
    "exact_run_time_minus",
    "exact_run_length_minus",
    "exact_pause_time",
    *ATTACHMENT,
    "reversal_time",
    "diffusion_constant",
)
EXACT_QUANTITIES = (*STEADY, *TRANSPORT)
MEAN_BOUND = "mean_bound_"  # and then a species' name
MAX_TRANSIENT_STATES = 41 * 41


def bound_of_others(cargo: Cargo) -> tuple[str, ...]:
    """The steady quantities that its further species add."""
    return tuple(f"{MEAN_BOUND}{name}" for name in cargo.others)


def exact_quantities(cargo: Cargo) -> tuple[str, ...]:
    return (*EXACT_QUANTITIES, *bound_of_others(cargo))


def bracketed(motility: str) -> str:
    """The paper's notation, which also keeps "-0" from being read as a number."""
    return motility if motility == "unbound" else f"({motility})"


def motility_in_words(motility: str, peaks: Iterable[tuple[int, int, float]]) -> list[str]:
    """With a further phrase for any kind of peak that is rare. Each has n₊, n₋ and its height."""
    heights: dict[str, float] = {}
    for n_plus, n_minus, height in peaks:
        if n_plus or n_minus:
            kind = "0" if n_plus and n_minus else "+" if n_plus else "−"
            heights[kind] = max(height, heights.get(kind, 0))
    rare = [kind for kind, height in heights.items() if height < RARE_PEAK * max(heights.values())]
    return [MOTILITY_IN_WORDS[motility], *(f"({kind}) is hardly ever visited" for kind in rare)]

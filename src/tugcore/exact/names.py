"""The names of the exact quantities, in the order in which the solver returns them."""

from tugcore.model.camera import ATTACHMENT

# Indexed by the kinds of maximum present: 1 for minus, 2 for no motion, 4 for plus.
MOTILITY_STATES = ("unbound", "-", "0", "-0", "+", "-+", "0+", "-0+")
MOTILITY_IN_WORDS = {
    "0": "no motion",
    "+": "fast plus motion",
    "-": "fast minus motion",
    "-+": "fast both ways",
    "0+": "plus motion with pauses",
    "-0": "minus motion with pauses",
    "-0+": "both ways with pauses",
}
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
MAX_TRANSIENT_STATES = 41 * 41


def bracketed(motility: str) -> str:
    """The paper's notation, which also keeps "-0" from being read as a number."""
    return motility if motility == "unbound" else f"({motility})"

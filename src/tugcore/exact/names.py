"""The names of the exact quantities, in the order in which the solver returns them."""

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
    "attachment_time",
    "attachment_distance",
    "reversal_time",
    "diffusion_constant",
)
EXACT_QUANTITIES = (*STEADY, *TRANSPORT)
MAX_TRANSIENT_STATES = 41 * 41

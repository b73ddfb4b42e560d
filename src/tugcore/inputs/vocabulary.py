"""The field's words, as data: what a heading or a label can say."""

import re
from enum import StrEnum
from functools import lru_cache

from tugcore.inputs.choices import IGNORE
from tugcore.inputs.headings import LONGEST_HEADING, keyword

COUNT = re.compile(
    r"[,;]? ?[(\[]?\bn ?= ?(\d{1,9}+)(?![\d.,-]{0,9}\d)(?: [a-z]{1,20})?[)\]]?", re.IGNORECASE
)


class Role(StrEnum):
    """What a column of a table of measurements is for."""

    CONDITION = "condition"
    FACTOR = "factor"  # a further name, which counts if it tells data apart
    QUANTITY = "quantity"
    DIRECTION = "direction"
    UNIT = "unit"
    STATISTIC = "statistic"
    REPLICATE = "replicate"
    SAMPLE = "sample"
    DATA = "data"
    WEIGHT = "weight"
    NOTE = "note"
    INDEX = "index"  # a row's number, date or time, which is left out
    UNKNOWN = "unknown"  # left out, but rows that differ in it are not pooled
    IGNORED = IGNORE


def _by_word(groups: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in groups.items() for word in words.split()}


def _with_endings(words: str) -> list[str]:
    endings = ("", "_id", "id", "_no", "_nr", "_number", "_name", "name")
    return [word + ending for word in words.split() for ending in endings]


# The headings of a column that names replicates, in a table of measurements or of tracks.
REPLICATE_WORDS = tuple(
    _with_endings("replicate cell axon neuron embryo kymograph movie video file series fov")
)
_SAMPLE_WORDS = _with_endings(
    "run track particle vesicle segment experiment event roi trial rep repeat "
    "animal mouse fly larva dish well coverslip batch"
)
# KymoButler's summary has these beside each track's velocity.
_OF_WHOLE_TRACKS = (
    "track_duration track_total_displacement start2end_velocity number_of_pauses average_intensity"
)
_ROLES = {
    **dict.fromkeys([*_SAMPLE_WORDS, "id", "sample_id", "sample_no", "kymo_nb"], Role.SAMPLE),
    **dict.fromkeys(REPLICATE_WORDS, Role.REPLICATE),
    **_by_word(
        {
            Role.CONDITION: "condition genotype sample strain group",
            Role.FACTOR: "treatment drug dose concentration temperature age stage phase line "
            "cell_line cell_type cargo construct sirna region compartment sex",
            Role.QUANTITY: "quantity observable measurement measure parameter variable metric "
            "statistic",
            Role.DIRECTION: "direction polarity",
            Role.UNIT: "unit units",
            Role.NOTE: "note notes comment comments",
            Role.INDEX: "date index no nr row timestamp start_time end_time start_frame end_frame "
            + _OF_WHOLE_TRACKS,
            Role.UNKNOWN: "source reference ref",
            Role.IGNORED: IGNORE,
        }
    ),
}
# "error" does not say which it is; "other" is any statistic that a fit cannot use.
STATISTICS = _by_word(
    {
        "mean": "value values mean average avg ave",
        "error": "error err uncertainty",
        "sem": "stderr std_error std_err standard_error se sem s_e_m s_e "
        "std_error_of_mean standard_error_of_mean standard_error_of_the_mean",
        "sd": "sd s_d std stdev stddev std_dev st_dev std_deviation standard_deviation",
        "n": "n count counts number_of_values sample_size number_of_runs n_runs",
        "other": "p p_value pvalue p_val pval p_adj padj adjusted_p adjusted_p_value q_value fdr "
        "t_test t_statistic significance fold fold_change ratio difference change effect_size "
        "median minimum maximum max range sum total subtotal grand_total variance cv iqr "
        "coefficient_of_variation 25_percentile 75_percentile ci 95_ci lower_95_ci upper_95_ci "
        "lower_95_ci_of_mean upper_95_ci_of_mean skewness kurtosis geometric_mean",
    }
)
DIRECTIONS = _by_word(
    {
        "plus": "plus anterograde antero anterogradely",
        "minus": "minus retrograde retro retrogradely",
        "outward": "outward outwards centrifugal",
        "inward": "inward inwards centripetal",
    }
)
# These have other meanings too, as in "positive control" or "speed in nm/s". So they are directions
# only in a column of those, or beside a quantity that lacks one.
LOOSE_DIRECTIONS = _by_word(
    {
        "forward": "forward forwards positive",
        "backward": "backward backwards negative",
        "outward": "out",
        "inward": "in",
    }
)
# What `measure_tracks` gives of whole tracks. The model has no such quantity.
TRACK_QUANTITIES = (
    *("density", "flux", "msd_slope"),
    *(
        f"{name}_{kind}"
        for name in ("share", "density", "flux")
        for kind in ("plus", "minus", "one_way", "reversing", "stationary")
    ),
)
SYNONYMS = _by_word(
    {
        "run": "runs segment segments segmental",
        "length": "lengths runlength displacement",
        "velocity": "velocities speed speeds",
        "time": "times duration durations",
        "pause": "pauses paused pausing stationary",
        "reversal": "reversals switch switches switching",
        "frequency": "freq rate",
        "fraction": "share proportion percentage",
        "moving": "motile running motion",
    }
)
FILLERS = frozenset(
    ["of", "the", "in", "spent", "end", "directed", "direction", "directional", "average", "avg"]
)
ALIASES = {
    "run_length": ("length", "processivity", "run distance", "travel distance"),
    "run_time": ("time",),
    "run_velocity": ("velocity", "av frame2frame velocity"),
    "paused_fraction": ("time pause fraction",),
    "moving_fraction": (
        "time moving fraction",
        "time fraction",
        "run time fraction",
        "time moving",
    ),
    "pause_frequency": ("pause",),
    "reversal_frequency": ("reversal",),
}
_TREATMENT = re.compile(
    r"(?i)(?<![a-z])(wt|wild|ctrl|control|ko|kd|rnai|sirna|shrna|mutant|mut|dmso|vehicle"
    r"|(un)?treated|drug)(?![a-z])"
)
_NUMBERING = re.compile(r"(?i)\d+|(?<![a-z])([a-z]|[ivx]{2,4})(?![a-z])")
# Only the letter case tells µM from µm.
DOSE_UNIT = re.compile(r"[μunmp]M|[μunm]g ?/ ?(m[lL]|kg)|°?C")


@lru_cache(4096)
def role_of(heading: str) -> Role | None:
    if len(heading) > LONGEST_HEADING:
        return None
    role = _ROLES.get(keyword(re.sub(r" ?[(\[].*[)\]]$", "", heading)))
    return Role(role) if role else None


@lru_cache(4096)
def statistic_in(text: str) -> str:
    """The statistic that labels a row such as "Total", "Mean WT" or "KO SEM"; else empty."""
    words = keyword(text[:LONGEST_HEADING]).split("_")
    if "_".join(words) in STATISTICS:
        return STATISTICS["_".join(words)]
    if any(word.isdigit() for word in words):  # "SD 1" numbers a sample
        return ""
    ends = [word for word in (words[0], words[-1]) if len(word) > 1]
    return next((STATISTICS[word] for word in ends if word in STATISTICS), "")


def without_numbering(name: str) -> str:
    """What "cell 3" and "Cell 12b" have in common."""
    return re.sub(r"[\W_]+", " ", _NUMBERING.sub(" ", name)).strip().casefold()


def hides_conditions(names: set[str]) -> bool:
    """Whether names of samples differ by more than a number, as WT_1, WT_2 and KO_1 do."""
    kinds = {without_numbering(name) for name in names if not name.isdigit()} - {""}
    treatments = {frozenset(word.lower() for word, _ in _TREATMENT.findall(kind)) for kind in kinds}
    return len(treatments) > 1 or 1 < len(kinds) <= len(names) / 2

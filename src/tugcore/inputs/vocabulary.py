"""The field's words: what a heading or a row's label says."""

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from tugcore.errors import InputError
from tugcore.exact.names import EXACT_QUANTITIES
from tugcore.inputs.cells import keyword
from tugcore.inputs.units import is_unit, measures
from tugcore.model.camera import SIMULATED_QUANTITIES

MEASURABLE = (*SIMULATED_QUANTITIES, *(name for name in EXACT_QUANTITIES if name != "motility"))
SIGNED = ("net_velocity", "mean_velocity", "attachment_distance")
MARKS = r"(?:\s*(?:[*†‡§¶#]+|\^\w(?:,\w)*))*$"  # of significance, or of a footnote
COUNT = re.compile(r"[,;]?\s*[(\[]?\bn\s*=\s*(\d+)(?![\d.,-]*\d)(?: [a-z]+)?[)\]]?", re.IGNORECASE)


def _by_word(groups: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in groups.items() for word in words.split()}


# The headings of a column that names replicates, in a table of measurements or of tracks.
REPLICATE_WORDS = tuple(
    word + ending
    for word in (
        *("replicate", "cell", "axon", "neuron", "embryo", "kymograph"),
        *("movie", "video", "file", "series", "fov"),
    )
    for ending in ("", "_id", "id", "_no", "_number", "_name", "name")
)
ROLES = _by_word(
    {
        "condition": "condition genotype sample strain group",
        "factor": "treatment drug dose concentration temperature age stage phase line cell_line "
        "cell_type cargo construct sirna region compartment sex",
        "quantity": "quantity observable measurement measure parameter variable metric statistic",
        "direction": "direction polarity",
        "unit": "unit units",
        "sample": "run track cell embryo axon neuron movie particle vesicle segment replicate "
        "experiment id run_id track_id cell_id particle_id run_no run_number kymograph "
        "axon_id neuron_id movie_id",
        "note": "note notes comment comments",
        "other": "source reference ref date index no nr row file",
    }
)
_STATISTICS = _by_word(
    {
        "mean": "value values mean average avg",
        "sem": "error err stderr std_error standard_error se sem s_e_m s_e uncertainty "
        "std_error_of_mean standard_error_of_mean standard_error_of_the_mean",
        "sd": "sd s_d std stdev stddev std_dev std_deviation standard_deviation",
        "n": "n count number_of_values sample_size number_of_runs n_runs",
        "other": "p p_value pvalue p_val pval p_adj padj adjusted_p adjusted_p_value q_value fdr "
        "t_test t_statistic significance fold fold_change ratio difference change effect_size "
        "median minimum maximum max range sum total variance cv iqr coefficient_of_variation "
        "25_percentile 75_percentile ci 95_ci lower_95_ci upper_95_ci lower_95_ci_of_mean "
        "upper_95_ci_of_mean",
    }
)
_REPLICATE = re.compile(
    r"\b(?:rep(?:licate|eat)?|exp(?:eriment|t)?|trial)[ ._#]*\d+$|^(?:\w:)?y\d+$|^#\d+$", re.I
)
_DIRECTIONS = _by_word(
    {
        "plus": "plus anterograde antero anterogradely",
        "minus": "minus retrograde retro retrogradely",
        "outward": "outward outwards centrifugal",
        "inward": "inward inwards centripetal",
    }
)
_SAME = _by_word(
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
_FILLERS = {
    "of",
    "the",
    "in",
    "spent",
    "end",
    "directed",
    "direction",
    "directional",
    "average",
    "avg",
}
_ALIASES = {
    "run_length": ("length", "processivity", "run distance", "travel distance"),
    "run_time": ("time",),
    "run_velocity": ("velocity",),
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


def _canonical(words: list[str]) -> frozenset[str]:
    return frozenset(_SAME.get(word, word) for word in words)


_STEMS = {
    _canonical(stem.split("_")): stem
    for stem in (re.sub("_(plus|minus)$", "", q) for q in MEASURABLE)
}
_STEMS |= {
    frozenset(alias.split()): stem for stem, aliases in _ALIASES.items() for alias in aliases
}
_WORDS = sorted({*_SAME, *_DIRECTIONS, *_FILLERS, "mean"}.union(*_STEMS))


class Label(NamedTuple):
    """What a text says of the numbers beside or below it. `name` is whatever else it holds."""

    stem: str = ""  # a quantity, without its direction
    direction: str = ""
    unit: str = ""
    statistic: str = ""  # mean, sem, sd, n, replicate or other
    n: int = 0
    name: str = ""


def role_of(heading: str) -> str:
    return ROLES.get(keyword(re.sub(r"\s*[(\[].*[)\]]$", "", heading)), "")


@lru_cache(4096)
def read_label(text: str) -> Label:
    text = re.sub(MARKS, "", text) if not is_unit(text) and "^-" not in text else text
    count = int(found[1]) if (found := COUNT.search(text)) else 0
    text, unit = _without_unit(COUNT.sub("", text).strip())
    if "±" in (text := text.replace("+/-", "±") if re.search(r"(?i)mean ?\+/-", text) else text):
        # "mean ± SD" names the error that each cell holds.
        before, _, after = text.rpartition("±")
        if (kind := _STATISTICS.get(keyword(after))) in ("sd", "sem"):
            inner = read_label(re.sub(r"(?i)[,( \[]*(mean)? *$", "", before))
            return inner._replace(
                unit=unit or inner.unit, statistic=f"mean±{kind}" if before else kind, n=count
            )
    signs = re.sub(r"\(\+\)|^\+(?= |-end)", " plus ", re.sub(r"\(-\)|^-(?= )", " minus ", text))
    words, label = keyword(signs).split("_"), Label(unit=unit, n=count)
    if re.fullmatch(r"[+-]/[+-]", text):  # a genotype
        return label._replace(name=text)
    if whole := _STATISTICS.get("_".join(words)):
        return label._replace(statistic=whole)
    if replicate := _REPLICATE.search(text):
        inner = read_label(text[: replicate.start()].strip(" ,_-"))
        return inner._replace(unit=unit or inner.unit, statistic="replicate")
    if quantity := _quantity(words, unit):
        return label._replace(stem=quantity[0], direction=quantity[1])
    for size in range(min(len(words) - 1, 4), 0, -1):  # a statistic at either end
        for statistic, rest in ((words[-size:], words[:-size]), (words[:size], words[size:])):
            kind = _STATISTICS.get("_".join(statistic), "")
            if kind and (quantity := _quantity(rest, unit)):
                return label._replace(stem=quantity[0], direction=quantity[1], statistic=kind)
    if named := re.fullmatch(r"(?i)(.+?)[ _,(]+(mean|sem|se|sd|n|p[ -]?value)\)?", text):
        return label._replace(name=named[1], statistic=_STATISTICS[keyword(named[2])])
    if re.match(r"(?i)p[ -]?val|p ?[(<]|fold.change", text):
        return label._replace(statistic="other")
    return label._replace(name=text)


def _without_unit(text: str) -> tuple[str, str]:
    if is_unit(text):
        return "", text
    places = (
        r"(.*)[(\[]([^()\[\]]*)[)\]](.*)",
        r"(.*?)[(\[]([^()\[\]]*)[)\]](.*)",
        r"()(%|[Pp]ercent\b)(.*)",
    )
    for pattern in (
        *places,
        r"(.*?)(?:,| in | / )(.*)()",
        r"(.*?\D)((?:/|\bper ).*)()",
        r"(.*\D)[ _](\S+)()",
    ):
        if (found := re.fullmatch(pattern, text)) and is_unit(found[2]):
            rest = f"{found[1]} {found[3]}".strip(" ,")
            if (
                pattern in places
                or _quantity(keyword(rest).split("_"), found[2])
                or keyword(rest) in _STATISTICS
            ):
                return rest, found[2].strip()
    return text, ""


def _quantity(words: list[str], unit: str) -> tuple[str, str] | None:
    """The stem and the direction, if these words hold nothing else. Either may be empty."""
    directions = {_DIRECTIONS[word] for word in words if word in _DIRECTIONS}
    rest = _canonical([word for word in words if word not in _DIRECTIONS and word not in _FILLERS])
    if len(directions) > 1 or not (rest or directions):
        return None
    direction = min(directions, default="")
    if rest == {"mean", "velocity"} and direction:
        rest = frozenset(["velocity"])
    if len(rest) == 1 and rest <= {"pause", "reversal"} and not measures(unit, "1/s"):
        return ("", "pause") if rest == {"pause"} and not unit and not direction else None
    if "time" in rest and (measures(unit, "") or {"paused", "pausing", "stationary"} & {*words}):
        rest |= {"fraction"}
    stem = _STEMS.get(rest) or _STEMS.get(rest - {"mean"}, "")
    return (stem, direction) if stem or not rest else None


def full_name(stem: str, direction: str, outward: str | None = None) -> str:
    """A quantity's name. A signed one keeps its own, and takes its sign from the direction."""
    if direction == "pause" and stem in ("run_time", "pause_time"):
        return "pause_time"
    if stem in SIGNED or (stem in MEASURABLE and not direction):
        return stem
    if (name := f"{stem}_{team_of(direction, outward)}") in MEASURABLE:
        return name
    words = stem.replace("_", " ")
    if stem in MEASURABLE:
        mend = (
            "write 'pause time after' if it follows such a run"
            if stem == "pause_time"
            else "drop it"
        )
        raise InputError(f"{words} has no direction; {mend}")
    raise InputError(f"{words} needs a direction; add plus, minus, anterograde or retrograde")


def team_of(direction: str, outward: str | None) -> str:
    if direction not in ("inward", "outward"):
        return direction
    if outward is None:
        raise InputError(
            f"is {direction} plus or minus in your cells? Set 'outward' to plus or to minus"
        )
    return outward if direction == "outward" else {"plus": "minus", "minus": "plus"}[outward]


def quantity_named(text: str) -> str:
    """The quantity that a name means, whatever its letter case and the order of its words."""
    if not (label := read_label(text)).stem or label.unit or label.statistic not in ("", "mean"):
        raise unknown_quantity(text)
    if label.direction and label.stem in SIGNED:
        raise InputError(f"{text!r} is signed; drop its direction, and give its value the sign")
    return full_name(label.stem, label.direction)


def unknown_quantity(text: str) -> InputError:
    """Its hint mends spelling only, so it cannot propose another direction or quantity."""
    words = keyword(_without_unit(text)[0]).split("_")
    spelled = [next(iter(get_close_matches(word, _WORDS, 1, 0.8)), word) for word in words]
    if spelled != words and (found := _quantity(spelled, "")) and found[0]:
        return InputError(f"unknown quantity {text!r}; did you mean {'_'.join(spelled)!r}?")
    mend = "use a name and a unit such as 'run length plus (nm)'; docs/fitting.md lists them"
    return InputError(f"unknown quantity {text!r}; {mend}")

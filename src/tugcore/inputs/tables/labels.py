"""What a heading or a row's label says: a quantity, a direction, a unit, a statistic or a name."""

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from tugcore.errors import InputError
from tugcore.inputs.choices import setting
from tugcore.inputs.entries import SIGNED
from tugcore.inputs.headings import LONGEST_HEADING, keyword, read_heading, unit_places
from tugcore.inputs.polarity import Polarity
from tugcore.inputs.vocabulary import (
    ALIASES,
    COUNT,
    DIRECTIONS,
    FILLERS,
    LOOSE_DIRECTIONS,
    STATISTICS,
    SYNONYMS,
    TRACK_QUANTITIES,
)
from tugcore.model.camera import SIMULATED_QUANTITIES
from tugcore.model.quantities import EXACT_QUANTITIES, MEAN_BOUND
from tugcore.units import is_camera_unit, is_unit, measures

MEASURABLE = (*SIMULATED_QUANTITIES, *(name for name in EXACT_QUANTITIES if name != "motility"))
ERRORS = ("sem", "error", "sd")  # the statistics that give an error, the most direct first
_FOOTNOTE = re.compile(r"\^\w(?:,\w){0,9}$")
_REPLICATE = re.compile(
    r"\b(?:rep(?:licate|eat)?|exp(?:eriment|t)?|trial)[ ._#]*+\d++$|^(?:\w:)?y\d++$|^#\d++$", re.I
)
_NAME_AND_STATISTIC = re.compile(r"(?i)(.+?)[ _,(]++(mean|sem|se|sd|n|p[ -]?value)\)?")
_PANEL = re.compile(
    r"(?i)(?:(?:source data|extended data|supplementary|suppl?|ed|for)\W{0,3}){0,3}"
    r"(?:fig(?:ure)?|table|panel|sheet|tabelle|feuil|hoja|blad|foglio)"
    r"\W{0,3}(?:s?\d{1,3} ?[a-z]?|[a-z])(?![a-z])\W{0,3}|\d{1,2}[a-z]$|\(?[a-z][).] "
)
_LONGEST_STATISTIC = 4  # words


class Label(NamedTuple):
    """`name` is whatever else the text holds."""

    stem: str = ""  # a quantity, without its direction
    direction: str = ""
    unit: str = ""
    statistic: str = ""  # "replicate", or one of vocabulary.STATISTICS
    plus_minus: str = ""  # the kind of error that each cell holds after its value: sd or sem
    n: int = 0
    name: str = ""


def _canonical(words: list[str]) -> frozenset[str]:
    return frozenset(SYNONYMS.get(word, word) for word in words)


_STEMS = {
    _canonical(stem.split("_")): stem
    for stem in (re.sub("_(plus|minus)$", "", quantity) for quantity in MEASURABLE)
}
_STEMS |= {frozenset(alias.split()): stem for stem, own in ALIASES.items() for alias in own}
_OF_TRACKS = {frozenset(name.split("_")): name for name in TRACK_QUANTITIES}
_WORDS = sorted({*SYNONYMS, *DIRECTIONS, *FILLERS, "mean"}.union(*_STEMS))
_TELLING_WORDS = [word for word in (*_WORDS, "error", "value") if word not in FILLERS]


@lru_cache(8192)
def read_label(given: str) -> Label:
    if len(given) > LONGEST_HEADING:
        return Label(name=given)
    text = given if is_unit(given) or "^-" in given else without_marks(given)
    count = COUNT.search(text)
    text, unit = _without_unit(COUNT.sub("", text).strip())
    label = _read_words(text, unit)
    return label._replace(unit=unit or label.unit, n=int(count[1]) if count else 0)


def read_title(text: str) -> Label:
    """As `read_label`, but "Fig. 2c. Run length (µm) of lysosomes" names a quantity too."""
    label = read_label(text)
    if not label.name or len(text) > LONGEST_HEADING:
        return label
    panel = _PANEL.match(text)
    rest = text[panel.end() :] if panel else text
    ends = [found.start() for found in re.finditer(r" (?:of|in|for|from|by|-) |[,:;.] |\.?$", rest)]
    for end in reversed(ends):
        inner = read_label(rest[:end])
        if inner.stem:
            return inner
    return label


def names_a_panel(text: str) -> bool:
    """Whether it begins like "Fig 2B" or "Sheet1", and so names no condition."""
    return _PANEL.match(text) is not None


def without_marks(text: str) -> str:
    """Without the marks of significance or of a footnote at its end."""
    while True:
        shorter = _FOOTNOTE.sub("", text.rstrip("*†‡§¶# "))
        if shorter == text or len(text) > LONGEST_HEADING:
            return shorter
        text = shorter


def _read_words(text: str, unit: str) -> Label:
    if text == "±":
        return Label(statistic="error")
    if re.search(r"(?i)mean ?\+/-", text):
        text = text.replace("+/-", "±")
    before, plus_minus, after = text.rpartition("±")
    kind = STATISTICS.get(keyword(after), "")
    if plus_minus and kind in ERRORS:
        inner = read_label(re.sub(r"(?i)\bmean$", "", before.rstrip()).rstrip(",( ["))
        if not before:
            return inner._replace(statistic=kind)
        return inner._replace(statistic="mean", plus_minus="sd" if kind == "sd" else "sem")
    if re.fullmatch(r"[+-]/[+-]", text):  # a genotype
        return Label(name=text)

    signed = re.sub(r"\(-\)|^-(?= )", " minus ", text)
    words = keyword(re.sub(r"\(\+\)|^\+(?= |-end)", " plus ", signed)).split("_")
    if "_".join(words) in STATISTICS:
        return Label(statistic=STATISTICS["_".join(words)])
    replicate = _REPLICATE.search(text)
    if replicate:
        return read_label(text[: replicate.start()].strip(" ,_-"))._replace(statistic="replicate")
    found = _quantity(words, unit) or _quantity_with_statistic(words, unit)
    return found or _of_a_species(text) or _name(text)


def _of_a_species(text: str) -> Label | None:
    """As in mean_bound_kin2 and mean_bound_kin2_sem. Only a fit knows which species there are."""
    if not re.fullmatch(rf"{MEAN_BOUND}[\w-]+", text):
        return None
    quantity, _, last = text.rpartition("_")
    if last in STATISTICS and quantity.startswith(MEAN_BOUND):
        return Label(quantity, statistic=STATISTICS[last])
    return Label(text)


def _name(text: str) -> Label:
    named = _NAME_AND_STATISTIC.fullmatch(text)
    if named:
        return Label(name=named[1], statistic=STATISTICS.get(keyword(named[2]), "other"))
    if re.match(r"(?i)p[ -]?val|p ?[(<]|fold.change", text):
        return Label(statistic="other")
    return Label(name=text)


def _without_unit(text: str) -> tuple[str, str]:
    """An unknown unit is one only beside a quantity, where it will be refused by name."""
    if is_unit(text):
        return "", text
    for rest, unit, is_set_off in unit_places(text):
        if is_unit(unit) and is_set_off:
            return rest, unit
        if is_unit(unit) or is_camera_unit(unit):
            words = keyword(rest).split("_")
            names_numbers = _quantity(words, unit) or _quantity_with_statistic(words, unit)
            if names_numbers or keyword(rest) in STATISTICS:
                return rest, unit
    return text, ""


def _quantity_with_statistic(words: list[str], unit: str) -> Label | None:
    """The statistic may stand at either end."""
    for size in range(min(len(words) - 1, _LONGEST_STATISTIC), 0, -1):
        for statistic, rest in ((words[-size:], words[:-size]), (words[:size], words[size:])):
            kind = STATISTICS.get("_".join(statistic))
            label = _quantity(rest, unit) if kind else None
            if kind and label:
                return label._replace(statistic=kind)
    return None


def _quantity(words: list[str], unit: str) -> Label | None:
    """The stem and the direction, if these words hold nothing else. Either may be empty."""
    if frozenset(words) in _OF_TRACKS:
        return None
    return _with_loose_direction(words, unit) or _plain_quantity(words, unit)


def _with_loose_direction(words: list[str], unit: str) -> Label | None:
    """As in "forward velocity" or "speed out". In and out count only at the end."""
    loose = [word for word in words[:-1] if word not in ("in", "out")] + words[-1:]
    loose = [word for word in loose if word in LOOSE_DIRECTIONS]
    if len(loose) != 1 or any(word in DIRECTIONS for word in words):
        return None
    label = _plain_quantity(["plus" if word in loose else word for word in words], unit)
    if not label or f"{label.stem}_plus" not in MEASURABLE:
        return None
    return label._replace(direction=LOOSE_DIRECTIONS[loose[0]])


def _plain_quantity(words: list[str], unit: str) -> Label | None:
    directions = {DIRECTIONS[word] for word in words if word in DIRECTIONS}
    rest = _canonical([word for word in words if word not in DIRECTIONS and word not in FILLERS])
    if len(directions) > 1 or not (rest or directions):
        return None
    direction = min(directions, default="")
    if rest == {"mean", "velocity"} and direction:
        rest = frozenset(["velocity"])
    if len(rest) == 1 and rest <= {"pause", "reversal"} and not measures(unit, "1/s"):
        is_state = rest == {"pause"} and not unit and not direction
        return Label(direction="pause") if is_state else None
    if "time" in rest and measures(unit, ""):
        rest |= {"fraction"}
    elif "time" in rest and {"paused", "pausing", "stationary"} & {*words}:
        # "Time paused" is a share. "Pausing time" may be one, or how long a pause lasts.
        if words[-1] not in ("time", "duration"):
            rest |= {"fraction"}
        elif not unit and "fraction" not in rest:
            return None
    stem = _STEMS.get(rest) or _STEMS.get(rest - {"mean"}, "")
    return Label(stem, direction) if stem or not rest else None


def full_name(stem: str, direction: str, polarity: Polarity) -> str:
    """A quantity's name. A signed one keeps its own, and takes its sign from the direction."""
    if direction == "pause" and stem in ("run_time", "pause_time"):
        return "pause_time"
    is_measurable = stem in MEASURABLE or stem.startswith(MEAN_BOUND)
    if stem in SIGNED or (is_measurable and not direction):
        return stem
    name = f"{stem}_{polarity.team_of(direction)}"
    if name in MEASURABLE:
        return name
    words = stem.replace("_", " ")
    if stem == "pause_time":
        mend = "write 'pause time after' if it follows such a run"
        raise InputError(f"{words} has no direction; {mend}")
    if stem in MEASURABLE:
        raise InputError(f"{words} has no direction; drop it")
    raise InputError(f"{words} needs a direction; add plus, minus, anterograde or retrograde")


def has_no_direction(stem: str) -> bool:
    return stem in MEASURABLE and stem not in SIGNED


def quantity_named(text: str) -> str:
    """The quantity that a name means, whatever its letter case and the order of its words."""
    label = read_label(text)
    if not label.stem or label.unit or label.plus_minus or label.statistic not in ("", "mean"):
        raise InputError(unknown_quantity(text))
    if label.direction and label.stem in SIGNED:
        raise InputError(f"{text!r} is signed; drop its direction, and give its value the sign")
    return full_name(label.stem, label.direction, Polarity())


def may_name_a_quantity(text: str) -> bool:
    """Whether an unknown heading has a word of ours, however it is spelt."""
    return any(map(_is_telling, read_heading(text).word.split("_")))


@lru_cache(4096)
def _is_telling(word: str) -> bool:
    return word.isalpha() and bool(get_close_matches(word, _TELLING_WORDS, n=1, cutoff=0.8))


def unknown_quantity(text: str) -> str:
    """Its hint mends spelling only, so it cannot propose another direction or quantity."""
    text = text[:LONGEST_HEADING]
    heading = read_heading(text)
    words = keyword(_without_unit(text)[0]).split("_")
    if _OF_TRACKS.get(frozenset(words)) == "share_stationary":
        return (
            f"{text!r} is a share of the cargos, which only a fit of their tracks can use; "
            f"if you mean a share of the time, add {setting('paused_fraction', text)}"
        )
    spelled = [next(iter(get_close_matches(word, _WORDS, 1, 0.8)), word) for word in words]
    found = _quantity(spelled, "")
    if spelled != words and found and found.stem:
        return f"unknown quantity {text!r}; did you mean {'_'.join(spelled)!r}?"
    if heading.unit and not is_unit(heading.unit) and read_label(heading.word).stem:
        return f"unknown unit {heading.unit!r} in {text!r}; use one such as nm, µm/s or s"
    return f"unknown quantity {text!r}; use a name and a unit such as 'run length plus (nm)'"

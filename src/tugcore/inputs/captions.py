"""What titles, comments and footnotes say about the numbers near them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from tugcore.inputs.cells import Cell
from tugcore.inputs.vocabulary import COUNT, DIRECTIONS
from tugcore.units import is_camera_unit, is_unit

UNCLEAR = "unclear"  # a kind of error that is neither an SD nor a standard error
# A unit after a number belongs to that number, as in "every 500 ms".
_MAY_BE_UNIT = re.compile(
    r"(?P<lead>\bin |[(\[]|\bunits?:? |= ?)?(?<![\w/\\])(?<!\d )"
    r"(?P<unit>[^\W\d]{1,20}+(?: ?/ ?\w{1,20}| per \w{1,20}| \w{1,3}\^?-1)?|%)(?![\w/])"
)
_ERROR_KINDS = {
    "sd": re.compile(r"(?i)\b(s\.?d|std|stdev|standard deviations?)\b"),
    "sem": re.compile(r"(?i)\b(s\.?e\.?m|s\.?e|standard errors?)\b"),
    UNCLEAR: re.compile(r"(?i)\b(ci|confidence intervals?)\b"),
}
_SPEAKS_OF_ERRORS = re.compile(r"(?i)±|\+/-|\b(errors?|bars?|values?|means?|averages?)\b")
_NOT_A_MEAN = re.compile(
    r"(?i)\b(medians?|iqr|(inter)?quartiles?|percentiles?|geometric|harmonic|modal|cumulative"
    r"|(max|maximum|maximal|minimum|peak|total) (values?|speeds?|velocit\w+|runs?|lengths?))\b"
)
_RESCALED = re.compile(
    r"(?i)\b(?:log|ln)[ -]?(?:\(|of\b|scale|trans\w+|values?)"
    r"|\b(normali[sz]\w{1,6}|fold|log2|log10|logarithm\w{0,4}|z-?scores?|arbitrary"
    r"|rescaled|scaled|multiplied|divided by|a\.u)\b"
    r"|(%|\bpercent(age)?|\bfraction|\bratio) (of|to) (the )?(control|ctrl|wt|wild|baseline)"
    r"|(?<![\d ])\s?[x×] ?10(\^|0)|\bin (tens|hundreds|thousands|units of)\b"
)
_RELATIVE = re.compile(r"(?i)\brelative\b")
_OF_A_TEST = re.compile(r"(?i)\bp ?[<=>≤]|\bp-?values?\b|signific|\btest\b")


@dataclass
class Captions:
    """Each finding is kept with the first cell that says it."""

    units: dict[str, Cell] = field(default_factory=dict)  # that are mentioned at all
    stated_units: dict[str, Cell] = field(default_factory=dict)  # as in "in nm"; pixels too
    error_kinds: set[str] = field(default_factory=set)
    counts: set[int] = field(default_factory=set)
    directions: dict[str, Cell] = field(default_factory=dict)
    statistics: dict[str, Cell] = field(default_factory=dict)  # other than a mean
    rescalings: dict[str, Cell] = field(default_factory=dict)


def read_captions(cells: Iterable[Cell], asides: Iterable[Cell] = ()) -> Captions:
    """`asides` are texts within a table, which can only hint at a unit or a kind of error."""
    captions = Captions()
    for cell in _distinct(cells):
        _note_hints(captions, cell)
        _note_meaning(captions, cell)
    for cell in _distinct(asides):
        _note_hints(captions, cell)
    return captions


def _distinct(cells: Iterable[Cell]) -> Iterable[Cell]:
    first: dict[str, Cell] = {}
    for cell in cells:
        first.setdefault(cell.text, cell)
    return first.values()


def _note_hints(captions: Captions, cell: Cell) -> None:
    for found in _MAY_BE_UNIT.finditer(cell.text):
        unit = found["unit"]
        if is_unit(unit) and len(unit) > 1:
            captions.units.setdefault(unit, cell)
    for kind, words in _ERROR_KINDS.items():
        if words.search(cell.text):
            is_clear = kind == "sem" or _SPEAKS_OF_ERRORS.search(cell.text)
            captions.error_kinds.add(kind if is_clear else UNCLEAR)
    captions.counts.update(map(int, COUNT.findall(cell.text)))


def _note_meaning(captions: Captions, cell: Cell) -> None:
    text = cell.text
    for found in _MAY_BE_UNIT.finditer(text):
        unit = found["unit"]
        is_stated = found["lead"] or "/" in unit or " per " in unit or unit == text
        if is_stated and (is_unit(unit) or is_camera_unit(unit)):
            captions.stated_units.setdefault(unit, cell)
    for word in re.findall(r"[a-z]+", text.lower()):
        if word in DIRECTIONS:
            captions.directions.setdefault(DIRECTIONS[word], cell)
    statistic = _NOT_A_MEAN.search(text)
    if statistic:
        captions.statistics.setdefault(statistic[0], cell)
    # "p < 0.05 relative to control" says nothing of the numbers.
    rescaling = _RESCALED.search(text) or (not _OF_A_TEST.search(text) and _RELATIVE.search(text))
    if rescaling:
        captions.rescalings.setdefault(rescaling[0].strip(), cell)

"""All that changed between two runs, as a table and in a few lines."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from tugcore.cache.files import as_text, write_text
from tugcore.reruns.inputs import CAUSE, CODE, PARAMETER, Input, changed_inputs
from tugcore.reruns.moved import KEYS, MOVED, NUMBER, UNJUDGED, moved
from tugcore.reruns.numbers import numbers_of
from tugcore.reruns.records import LARGEST_TABLE, Record
from tugcore.units import unit_of
from tugcore.wording import listed

COLUMNS = ["kind", *KEYS, "before", "after", "unit", "before_stderr", "after_stderr"]
_MOST_PARAMETERS = 4  # lines
_MOST_RESULTS = 5
_MOST_SUBJECTS = 2  # that a line names
_FOLLOWING = "backward_velocity"  # it mostly changes because a stall force does
# In letters. A value may be a whole list.
_LONGEST_VALUE = 40
_LONGEST_CELL = 500


class Changes(NamedTuple):
    table: pd.DataFrame  # with the COLUMNS
    compared: int  # the results that both runs have
    too_large: Sequence[str] = ()  # what was not compared

    @property
    def is_news(self) -> bool:
        return bool(len(self.table) or self.too_large)

    def write(self, path: Path) -> None:
        write_text(path, self.table.map(_cell).to_csv(index=False, lineterminator="\n"))

    def lines(self, most_results: int = _MOST_RESULTS) -> list[str]:
        return [*self._of_inputs(), *self._of_results(most_results)]

    def _rows(self, kind: str) -> pd.DataFrame:
        return self.table[self.table["kind"] == kind]

    def _of_inputs(self) -> Iterator[str]:
        for row in self._rows(CAUSE).itertuples():
            step = f"{row.name} {row.before} → {row.after}"
            yield "Changed: tugcore's code" if row.name == CODE else f"Changed: {step}"
        by_name = list(self._rows(PARAMETER).groupby("name", sort=False))
        by_name.sort(key=lambda group: (-len(group[1]), group[0].endswith(_FOLLOWING)))
        for _, rows in by_name[:_MOST_PARAMETERS]:
            steps = rows.apply(_step, axis=1)
            commonest = steps.value_counts(sort=False).idxmax()
            subjects = _some(list(rows["of"][steps == commonest]), _MOST_SUBJECTS)
            others = (steps != commonest).sum()
            yield f"Changed: {commonest} in {subjects}" + f", and otherwise in {others}" * bool(
                others
            )
        if further := [name for name, _ in by_name[_MOST_PARAMETERS:]]:
            yield f"Changed too: {_some(further, _MOST_PARAMETERS)}"

    def _of_results(self, most: int) -> Iterator[str]:
        results = self._rows(MOVED)
        # One line a quantity, or a sweep's points would fill them all.
        shown = results.drop_duplicates("name").head(most)
        if len(results):
            ending = ":" if len(shown) == len(results) else ". These moved most:"
            yield f"{len(results)} of {self.compared} results moved beyond their errors{ending}"
        elif self.compared:
            yield f"None of {self.compared} results moved beyond its errors."
        for _, row in shown.iterrows():
            where = f"{row['of']} at {row['at']}" if row["at"] else row["of"]
            yield f"  {where}: {_step(row)}"
        if unjudged := len(self._rows(UNJUDGED)):
            yield f"{unjudged} more changed, but have no error to judge that by."
        if self.too_large:
            megabytes = f"{LARGEST_TABLE / 1e6:g} MB"
            yield f"Tables of over {megabytes} are not compared: {listed(self.too_large)}."


def changes_between(pairs: Sequence[tuple[Record, Record]]) -> Changes:
    """Each pair has the earlier and the later record of one artefact."""
    titles = [after.title or before.title for before, after in pairs]  # the first release has none
    pairs = [
        (before._replace(title=title), after._replace(title=title))
        for (before, after), title in zip(pairs, titles, strict=True)
    ]
    inputs = dict.fromkeys(each for pair in pairs for each in changed_inputs(*pair))
    given = pd.DataFrame(list(inputs), columns=Input._fields, dtype=object)
    given = given.sort_values("kind", kind="stable")
    too_large = [after.name for before, after in pairs if before.is_large or after.is_large]
    both = pd.concat(
        [
            _no_numbers(),
            *(
                numbers_of(before).merge(numbers_of(after), on=KEYS, suffixes=("_then", "_now"))
                for before, after in pairs
                if after.name not in too_large
            ),
        ],
        ignore_index=True,
    ).drop_duplicates(KEYS)
    then, now = (
        both.rename(columns={name + end: name for name in NUMBER})[[*KEYS, *NUMBER]]
        for end in ("_then", "_now")
    )
    has_any = then["value"].notna() | now["value"].notna() | (now["state"] != "")
    return changes_of(given, moved(then, now), int(has_any.sum()), too_large)


def changes_of(
    inputs: pd.DataFrame, results: pd.DataFrame, compared: int, too_large: Sequence[str] = ()
) -> Changes:
    table = pd.concat([inputs, results], ignore_index=True).reindex(columns=COLUMNS)
    table["at"] = table["at"].fillna("")
    table["unit"] = [_unit(*pair) for pair in zip(table["name"], table["after"], strict=True)]
    return Changes(table, compared, too_large)


def _no_numbers() -> pd.DataFrame:
    numbers = {name + end: float for name in NUMBER for end in ("_then", "_now")}
    kinds = numbers | dict.fromkeys([*KEYS, "state_then", "state_now"], object)
    return pd.DataFrame(columns=list(kinds)).astype(kinds)


def _cell(value: Any) -> Any:
    if isinstance(value, str) and len(value) > _LONGEST_CELL:
        value = value[:_LONGEST_CELL] + "…"
    return f"{value:.12g}" if _is_number(value) else as_text(value)


def _unit(name: str, value: object) -> str:
    last = name.removesuffix(".start").removesuffix(".stop").rpartition(".")[2]
    if last in ("duration", "burn_in", "velocity_window", "window"):
        return "s"
    is_a_bin = name.startswith("velocity_from_")  # which holds a probability
    return unit_of(last) if isinstance(value, float) and not is_a_bin else ""


def _step(row: pd.Series) -> str:
    """Such as "minus.stall_force 1.1 → 0.8 pN", with the digits that tell the two apart."""
    values = row["before"], row["after"]
    least = 6 if row["kind"] == PARAMETER else 3
    for digits in range(least, 13):
        texts = [_shown(value, digits) for value in values]
        if texts[0] != texts[1]:
            break
    if max(map(len, texts)) > _LONGEST_VALUE:
        return str(row["name"])
    if row["unit"]:
        last = int(_is_number(values[1]))
        texts[last] = f"{texts[last]} {row['unit']}".replace(" 1/s", "/s")
    return f"{row['name']} {texts[0]} → {texts[1]}"


def _shown(value: Any, digits: int) -> str:
    if _is_number(value):
        return f"{value:.{digits}g}"
    return "none" if pd.isna(value) else str(value)


def _is_number(value: object) -> bool:
    return isinstance(value, float) and not math.isnan(value)


def _some(names: list[str], most: int) -> str:
    return listed(names if len(names) <= most + 1 else [*names[:most], f"{len(names) - most} more"])

"""How a result shows itself in a terminal and in a notebook."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, NamedTuple

from tugcore.units import unit_of
from tugcore.wording import Conclusion

if TYPE_CHECKING:
    import pandas as pd

_LINE_LENGTH = 100
_MOST_ROWS = 60


class Report(NamedTuple):
    headline: str
    sentences: Sequence[str] = ()  # any may be the text of a `Conclusion`
    table: "pd.DataFrame | None" = None  # its index ends in a quantity or a parameter
    has_units: bool = True  # False for ratios


class Reporting(ABC):
    """A result whose repr is its report. That must be quick, warn of nothing and change nothing."""

    @abstractmethod
    def _report(self) -> Report: ...

    def _report_with_units(self) -> Report:
        report = self._report()
        if report.table is None or not report.has_units:
            return report
        names = report.table.index.get_level_values(-1)
        units = [unit_of(name.rpartition("/")[2]) for name in names]
        return report._replace(table=report.table.assign(unit=units))

    def __repr__(self) -> str:
        headline, sentences, table, _ = self._report_with_units()
        lines = [textwrap.fill(f"{type(self).__name__}: {headline}", _LINE_LENGTH)]
        for finding, details in map(Conclusion.from_text, sentences):
            lines.append(textwrap.fill(finding, _LINE_LENGTH))
            lines += [
                textwrap.fill(text, _LINE_LENGTH, initial_indent="- ", subsequent_indent="  ")
                for text in details
            ]
        if table is not None:
            lines.append(table.to_string(float_format=_short, na_rep="", max_rows=_MOST_ROWS))
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        headline, sentences, table, _ = self._report_with_units()
        parts = [f"<p><b>{type(self).__name__}</b>: {escape(headline)}</p>"]
        parts += [as_html(Conclusion.from_text(text)) for text in sentences]
        if table is not None:
            parts.append(table.to_html(float_format=_short, na_rep="", max_rows=_MOST_ROWS))
        # The classes keep a notebook from reading dollar signs in a name as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def as_html(conclusion: Conclusion) -> str:
    """A paragraph and a list, either of which may be missing."""
    finding = f"<p class=finding>{escape(conclusion.finding)}</p>" if conclusion.finding else ""
    items = "".join(f"<li>{escape(text)}</li>" for text in conclusion.details)
    return f"{finding}<ul>{items}</ul>" if items else finding


def _short(number: float) -> str:
    return f"{number:.3g}"

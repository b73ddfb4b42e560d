"""The job of a script that writes tables."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from tugcore.pipeline.job import Job
from tugcore.pipeline.page import marks_of
from tugcore.render.tables import Display, write_table


class TableJob(Job):
    """`reworded`, if it is set, changes each text that people read."""

    reworded: Callable[[str], str] | None = None

    def write(self, tidy: pd.DataFrame, display: Display | None = None, stem: str = "") -> None:
        """Write the outputs of this stem, or all: `tidy` as CSV, and `display` for reading."""
        if display and self.reworded:
            display = display.reworded(self.reworded)
        if display:
            self.highlights += display.highlights
            self.details += display.details
            self.warnings += display.warnings
            display = replace(display, mark=" ".join(marks_of(self.description)))
        tidy = self.marked(tidy)
        paths = self.named(stem) if stem else self.outputs
        write_table([path for path in paths if not self.is_plotted(path)], tidy, display)

    def marked(self, table: pd.DataFrame) -> pd.DataFrame:
        """With columns that say if its inputs are not the paper's, and if it is rough."""
        if self.edits:
            table = table.assign(edited=" ".join(self.edits))
        return table.assign(quality="rough") if self.rough else table

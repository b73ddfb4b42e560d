"""The job of a script that writes tables."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from tugcore.pipeline.job import Job
from tugcore.pipeline.page import ROUGH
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
            self.warnings += display.warnings
        if self.rough:
            tidy = tidy.assign(quality="rough")
            display = replace(display, mark=ROUGH) if display else None
        paths = self.named(stem) if stem else self.outputs
        write_table([path for path in paths if not self.is_plotted(path)], tidy, display)

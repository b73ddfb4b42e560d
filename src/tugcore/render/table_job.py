"""The job of a script that writes tables."""

import pandas as pd

from tugcore.pipeline.job import Job
from tugcore.render.tables import Layout, write_table


class TableJob(Job):
    def write(self, tidy: pd.DataFrame, layout: Layout | None = None, stem: str = "") -> None:
        write_table(self.named(stem) if stem else self.outputs, tidy, layout)

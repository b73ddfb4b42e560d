"""The job of a script that writes tables."""

from dataclasses import replace

import pandas as pd

from tugcore.pipeline.job import Job
from tugcore.pipeline.page import ROUGH
from tugcore.render.tables import Layout, write_table


class TableJob(Job):
    def write(self, tidy: pd.DataFrame, layout: Layout | None = None, stem: str = "") -> None:
        self.highlights += layout.highlights if layout else []
        if self.rough:
            tidy = tidy.assign(quality="rough")
            layout = layout and replace(layout, mark=ROUGH)
        write_table(self.named(stem) if stem else self.outputs, tidy, layout)

"""The job of a script that draws."""

from collections.abc import Iterator
from contextlib import contextmanager

from tugcore.figures.style import use_style
from tugcore.pipeline.job import Job, open_job


@contextmanager
def open_figure_job() -> Iterator[Job]:
    with open_job() as job:
        use_style(job.settings["style"])
        yield job

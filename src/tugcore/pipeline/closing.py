"""What a run says last: what it made and where, what to heed, and what to open."""

from collections.abc import Collection, Iterator
from pathlib import Path

from tugcore.pipeline.freshness import Freshness
from tugcore.pipeline.job_files import JobFiles
from tugcore.pipeline.page import PAGE, ROUGH


def closing_lines(
    before: Freshness, after: Freshness, asked_for: Collection[str], finished: bool
) -> Iterator[str]:
    jobs = after.jobs
    asked = [a for name, a in jobs.artefacts.items() if name in asked_for and a.outputs]
    current = [artefact for artefact in asked if after.is_current(artefact.name)]
    made: dict[str, list[str]] = {}
    for artefact in current:
        if not before.is_current(artefact.name):
            first, *inside = Path(artefact.outputs[0]).parts
            made.setdefault(f"{first}/" if inside else "", []).append(_short(inside or [first]))
    for folder, names in made.items():
        yield f"Made in {jobs.results}/{folder}: {_some(list(dict.fromkeys(names)))}"
    for artefact in current:
        title = artefact.description["settings"].get("title")
        for line in after.record(artefact.name)["highlights"]:
            yield f"{title}: {line}" if title else line
    if any(artefact.description["rough"] for artefact in current):
        yield ROUGH
    if leftovers := _leftovers(jobs):
        yield f"Not in this config, and left as they are: {', '.join(leftovers)}"
    if not finished and len(current) < len(asked):
        yield f"Stopped with {len(asked) - len(current)} of {len(asked)} results not made."
    yield f"Open {jobs.results / PAGE}"


def _short(parts: list[str]) -> str:
    return f"{parts[0]}/" if len(parts) > 1 else Path(parts[0]).stem


def _some(names: list[str], most: int = 12) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def _leftovers(jobs: JobFiles) -> list[str]:
    """Files and folders in the sections' folders that no rule makes."""
    planned = {Path(*Path(p).parts[:2]) for a in jobs.artefacts.values() for p in a.outputs}
    found = [
        f"{path}/" if path.is_dir() else f"{path.with_suffix('')}.*"
        for folder in jobs.sections
        for path in sorted((jobs.results / folder).glob("[!.]*"))
        if path.relative_to(jobs.results) not in planned
    ]
    return list(dict.fromkeys(found))

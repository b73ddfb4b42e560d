"""What a run says last: what it made, what to heed, what changed, and what to open."""

from collections.abc import Collection, Iterator
from pathlib import Path

from tugcore.pipeline.freshness import Freshness
from tugcore.pipeline.job import WARNING
from tugcore.pipeline.job_files import Artefact, JobFiles
from tugcore.pipeline.page import PAGE, ROUGH

_MOST_NAMES = 12  # on one line


def closing_lines(
    before: Freshness,
    after: Freshness,
    asked_for: Collection[str],
    finished: bool,
    changes: list[str],
) -> Iterator[str]:
    jobs = after.jobs
    asked = [each for name, each in jobs.artefacts.items() if name in asked_for and each.outputs]
    if not asked and not finished:  # the run never began
        return
    current = [artefact for artefact in asked if after.is_current(artefact.name)]
    made = [artefact for artefact in current if not before.is_current(artefact.name)]
    for folder, names in _names_by_folder(made).items():
        yield f"Made in {jobs.results}/{folder}: {_some(names)}"

    for artefact in current:
        record = after.record(artefact.name)
        about = f"{artefact.title}: " if artefact.title else ""
        yield from (about + line for line in record["highlights"])
        yield from (WARNING + about + line for line in record["warnings"])
    if any(artefact.description["rough"] for artefact in current):
        yield ROUGH

    edited = [artefact for artefact in current if artefact.edits]
    if edited:
        edits = dict.fromkeys(name for artefact in edited for name in artefact.edits)
        yield (
            f"Not the paper's inputs, and marked so in {_some([each.name for each in edited])}: "
            + _some(list(edits))
        )

    leftovers = _leftovers(jobs)
    if leftovers:
        yield f"Not in this config, and left as they are: {', '.join(leftovers)}"
    if not finished and len(current) < len(asked):
        yield f"Stopped with {len(asked) - len(current)} of {len(asked)} results not made."
    yield from changes
    yield f"Open {jobs.results / PAGE}"


def _names_by_folder(artefacts: list[Artefact]) -> dict[str, list[str]]:
    """An artefact goes by its first file's stem, or by its folder if it has one of its own."""
    found: dict[str, list[str]] = {}
    for artefact in artefacts:
        path = Path(artefact.outputs[0])
        folders = path.parent.parts
        section = f"{folders[0]}/" if folders else ""
        name = f"{folders[1]}/" if len(folders) > 1 else path.stem
        if name not in found.setdefault(section, []):
            found[section].append(name)
    return found


def _some(names: list[str]) -> str:
    shown = ", ".join(names[:_MOST_NAMES])
    if len(names) > _MOST_NAMES:
        return f"{shown} and {len(names) - _MOST_NAMES} more"
    return shown


def _leftovers(jobs: JobFiles) -> list[str]:
    """Files and folders in the sections' folders that no rule makes."""
    outputs = [Path(path) for artefact in jobs.artefacts.values() for path in artefact.outputs]
    planned = {Path(*path.parts[:2]) for path in outputs}
    found = [
        f"{path}/" if path.is_dir() else f"{path.with_suffix('')}.*"
        for folder in jobs.sections
        for path in sorted((jobs.results / folder).glob("[!.]*"))
        if path.relative_to(jobs.results) not in planned
    ]
    return list(dict.fromkeys(found))

"""What a run says last: what it made and found, what to heed, what changed, and what to open."""

from collections.abc import Collection, Iterator
from pathlib import Path

from tugcore.pipeline.freshness import Freshness
from tugcore.pipeline.job import WARNING
from tugcore.pipeline.job_files import Artefact, JobFiles
from tugcore.pipeline.page import PAGE, ROUGH, conclusion_of
from tugcore.wording import first_few, word_count

_MOST_WORDS = 200  # findings give way to keep to this; warnings never do
_MOST_NAMES = 12  # on one line
_MOST_MADE = 3  # of one folder


def closing_lines(
    before: Freshness,
    after: Freshness,
    asked_for: Collection[str],
    finished: bool,
    changes: list[str],
) -> list[str]:
    jobs = after.jobs
    asked = [each for name, each in jobs.artefacts.items() if name in asked_for and each.outputs]
    if not asked and not finished:  # the run never began
        return []
    current = [artefact for artefact in asked if after.is_current(artefact.name)]
    made = [artefact for artefact in current if not before.is_current(artefact.name)]
    first = [
        f"Made in {jobs.results}/{folder}: {first_few(names, _MOST_MADE)}"
        for folder, names in _names_by_folder(made).items()
    ]
    last = list(_cautions(after, current))
    if not finished and len(current) < len(asked):
        last.append(f"Stopped with {len(asked) - len(current)} of {len(asked)} results not made.")
    last += [*changes, f"Open {jobs.results / PAGE}"]
    findings = _within(_findings(after, current), words=_MOST_WORDS - word_count(first + last))
    return [*first, *findings, *last]


def _findings(state: Freshness, current: list[Artefact]) -> list[str]:
    """That on the paper as a whole comes first, and speaks for the paper's fits."""
    on_the_paper = [each for each in current if each.section in state.jobs.credits]
    others = [each for each in current if each not in on_the_paper]
    if any(state.record(each.name)["highlights"] for each in on_the_paper):
        others = [each for each in others if not each.is_the_papers]
    return [
        _about(artefact) + finding
        for artefact in (*on_the_paper, *others)
        if (finding := conclusion_of(state.record(artefact.name)).finding)
    ]


def _within(findings: list[str], words: int) -> list[str]:
    """The first is always said."""
    lines = findings
    kept = len(findings)
    while kept > 1 and word_count(lines) > words:
        kept -= 1
        lines = [*findings[:kept], f"The page has the conclusions of {len(findings) - kept} more."]
    return lines


def _cautions(state: Freshness, current: list[Artefact]) -> Iterator[str]:
    for artefact in current:
        for line in state.record(artefact.name)["warnings"]:
            yield WARNING + _about(artefact) + line
    if any(artefact.description["rough"] for artefact in current):
        yield ROUGH

    edited = [artefact for artefact in current if artefact.edits]
    if edited:
        names = first_few([each.name for each in edited], _MOST_MADE)
        edits = dict.fromkeys(name for artefact in edited for name in artefact.edits)
        inputs = first_few(list(edits), _MOST_NAMES)
        yield f"Not the paper's inputs, and marked so in {names}: {inputs}"

    leftovers = _leftovers(state.jobs)
    if leftovers:
        yield f"Not in this config, and left as they are: {first_few(leftovers, _MOST_NAMES)}"


def _about(artefact: Artefact) -> str:
    return f"{artefact.title}: " if artefact.title else ""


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

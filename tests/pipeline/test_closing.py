"""The last lines of a run."""

from pathlib import Path
from types import SimpleNamespace

from tugcore.pipeline.closing import closing_lines
from tugcore.pipeline.job_files import Artefact

FINDING = "The motors " + "really " * 25 + "changed."


def closed(tmp_path, fits, is_the_papers, warnings=()):
    def artefact(name, section, **settings):
        description = {"settings": settings, "rough": False}
        return Artefact(name, Path(), description, [], [f"{section}/{name}.csv"], section)

    made = [artefact(f"f{n}", "fits", title=f"f{n}", is_the_papers=is_the_papers) for n in fits]
    made.append(artefact("scorecard", "scorecard"))

    def record(name):
        if name == "scorecard":
            return {"highlights": ["Most agree."], "details": ["A count."], "warnings": []}
        return {"highlights": [FINDING], "details": ["A test."], "warnings": warnings}

    artefacts = {each.name: each for each in made}
    jobs = SimpleNamespace(
        artefacts=artefacts, results=tmp_path, sections={}, credits={"scorecard": "the paper"}
    )
    before = SimpleNamespace(is_current=lambda name: False)
    after = SimpleNamespace(jobs=jobs, is_current=lambda name: True, record=record)
    return closing_lines(before, after, artefacts, finished=True, changes=[])


def test_the_scorecard_speaks_for_the_papers_fits(tmp_path):
    lines = closed(tmp_path, range(6), is_the_papers=True)
    assert lines[2:] == ["Most agree.", f"Open {tmp_path}/index.html"]


def test_many_findings_are_counted_past_200_words(tmp_path):
    lines = closed(tmp_path, range(20), is_the_papers=False)
    assert 170 < len(" ".join(lines).split()) <= 200
    said = sum(FINDING in line for line in lines)
    assert lines[2] == "Most agree." and f"the conclusions of {20 - said} more" in lines[-2]
    assert "A test." not in " ".join(lines)


def test_no_warning_gives_way(tmp_path):
    lines = closed(tmp_path, range(20), is_the_papers=False, warnings=["take " * 20 + "care"])
    assert sum(line.startswith("warning: ") for line in lines) == 20
    assert "Most agree." in lines

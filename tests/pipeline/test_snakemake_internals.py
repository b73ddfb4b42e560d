"""Each use of Snakemake's internals, on a toy workflow.

If one of these fails after an upgrade, mend that method in pipeline/snakemake_internals.py.
"""

import json
import subprocess
import sys
from types import SimpleNamespace

import pytest
from cargos import ROOT

from tugcore.pipeline.snakemake_internals import Internals

pytestmark = pytest.mark.xdist_group("snakemake internals")
SNAKEFILE = """
import json
from contextlib import contextmanager
from pathlib import Path
from tugcore.pipeline.snakemake_internals import Internals, ancient as ours

internals = Internals(workflow)
given = internals.given_config()
seen = {"config": [[path.name for path in given.files], given.assignments], "events": []}
seen["flags"] = [internals.is_main_process, internals.is_module, internals.is_quiet]
seen["flags"].append(internals.wants_full_output)

class Listener:
    def __getattr__(self, event):
        return lambda *facts: seen["events"].append([event, *facts])

@contextmanager
def around(execution):
    seen["execution"] = execution
    try:
        yield
    finally:
        seen["is_locked"] = Path("locked").read_text().strip()
        seen["scheduler"] = workflow.scheduler._job_selector.__module__
        Path("seen.json").write_text(json.dumps(seen, default=str))

internals.report_to(Listener())
internals.wrap_execution(around)

def decide(wildcards):
    internals.force(Path("forced"))
    internals.prioritise(Path("urgent"))
    return ["early", "urgent", "forced", "kept", "broken"]

rule all:
    input: decide
rule early:
    output: touch("early")
    priority: 5
rule urgent:
    input: "needed"
    output: touch("urgent")
rule needed:
    output: touch("needed")
rule forced:
    output: "forced"
    shell: "echo new > forced; ls .snakemake/locks > locked || true"
rule kept:
    input: ours("newer")
    output: "kept"
    shell: "echo new > kept"
rule broken:
    output: "broken"
    log: "broken.log"
    shell: "false"
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("toy")
    for name in ("forced", "kept", "newer"):
        (folder / name).write_text("old\n")
    (folder / "Snakefile").write_text(SNAKEFILE)
    (folder / "mine.yaml").write_text("a: 1\n")
    flags = [
        "--cores",
        "1",
        "--keep-going",
        "--configfile",
        "mine.yaml",
        "--config",
        "other=2",
        "-q",
    ]
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", *flags], cwd=folder, capture_output=True, text=True
    )
    assert (folder / "seen.json").exists(), f"wrap_execution no longer works:\n{done.stderr}"
    assert done.stdout + done.stderr == "", "report_to no longer replaces Snakemake's output"
    return folder


@pytest.fixture(scope="module")
def seen(folder):
    return json.loads((folder / "seen.json").read_text())


def events(seen, kind):
    return [facts for event, *facts in seen["events"] if event == kind]


def test_the_flags_and_given_config(seen):
    assert seen["flags"] == [True, False, True, False]
    assert seen["config"] == [["mine.yaml"], {"other": 2}]


def test_force_and_ancient(folder):
    assert (folder / "forced").read_text() == "new\n", "force no longer has a file remade"
    assert (folder / "kept").read_text() == "old\n", "ancient no longer hides a newer input"


def test_prioritise(seen):
    rules = [rule for _, (rule, *_) in events(seen, "job_started")]
    assert rules[:3] == ["needed", "urgent", "early"], "prioritise no longer reaches what is needed"


def test_wrap_execution_and_its_settings(seen):
    assert seen["execution"] == [False, True]
    assert seen["is_locked"] == "", "Snakemake's own lock is on again"
    assert "greedy" in seen["scheduler"], "the scheduler is no longer replaced"


def test_report_to_hears_every_event_even_in_a_quiet_run(seen):
    numbers = {rule: number for number, (rule, *_) in events(seen, "job_started")}
    planned = dict.fromkeys([*numbers, "all"], 1)
    assert events(seen, "run_planned") == [[planned]]
    assert [facts[:2] for facts in events(seen, "job_failed")][:1] == [
        [numbers.pop("broken"), ["broken.log"]]
    ]
    assert events(seen, "job_finished") == [[number] for number in numbers.values()]
    assert events(seen, "progressed")[-1] == [4, 6]


def test_an_internal_that_is_gone_gets_one_line():
    with pytest.raises(SystemExit, match=r"has no workflow\.dag\.forcefiles.* install snakemake=="):
        Internals(SimpleNamespace(dag=SimpleNamespace())).force("file")


def test_no_other_file_imports_snakemake():
    sources = (ROOT / "src").rglob("*.py")
    importing = [
        path.name
        for path in sources
        if any(
            line.strip().startswith(("import snakemake", "from snakemake"))
            for line in path.read_text(encoding="utf-8").splitlines()
        )
    ]
    assert importing == ["snakemake_internals.py"]

# Reading the config, and the helpers that fill a rule's directives.

import shlex
import sys
import warnings
from collections import defaultdict
from contextlib import contextmanager

from snakemake.utils import min_version

from tugcore.cache.task import Task, with_needs
from tugcore.errors import InputError
from tugcore.model.usual import UnitWarning
from tugcore.pipeline import launcher
from tugcore.pipeline.job import PLOTTED
from tugcore.pipeline.job_files import JobFiles
from tugcore.pipeline.names import slugs
from tugcore.pipeline.run import Run, read_layers
from tugcore.pipeline.snakemake_internals import TESTED_VERSION, Internals
from tugcore.sources import kernel_hash, reaches
from tugcore.targets.plans import Plans

min_version(TESTED_VERSION)

SECTIONS = {
    "scorecard": "Scorecard",
    "figures": "Figures of the paper",
    "tables": "Tables of the paper",
    "tracks": "Your tracks",
    "traces": "Your traces",
    "fits": "Fits",
    "extras": "Beyond the paper",
    "cargos": "Your cargos",
    "comparisons": "Your cargos compared",
    "explorer": "Explorer",
    "sweeps": "Sweeps",
    "power": "Planned experiments",
}


@contextmanager
def one_line_errors():
    try:
        yield
    except InputError as error:
        sys.exit(f"error: {error}")


internals = Internals(workflow)
with one_line_errors(), warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("ignore", UnitWarning)  # the config's own doubts name the file and key
    layers = read_layers(internals, ROOT / "config/config.yaml", config)
    plans = Plans(layers)

CONFIG = plans.config
RESULTS = plans.project.results
job_files = JobFiles(RESULTS, plans.project.cache, SECTIONS)
WORK = job_files.work
LOGS = f"{RESULTS}/logs"
FIGURE = (".pdf", ".png", *[".svg"] * CONFIG.figures.svg)
TABLE = (".csv", ".md", ".tex", ".html")
SMALL = {"mem_mb": 1000, "runtime": 30}
LARGE = {"mem_mb": 3000, "runtime": 60}
KERNEL_MODULES = {
    "solver": "tugcore.exact.elimination",
    "simulator": "tugcore.simulation.kernel",
    "many": "tugcore.simulation.many",
    "characteristic": "tugcore.exact.characteristic",
}
COMPILED = {name: f"{WORK}/compiled/{name}.{kernel_hash()}" for name in KERNEL_MODULES}
GROUPS = defaultdict(list)  # the files that each group target asks for
this_run = Run(
    internals, layers, job_files, compiled=list(COMPILED.values()), fork_jobs=CONFIG.fork_jobs
)
this_run.warnings += dict.fromkeys(str(warning.message) for warning in caught)


def compiled_for(tasks):
    """The kernels to wait for: those that these tasks, or any that they need, could call."""
    modules = {task.module for task in with_needs(tasks).values()}
    return [
        ancient(COMPILED[name])
        for name, kernels in KERNEL_MODULES.items()
        if any(reaches(module, kernels) for module in modules)
    ]


def reads(name, settings={}, script=None, data=(), can_be_rough=True, **results):
    """A rule's inputs. Each of `results` is a task for job.read, or several for job.read_all."""
    needs = {}
    for label, given in results.items():
        if isinstance(given, Task):
            needs[label] = given
        else:
            needs |= {f"{label}/{each}": task for each, task in given.items()}
    path = ROOT / f"workflow/scripts/{script or name}.py"
    draws = "FigureJob" in path.read_text(encoding="utf-8")
    style = plans.style if draws else {}
    rough = CONFIG.rough and can_be_rough
    job_files.add(name, path, needs, data, settings=settings, style=style, rough=rough)
    return {
        "computed": this_run.inputs(name, job_files.markers(needs.values())),
        "data": this_run.inputs(name, [f"{RESULTS}/{file}" for file in data]),
        "compiled": compiled_for(needs.values()),
    }


def writes(name, stem, suffixes, *more, in_group=True, has_numbers=True):
    """A rule's outputs, with its provenance last. Their folder names their group and section."""
    artefact = job_files.artefacts[name]
    artefact.outputs = [*(stem + end for end in suffixes), *more]
    figures = [path.removesuffix(".png") for path in artefact.outputs if path.endswith(".png")]
    artefact.outputs += [f"{PLOTTED}/{figure}.csv" for figure in figures if has_numbers]
    artefact.section = stem.partition("/")[0]
    note_edits(artefact)
    paths = [f"{RESULTS}/{path}" for path in (*artefact.outputs, artefact.provenance)]
    if in_group:
        GROUPS[artefact.section] += paths
    return [for_the_report(path, artefact) for path in paths]


def note_edits(artefact):
    """What bears the paper's names must say where its inputs are not the paper's."""
    if artefact.section in ("scorecard", "figures", "tables", "extras") or artefact.is_the_papers:
        may_be_refitted = artefact.section in ("figures", "extras")
        edits = plans.paper.edits(job_files.tasks_behind(artefact), may_be_refitted)
        if artefact.name == "table1":
            edits = plans.paper.motor_edits
        if edits:
            artefact.description["edits"] = edits


def for_the_report(path, artefact):
    """The path, marked for Snakemake's report if that should show it."""
    readable = ".csv" if artefact.section == "sweeps" else ".html"
    if Path(path).suffix not in (".png", readable) or path.startswith(f"{RESULTS}/{PLOTTED}/"):
        return path
    number = list(SECTIONS).index(artefact.section) + 1
    return report(
        path,
        caption=str(job_files.caption_file(artefact, path).absolute()),
        category=f"{number} {SECTIONS[artefact.section]}",
        labels={"name": artefact.name, "file": Path(path).name},
    )


def literally(*words):
    """Words of a command that neither the shell nor Snakemake's formatting will change."""
    return shlex.join(words).replace("{", "{{").replace("}", "}}")


def python(script, arguments="--inputs {input.data:q} --outputs {output:q}"):
    """A shell command, because `script:` does not quote an interpreter whose path has a space."""
    start = literally(sys.executable, "-P", "-S", launcher.__file__, f"{ROOT}/")
    folders = literally(f"--results={RESULTS}", f"--cache={plans.project.cache}")
    logging = "> {log:q} 2>&1" if this_run.is_brief else "2>&1 | tee {log:q}"
    return f"{start}{script} {folders} {arguments} {logging}"

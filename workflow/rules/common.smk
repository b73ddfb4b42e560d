# Reading the config, and the helpers that fill a rule's directives.

import shlex
import sys
import warnings
from collections import defaultdict
from contextlib import contextmanager

from snakemake.utils import min_version

from tugcore.cache.task import Task
from tugcore.errors import InputError
from tugcore.pipeline import launcher
from tugcore.pipeline.job_files import JobFiles
from tugcore.pipeline.names import slugs
from tugcore.pipeline.run import Run, read_layers
from tugcore.sources import kernel_hash
from tugcore.targets.plans import Plans

min_version("9.27")

SECTIONS = {
    "scorecard": "Scorecard",
    "figures": "Figures of the paper",
    "tables": "Tables of the paper",
    "tracks": "Your tracks",
    "fits": "Fits",
    "extras": "Beyond the paper",
    "cargos": "Your cargos",
    "sweeps": "Sweeps",
}


@contextmanager
def one_line_errors():
    try:
        yield
    except InputError as error:
        sys.exit(f"error: {error}")


with one_line_errors(), warnings.catch_warnings(record=True) as caught:
    plans = Plans(layers := read_layers(workflow, ROOT / "config/config.yaml", config))

CONFIG, RESULTS = plans.config, plans.project.results
job_files = JobFiles(RESULTS, plans.project.cache, SECTIONS)
WORK, LOGS = job_files.work, f"{RESULTS}/logs"
FIGURE, TABLE = (".pdf", ".png"), (".csv", ".md", ".tex", ".html")
SMALL, LARGE = {"mem_mb": 1000, "runtime": 30}, {"mem_mb": 3000, "runtime": 60}
COMPILED = [f"{WORK}/compiled/{kernels}.{kernel_hash()}" for kernels in ("solver", "simulator")]
GROUPS = defaultdict(list)  # the files that each group target asks for
this_run = Run(workflow, layers, job_files, COMPILED)
this_run.warnings += [str(warning.message) for warning in caught]


def reads(name, settings={}, script=None, data=(), **results):
    """A rule's inputs. Each of `results` is a task for job.read, or several for job.read_all."""
    needs = {label: task for label, task in results.items() if isinstance(task, Task)}
    for label in results.keys() - needs.keys():
        needs |= {f"{label}/{each}": task for each, task in results[label].items()}
    path = ROOT / f"workflow/scripts/{script or name}.py"
    style = CONFIG.figures.model_dump() if "FigureJob" in path.read_text(encoding="utf-8") else {}
    job_files.add(name, path, needs, data, settings=settings, style=style, rough=CONFIG.rough)
    return {
        "computed": this_run.inputs(name, job_files.markers(needs.values())),
        "data": this_run.inputs(name, [f"{RESULTS}/{file}" for file in data]),
        "compiled": ancient(COMPILED if needs else []),
    }


def writes(name, stem, suffixes, *more, in_group=True):
    """A rule's outputs, with its provenance last. Their folder names their group and section."""
    artefact = job_files.artefacts[name]
    artefact.outputs = [*(stem + end for end in suffixes), *more]
    artefact.section = section = stem.partition("/")[0]
    paths = [f"{RESULTS}/{path}" for path in (*artefact.outputs, artefact.provenance)]
    GROUPS[section] += paths * in_group
    caption = str((WORK / f"captions/{name}.rst").absolute())
    shown = (".png", ".csv" if section == "sweeps" else ".html")
    for place, path in enumerate(paths):
        if Path(path).suffix in shown:
            category = f"{list(SECTIONS).index(section) + 1} {SECTIONS[section]}"
            paths[place] = report(
                path, caption, category, labels={"name": name, "file": Path(path).name}
            )
    return paths


def python(script, arguments="--inputs {input.data:q} --outputs {output:q}"):
    """A shell command, because `script:` does not quote an interpreter whose path has a space."""
    start = [sys.executable, "-P", "-S", launcher.__file__, f"{ROOT}/"]
    folders = [f"--results={RESULTS}", f"--cache={plans.project.cache}"]
    start, folders = (shlex.join(w).replace("{", "{{").replace("}", "}}") for w in (start, folders))
    logging = "> {log:q} 2>&1" if this_run.is_brief else "2>&1 | tee {log:q}"
    return f"{start}{script} {folders} {arguments} {logging}"

# Reading the config, and the helpers that fill a rule's directives.

import ast
import shlex
import sys
from collections import defaultdict
from contextlib import contextmanager

from snakemake.utils import min_version

from tugcore.cache.files import write_if_changed
from tugcore.cache.task import Task
from tugcore.config.layers import Layers
from tugcore.errors import InputError
from tugcore.pipeline.job_files import JobFiles
from tugcore.pipeline.names import slug
from tugcore.sources import kernel_hash
from tugcore.targets.plans import Plans

min_version("9.27")


@contextmanager
def one_line_errors():
    try:
        yield
    except InputError as error:
        sys.exit(f"error: {error}")


with one_line_errors():
    own_files = [Path(path).absolute() for path in workflow.overwrite_configfiles or ()]
    plans = Plans(Layers(ROOT / "config/config.yaml", own_files, workflow.config_settings.config))
    CONFIG, RESULTS = plans.config, plans.project.results
    job_files = JobFiles(RESULTS, plans.project.cache, workflow.is_main_process)

WORK, LOGS, COMPUTE = job_files.work, f"{RESULTS}/logs", ROOT / "workflow/scripts/compute.py"
FIGURE, TABLE = (".pdf", ".png"), (".csv", ".md", ".tex", ".html")
SMALL = {"mem_mb": 1000, "runtime": 30}
COMPILED = [f"{WORK}/compiled/{kernels}.{kernel_hash()}" for kernels in ("solver", "simulator")]
SECTIONS = {
    "scorecard": "1 Scorecard",
    "figures": "2 Figures of the paper",
    "tables": "3 Tables of the paper",
    "fits": "4 Fits",
    "extras": "5 Beyond the paper",
    "cargos": "6 Your cargos",
    "sweeps": "7 Sweeps",
}
GROUPS = defaultdict(list)  # the files that each group target asks for


def reads(name, settings={}, script=None, data=(), **results):
    """A rule's inputs. Each of `results` is a task for job.read, or several for job.read_all."""
    needs = {label: task for label, task in results.items() if isinstance(task, Task)}
    for label in results.keys() - needs.keys():
        needs |= {f"{label}/{each}": task for each, task in results[label].items()}
    path = ROOT / f"workflow/scripts/{script or name}.py"
    source = path.read_text(encoding="utf-8")
    style = CONFIG.figures.model_dump() if "FigureJob" in source else {}
    if workflow.is_main_process:
        write_if_changed(WORK / f"captions/{name}.rst", ast.get_docstring(ast.parse(source)))
    return {
        "job": job_files.job_file(f"jobs/{name}", path, needs, settings=settings, style=style),
        "computed": job_files.markers(needs.values(), COMPUTE),
        "data": [f"{RESULTS}/{file}" for file in data],
        "compiled": ancient(COMPILED if needs else []),
    }


def writes(name, stem, suffixes, *more):
    """A rule's outputs, with its provenance. Their folder names their group and section."""
    paths = [f"{RESULTS}/{path}" for path in [*(stem + end for end in suffixes), *more]]
    paths.append(f"{RESULTS}/provenance/{name}.json")
    GROUPS[section := stem.partition("/")[0]] += paths
    caption = str((WORK / f"captions/{name}.rst").absolute())
    kinds = {".png": "figure", ".html": "table", ".csv": "table" * (section == "sweeps")}
    for place, path in enumerate(paths):
        if kind := kinds.get(Path(path).suffix):
            labels = {"name": name, "kind": kind}
            paths[place] = report(path, caption, SECTIONS[section], labels=labels)
    return paths


def python(script, arguments="{input.job:q} --inputs {input.data:q} --outputs {output:q}"):
    """A shell command, because `script:` does not quote an interpreter whose path has a space."""
    fixed = shlex.join([sys.executable, str(ROOT / script), f"--cache={plans.project.cache}"])
    return fixed.replace("{", "{{").replace("}", "}}") + f" {arguments} 2>&1 | tee {{log:q}}"

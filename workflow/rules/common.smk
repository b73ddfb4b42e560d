"""Reading the config, and the one shape that every figure's and table's rule has."""

import shlex
import sys
from collections import defaultdict
from contextlib import contextmanager

from snakemake.utils import min_version

from tugcore.sources import kernel_hash
from tugcore.config.layers import Layers
from tugcore.config.project import Project
from tugcore.errors import InputError
from tugcore.pipeline.catalog import Catalog
from tugcore.pipeline.ledger import Ledger
from tugcore.pipeline.names import slug

min_version("9.27")


@contextmanager
def one_line_errors():
    try:
        yield
    except InputError as error:
        sys.exit(f"error: {error}")


with one_line_errors():
    layers = Layers(
        ROOT / "config" / "config.yaml",
        [Path(path).absolute() for path in workflow.overwrite_configfiles or ()],
        workflow.config_settings.config,
    )
    project = Project(layers)
    catalog = Catalog(project)
    ledger = Ledger(project.results, project.cache, in_charge=workflow.is_main_process)

CONFIG, RESULTS = project.config, project.results
FIGURE, TABLE = (".pdf", ".png"), (".csv", ".md", ".tex", ".html")
SECTIONS = {
    "scorecard": "1 Scorecard",
    "figures": "2 Figures of the paper",
    "tables": "3 Tables of the paper",
    "fits": "4 Fits",
    "extras": "5 Beyond the paper",
    "cargos": "6 Your cargos",
    "sweeps": "7 Sweeps",
}
# The files that each group target asks for.
GROUPS = defaultdict(list)


def script_path(name):
    return ROOT / "workflow" / "scripts" / f"{name}.py"


COMPILED = {
    kernels: f"{ledger.work}/compiled/{kernels}.{kernel_hash()}" for kernels in ("solver", "simulator")
}


def command(script_name, arguments):
    """A shell command, because `script:` does not quote an interpreter whose path has a space."""
    fixed = shlex.join([sys.executable, str(script_path(script_name)), f"--cache={project.cache}"])
    return fixed.replace("{", "{{").replace("}", "}}") + f" {arguments} 2>&1 | tee {{log:q}}"


def files(stem, suffixes):
    return [f"{RESULTS}/{stem}{suffix}" for suffix in suffixes]


def artefact(
    name,
    section,
    script_name,
    outputs,
    needs={},
    inputs=[],
    after=[],
    caption=None,
    mem_mb=1000,
    **settings,
):
    """Declare the rule `name`, which runs a script on cached results (`needs`) and on `inputs`.

    The job reruns when its settings, its needs or the script's source change.
    """
    if any(path.endswith(FIGURE) for path in outputs):
        settings["style"] = CONFIG.figures.model_dump()
    job_file = ledger.job_file(name, script_path(script_name), needs, settings)
    receipts = ledger.receipts(needs.values())
    provenance = f"{RESULTS}/provenance/{name}.json"
    GROUPS[section] += [*outputs, provenance, *receipts]

    def shown(path):
        viewable = path.endswith((".png", ".html")) or (section == "sweeps" and path.endswith(".csv"))
        if not viewable or section not in SECTIONS:
            return path
        return report(
            path,
            caption=f"../report/{caption or name}.rst",
            category=SECTIONS[section],
            labels={"name": name, "kind": "figure" if path.endswith(".png") else "table"},
        )

    rule:
        name:
            name
        input:
            job=job_file,
            receipts=receipts,
            data=inputs,
            after=after,
            compiled=ancient(list(COMPILED.values()) if needs else []),
        output:
            [*map(shown, outputs), provenance],
        log:
            f"{RESULTS}/logs/{name}.log",
        threads: 1
        resources:
            mem_mb=mem_mb,
            runtime=30,
        message:
            f"Making {name}"
        shell:
            command(script_name, "{input.job:q} --inputs {input.data:q} --outputs {output:q}")


def each(group_name, names, task_of, *arguments):
    """Needs that a script reads with job.read_all(group_name)."""
    return {f"{group_name}/{name}": task_of(name, *arguments) for name in names}


def window_seconds():
    frames = max(1, round(CONFIG.histograms.velocity_window * project.camera.frame_rate))
    return frames / project.camera.frame_rate

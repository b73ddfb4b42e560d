"""Sweeps: find the points that are not cached, compute them in batches, then tabulate and draw."""

import math

from tugcore.cache.task import digest
from tugcore.sweeps.grid import point_count

SWEEP_WORK = f"{ledger.work}/sweeps/{{sweep}}/{{key}}"
SWEEP_JOBS, SWEEP_MEMORY = {}, {}


def batch_receipts(sweep, key):
    def wait_for_plan(wildcards):
        plan = checkpoints.plan_sweep.get(sweep=sweep, key=key).output.batches
        folder = Path(plan).parent
        return [f"{folder}/batch{batch}.done" for batch in range(int(Path(plan).read_text()))]

    return wait_for_plan


for name, spec in catalog.sweeps.items():
    sweep, parts = slug(name), catalog.sweep_parts[name]
    described = {"spec": spec, "parts": [part.spec for part in parts]}
    SWEEP_JOBS[sweep] = ledger.job_file(f"batches_{sweep}", script_path("sweep_batch"), {}, described)
    points = point_count(spec["combine"], [a.get("points") or len(a["values"]) for a in spec["axes"]])
    SWEEP_MEMORY[sweep] = 1000 + math.ceil(points * (200 + 24 * sum(len(p.columns) for p in parts)) / 1e6)
    shared = {"caption": "sweep", "mem_mb": SWEEP_MEMORY[sweep]}
    artefact(
        f"table_of_{sweep}",
        "sweeps",
        "sweep_table",
        files(f"sweeps/{sweep}", [".csv"]),
        after=batch_receipts(sweep, digest(described)),
        **described,
        **shared,
    )
    artefact(
        f"sweep_{sweep}",
        "sweeps",
        "sweep_figure",
        files(f"sweeps/{sweep}", FIGURE),
        inputs=files(f"sweeps/{sweep}", [".csv"]),
        title=name,
        spec=spec,
        **shared,
    )


checkpoint plan_sweep:
    input:
        job=lambda wildcards: SWEEP_JOBS[wildcards.sweep],
        compiled=ancient(COMPILED["solver"]),
    output:
        work=f"{SWEEP_WORK}/work.npz",
        batches=f"{SWEEP_WORK}/batches.txt",
    log:
        f"{RESULTS}/logs/sweeps/{{sweep}}.{{key}}.plan.log",
    threads: 1
    resources:
        mem_mb=lambda wildcards: SWEEP_MEMORY[wildcards.sweep],
        runtime=60,
    message:
        "Finding the new points of sweep {wildcards.sweep}"
    shell:
        command("sweep_plan", f"{{input.job:q}} --option {CONFIG.sweeping.batch_time} --outputs {{output:q}}")


rule sweep_batch:
    input:
        job=lambda wildcards: SWEEP_JOBS[wildcards.sweep],
        work=f"{SWEEP_WORK}/work.npz",
        compiled=ancient(list(COMPILED.values())),
    output:
        touch(f"{SWEEP_WORK}/batch{{batch,[0-9]+}}.done"),
    log:
        f"{RESULTS}/logs/sweeps/{{sweep}}.{{key}}.batch{{batch}}.log",
    threads: 1
    resources:
        mem_mb=lambda wildcards: SWEEP_MEMORY[wildcards.sweep],
        runtime=30 + math.ceil(10 * CONFIG.sweeping.batch_time / 60),
    message:
        "Computing batch {wildcards.batch} of sweep {wildcards.sweep}"
    shell:
        command("sweep_batch", "{input.job:q} --option {wildcards.batch} --inputs {input.work:q}")

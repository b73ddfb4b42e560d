# Sweeps: find the points that are not cached, compute them in batches, then tabulate and draw.

from tugcore.cache.task import digest
from tugcore.targets.sweeps.plan import memory_mb

SWEEP_WORK = f"{WORK}/sweeps/{{sweep}}/{{key}}"
SWEEP_MEMORY = {slug(name): memory_mb(job["spec"]) for name, job in plans.sweeps.items()}


def batch_markers(sweep, key):
    def wait_for_plan(wildcards):
        plan = Path(checkpoints.plan_sweep.get(sweep=sweep, key=key).output.batches)
        return [f"{plan.parent}/batch{batch}.done" for batch in range(int(plan.read_text()))]

    return wait_for_plan


for name, settings in plans.sweeps.items():
    sweep = slug(name)
    table, picture = f"table_of_{sweep}", f"sweep_{sweep}"

    rule:
        name:
            table
        input:
            **reads(table, settings, "sweep_table"),
            batches=batch_markers(sweep, digest(settings)),
        output:
            writes(table, f"sweeps/{sweep}", [".csv"]),
        log:
            f"{LOGS}/{table}.log",
        resources:
            mem_mb=SWEEP_MEMORY[sweep],
            runtime=30,
        shell:
            python("workflow/scripts/sweep_table.py")

    rule:
        name:
            picture
        input:
            **reads(picture, settings, "sweep", data=[f"sweeps/{sweep}.csv"]),
        output:
            writes(picture, f"sweeps/{sweep}", FIGURE),
        log:
            f"{LOGS}/{picture}.log",
        resources:
            mem_mb=SWEEP_MEMORY[sweep],
            runtime=30,
        shell:
            python("workflow/scripts/sweep.py")


checkpoint plan_sweep:
    input:
        job=f"{WORK}/jobs/table_of_{{sweep}}.json",
        compiled=ancient(COMPILED[0]),
    output:
        work=f"{SWEEP_WORK}/work.npz",
        batches=f"{SWEEP_WORK}/batches.txt",
    log:
        f"{LOGS}/sweeps/{{sweep}}.{{key}}.plan.log",
    resources:
        mem_mb=lambda wildcards: SWEEP_MEMORY[wildcards.sweep],
        runtime=60,
    message:
        "Finding the new points of sweep {wildcards.sweep}"
    shell:
        python(
            "workflow/scripts/plan_sweep.py",
            f"{{input.job:q}} --option {CONFIG.sweeping.batch_time} --outputs {{output:q}}",
        )


rule compute_sweep_batch:
    input:
        job=f"{WORK}/jobs/table_of_{{sweep}}.json",
        work=f"{SWEEP_WORK}/work.npz",
        compiled=ancient(COMPILED),
    output:
        touch(f"{SWEEP_WORK}/batch{{batch,[0-9]+}}.done"),
    log:
        f"{LOGS}/sweeps/{{sweep}}.{{key}}.batch{{batch}}.log",
    resources:
        mem_mb=lambda wildcards: SWEEP_MEMORY[wildcards.sweep],
        runtime=31 + int(10 * CONFIG.sweeping.batch_time / 60),
    message:
        "Computing batch {wildcards.batch} of sweep {wildcards.sweep}"
    shell:
        python(
            "workflow/scripts/compute_sweep_batch.py",
            "{input.job:q} --option {wildcards.batch} --inputs {input.work:q}",
        )

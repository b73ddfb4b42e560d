# Sweeps: find the points that are not cached, compute them in batches, then tabulate and draw.

from tugcore.cache.task import digest
from tugcore.targets.sweeps.plan import memory_mb

SWEEP_WORK = f"{WORK}/sweeps/{{sweep}}/{{key}}"
TAKEN = [
    f"{name}_sensitivity" for name, job in plans.sweeps.items() if job["spec"]["combine"] == "sobol"
]
SWEEPS = {slug: plans.sweeps[name] for name, slug in slugs(plans.sweeps, taken=TAKEN).items()}
SWEEP_MEMORY = {sweep: memory_mb(job["spec"]) for sweep, job in SWEEPS.items()}


def sweep_job(wildcards):
    return f"{WORK}/jobs/table_of_{wildcards.sweep}.json"


def batch_markers(sweep, key):
    def wait_for_plan(wildcards):
        plan = Path(checkpoints.plan_sweep.get(sweep=sweep, key=key).output.batches)
        return [f"{plan.parent}/batch{batch}.done" for batch in range(int(plan.read_text()))]

    return wait_for_plan


for sweep, settings in SWEEPS.items():
    table = f"table_of_{sweep}"
    picture = f"sweep_{sweep}"
    is_sobol = settings["spec"]["combine"] == "sobol"
    indices = [f"sweeps/{sweep}_sensitivity{end}" for end in TABLE if is_sobol]

    rule:
        name:
            table
        input:
            **reads(table, settings, script="sweep_table"),
            batches=this_run.inputs(table, batch_markers(sweep, digest(settings))),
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
            **reads(picture, settings, script="sweep", data=[f"sweeps/{sweep}.csv"]),
        output:
            writes(picture, f"sweeps/{sweep}", FIGURE, *indices),
        log:
            f"{LOGS}/{picture}.log",
        resources:
            mem_mb=SWEEP_MEMORY[sweep],
            runtime=30,
        shell:
            python("workflow/scripts/sweep.py")

    job_files.artefacts[table].scratch = f".work/sweeps/{sweep}"


checkpoint plan_sweep:
    input:
        compiled=ancient(COMPILED["solver"]),
    output:
        work=f"{SWEEP_WORK}/work.npz",
        batches=f"{SWEEP_WORK}/batches.txt",
    log:
        f"{LOGS}/sweeps/{{sweep}}.{{key}}.plan.log",
    resources:
        mem_mb=lambda wildcards: SWEEP_MEMORY[wildcards.sweep],
        runtime=60,
    params:
        job=sweep_job,
    shell:
        python(
            "workflow/scripts/plan_sweep.py",
            f"--job {{params.job:q}} --option {CONFIG.sweeping.batch_time} --outputs {{output:q}}",
        )


rule compute_sweep_batch:
    input:
        work=ancient(f"{SWEEP_WORK}/work.npz"),
        compiled=ancient(COMPILED["many"]),
    output:
        touch(f"{SWEEP_WORK}/batch{{batch,[0-9]+}}.done"),
    log:
        f"{LOGS}/sweeps/{{sweep}}.{{key}}.batch{{batch}}.log",
    resources:
        mem_mb=lambda wildcards: SWEEP_MEMORY[wildcards.sweep],
        runtime=31 + int(10 * CONFIG.sweeping.batch_time / 60),
    params:
        job=sweep_job,
    shell:
        python(
            "workflow/scripts/compute_sweep_batch.py",
            "--job {params.job:q} --option {wildcards.batch} --inputs {input.work:q}",
        )

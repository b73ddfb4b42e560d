# The jobs that fill the cache. Each leaves a marker whose name holds the result's key.

EVENTS_A_MINUTE = 1e9  # a fifth of what a core does
EVENTS_A_THREAD = 2e9  # enough that start-up, which uses one core, stays small


def of_task(value):
    return lambda wildcards: value(job_files.by_stem[wildcards.stem])


for kind, urgency in {task.kind: task.priority for task in job_files.by_stem.values()}.items():

    rule:
        name:
            f"compute_{kind}"
        input:
            needs=this_run.task_inputs,
            compiled=ancient(COMPILED),
        output:
            touch(f"{WORK}/{kind}/{{stem}}.done"),
        log:
            f"{LOGS}/{kind}/{{stem}}.log",
        priority: urgency
        threads: of_task(lambda task: min(task.most_threads, int(task.events / EVENTS_A_THREAD) or 1))
        resources:
            mem_mb=(LARGE if "tracks" in kind else SMALL)["mem_mb"],
            runtime=of_task(lambda task: 16 + int(task.events / EVENTS_A_MINUTE)),
        params:
            job=lambda wildcards, kind=kind: f"{WORK}/{kind}/{wildcards.stem}.json",
        shell:
            "TUGCORE_THREADS={threads} "
            + python("workflow/scripts/compute.py", "--job {params.job:q}")


# Numba compiles here, once, and every other job loads the result from disk.
rule compile_kernels:
    output:
        touch(f"{WORK}/compiled/{{kernels,solver|simulator}}.{{key}}"),
    log:
        f"{LOGS}/compile_{{kernels}}.{{key}}.log",
    priority: 4
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/compile_kernels.py", "--option {wildcards.kernels}")

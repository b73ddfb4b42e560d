# The jobs that fill the cache. Each leaves a marker whose name holds the result's key.

EVENTS_A_MINUTE = 1e9  # a fifth of what a core does
EVENTS_A_THREAD = 2e9  # enough that start-up, which uses one core, stays small
START_UP_MINUTES = 16
MB_A_WORKER = 400


def cost_of(wildcards):
    return job_files.by_stem[wildcards.stem].cost


def kernels_for(wildcards):
    return compiled_for([job_files.by_stem[wildcards.stem]])


def threads_for(wildcards):
    cost = cost_of(wildcards)
    if cost.shares_cores:
        return this_run.share_of_cores(wildcards.stem)
    return min(cost.most_threads, max(int(cost.events / EVENTS_A_THREAD), 1))


def memory_for(wildcards, threads):
    cost = cost_of(wildcards)
    further_processes = threads - 1 if cost.shares_cores else 0
    return (LARGE if cost.is_large else SMALL)["mem_mb"] + MB_A_WORKER * further_processes


def minutes_for(wildcards):
    return START_UP_MINUTES + int(cost_of(wildcards).events / EVENTS_A_MINUTE)


PRIORITIES = {task.kind: task.cost.priority for task in job_files.by_stem.values()}
for kind, urgency in PRIORITIES.items():

    rule:
        name:
            f"compute_{kind}"
        input:
            needs=this_run.task_inputs,
            compiled=kernels_for,
        output:
            touch(f"{WORK}/{kind}/{{stem}}.done"),
        log:
            f"{LOGS}/{kind}/{{stem}}.log",
        priority: urgency
        threads: threads_for
        resources:
            mem_mb=memory_for,
            runtime=minutes_for,
            workers=lambda wildcards, threads: this_run.grant(wildcards.stem, threads),
        params:
            job=lambda wildcards, kind=kind: f"{WORK}/{kind}/{wildcards.stem}.json",
        shell:
            "TUGCORE_THREADS={threads} "
            + python("workflow/scripts/compute.py", "--job {params.job:q}")


def kernels_called_by(wildcards):
    """No figure waits for the loop over many cargos, which comes after those that it calls."""
    called = ("solver", "simulator") if wildcards.kernels == "many" else ()
    return [ancient(COMPILED[name]) for name in called]


# Numba compiles here, once, and every other job loads the result from disk.
rule compile_kernels:
    input:
        kernels_called_by,
    output:
        touch(f"{WORK}/compiled/{{kernels,solver|simulator|many|characteristic}}.{{key}}"),
    log:
        f"{LOGS}/compile_{{kernels}}.{{key}}.log",
    priority: 4
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/compile_kernels.py", "--option {wildcards.kernels}")

"""The jobs that fill the cache. Each leaves a receipt whose name holds the result's key."""

import math

from tugcore.pipeline.costs import minutes, threads_for

# For each kind of task: the kernels it runs, its priority, and what its job announces.
TASK_KINDS = {
    "fit_start": (("solver", "simulator"), 3, "Searching for the motors of"),
    "fit_intervals": (("solver", "simulator"), 2, "Profiling the intervals of"),
    "rounding": (("solver", "simulator"), 1, "Fitting within Table 2's rounding:"),
    "diagram": (("solver",), 1, "Tracing the motility diagram"),
    "simulation": (("solver", "simulator"), 0, "Simulating"),
}

for kind, (kernels, urgency, announcement) in TASK_KINDS.items():

    rule:
        name:
            f"compute_{kind}"
        input:
            needs=lambda wildcards: ledger.receipts(ledger.by_stem[wildcards.stem].needs.values()),
            compiled=ancient([COMPILED[name] for name in kernels]),
        output:
            touch(f"{ledger.work}/{kind}/{{stem}}.done"),
        log:
            f"{RESULTS}/logs/{kind}/{{stem}}.log",
        params:
            job=lambda wildcards, kind=kind: f"{ledger.work}/{kind}/{wildcards.stem}.json",
        priority: urgency
        threads: lambda wildcards: threads_for(ledger.by_stem[wildcards.stem])
        resources:
            mem_mb=1000,
            runtime=lambda wildcards: minutes(ledger.by_stem[wildcards.stem]),
        message:
            f"{announcement} {{wildcards.stem}}"
        shell:
            "TUGCORE_THREADS={threads} " + command("compute", "{params.job:q}")


rule compile_kernels:
    """Numba compiles here, once, and every other job loads the result from disk."""
    output:
        touch(f"{ledger.work}/compiled/{{kernels,solver|simulator}}.{{key}}"),
    log:
        f"{RESULTS}/logs/compile_{{kernels}}.{{key}}.log",
    params:
        job=ledger.job_file("compile", script_path("compile"), {}, {}),
    priority: 4
    threads: 1
    resources:
        mem_mb=1000,
        runtime=15,
    message:
        "Compiling the {wildcards.kernels}"
    shell:
        command("compile", "{params.job:q} --option {wildcards.kernels}")

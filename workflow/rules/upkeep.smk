# Pruning the cache, checking against the baseline, and the manual's pictures of the paper.

from tugcore.cache.prune import prune as prune_cache
from tugcore.targets.paper.published import PAPER_CARGOS
from tugcore.targets.sweeps.parts import work_of
from tugcore.targets.sweeps.point_store import points_folder

BASELINE = ROOT / "config" / "baseline.csv"
DIAGRAMS = {name: paper.ratio_diagram(name) for name in ("fig06", "fig07")}
DIAGRAMS["catch_bond"] = extras.diagrams["catch_bond"]
CURVES = {f"load_{name}": task for name, task in extras.loads.items()}
CURVES["reversals"] = extras.reversals


# Its script has another name, or it would hide Python's module `numbers`.
rule numbers:
    input:
        **reads(
            "numbers",
            script="key_numbers",
            data=["fits/summary.csv"],
            overview=paper.overviews(PAPER_CARGOS),
            simulation=paper.simulations(PAPER_CARGOS),
            decay=paper.decays(CONDITIONS),
            diagram=DIAGRAMS,
            curve=CURVES,
        ),
    output:
        writes("numbers", "numbers", [".csv"]),
    log:
        f"{LOGS}/numbers.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/key_numbers.py")


# Fails if the numbers differ from the baseline by more than their errors allow.
rule check:
    input:
        f"{RESULTS}/numbers.csv",
    log:
        f"{LOGS}/check.log",
    localrule: True
    params:
        baseline=BASELINE,
    shell:
        python("workflow/scripts/check.py", "--inputs {input:q} {params.baseline:q}")


rule renew_baseline:
    input:
        f"{RESULTS}/numbers.csv",
    localrule: True
    params:
        baseline=BASELINE,
    shell:
        "cp {input:q} {params.baseline:q}"


# Deletes the cache entries that this config does not use.
rule prune:
    localrule: True
    run:
        in_use = {job_files.store.path(task) for task in job_files.tasks.values()}
        for job in plans.sweeps.values():
            in_use |= {
                points_folder(plans.project.cache, part) for _, part in work_of(job["spec"])
            }
        count, size = prune_cache(plans.project.cache, in_use, CONFIG.keep_days)
        print(f"Deleted {count} files ({size / 1e6:.1f} MB) from {plans.project.cache}")


rule readme_pictures:
    input:
        f"{RESULTS}/figures/fig03.png",
        f"{RESULTS}/scorecard.png",
    localrule: True
    params:
        folder=ROOT / "docs" / "images",
    shell:
        "cp {input:q} {params.folder:q}"


if (WORK / "report.rst").exists():

    report: str((WORK / "report.rst").absolute())

"""Pruning the cache, checking against the baseline, and the README's pictures."""

from tugcore.cache.prune import prune as prune_cache
from tugcore.config.published import CONDITIONS, PAPER_CARGOS
from tugcore.sweeps.shelf import shelf_folder

artefact(
    "numbers",
    "baseline",
    "key_numbers",
    files("numbers", [".csv"]),
    panels(PAPER_CARGOS, False)
    | each("decay", CONDITIONS, catalog.decay)
    | each("diagram", ["fig06", "fig07"], ratio_diagram)
    | each("diagram", ["catch_bond"], catalog.catch_bond_diagram)
    | {"curve/reversals": catalog.reversals()}
    | {f"curve/load_{name}": task for name, task in catalog.load_curves().items()},
    inputs=files("fits/summary", [".csv"]),
)

BASELINE = ROOT / "config" / "baseline.csv"


rule check:
    """Fail if the numbers differ from the baseline by more than their errors allow."""
    localrule: True
    input:
        files("numbers", [".csv"]),
    log:
        f"{RESULTS}/logs/check.log",
    params:
        job=ledger.job_file("check", script_path("check"), {}, {}),
        baseline=BASELINE,
    shell:
        command("check", "{params.job:q} --inputs {input:q} {params.baseline:q}")


rule renew_baseline:
    localrule: True
    input:
        files("numbers", [".csv"]),
    params:
        baseline=BASELINE,
    shell:
        "cp {input:q} {params.baseline:q}"


rule prune:
    """Delete the cache entries that this config does not use."""
    localrule: True
    run:
        in_use = {ledger.store.path(task) for task in ledger.tasks.values()}
        for parts in catalog.sweep_parts.values():
            in_use |= {shelf_folder(project.cache, part) for part in parts}
        count, size = prune_cache(project.cache, in_use, CONFIG.keep_days)
        print(f"Deleted {count} files ({size / 1e6:.1f} MB) from {project.cache}")


rule readme_pictures:
    localrule: True
    input:
        files("figures/fig03", [".png"]),
        files("scorecard", [".png"]),
    params:
        folder=ROOT / "docs" / "images",
    shell:
        "cp {input:q} {params.folder:q}"


if (ledger.work / "report.rst").exists():

    report: str((ledger.work / "report.rst").absolute())

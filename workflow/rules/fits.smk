# One rule for each fit, and a summary of them all.

from tugcore.targets.fits.settings import FitsSummary

names = {
    n for fit in (*plans.fits.values(), *plans.other_fits.values()) for n in (fit.name, fit.owner)
}
slug = slugs(names, taken=[f"summary{end}" for end in TABLE])
described, overviews, simulations, by_table = [], {}, {}, defaultdict(list)

for name, fit in sorted(plans.fits.items(), key=lambda item: (item[0] != "wt2", item[0])):
    settings, target, folder = paper.beside(fit), f"fit_{slug[name]}", f"fits/{slug[name]}"
    # The summary notes every warning; the paper's Wt III need not repeat its own on each run.
    if fit.description["warning"] and not settings["published"]:
        this_run.warnings.append(f"fits.{name}: {fit.description['warning']}")
    this_run.warnings += fit.description["reading"]
    described.append(settings["fit"])
    overviews[name] = plans.tasks.overview(fit.result)
    simulations[name] = fit.simulation(plans.tasks)
    if fit.owner != name:
        by_table[fit.owner].append(f"{RESULTS}/provenance/{target}.json")
    tables = [f"{folder}/parameters{end}" for end in TABLE]
    tables += [
        f"{folder}/{stem}.csv" for stem in ("measurements", "comparison", "starts", "motor_numbers")
    ]

    rule:
        name:
            target
        input:
            **reads(
                target,
                settings,
                "fit",
                choice=fit.choice,
                intervals=fit.intervals,
                simulation=simulations[name],
                overview=overviews[name],
            ),
        output:
            writes(target, f"{folder}/fit", FIGURE, *tables),
        log:
            f"{LOGS}/{target}.log",
        resources:
            **SMALL,
        shell:
            python("workflow/scripts/fit.py")


# Fits to tracks, and of conditions together.
reports = []
for name, fit in plans.other_fits.items():
    # Beside the fits of its conditions alone, a joint fit leaves its name to them all.
    is_part = fit.owner != name or name in by_table
    target = f"fit_{slug[name]}" + ".together" * (name in by_table)
    if is_part:
        by_table[fit.owner].append(f"{RESULTS}/provenance/{target}.json")
    this_run.warnings += fit.report["reading"]
    reports.append(paper.beside_each(fit))
    folder, is_joint = f"fits/{slug[name]}", fit.kind == "fit_joint"
    read = ["parameters"] + ["models"] * (not is_joint) + ["which_changed"] * fit.ranks_candidates
    tidy = ["comparison", "conditions" if is_joint else "motor_numbers"]
    tidy += ["measurements"] * bool(fit.report["entries"])
    tables = [f"{folder}/{stem}{end}" for stem in read for end in TABLE]
    tables += [f"{folder}/{stem}.csv" for stem in tidy]

    rule:
        name:
            target
        input:
            **reads(target, fit.report, fit.kind, **fit.tasks),
        output:
            writes(target, f"{folder}/fit", FIGURE, *tables),
        log:
            f"{LOGS}/{target}.log",
        resources:
            **SMALL,
        params:
            kind=fit.kind,
        shell:
            python("workflow/scripts/{params.kind}.py")


# All the conditions of one table.
for owner, conditions in by_table.items():

    rule:
        name:
            f"fit_{slug[owner]}"
        input:
            conditions,
        localrule: True


rule fits_summary:
    input:
        **reads(
            "fits_summary",
            FitsSummary(fits=described, others=reports),
            simulation=simulations,
            overview=overviews,
            other={name: fit.tasks["fit"] for name, fit in plans.other_fits.items()},
        ),
    output:
        writes("fits_summary", "fits/summary", TABLE),
    log:
        f"{LOGS}/fits_summary.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/fits_summary.py")

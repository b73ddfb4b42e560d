# One rule for each fit, and a summary of them all.

from tugcore.targets.fits.settings import FitsSummary

names = {*plans.fits, *(fit.owner for fit in plans.fits.values())}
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
    simulations[name] = plans.tasks.simulation(fit.result, fit.camera)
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
            "fits_summary", FitsSummary(fits=described), simulation=simulations, overview=overviews
        ),
    output:
        writes("fits_summary", "fits/summary", TABLE),
    log:
        f"{LOGS}/fits_summary.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/fits_summary.py")

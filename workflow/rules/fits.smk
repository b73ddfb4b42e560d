# One rule for each fit, and a summary of them all.

from tugcore.targets.fits.settings import FitsSummary

this_run.warnings += plans.fit_warnings
FIT_NAMES = {name for fit in plans.fits.values() for name in (fit.name, fit.owner)}
FIT_SLUGS = slugs(FIT_NAMES, taken=[f"summary{end}" for end in TABLE])


def fits_of_single_conditions(owner):
    return [fit for fit in plans.fits.values() if fit.owner == owner and fit.name != owner]


def fit_target(fit):
    """Where `free` asks for each condition alone, the entry's name stands for all its fits."""
    if (
        fit.name == fit.owner
        and fits_of_single_conditions(fit.owner)
        and CONFIG.fits[fit.name].free
    ):
        return f"fit_{FIT_SLUGS[fit.name]}.together"
    return f"fit_{FIT_SLUGS[fit.name]}"


def provenance_of(fits):
    return [f"{RESULTS}/provenance/{fit_target(fit)}.json" for fit in fits]


def fit_tables(fit, folder):
    to_read = ["parameters", *fit.tables]
    tidy = ["comparison", "conditions", "starts", "motor_numbers"]
    tidy += fit.description["charts"]
    if fit.measured:
        tidy.append("measurements")
    paths = [f"{folder}/{stem}{end}" for stem in to_read for end in TABLE]
    if fit.description["is_sampled"]:
        paths += [f"{folder}/ensemble{end}" for end in (*FIGURE, ".csv")]
    return paths + [f"{folder}/{stem}.csv" for stem in tidy]


def paper_first(fit):
    return fit.design.by_condition or not fit.measured, fit.name != "wt2", fit.name


described = []
for fit in sorted(plans.fits.values(), key=paper_first):
    target = fit_target(fit)
    folder = f"fits/{FIT_SLUGS[fit.name]}"
    description = paper.beside(fit)
    described.append(description | {"published": None})  # the summary does not show it
    if not description["is_the_papers"]:
        this_run.warnings += [f"{fit.name}: {text}" for text in fit.warnings]
    has_the_entrys_name = target == f"fit_{FIT_SLUGS[fit.owner]}"
    siblings = fits_of_single_conditions(fit.owner) if has_the_entrys_name else []

    rule:
        name:
            target
        input:
            **reads(target, description, script="fit", fit=fit.result),
            siblings=this_run.inputs(target, provenance_of(siblings)),
        output:
            writes(target, f"{folder}/fit", FIGURE, *fit_tables(fit, folder)),
        log:
            f"{LOGS}/{target}.log",
        resources:
            **SMALL,
        shell:
            python("workflow/scripts/fit.py")


# The name of an entry makes all its fits.
for owner in dict.fromkeys(fit.owner for fit in plans.fits.values()):
    if f"fit_{FIT_SLUGS[owner]}" not in job_files.artefacts:

        rule:
            name:
                f"fit_{FIT_SLUGS[owner]}"
            input:
                provenance_of(fit for fit in plans.fits.values() if fit.owner == owner),
            localrule: True


rule fits_summary:
    input:
        **reads(
            "fits_summary",
            FitsSummary(fits=described),
            fit={name: fit.result for name, fit in plans.fits.items()},
        ),
    output:
        writes("fits_summary", "fits/summary", TABLE),
    log:
        f"{LOGS}/fits_summary.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/fits_summary.py")

"""Each fit's figure and tables, and a summary of them all."""

from tugcore.config.published import CONDITIONS
from tugcore.model.cargo import cargo_to_dict

printed_rows = {row["condition"]: row for row in catalog.published("table3")}
described, verdicts = [], {}

for name, fit in sorted(catalog.fits.items(), key=lambda item: (item[0] != "wt2", item[0])):
    is_the_papers = name in CONDITIONS and fit.problem["measured"] == MEASURED[name]
    # The summary notes every warning; the paper's Wt III need not repeat its own on each run.
    if fit.warning and not is_the_papers and workflow.is_main_process:
        logger.warning(f"warning: fits.{name}: {fit.warning}")
    description = {
        "title": name,
        "problem": fit.problem,
        "warning": fit.warning,
        "printed": printed_rows[name] if is_the_papers else None,
    }
    simulation, portrait = catalog.verdict(fit), catalog.fitted_portrait(fit)
    described.append(description)
    verdicts |= {f"simulation/{name}": simulation, f"portrait/{name}": portrait}
    folder = f"fits/{slug(name)}"
    artefact(
        f"fit_{slug(name)}",
        "fits",
        "fit",
        files(f"{folder}/fit", FIGURE)
        + files(f"{folder}/parameters", TABLE)
        + files(f"{folder}/", ("comparison.csv", "starts.csv", "motor_numbers.csv")),
        {"choice": fit.choice, "intervals": fit.intervals, "simulation": simulation, "portrait": portrait},
        caption="fit",
        published=cargo_to_dict(project.cargo(name)) if is_the_papers else None,
        confidence=CONFIG.fitting.confidence,
        **description,
    )

for owner in {fit.owner for fit in catalog.fits.values() if fit.owner != fit.name}:

    rule:
        """All the conditions of one table."""
        name:
            f"fit_{slug(owner)}"
        localrule: True
        input:
            [f"{RESULTS}/provenance/fit_{slug(n)}.json" for n, f in catalog.fits.items() if f.owner == owner],


artefact("fits_summary", "fits", "fits_summary", files("fits/summary", TABLE), verdicts, fits=described)

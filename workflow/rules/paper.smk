# The paper's figures and tables, and the scorecard. A script's docstring is its caption.

from tugcore.targets.paper.published import CONDITIONS, FIG03, FIG04, MUTANTS, TABLE3_ROWS

paper = plans.paper
job_files.credits = dict.fromkeys(
    ("scorecard", "figures", "tables"),
    "Regenerated from the model of Müller, Klumpp and Lipowsky, “Tug-of-war as a cooperative "
    "mechanism for bidirectional cargo transport by molecular motors”, PNAS 105:4609 (2008).",
)
# Whether the Drosophila figures use our fits. The tables and the scorecard never do.
REFITTED = paper.refitted
this_run.urgent = "figures"


rule fig01:
    input:
        **reads("fig01"),
    output:
        writes("fig01", "figures/fig01", FIGURE, has_numbers=False),
    log:
        f"{LOGS}/fig01.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/fig01.py")


rule fig02:
    input:
        **reads("fig02"),
    output:
        writes("fig02", "figures/fig02", FIGURE, has_numbers=False),
    log:
        f"{LOGS}/fig02.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/fig02.py")


rule fig03:
    input:
        **reads(
            "fig03",
            paper.window,
            overview=paper.overviews(FIG03),
            simulation=paper.simulations(FIG03),
        ),
    output:
        writes("fig03", "figures/fig03", FIGURE),
    log:
        f"{LOGS}/fig03.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/fig03.py")


rule fig04:
    input:
        **reads(
            "fig04",
            paper.window,
            overview=paper.overviews(FIG04, REFITTED),
            simulation=paper.simulations(FIG04, REFITTED),
        ),
    output:
        writes("fig04", "figures/fig04", FIGURE),
    log:
        f"{LOGS}/fig04.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/fig04.py")


rule fig05:
    input:
        **reads(
            "fig05",
            paper.experiments,
            simulation=paper.simulations(["wt2"], REFITTED),
            decay=paper.decays(["wt2"], REFITTED),
            runs=paper.runs("wt2", REFITTED),
        ),
    output:
        writes("fig05", "figures/fig05", FIGURE),
    log:
        f"{LOGS}/fig05.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/fig05.py")


rule fig06:
    input:
        **reads("fig06", diagram=paper.ratio_diagram("fig06"), overview=paper.overviews(FIG03)),
    output:
        writes("fig06", "figures/fig06", FIGURE),
    log:
        f"{LOGS}/fig06.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/fig06.py")


rule fig07:
    input:
        **reads(
            "fig07",
            diagram=paper.ratio_diagram("fig07", REFITTED),
            overview=paper.overviews(FIG04, REFITTED),
        ),
    output:
        writes("fig07", "figures/fig07", FIGURE),
    log:
        f"{LOGS}/fig07.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/fig07.py")


rule fig08:
    input:
        **reads("fig08", runs=paper.runs("wt2", REFITTED)),
    output:
        writes("fig08", "figures/fig08", FIGURE),
    log:
        f"{LOGS}/fig08.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/fig08.py")


rule fig09:
    input:
        **reads("fig09", paper.experiments, simulation=paper.simulations(CONDITIONS, REFITTED)),
    output:
        writes("fig09", "figures/fig09", FIGURE),
    log:
        f"{LOGS}/fig09.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/fig09.py")


rule fig10:
    input:
        **reads(
            "fig10",
            simulation=paper.simulations(MUTANTS, REFITTED),
            decay=paper.decays(MUTANTS, REFITTED),
        ),
    output:
        writes("fig10", "figures/fig10", FIGURE),
    log:
        f"{LOGS}/fig10.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/fig10.py")


rule fig11:
    input:
        **reads(
            "fig11",
            simulation=paper.simulations(["wt2"], REFITTED),
            decay=paper.decays(["wt2"], REFITTED),
        ),
    output:
        writes("fig11", "figures/fig11", FIGURE),
    log:
        f"{LOGS}/fig11.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/fig11.py")


rule table1:
    input:
        **reads("table1", paper.table1),
    output:
        writes("table1", "tables/table1", TABLE),
    log:
        f"{LOGS}/table1.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/table1.py")


rule table2:
    input:
        **reads(
            "table2",
            paper.table2,
            ensemble=paper.ensemble_summaries(),
            fit={name: fit.result for name, fit in paper.refits.items()},
            joint=paper.joint_fit(),
        ),
    output:
        writes("table2", "tables/table2", TABLE),
    log:
        f"{LOGS}/table2.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/table2.py")


if "wt2" in paper.ensembles:

    rule table2_members:
        input:
            **reads("table2_members", paper.table2, ensemble=paper.ensemble_summaries()),
        output:
            writes("table2_members", "tables/table2_members", (*FIGURE, ".csv")),
        log:
            f"{LOGS}/table2_members.log",
        resources:
            **SMALL,
        shell:
            python("workflow/scripts/table2_members.py")


rule table3:
    input:
        **reads(
            "table3",
            paper.table3,
            simulation=paper.simulations(TABLE3_ROWS),
            refit={name: fit.simulation(plans.tasks) for name, fit in paper.refits.items()},
        ),
    output:
        writes("table3", "tables/table3", TABLE),
    log:
        f"{LOGS}/table3.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/table3.py")


rule table4:
    input:
        **reads("table4", paper.table4, decay=paper.decays(CONDITIONS)),
    output:
        writes("table4", "tables/table4", TABLE),
    log:
        f"{LOGS}/table4.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/table4.py")


rule scorecard:
    input:
        **reads(
            "scorecard",
            paper.scorecard,
            data=[
                "tables/table2.csv",
                "tables/table3.csv",
                "tables/table4.csv",
                "fits/summary.csv",
            ],
            overview=paper.overviews([*FIG03, *FIG04, *CONDITIONS]),
            simulation=paper.simulations([*FIG03, *FIG04, *CONDITIONS]),
            diagram={name: paper.ratio_diagram(name) for name in ("fig06", "fig07")},
            rounding=paper.roundings(CONFIG.fitting.stages[-1]),
            members=paper.conclusions(CONFIG.fitting.ensemble.events),
            runs=paper.runs("wt2"),
            decay=paper.decays(["wt2"]),
            reversals=plans.extras.reversals,
        ),
    output:
        writes("scorecard", "scorecard", (".csv", ".md", ".html", *FIGURE), ".work/report.rst"),
    log:
        f"{LOGS}/scorecard.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/scorecard.py")

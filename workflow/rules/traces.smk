# One rule for each of the user's sets of traces.


def traces_files(plan):
    """In the order of the results page."""
    kinds = {"superplots": FIGURE, "comparison": TABLE} if plan.compared else {}
    kinds |= {
        "traces": (*FIGURE, ".csv"),
        "summary": TABLE,
        "replicates": [".csv"],
        "pulls": [".csv"],
    }
    return [stem + end for stem, ends in kinds.items() for end in ends]


for name, slug in slugs(plans.traces).items():
    target = f"traces_{slug}"
    plan = plans.traces[name]
    needs = {"measured": plan.measured, "compared": plan.compared or {}}

    rule:
        name:
            target
        input:
            **reads(target, plan.settings, script="traces", **needs),
        output:
            writes(target, f"traces/{slug}/", traces_files(plan)),
        log:
            f"{LOGS}/{target}.log",
        resources:
            **LARGE,
        shell:
            python("workflow/scripts/traces.py")

# One rule for each experiment that the user plans. Its batches of repeats are jobs of their own.

for name, slug in slugs(plans.power).items():
    target = f"power_{slug}"
    plan = plans.power[name]

    rule:
        name:
            target
        input:
            **reads(target, plan.settings, script="power", batch=plan.batches),
        output:
            writes(target, f"power/{slug}", (*FIGURE, *TABLE)),
        log:
            f"{LOGS}/{target}.log",
        resources:
            **SMALL,
        shell:
            python("workflow/scripts/power.py")

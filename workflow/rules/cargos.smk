# One rule for each of the user's own cargos.

for name, settings in plans.cargos.items():
    target, source = f"cargo_{slug(name)}", plans.tasks.given(name)

    rule:
        name:
            target
        input:
            **reads(
                target,
                settings,
                "cargo",
                overview=plans.tasks.overview(source),
                simulation=plans.tasks.simulation(source),
            ),
        output:
            writes(target, f"cargos/{slug(name)}", FIGURE + TABLE),
        log:
            f"{LOGS}/{target}.log",
        resources:
            **SMALL,
        shell:
            python("workflow/scripts/cargo.py")

# One rule for each of the user's own cargos.

for name, slug in slugs(plans.cargos).items():
    target = f"cargo_{slug}"
    source = plans.tasks.given(name)

    rule:
        name:
            target
        input:
            **reads(
                target,
                plans.cargos[name],
                script="cargo",
                overview=plans.tasks.overview(source),
                simulation=plans.tasks.simulation(source),
            ),
        output:
            writes(target, f"cargos/{slug}", FIGURE + TABLE),
        log:
            f"{LOGS}/{target}.log",
        resources:
            **SMALL,
        shell:
            python("workflow/scripts/cargo.py")

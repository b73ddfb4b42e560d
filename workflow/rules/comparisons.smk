# One rule for each of the user's comparisons of cargos.

for name, slug in slugs(plans.comparisons).items():
    target = f"comparison_{slug}"
    folder = f"comparisons/{slug}"
    sources = {cargo: plans.tasks.given(cargo) for cargo in plans.comparisons[name]["cargos"]}

    rule:
        name:
            target
        input:
            **reads(
                target,
                plans.comparisons[name],
                script="comparison",
                overview={cargo: plans.tasks.overview(each) for cargo, each in sources.items()},
                simulation={
                    cargo: plans.tasks.simulation(each) for cargo, each in sources.items()
                },
            ),
        output:
            writes(target, f"{folder}/comparison", FIGURE + TABLE, f"{folder}/parameters.csv"),
        log:
            f"{LOGS}/{target}.log",
        resources:
            **SMALL,
        shell:
            python("workflow/scripts/comparison.py")

# One rule for each of the user's sets of tracks.

for name, slug in slugs(plans.tracks).items():
    target = f"tracks_{slug}"
    folder = f"tracks/{slug}"
    plan = plans.tracks[name]
    tables = [f"{folder}/summary{end}" for end in TABLE] + [f"{folder}/runs.csv"]

    rule:
        name:
            target
        input:
            **reads(target, plan.settings, script="tracks", measured=plan.measured),
        output:
            writes(target, f"{folder}/tracks", (*FIGURE, ".csv"), *tables),
        log:
            f"{LOGS}/{target}.log",
        resources:
            **LARGE,
        shell:
            python("workflow/scripts/tracks.py")

# One rule for each of the user's sets of tracks.

for name, slug in slugs(plans.tracks).items():
    target, folder, plan = f"tracks_{slug}", f"tracks/{slug}", plans.tracks[name]
    tables = [f"{folder}/summary{end}" for end in TABLE] + [f"{folder}/runs.csv"]

    rule:
        name:
            target
        input:
            **reads(target, plan.settings, "tracks", measured=plan.measured),
        output:
            writes(target, f"{folder}/tracks", (*FIGURE, ".csv"), *tables),
        log:
            f"{LOGS}/{target}.log",
        resources:
            **LARGE,
        shell:
            python("workflow/scripts/tracks.py")

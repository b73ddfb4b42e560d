# One rule for each of the user's sets of tracks.


def tracks_files(plan):
    """In the order of the results page."""
    kinds = {"superplots": FIGURE} | ({"comparison": TABLE} if plan.compared else {})
    kinds |= {"tracks": (*FIGURE, ".csv"), "summary": TABLE, "replicates": TABLE, "runs": [".csv"]}
    if plan.have_ends:
        kinds["survival"] = [".csv"]
    return [stem + end for stem, ends in kinds.items() for end in ends]


for name, slug in slugs(plans.tracks).items():
    target = f"tracks_{slug}"
    plan = plans.tracks[name]
    needs = {"measured": plan.measured, "compared": plan.compared or {}}

    rule:
        name:
            target
        input:
            **reads(target, plan.settings, script="tracks", **needs),
        output:
            writes(target, f"tracks/{slug}/", tracks_files(plan)),
        log:
            f"{LOGS}/{target}.log",
        resources:
            **LARGE,
        shell:
            python("workflow/scripts/tracks.py")

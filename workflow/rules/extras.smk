# Figures that the paper lacks.

extras = plans.extras


rule reversal_times:
    input:
        **reads("reversal_times", reversals=extras.reversals),
    output:
        writes("reversal_times", "extras/reversal_times", (*FIGURE, ".csv")),
    log:
        f"{LOGS}/reversal_times.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/reversal_times.py")


rule force_velocity:
    input:
        **reads("force_velocity", curve=extras.loads),
    output:
        writes("force_velocity", "extras/force_velocity", (*FIGURE, ".csv")),
    log:
        f"{LOGS}/force_velocity.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/force_velocity.py")


rule catch_bond:
    input:
        **reads("catch_bond", diagram=extras.diagrams, law=extras.laws),
    output:
        writes("catch_bond", "extras/catch_bond", FIGURE),
    log:
        f"{LOGS}/catch_bond.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/catch_bond.py")


# It takes a minute, so it runs only when it is named.
rule load_sharing:
    input:
        **reads("load_sharing", simulation=extras.sharing),
    output:
        writes("load_sharing", "extras/load_sharing", (*FIGURE, ".csv"), in_group=False),
    log:
        f"{LOGS}/load_sharing.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/load_sharing.py")


# It checks the model against another paper, so it too runs only when it is named.
rule motor_pairs:
    input:
        **reads("motor_pairs", extras.pairs_figure, simulation=extras.pairs),
    output:
        writes("motor_pairs", "extras/motor_pairs", (*FIGURE, ".csv"), in_group=False),
    log:
        f"{LOGS}/motor_pairs.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/motor_pairs.py")


rule trap:
    input:
        **reads("trap", extras.trap_figure, trapped=extras.trapped, free=extras.free),
    output:
        writes("trap", "extras/trap", (*FIGURE, ".csv")),
    log:
        f"{LOGS}/trap.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/trap.py")


# It takes 24 simulations, so it too runs only when it is named.
rule slopes:
    input:
        **reads("slopes", extras.slopes_figure, simulation=extras.slopes),
    output:
        writes("slopes", "extras/slopes", (*FIGURE, ".csv"), in_group=False),
    log:
        f"{LOGS}/slopes.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/slopes.py")


# Its motors are illustrations, so it too runs only when it is named.
rule species:
    input:
        **reads("species", simulation=extras.species, overview=extras.species_overviews),
    output:
        writes("species", "extras/species", (*FIGURE, ".csv"), in_group=False),
    log:
        f"{LOGS}/species.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/species.py")

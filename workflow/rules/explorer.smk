# The page on which the model follows sliders.


rule explorer:
    input:
        **reads("explorer", plans.explorer, can_be_rough=False),
    output:
        writes("explorer", "explorer", [".html"]),
    log:
        f"{LOGS}/explorer.log",
    resources:
        **SMALL,
    shell:
        python("workflow/scripts/explorer.py")

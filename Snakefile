# Müller, Klumpp and Lipowsky, PNAS 105:4609 (2008), regenerated from the model.
#
# snakemake --cores N                 everything but sweeps and power
# snakemake --cores N fig06 tables    some artefacts, or groups of them
# snakemake --list-target-rules       the names of them all

from pathlib import Path

from tugcore.installed import check_platform

check_platform()
ROOT = Path(str(workflow.current_basedir))


include: "workflow/rules/common.smk"  # reads the config, and defines reads(), writes() and python()


with one_line_errors():

    include: "workflow/rules/paper.smk"
    include: "workflow/rules/tracks.smk"
    include: "workflow/rules/traces.smk"
    include: "workflow/rules/fits.smk"
    include: "workflow/rules/extras.smk"
    include: "workflow/rules/cargos.smk"
    include: "workflow/rules/comparisons.smk"
    include: "workflow/rules/explorer.smk"
    include: "workflow/rules/sweeps.smk"
    include: "workflow/rules/power.smk"
    include: "workflow/rules/upkeep.smk"
    include: "workflow/rules/compute.smk"


for group_name in (name for name in SECTIONS if name not in ("scorecard", "explorer")):

    rule:
        name:
            group_name
        input:
            GROUPS[group_name],
        localrule: True


rule all:
    default_target: True
    input:
        [GROUPS[name] for name in SECTIONS if name not in ("sweeps", "power")],
    localrule: True

"""Figures that the paper lacks, and the user's own cargos."""

from dataclasses import asdict

artefact(
    "reversal_times",
    "extras",
    "reversal_times",
    files("extras/reversal_times", (*FIGURE, ".csv")),
    {"reversals": catalog.reversals()},
)
artefact(
    "force_velocity",
    "extras",
    "force_velocity",
    files("extras/force_velocity", (*FIGURE, ".csv")),
    {f"curve/{name}": task for name, task in catalog.load_curves().items()},
)
artefact(
    "catch_bond",
    "extras",
    "catch_bond",
    files("extras/catch_bond", FIGURE),
    each("diagram", ["wt2", "catch_bond"], catalog.catch_bond_diagram)
    | each("law", ["wt2", "catch_bond"], catalog.unbinding_law),
    table=project.cargo("catch_bond").minus.unbinding_table or [],
)

for name in catalog.own_cargos:
    artefact(
        f"cargo_{slug(name)}",
        "cargos",
        "cargo",
        files(f"cargos/{slug(name)}", FIGURE + TABLE),
        {"portrait": catalog.portrait(name), "simulation": catalog.simulation(name)},
        caption="cargo",
        title=name,
        window=window_seconds(),
    )

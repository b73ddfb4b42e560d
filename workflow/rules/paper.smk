"""The paper's figures and tables, and the scorecard."""

from dataclasses import asdict

from tugcore.config.published import CONDITIONS, FIG03, FIG04, MUTANTS, TABLE3_ROWS
from tugcore.inputs.measurements import read_measurements
from tugcore.model.cargo import cargo_to_dict

# Whether the Drosophila figures use our fits. The tables and the scorecard never do.
REFITTED = catalog.refitted
MEASURED = read_measurements(ROOT / "config" / "published" / "measurements.csv")
PRINTED_TABLE3 = catalog.published("table3")


def figure(name, script_name, needs={}, **settings):
    artefact(name, "figures", script_name, files(f"figures/{name}", FIGURE), needs, **settings)


def table(name, needs={}, **settings):
    artefact(name, "tables", name, files(f"tables/{name}", TABLE), needs, **settings)


def panels(names, refitted):
    portraits = each("portrait", names, catalog.portrait, refitted)
    return portraits | each("simulation", names, catalog.simulation, refitted)


def histograms(names):
    simulations = each("simulation", names, catalog.simulation, REFITTED)
    return simulations | each("decay", names, catalog.decay, REFITTED)


def ratio_diagram(name, refitted=False):
    cargo, team = {"fig06": ("fig3b", "both"), "fig07": ("wt2", "minus")}[name]
    return catalog.ratio_diagram(name, cargo, team, refitted)


def cargo_dicts(names):
    return {name: cargo_to_dict(project.cargo(name)) for name in names}


figure("fig01", "configurations")
figure("fig02", "transitions")
figure("fig03", "motility_states", panels(FIG03, False), cargos=FIG03, window=window_seconds())
figure("fig04", "motility_states", panels(FIG04, REFITTED), cargos=FIG04, window=window_seconds())
figure(
    "fig05",
    "wild_type_runs",
    histograms(["wt2"]) | {"runs": catalog.runs("wt2", REFITTED)},
    measured=MEASURED,
)
figure(
    "fig06",
    "ratio_diagram",
    {"diagram": ratio_diagram("fig06")} | each("portrait", FIG03, catalog.portrait),
    crosses=FIG03,
    symmetric=True,
)
figure(
    "fig07",
    "ratio_diagram",
    {"diagram": ratio_diagram("fig07", REFITTED)} | each("portrait", FIG04, catalog.portrait, REFITTED),
    crosses=FIG04,
    symmetric=False,
)
figure("fig08", "correlations", {"runs": catalog.runs("wt2", REFITTED)})
figure(
    "fig09",
    "run_velocities",
    each("simulation", CONDITIONS, catalog.simulation, REFITTED),
    measured=MEASURED,
)
figure("fig10", "mutant_run_lengths", histograms(MUTANTS))
figure("fig11", "pause_times", histograms(["wt2"]))

table(
    "table1",
    motors={name: asdict(project.motor(name)) for name in ("kinesin", "dynein", "droplet_kinesin")},
)
table(
    "table2",
    {f"fit/{name}": catalog.fits[name].choice for name in catalog.refits},
    cargos=cargo_dicts(CONDITIONS),
)
table(
    "table3",
    each("simulation", TABLE3_ROWS, catalog.simulation)
    | {f"refit/{name}": catalog.verdict(catalog.fits[name]) for name in catalog.refits},
    cargos=cargo_dicts(TABLE3_ROWS),
    printed=PRINTED_TABLE3,
    measured=MEASURED,
    threshold=CONFIG.paper.net_effect_threshold,
)
table("table4", each("decay", CONDITIONS, catalog.decay), printed=catalog.published("table4"))

artefact(
    "scorecard",
    "scorecard",
    "scorecard",
    files("scorecard", (".csv", ".md", ".html", *FIGURE)) + files(".work/report", [".rst"]),
    panels([*FIG03, *FIG04, *CONDITIONS], False)
    | each("diagram", ["fig06", "fig07"], ratio_diagram)
    | {f"rounding/{row['condition']}": catalog.rounding(row) for row in PRINTED_TABLE3}
    | {"runs": catalog.runs("wt2"), "decay": catalog.decay("wt2"), "reversals": catalog.reversals()},
    inputs=[f"{RESULTS}/{name}.csv" for name in ("tables/table3", "tables/table4", "fits/summary")],
    claims=catalog.published("claims"),
    **CONFIG.scorecard.model_dump(),
)

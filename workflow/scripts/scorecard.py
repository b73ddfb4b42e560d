"""Compare our results with the paper's, number by number."""

import pandas as pd

from tugcore.cache.files import write_text
from tugcore.figures.scorecard import plot_scorecard
from tugcore.figures.style import save_figure
from tugcore.pipeline.drawing import open_figure_job
from tugcore.scorecard import findings
from tugcore.scorecard.card import Rule, build_scorecard, front_page, layout_scorecard
from tugcore.tables.layout import write_table

with open_figure_job() as job:
    table3, table4, fits = map(pd.read_csv, job.inputs)
    settings, simulations = job.settings, job.read_all("simulation")
    found = dict(
        [
            *findings.of_cargos(job.read_all("portrait"), simulations, settings["peak_prominence"]),
            *findings.of_droplets(simulations, job.read("runs"), job.read("decay")),
            *findings.of_diagrams(job.read_all("diagram")),
            *findings.of_tables({"table3": table3, "table4": table4}),
            *findings.of_reversals(job.read("reversals")["curve"]),
        ]
    )
    rule, rounding = Rule(settings["agrees"], settings["close"]), job.read_all("rounding")
    card = build_scorecard(table3, table4, rounding, fits, settings["claims"], found, rule)
    write_table(job.outputs, card, layout_scorecard(card, rule))
    save_figure(plot_scorecard(card, rule.agrees, rule.close), job.outputs)
    write_text(job.named("report")[0], front_page(card, rule))

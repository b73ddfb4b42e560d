"""Each checkable number and claim of the paper beside ours. In the plot, A shows ours against
the paper's, and B the deviation; the grey bands are the limits for *agrees* and *close*.
"""

import pandas as pd

from tugcore.cache.files import write_text
from tugcore.pipeline.page import edits_of
from tugcore.render.figure_job import FigureJob
from tugcore.targets.paper.scorecard import findings
from tugcore.targets.paper.scorecard.card import Rule, build_scorecard
from tugcore.targets.paper.scorecard.draw import plot_scorecard
from tugcore.targets.paper.scorecard.members import findings_of_members
from tugcore.targets.paper.scorecard.tabulate import display_scorecard, front_page
from tugcore.targets.paper.settings import ScorecardSettings

with FigureJob() as job:
    table2, table3, table4, fits = map(pd.read_csv, job.inputs)
    settings = job.settings(ScorecardSettings)
    simulations = job.read_all("simulation")
    found = [
        *findings.of_cargos(job.read_all("overview"), simulations, settings["peak_prominence"]),
        *findings.of_droplets(simulations, job.read("runs"), job.read("decay/wt2")),
        *findings.of_diagrams(job.read_all("diagram")),
        *findings.of_tables({"table3": table3, "table4": table4}),
        *findings.of_reversals(job.read("reversals")["curve"]),
        *findings.of_long_runs(job.read("runs")),
        *findings.of_the_authors_sample(),
    ]
    rule = Rule(agrees=settings["agrees"], close=settings["close"])
    card = build_scorecard(
        table2=table2,
        table3=table3,
        table4=table4,
        fits=fits,
        rounding=job.read_all("rounding"),
        members=findings_of_members(job.read_all("members"), settings["threshold"]),
        stated=settings["claims"],
        findings=dict(found),
        rule=rule,
    )
    job.write(card, display_scorecard(card, rule))
    job.save(plot_scorecard(card, rule.agrees, rule.close))
    write_text(job.named("report")[0], front_page(card, rule, edits_of(job.description)))

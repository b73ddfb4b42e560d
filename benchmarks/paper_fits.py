"""The paper's fits through the real workflow, on five seeds, beside the paper's own distances."""

import tempfile
from pathlib import Path

import pandas as pd
from measure import snakemake

SEEDS = range(1, 6)


def summary_for(seed: int, folder: Path) -> pd.DataFrame:
    changes = (f"seed={seed}", "fits={joint: {intervals: true}}")  # those also search on
    snakemake(folder, "fits_summary", "--cores", "2", "--config", *changes)
    summary = pd.read_csv(folder / "results/fits/summary.csv", index_col="fit")
    print(f"seed {seed}:", summary["distance"].round(4).to_dict(), flush=True)
    return summary


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        summaries = {seed: summary_for(seed, Path(name) / str(seed)) for seed in SEEDS}
    ours = pd.DataFrame({seed: summary["distance"] for seed, summary in summaries.items()})
    paper = summaries[SEEDS[0]]["paper_distance"]
    table = ours.assign(paper=paper, below=ours.lt(paper, axis=0).sum(axis=1))
    print(table.round(4).to_string())

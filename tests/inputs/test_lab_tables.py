"""Tables as biologists type them: each is read right, or refused."""

import io
import warnings

import pandas as pd
import pytest
from cargos import ROOT

from tugcore import InputError, read_measurements

FILES = ROOT / "tests/inputs/files"
PLUS, MINUS = "run_length_plus", "run_length_minus"
BOTH = {"WT": {PLUS: (0.9, 0.04)}, "KO": {PLUS: (0.61, 0.03)}}
ONE = {"WT": BOTH["WT"]}
IN_WORKBOOKS = {"WT": {PLUS: (0.9, 0.054), MINUS: (0.6123, 0.03)}}


def check(source, expected, warning="", **options):
    """`expected` is the result, or else a part of the refusal."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        if isinstance(expected, str):
            with pytest.raises(InputError, match=expected):
                read_measurements(source, **options)
            return
        found = read_measurements(source, **options)
    assert {name: set(of) for name, of in found.items()} == {
        n: set(of) for n, of in expected.items()
    }
    for name, quantities in expected.items():
        for quantity, pair in quantities.items():
            assert found[name][quantity] == pytest.approx(pair)
    messages = " ".join(str(each.message) for each in said)
    assert warning in messages if warning else not messages


@pytest.mark.parametrize(
    ("name", "expected", "warning"),
    [
        ("stars.csv", BOTH, ""),
        ("unit_col_wide.csv", {"WT": {PLUS: (0.9, None), MINUS: (0.61, None)}}, ""),
        ("unit_merged.csv", "row 3: is 610 in µm, or in nm", ""),
        ("unit_in_format.xlsx", {"data": {PLUS: (0.9, None)}}, ""),
        ("fmt_pct0.xlsx", {"data": {PLUS: (0.84, 0.0504)}}, ""),
        ("sheet_per_condition.xlsx", BOTH, ""),
        ("hidden_old_sheet.xlsx", {"data": BOTH["WT"]}, "hidden"),
        ("strict.xlsx", {"control": {PLUS: (0.84, 0.05), MINUS: (0.62, 0.04)}}, ""),
        ("blank_formula.xlsx", {"data": {PLUS: (0.84, None)}}, ""),
        ("merged.xls", IN_WORKBOOKS, "hidden"),
        ("merged.ods", IN_WORKBOOKS, "hidden"),
        (
            "stacked_wide.csv",
            {"WT": {PLUS: (0.9, None)}, "KO": {PLUS: (0.61, None), MINUS: (0.5, None)}},
            "",
        ),
        ("open_quote.csv", "row 2: a quote is left open", ""),
        ("merged_mean_sem.csv", "column C, row 1: this column has no heading", ""),
        ("two_factor.csv", {"WT DMSO": {PLUS: (0.9, None)}, "WT drug": {MINUS: (0.61, None)}}, ""),
        (
            "cond_reference.csv",
            {"Reference": {PLUS: (0.9, None)}, "Mutant": {PLUS: (0.61, None)}},
            "",
        ),
        (
            "wide_direction_net.csv",
            {"WT": {"net_velocity": (-0.12, 0.01)}, "KO": {"net_velocity": (0.08, 0.01)}},
            "",
        ),
        ("pct_pause_time.csv", {"WT": {PLUS: (1.2, 0.1), "paused_fraction": (0.42, 0.03)}}, ""),
        (
            "p_col.csv",
            {
                "WT": BOTH["WT"] | {"pause_time": (0.6, 0.02)},
                "KO": BOTH["KO"] | {"pause_time": (0.7, 0.03)},
            },
            "'p value'",
        ),
        ("prism_stats.csv", {"data": {PLUS: (0.9, 0.04), MINUS: (0.61, 0.03)}}, "not used"),
        ("sd_n.csv", {"WT": {PLUS: (0.9, 0.04), MINUS: (0.7, 0.65 / 380**0.5)}}, ""),
        ("mean_velocity.csv", {"WT": {"mean_velocity": (0.45, 0.02), PLUS: (1.2, 0.1)}}, "signed"),
        ("antero_direction.csv", {"WT": {PLUS: (1.9, 0.1), MINUS: (1.4, 0.1)}}, ""),
        ("dir_dash_for_none.csv", {"data": {PLUS: (0.9, None), "pause_time": (0.7, None)}}, ""),
        (
            "blank_corner.csv",
            {"WT": BOTH["WT"] | {MINUS: (0.7, 0.04)}, "KO": BOTH["KO"] | {MINUS: (0.51, 0.03)}},
            "",
        ),
        ("n_in_cell.csv", ONE, ""),
        ("cyr.csv", {"контроль": {PLUS: (0.84, None)}}, "Windows-1251"),
    ],
)
def test_files(name, expected, warning):
    check(FILES / name, expected, warning)


Q = "Run length plus (nm)"
THREE = (0.9, 0.01 / 3**0.5)


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        (f"Parameter,WT,KO|{Q},900 ± 40ᵃ,610 ± 30²|* p < 0.05", BOTH, "row 3"),
        (f"Quantity,WT (n = 400)|{Q},900 ± 800|Values are mean ± SD", ONE, ""),
        (f"Quantity,WT (mean ± SD)|{Q},900 ± 800 (n=400)", ONE, ""),
        (f"Quantity,WT,SD|{Q},900,40", ONE, "SD without n"),
        (f"Quantity,WT|{Q},900 ± 40|Errors are 95% CI", "SD or SEM", ""),
        (f",WT,,,KO,,|,Mean,SEM,N,Mean,SEM,N|{Q},900,40,9,610,30,8", BOTH, "D3"),
        (f"Quantity,WT mean,WT SEM,KO mean,KO SEM|{Q},900,40,610,30", BOTH, ""),
        (f"Quantity,WT,KO,SEM|{Q},900,610,30", "whose numbers", ""),
        (f",WT,,|{Q},890,900,910", {"WT": {PLUS: THREE}}, "replicates"),
        (f",WT,,|{Q},900,40,212", "no heading of its own", ""),
        (f"Genotype,Quantity,Rep 1,Rep 2|WT,{Q},860,940", ONE, ""),
        (f"Run,Genotype,{Q}|1,WT,860|2,WT,940|Mean,,900", ONE, "C4"),
        (f"{Q}|890|900|910", {"data": {PLUS: THREE}}, "as samples"),
        (f"n,SD,Mean,Quantity,Genotype|400,800,900,{Q},WT", ONE, ""),
        (f"WT,|900 ± 40,{Q}", ONE, ""),
        (f",WT|Flux,5 ± 1|{Q},900", "row 2: unknown quantity 'Flux'", ""),
        (f"Genotype,Buffer,{Q}|WT,a,890|WT,a,900|WT,b,910", "given twice", ""),
        (
            "Direction,Length (µm),Duration (s)|"
            "anterograde,1,2|anterograde,3,4|pause,0,1|pause,0,3|pause,0,2",
            {"data": {PLUS: (2, 1), "run_time_plus": (3, 1), "pause_time": (2, 3**-0.5)}},
            "B4",
        ),
        (
            ",Anterograde,Retrograde|Speed (nm/s),500,-400",
            {"data": {"run_velocity_plus": (0.5, None), "run_velocity_minus": (0.4, None)}},
            "",
        ),
        ("Quantity,WT|Plus-end directed,|Run length (nm),900 ± 40", ONE, ""),
        ("Genotype,Run length plus|,nm|WT,900 ± 40", ONE, ""),
        ("Quantity,WT (nm)|Run length plus,900 ± 40", ONE, ""),
        ("All lengths in nm|Quantity,WT|Run length plus,900", "or in nm as in row 1", ""),
        ("Quantity,WT|Run length plus,610", {"WT": {PLUS: (610, None)}}, "is its unit right"),
        (f"WT|Quantity,Value|{Q},900 ± 40|KO|Quantity,Value|{Q},610 ± 30", BOTH, ""),
        (f"Quantity,Value|WT,|{Q},900", "'WT' is no quantity", ""),
        (
            "Genotype,Reversals/min,Pauses per min|WT,6,3",
            {"WT": {"reversal_frequency": (0.1, None), "pause_frequency": (0.05, None)}},
            "",
        ),
        (
            "Quantity,WT|Time moving retrograde (%),30 ± 2",
            {"WT": {"moving_fraction_minus": (0.3, 0.02)}},
            "",
        ),
        ("Quantity,WT|Paused fraction,42", "at most 1", ""),
        ("Quantity,WT|Run length inward,1", "Set 'outward'", ""),
        ("Quantity,WT|Run length,1", "needs a direction", ""),
        ("Quantity,WT|Run length anterograd,1", "did you mean 'run_length_anterograde'", ""),
        ("Quantity,WT|Flux anterograde,1", "unknown quantity 'Flux anterograde'; use a name", ""),
        ("Quantity,WT|Median run length plus,1", "every value|unknown", ""),
        (f"Quantity,WT|{Q},900 (40)", "is unclear", ""),
        (f"Quantity,Value,Unit|{Q},900,µm", "both nm and μm", ""),
    ],
)
def test_layouts(tmp_path, text, expected, warning):
    (tmp_path / "table.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    check(tmp_path / "table.csv", expected, warning)


@pytest.mark.parametrize(("outward", "quantity"), [("plus", MINUS), ("minus", PLUS)])
def test_a_key_says_which_way_is_outward(outward, quantity):
    table = pd.DataFrame({"Inward run length": [1.234]})
    check(table, {"data": {quantity: (1.234, None)}}, outward=outward)


def test_data_frames():
    plain = pd.read_csv(FILES / "stars.csv")
    check(plain, BOTH)
    check(plain.set_index("Quantity").T, BOTH)
    check(pd.read_csv(io.StringIO(f",WT\n{Q},900 ± 40")), ONE)
    runs = pd.DataFrame({"genotype": ["WT", "WT", "KO", "KO"], Q: [860, 940, 580, 640]})
    check(runs.groupby("genotype").agg(["mean", "sem"]), BOTH)
    check(runs.assign(run=range(4)), BOTH)

import shutil
import subprocess

import pandas as pd
import pytest

from tugcore.tables.fits import misfit
from tugcore.tables.layout import Layout, with_error, write_table
from tugcore.tables.transport import net_effect

HOSTILE = r"=a|b <i> 50% $x_1^2$ \input{/etc} & #~"


@pytest.fixture
def written(tmp_path):
    paths = {suffix: tmp_path / f"table{suffix}" for suffix in (".csv", ".md", ".tex", ".html")}
    layout = Layout(
        HOSTILE,
        HOSTILE,
        [("g", "name"), ("g", "µm")],
        [[[HOSTILE, "1 → 2 †"], ["[x]", "–"]]],
        [HOSTILE],
    )
    write_table(
        paths.values(), pd.DataFrame({"name": [HOSTILE, "-0.5"], "value": [-1.0, None]}), layout
    )
    return paths


def test_users_text_stays_text(written):
    assert pd.read_csv(written[".csv"])["name"].tolist() == [f"'{HOSTILE}", "-0.5"]
    assert "<i>" not in written[".html"].read_text() + written[".md"].read_text()
    assert r"a\|b" in written[".md"].read_text()
    assert r"\input{" not in written[".tex"].read_text()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(written, tmp_path):
    document = (
        r"\documentclass{article} \usepackage{booktabs,graphicx} "
        r"\begin{document}\input{table}\end{document}"
    )
    (tmp_path / "main.tex").write_text(document)
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "main"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("value", "stderr", "text"),
    [
        (0.84072, 0.00031, "0.8407(4)"),
        (5.36603, 0.0004, "5.366(1)"),
        (0.93, 0.06, "0.93(6)"),
        (float("nan"), 0, "–"),
    ],
)
def test_errors_in_brackets(value, stderr, text):
    assert with_error(value, stderr) == text


def test_net_effect_goes_by_run_length_and_then_by_velocity():
    names = [
        "run_length_plus",
        "long_run_velocity_plus",
        "run_length_minus",
        "long_run_velocity_minus",
    ]

    def effect(*values):
        return net_effect(pd.Series(values, names), pd.Series(1.0, names), 0.1)

    assert effect(0.8, 1.5, 1.05, 1.2) == "impaired/enhanced"
    assert effect(1.05, 0.95, float("nan"), 1) == "unchanged/missing"


@pytest.mark.parametrize(("model", "flagged"), [(1.2, False), (1.3, True), (float("nan"), False)])
def test_a_fit_is_flagged_past_the_99_percent_point_of_chi_square(model, flagged):
    # With one degree of freedom that is 2.58 standard errors.
    compared = pd.DataFrame({"measured": 1.0, "error": 0.1, "model": [1.0, model], "stderr": 0.0})
    assert bool(misfit(compared, {"bounds": {"drag": (0, 1)}})) == flagged

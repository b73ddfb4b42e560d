import shutil
import subprocess

import pandas as pd
import pytest

from tugcore.render.tables import Display, with_error, write_table

HOSTILE = r"=a|b <i> 50% $x_1^2$ \input{/etc} & #~"
GREEK = "".join(map(chr, [*range(0x391, 0x3A2), *range(0x3A3, 0x3CF)]))


@pytest.fixture
def written(tmp_path):
    paths = {suffix: tmp_path / f"table{suffix}" for suffix in (".csv", ".md", ".tex", ".html")}
    layout = Display(
        title=HOSTILE,
        caption=HOSTILE,
        header=[("g", "name"), ("g", "µm")],
        blocks=[[[HOSTILE, "1 → 2 †"], ["[x]", "–"], [GREEK, "µ μ контроль ą é ð 温 ﬁ"]]],
        notes=[HOSTILE],
        warnings=[HOSTILE],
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
        (0.84072, 0.00031, "0.8407(3)"),
        (5.36603, 0.0004, "5.366(1)"),
        (0.93, 0.06, "0.93(6)"),
        (float("nan"), 0, "–"),
    ],
)
def test_errors_in_brackets(value, stderr, text):
    assert with_error(value, stderr) == text

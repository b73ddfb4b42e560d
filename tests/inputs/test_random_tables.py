"""Known measurements in random layouts, units and decorations are read right or refused."""

import csv
import random
import warnings

import openpyxl
import pytest

from tugcore import InputError, read_measurements

# Each quantity's names, its usual size, and its units with their factors.
KNOWN = {
    "run_length_plus": (
        ["Run length (+)", "Anterograde run length", "run_length_plus"],
        1,
        {"µm": 1, "nm": 1e3},
    ),
    "run_length_minus": (
        ["Retrograde run length", "Run length, minus-end"],
        1,
        {"um": 1, "nm": 1e3},
    ),
    "run_velocity_plus": (
        ["Anterograde speed", "Velocity plus"],
        0.5,
        {"µm/s": 1, "nm s⁻¹": 1e3, "µm/min": 60},
    ),
    "pause_time": (["Pause duration", "PauseTime"], 1, {"s": 1, "ms": 1e3}),
    "paused_fraction": (["Time paused", "Paused fraction"], 0.4, {"%": 100}),
    "reversal_frequency": (["Reversal frequency", "Reversals"], 0.1, {"1/s": 1, "per min": 60}),
}


def random_table(draw):
    conditions = draw.sample(["WT", "Klc-/-", "Reference", "drug 5 µM", "+/+"], draw.randint(1, 3))
    quantities = draw.sample(list(KNOWN), draw.randint(1, 4))
    truth = {
        c: {
            q: (v := KNOWN[q][1] * draw.randint(50, 200) / 100, v / draw.choice([10, 20]))
            for q in quantities
        }
        for c in conditions
    }
    style, unit_place = draw.choice(["±", "sem", "sd", "samples"]), draw.choice(["label", "cell"])
    units = {q: draw.choice(list(KNOWN[q][2].items())) for q in quantities}
    shape = draw.choice(["{} ({})", "{} [{}]", "{}, {}"]) if unit_place == "label" else "{}"
    names = {q: shape.format(draw.choice(KNOWN[q][0]), units[q][0]) for q in quantities}
    statistics = {
        "±": ["Mean"],
        "sem": ["Mean", "SEM"],
        "sd": ["Mean", "SD", "n"],
        "samples": ["Rep 1", "Rep 2"],
    }[style]
    comma = draw.random() < 0.3

    def cells(condition, quantity):
        unit, factor = units[quantity]
        value, error = truth[condition][quantity]

        def text(number, with_unit=True):
            digits = f"{number * factor:.10g}".replace(".", "," if comma else ".")
            return digits + f" {unit}" * (with_unit and unit_place == "cell")

        mark = draw.choice(["", "", "*", "**", " †", "ᵃ", " (n = 25)"])
        return {
            "±": [f"{text(value, False)} ± {text(error)}{mark}"],
            "sem": [text(value) + mark, text(error)],
            "sd": [text(value) + mark, text(5 * error), "25"],
            "samples": [text(value - error), text(value + error)],
        }[style]

    layout = draw.choice(["long", "across", "down"])
    if layout == "long":
        rows = [["Genotype", "Quantity", *statistics]]
        rows += [[c, names[q], *cells(c, q)] for c in conditions for q in quantities]
    else:
        side, top = (conditions, quantities) if layout == "across" else (quantities, conditions)
        corner = draw.choice(["", "Genotype" if layout == "across" else "Parameter"])
        repeat = draw.random() < 0.5
        rows = [
            [
                corner,
                *(names.get(t, t) * (repeat or not k) for t in top for k in range(len(statistics))),
            ]
        ]
        rows += [["", *statistics * len(top)]] * (style != "±")
        for s in side:
            pairs = [(s, t) if layout == "across" else (t, s) for t in top]
            rows.append([names.get(s, s), *(cell for pair in pairs for cell in cells(*pair))])
    if draw.random() < 0.3:
        heading, value = draw.choice([("p value", "0.0312"), ("Notes", "ok"), ("Operator", "x")])
        rows = [[*rows[0], heading], *([*row, value * bool(row[0])] for row in rows[1:])]
    rows = draw.choice([[], [["Table 2. Transport"], []]]) + rows
    return truth, rows + draw.choice([[], [[], ["* p < 0.05 against control"]]]), comma


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_never_wrong_and_mostly_read(tmp_path, kind):
    draw, path, read, tries = (
        random.Random(1),
        tmp_path / f"table.{kind}",
        0,
        {"csv": 600, "xlsx": 60}[kind],
    )
    for _ in range(tries):
        truth, rows, comma = random_table(draw)
        if kind == "csv":
            with path.open("w", encoding=draw.choice(["utf-8", "utf-16"]), newline="") as file:
                csv.writer(file, delimiter=draw.choice(";\t" + "," * (not comma))).writerows(rows)
        else:
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append(row)
            book.save(path)
        try:
            with warnings.catch_warnings(action="ignore"):
                found = read_measurements(path)
        except InputError as error:
            assert str(error).startswith(str(path))
            continue
        read += 1
        assert [name.replace("μ", "µ") for name in found] == list(truth), rows
        for ours, theirs in zip(found.values(), truth.values(), strict=True):
            assert ours == {q: pytest.approx(pair) for q, pair in theirs.items()}, rows
    assert read > 0.9 * tries

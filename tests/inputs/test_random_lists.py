"""Lists of runs, with random titles, footers and extra columns, are averaged right or refused."""

import csv
import random
import warnings
from statistics import fmean, stdev

import pytest

from tugcore import InputError, read_measurements

QUANTITIES = {
    "run_length_plus": ("Anterograde run length", {"µm": 1, "nm": 1e3}),
    "run_velocity_minus": ("Retrograde velocity", {"µm/s": 1, "nm/s": 1e3}),
}
STATISTICS = {
    "Mean": fmean,
    "Average": fmean,
    "Total": sum,
    "SD": stdev,
    "SEM": lambda values: stdev(values) / len(values) ** 0.5,
}
TITLES = [[], [], [["Figure 3. Lysosomes in axons"], []], [["# measured in March"]]]
EXTRAS = {"Date": lambda k: "2024-03-01", "Intensity": lambda k: f"{101 + 7 * k}.5"}
EXTRAS |= {"Comment": lambda k: "dim" * (k % 3 == 0)}


def random_list(draw):
    quantity = draw.choice(list(QUANTITIES))
    name, units = QUANTITIES[quantity]
    unit, factor = draw.choice(list(units.items()))
    samples = {
        condition: [draw.randint(300, 2500) / 1000 for _ in range(draw.randint(5, 12))]
        for condition in draw.sample(["WT", "KO", "rescue"], draw.randint(2, 3))
    }
    labels = draw.choice([[], ["Mean"], ["Total"], ["Average", "SD"], ["Mean", "SEM"]])
    heading = f"{name} ({unit})"

    def text(value):
        return f"{value * factor:.6g}"

    layout = draw.choice(["columns", "bare columns", "rows"])
    if layout == "rows":
        extras = draw.sample(list(EXTRAS), draw.randint(0, 2))
        rows = [[draw.choice(["Genotype", "Condition", "Treatment"]), "Run", heading, *extras]]
        for condition, values in samples.items():
            for k, value in enumerate(values, start=1):
                rows.append([condition, k, text(value), *(EXTRAS[e](len(rows)) for e in extras)])
            rows += [[condition, label, text(STATISTICS[label](values))] for label in labels]
    else:
        rows = [["Run", *samples]]
        for k in range(max(map(len, samples.values()))):
            rows.append([k + 1, *(text(own[k]) if own[k:] else "" for own in samples.values())])
        rows += [[]] * draw.randint(0, 1)
        for label in labels:
            rows.append([label, *(text(STATISTICS[label](own)) for own in samples.values())])
        rows = [[heading], *(row[layout == "bare columns" :] for row in rows)]
    return quantity, samples, draw.choice(TITLES) + rows


def test_never_wrong_and_nine_in_ten_read(tmp_path):
    draw = random.Random(1)
    path = tmp_path / "runs.csv"
    refusals = []
    tries = 600
    for _ in range(tries):
        quantity, samples, rows = random_list(draw)
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=draw.choice(",;\t")).writerows(rows)
        try:
            with warnings.catch_warnings(action="ignore"):
                found = read_measurements(path)
        except InputError as error:
            refusals.append(str(error))
            continue
        right = {
            name: {quantity: pytest.approx((fmean(own), STATISTICS["SEM"](own)))}
            for name, own in samples.items()
        }
        assert found == right, rows
    assert len(refusals) < 0.1 * tries, refusals

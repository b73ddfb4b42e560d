"""From a Sobol sample's table to its indices, and what to say of them."""

import numpy as np
import pandas as pd

from tugcore.plotting.frames import in_words
from tugcore.render.tables import MISSING, Display
from tugcore.targets.sweeps.parts import DISTRIBUTIONS, parts_of
from tugcore.targets.sweeps.sensitivity import (
    ABOVE_ZERO,
    CONFIDENCE,
    DOMINATING,
    INDICES,
    NEGLIGIBLE,
    NOT_GIVEN,
    SAMPLES_FOR_ZERO,
    UNSURE,
    Output,
    indices_of,
)
from tugcore.targets.sweeps.settings import SweepSettings
from tugcore.wording import listed, percent

_MOST_NAMED = 3
_WORTH_SAYING = 0.005  # of the variance


def sensitivity(spec: SweepSettings, points: pd.DataFrame) -> pd.DataFrame:
    """A row for each quantity and parameter, from the highest total index down."""
    axes = [axis["name"] for axis in spec["axes"]]
    tables = []
    for quantity in spec["quantities"]:
        output = _output(spec, points, quantity)
        table = indices_of(output, axes).assign(scale="linear")
        is_dominated = table.at[0, "extremes_share"] > DOMINATING
        is_positive = output.values.shape[1] == 1 and not (output.values <= 0).any()
        if quantity in spec["logarithmic"] or (is_dominated and is_positive):
            table = indices_of(_in_logarithms(output), axes).assign(scale="log")
        table.insert(1, "quantity", quantity)
        tables.append(table.sort_values("total", ascending=False, kind="stable"))
    return pd.concat(tables, ignore_index=True)


def display(name: str, spec: SweepSettings, points: pd.DataFrame, table: pd.DataFrame) -> Display:
    blocks = []
    rankings = []
    warnings = []
    for quantity, own in table.groupby("quantity", sort=False):
        words = in_words(quantity, with_unit=False)
        output = _output(spec, points, quantity)
        if own["scale"].iloc[0] == "log":
            words, output = f"logarithm of the {words}", _in_logarithms(output)
        blocks.append(
            [
                [words, in_words(row["parameter"], with_unit=False), *_cells(row)]
                for _, row in own.iterrows()
            ]
        )
        rankings += _ranked(words, own)
        is_missing = ~np.isfinite(output.values).all(axis=1)
        warnings += _about_missing(words, own, points[own["parameter"]], is_missing)
        if own["extremes_share"].iloc[0] > DOMINATING:
            warnings.append(
                f"1 % of the points hold {percent(own['extremes_share'].iloc[0])} of the variance "
                f"of the {words}, so its indices mean little; narrow the ranges"
            )
    unsure = sum((table[f"{index}_status"] == UNSURE).sum() for index in INDICES)
    if unsure:
        warnings.append(
            f"{unsure} indices may or may not be zero; raise samples to "
            f"{max(2 * spec['samples'], SAMPLES_FOR_ZERO)}, which computes only the new points"
        )
    return Display(
        title=f"Sweep {name}: what matters",
        caption="The share of each quantity's variance that a parameter accounts for alone (first "
        f"order), and with all its interactions (total), with {CONFIDENCE * 100:g} % intervals. "
        f"No true index is negative. One is 'about zero' if its interval ends below {NEGLIGIBLE}, "
        f"with {SAMPLES_FOR_ZERO} samples or more.",
        header=[
            ("", "quantity"),
            ("", "parameter"),
            *((in_words(index), each) for index in INDICES for each in ("index", "interval", "is")),
        ],
        blocks=blocks,
        highlights=rankings[:1],
        details=rankings[1:],
        warnings=warnings,
    )


def _output(spec: SweepSettings, points: pd.DataFrame, quantity: str) -> Output:
    if quantity in DISTRIBUTIONS:
        columns = next(part.columns for part in parts_of(spec) if part.kind == quantity)
        return Output(points[list(columns)].to_numpy(float))
    column = points[quantity]
    if quantity == "motility" and column.notna().any():
        return Output(pd.get_dummies(column, dtype=float).mask(column.isna(), axis=0).to_numpy())
    stderr = np.asarray(points.get(f"{quantity}_stderr", 0.0), float)
    return Output(column.to_numpy(float)[:, None], stderr)


def _in_logarithms(output: Output) -> Output:
    values = np.where(output.values > 0, output.values, np.nan)
    return Output(np.log(values), output.stderr / values[:, 0])


def _cells(row: pd.Series) -> list[str]:
    cells = []
    for index in INDICES:
        value, low, high = (f"{row[index + end]:z.3f}" for end in ("", "_low", "_high"))
        status = row[f"{index}_status"]
        cells += [MISSING] * 2 if status == NOT_GIVEN else [value, f"{low} to {high}"]
        cells.append(status)
    return cells


def _in_a_sentence(parameter: str) -> str:
    words = in_words(parameter, with_unit=False)
    return f"number of {words.removeprefix('number of ')}" if parameter.startswith("n_") else words


def _ranked(words: str, own: pd.DataFrame) -> list[str]:
    if own["total"].isna().all() or own["extremes_share"].iloc[0] > DOMINATING:
        return []
    clear = own[own["total_status"] == ABOVE_ZERO].head(_MOST_NAMED)
    named = [f"{_in_a_sentence(row.parameter)} ({row.total:.2f})" for row in clear.itertuples()]
    said = f"No parameter is seen to change the {words}."
    if named:
        said = f"The {words} depends most on the {listed(named)}."
    noise = own["noise_share"].iloc[0]
    if noise > 0:
        share = percent(min(noise, 1)) if noise > _WORTH_SAYING else "under 1 %"
        said += (
            f" Of its variance, {share} is only the simulations' noise, which adds to each total."
        )
    return [said]


def _about_missing(
    words: str, own: pd.DataFrame, coordinates: pd.DataFrame, is_missing: np.ndarray
) -> list[str]:
    if not is_missing.any():
        return []
    count = f"{is_missing.sum()} of {len(is_missing)} points have no {words}"
    if own["total"].notna().any():
        return [f"{count}, and count as its mean; the sweep's column 'reason' says why"]
    shift = coordinates.rank(pct=True)[is_missing].mean() - 0.5
    culprit = shift.abs().idxmax()
    where = f", mostly where {culprit} is {'high' if shift[culprit] > 0 else 'low'}"
    return [
        f"{count}{'' if is_missing.all() else where}, so it has no indices; see the sweep's column "
        "'reason', and narrow the ranges"
    ]

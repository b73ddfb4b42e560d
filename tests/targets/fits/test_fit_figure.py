"""The figure of a fit, from its real tasks."""

import re

import pytest
from cargos import DEFAULTS, kinesins
from matplotlib.text import Text

from tugcore import film
from tugcore.cache.store import Store
from tugcore.config.layers import Layers
from tugcore.pipeline.tasks.common import as_frames
from tugcore.plotting.fit import fit_panels
from tugcore.plotting.style import CYCLE
from tugcore.plotting.superplots import superplot_panels
from tugcore.plotting.tracks import track_panels
from tugcore.targets.fits import tabulate
from tugcore.targets.plans import Plans


def drawn(tmp_path, config):
    fit = Plans(Layers(DEFAULTS, overrides=config)).fits["mine"]
    result = as_frames(Store(tmp_path).get(fit.result))
    table = tabulate.parameters(fit.description, result, rough=False)
    return table, fit_panels("mine", result).figure()


def test_conditions_whose_frame_rates_differ_a_little_are_all_drawn(tmp_path):
    files = {}
    for name, rate in (("control", 10), ("treated", 10.003)):
        tracks = film(kinesins(1, 1), tracks=25, frames=150, frame_rate=rate, seed=1)
        files[name] = str(tmp_path / f"{name}.csv")
        tracks.rename(columns={"x": "x (µm)"}).to_csv(files[name], index=False)
    cargo = {"base": "fig3b", "n_plus": 1, "n_minus": 1}
    fit = {"tracks": "mine", "cargo": cargo, "shared": "plus.binding_rate", "starts": 1}
    _, figure = drawn(tmp_path, {"tracks": {"mine": {"files": files}}, "fits": {"mine": fit}})
    rows = [part.axes for part in figure.subfigs[:2]]
    assert [row[0].get_ylabel().split()[0] for row in rows] == ["control", "treated"]
    assert [[len(axes.lines) for axes in row] for row in rows] == [[3] * 4] * 2
    assert not {line.get_color() for line in rows[0][0].lines} & set(CYCLE)  # those are conditions
    assert figure.get_suptitle() == "mine"


def test_a_single_fit_shows_that_it_is_poor_and_the_half_of_a_pair_that_is_fixed(tmp_path):
    table = "quantity,value\nmean_velocity,0 ± 0.01\nmean_bound_plus,0.01\n"
    (tmp_path / "table.csv").write_text(table, encoding="utf-8")
    fit = {
        "data": str(tmp_path / "table.csv"),
        "cargo": "fig3b",
        "free": "both.binding_rate",
        "changes": {"data": {"plus": {"binding_rate": 4}}},
    }
    table, figure = drawn(tmp_path, {"fits": {"mine": fit}})
    rates = table[table["parameter"].str.endswith(".binding_rate")].set_index("parameter")
    assert list(rates.index) == ["both.binding_rate", "plus.binding_rate"]
    assert list(rates.loc["plus.binding_rate", ["value", "status"]]) == [pytest.approx(4), "fixed"]
    assert [text.get_text() for text in figure.texts] == ["mine", "poor fit"]
    assert "mean velocity: 0 µm/s" in [text.get_text() for text in figure.findobj(Text)]


def test_with_unknown_polarity_no_figure_says_plus_or_minus(tmp_path):
    files = {name: str(tmp_path / f"{name}.csv") for name in ("control", "treated")}
    for seed, (name, speed) in enumerate(zip(files, (1, 0.5), strict=True)):
        cargo = kinesins(1, 1).changed({"plus.forward_velocity": speed})
        tracks = film(cargo, tracks=30, frames=150, frame_rate=10, seed=seed)
        tracks.rename(columns={"x": "x (µm)"}).to_csv(files[name], index=False)
    cargo = {"base": "fig3b", "n_plus": 1, "n_minus": 1}
    fit = {"tracks": "mine", "cargo": cargo, "shared": [], "which_changed": "plus.forward_velocity"}
    config = {"tracks": {"mine": {"files": files, "plus_end": "unknown"}}, "fits": {"mine": fit}}
    plan = Plans(Layers(DEFAULTS, overrides=config)).tracks["mine"]
    store = Store(tmp_path)
    measured = {name: as_frames(store.get(task)) for name, task in plan.measured.items()}
    figures = [
        drawn(tmp_path, config)[1],
        track_panels("mine", measured).figure(),
        superplot_panels(
            "mine", measured, as_frames(store.get(plan.compared)), confidence=0.95
        ).figure(),
    ]
    texts = " ".join(text.get_text() for figure in figures for text in figure.findobj(Text))
    assert "team A forward velocity" in texts
    assert not re.findall(r"plus|minus", texts)

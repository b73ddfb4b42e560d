"""Makes example_cells/, beside this file: python config/examples/film_cells.py"""

from pathlib import Path

import numpy as np
import pandas as pd

from tugcore import Cargo, film
from tugcore.config.layers import Layers
from tugcore.targets.plans import Plans

HERE = Path(__file__).parent
CELLS = 6
TRACKS = 15  # in a cell
FRAMES = 200
FRAME_RATE = 10
NOISE = 0.02  # µm
TREATMENT = 2.5  # the factor on the minus motor's unbinding rate
# How much cells differ, as standard deviations of logarithms.
SPEED_SCATTER = 0.1
RATE_SCATTER = 0.15
FIELD = (30, 12)  # µm
STEEPEST = 0.5  # radians between a microtubule and +x


def cargo_of_a_cell(typical: Cargo, random: np.random.Generator) -> Cargo:
    speed = random.lognormal(sigma=SPEED_SCATTER)
    changes = {}
    for team, motor in (("plus", typical.plus), ("minus", typical.minus)):
        rate = random.lognormal(sigma=RATE_SCATTER)
        changes[f"{team}.forward_velocity"] = speed * motor.forward_velocity
        changes[f"{team}.unbinding_rate"] = rate * motor.unbinding_rate
    return typical.changed(changes)


def filmed_cell(cargo: Cargo, random: np.random.Generator) -> pd.DataFrame:
    """Each track lies on a straight microtubule of its own."""
    seed = int(random.integers(2**32))
    points = film(cargo, TRACKS, FRAMES, FRAME_RATE, noise=0, exposure=1 / FRAME_RATE, seed=seed)
    track = points["track"].to_numpy()
    starts = random.uniform(0, FIELD, (TRACKS, 2))
    angles = random.uniform(-STEEPEST, STEEPEST, TRACKS)
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    places = starts[track] + points[["x"]].to_numpy() * ways[track]
    x, y = random.normal(places, NOISE).round(3).T
    return pd.DataFrame({"track": track + 1, "time (s)": points["time"], "x (µm)": x, "y (µm)": y})


def main() -> None:
    control = Plans(Layers(HERE.parent / "config.yaml")).project.cargo("wt2").changed({"n_both": 3})
    treated = control.changed({"minus.unbinding_rate": TREATMENT * control.minus.unbinding_rate})
    random = np.random.default_rng(1)
    for condition, typical in (("control", control), ("treated", treated)):
        folder = HERE / "example_cells" / condition
        folder.mkdir(parents=True, exist_ok=True)
        for cell in range(1, CELLS + 1):
            table = filmed_cell(cargo_of_a_cell(typical, random), random)
            text = "# SYNTHETIC: made by tugcore's simulator.\n" + table.to_csv(index=False)
            (folder / f"cell{cell}.csv").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()

"""Makes example_movies/, beside this file: python config/examples/film_movies.py"""

from pathlib import Path

import numpy as np

from tugcore import film
from tugcore.config.layers import Layers
from tugcore.targets.plans import Plans

HERE = Path(__file__).parent
MOTORS = {"one": 1, "two": 2}
MOVIES = 5
MOVIE = {"tracks": 100, "frames": 600, "frame_rate": 10, "noise": 0.02, "exposure": 0.1}
FEWEST_POINTS = 4  # as a tracker keeps
FIELD = 60  # µm

kinesins = Plans(Layers(HERE.parent / "config.yaml")).project.cargo("fig3b")
for number, (name, motors) in enumerate(MOTORS.items()):
    scaffold = kinesins.changed({"n_plus": motors, "n_minus": 0, "plus.forward_velocity": 0.8})
    folder = HERE / "example_movies" / name
    folder.mkdir(parents=True, exist_ok=True)
    for seed in range(number * MOVIES + 1, (number + 1) * MOVIES + 1):
        points = film(scaffold, seed=seed, ends="detachment", bleaching_rate=0.05, **MOVIE)
        points = points[points.groupby("track")["x"].transform("size") >= FEWEST_POINTS]
        landing_places = np.random.default_rng(seed).uniform(0, FIELD, MOVIE["tracks"])
        points["x"] += landing_places[points["track"]]
        table = points.drop(columns="frame").rename(columns={"time": "time (s)", "x": "x (µm)"})
        text = "# SYNTHETIC: made by tugcore's simulator.\n" + table.round(3).to_csv(index=False)
        (folder / f"movie{seed:02}.csv").write_text(text, encoding="utf-8")

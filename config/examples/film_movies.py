"""Makes example_movies/, beside this file: python config/examples/film_movies.py"""

from pathlib import Path

import numpy as np

from tugcore import film
from tugcore.config.layers import Layers
from tugcore.targets.plans import Plans

HERE = Path(__file__).parent
MOVIES = 5
MOVIE = {"tracks": 100, "frames": 600, "frame_rate": 10, "noise": 0.02, "exposure": 0.1}
FEWEST_POINTS = 4  # as a tracker keeps
FIELD = 60  # µm

kinesins = Plans(Layers(HERE.parent / "config.yaml")).project.cargo("fig3b")
scaffold = kinesins.changed({"n_plus": 2, "n_minus": 0, "plus.forward_velocity": 0.8})
(HERE / "example_movies").mkdir(exist_ok=True)
for movie in range(1, MOVIES + 1):
    points = film(scaffold, seed=movie, ends="detachment", bleaching_rate=0.05, **MOVIE)
    points = points[points.groupby("track")["x"].transform("size") >= FEWEST_POINTS]
    landing_places = np.random.default_rng(movie).uniform(0, FIELD, MOVIE["tracks"])
    points["x"] += landing_places[points["track"]]
    table = points.drop(columns="frame").rename(columns={"time": "time (s)", "x": "x (µm)"})
    text = "# SYNTHETIC: made by tugcore's simulator.\n" + table.round(3).to_csv(index=False)
    (HERE / f"example_movies/movie{movie}.csv").write_text(text, encoding="utf-8")

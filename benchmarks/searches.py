"""Every search on every kind of problem, and every way to intervals on the paper's fits.

Each end is judged on a fresh, long simulation. Real tracks may stand in for those that are filmed
like lysosomes: TRACKS=folder, with a folder of files for each condition.
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Container, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from ensembles import BOTH, GENERIC, LIKE_KINESIN, MEASURED, MINUS
from fits_beside_release import write_lysosomes
from measure import ROOT, WT2, spread
from pipeline import RELEASE, unpack_release
from springs import EXPOSURE, OF_TRACES, OF_TRACKS, far_from, filmed, on_springs
from traces import TRAP, recorded

from tugcore import Cargo, read_tracks
from tugcore.fitting.design import Asked
from tugcore.fitting.effort import STAGES, Effort, EnsembleEffort
from tugcore.fitting.emulating import emulated_search, finished, searched_from
from tugcore.fitting.ensembles.population import sampled
from tugcore.fitting.ensembles.posterior import Normal, Posterior
from tugcore.fitting.intervals.confirmation import Confirmation
from tugcore.fitting.intervals.emulated import emulated_region
from tugcore.fitting.intervals.exact import SimulationBudget
from tugcore.fitting.intervals.explorer import CAUTIOUS, Explorer
from tugcore.fitting.intervals.profile import Direction
from tugcore.fitting.kinds.data import Data, Prediction
from tugcore.fitting.kinds.measurements import checked_measurements
from tugcore.fitting.kinds.traces.checked import checked_traces
from tugcore.fitting.kinds.tracks.checked import checked_tracks
from tugcore.fitting.kinds.tracks.terms import TrackOptions
from tugcore.fitting.minimisers.response_surface import ResponseSurface
from tugcore.fitting.minimisers.search import search_once
from tugcore.fitting.minimisers.stochastic import StochasticSearch
from tugcore.fitting.minimisers.surface_descent import surface_minimum
from tugcore.fitting.models.model import checked_design
from tugcore.fitting.models.motors import motors_of
from tugcore.fitting.residuals.condition import ConditionResiduals
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.study import Study

SEEDS = range(3)
EFFORT = Effort(starts=1, spread=2)
EVENTS_OF_DATA = 3e6  # so that the usual stages simulate from a tenth to four times the data
JUDGING_EVENTS = 1e8
THRESHOLD = 3.84
FIT_LYSOSOMES = """
import pathlib, sys, time, tugcore
folders = sorted(pathlib.Path(sys.argv[1]).iterdir())
tracks = {each.name: tugcore.read_tracks(str(each / "*.csv")) for each in folders}
def fitted(seed, numbers):
    return tugcore.fit_conditions(
        tracks, tugcore.Cargo("droplet_kinesin", "dynein", 3, 3), shared=["binding_rate"],
        seed=seed, which_changed=["unbinding_rate", "forward_velocity"], scan={"n_both": numbers},
        speed_spread=True, diffusion=True, immobile=True, plus_end="unknown",
    )
if sys.argv[2] == "compile":
    fitted(0, [1])
else:
    began = time.process_time()
    print(fitted(int(sys.argv[2]), [2, 3, 5]).chi_square, time.process_time() - began)
"""


class Direct(ConditionResiduals):
    """Tracks or traces that are simulated at each point, as the noisy searches need."""

    def predicted_at_each(
        self, points: Sequence[np.ndarray], events: float, seeds: Sequence[int]
    ) -> list[Prediction]:
        length = events / EVENTS_OF_DATA
        records = [
            self.record_at(point, length, seed) for point, seed in zip(points, seeds, strict=True)
        ]
        found = map(self.predicted_from, records, points)
        return [each._replace(stderr=length**-0.5) for each in found]

    def noise_of(self, prediction: Prediction) -> np.ndarray:
        return np.full(len(self.data.observed), prediction.stderr)


def study_of(data: Data, start: Cargo, free: list[str], seed: int) -> Study:
    model = motors_of(start)
    demands = {"": data.demands}
    design = checked_design(
        model, demands, Asked(free), by_condition=False, effort=EFFORT, seed=seed
    )
    return Study(design, model, {"": data})


def of_the_paper(condition: str, start: Cargo, free: list[str]) -> Callable[[int], Study]:
    data = checked_measurements(MEASURED[condition], camera=None, default_error=0.05)
    return lambda seed: study_of(data, start, free, seed)


def of_tracks(seed: int) -> Study:
    truth = on_springs(seed)
    data = checked_tracks(filmed(truth, seed), TrackOptions("+x", EXPOSURE, []))
    return study_of(data, far_from(truth, OF_TRACKS, seed), OF_TRACKS, seed)


def of_traces(seed: int) -> Study:
    truth = on_springs(seed)
    data = checked_traces(recorded(truth, seed), TRAP)
    return study_of(data, far_from(truth, OF_TRACES, seed), OF_TRACES, seed)


PAPERS = {
    "Wt II": of_the_paper("wt2", GENERIC, BOTH),
    "Dhc8-1/+": of_the_paper("dhc8-1", WT2, MINUS),
}
# With the number of seeds for each.
PROBLEMS = {name: (made, 8) for name, made in PAPERS.items()} | {
    "the double mutant": (of_the_paper("dhc8-1_dhc6-10", WT2, MINUS), 4),
    "Wt II from kinesins": (of_the_paper("wt2", LIKE_KINESIN, BOTH), 4),
    "tracks on springs": (of_tracks, 3),
    "traces on springs": (of_traces, 3),
}


def noisy(study: Study) -> Objective:
    objective = study.objective({})
    if not objective.needs_emulators:
        return objective
    function = objective.parts[0].function
    return Objective.alone(Direct(function.data, function.model))


def by_descent(study: Study) -> np.ndarray:
    search = StochasticSearch(noisy(study), EFFORT.method, study.design.seed)
    point = search.explore(search.starting_points(STAGES[0], EFFORT.spread), STAGES[0])
    return search.polish(search.approach(point, STAGES), STAGES)


def by_surface(study: Study) -> np.ndarray:
    objective = noisy(study)
    return surface_minimum(objective, objective.start, STAGES, study.design.seed)


def by_both(study: Study) -> np.ndarray:
    return search_once(noisy(study), EFFORT, study.design.seed, start=0).point


def by_emulation(study: Study) -> np.ndarray:
    return finished(study, {}, emulated_search(study, {}, start=0))[1]


def population_on(objective: Objective, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Its members and their χ², from within a factor of three of the start."""
    start = Normal(objective.start, np.eye(len(objective.names)) / np.log(3) ** 2, objective.box)
    points, chi_squares, _ = sampled(Posterior(objective, 1), start, EnsembleEffort(), seed)
    return points, chi_squares


def by_population(study: Study) -> np.ndarray:
    points, chi_squares = population_on(noisy(study), study.design.seed)
    return points[chi_squares.argmin()]


SEARCHES = {
    "noisy descent": by_descent,
    "response surface": by_surface,
    "descent, then surface": by_both,
    "emulation": by_emulation,
    "a population's best": by_population,
}


def fresh_chi_square(study: Study, point: np.ndarray) -> float:
    objective = noisy(study)
    return objective.chi_square(objective.residuals(point, JUDGING_EVENTS, seed=12345))


def one_search(problem: str, search: str, seed: int) -> dict[str, float]:
    made, _ = PROBLEMS[problem]
    study = made(seed)
    began = time.process_time()
    point = SEARCHES[search](study)
    return {"seconds": time.process_time() - began, "χ²": fresh_chi_square(study, point)}


def one_set_of_intervals(problem: str, seed: int) -> dict[str, dict[str, float]]:
    """The widest intervals win, if their ends do not lie too high."""
    study = PAPERS[problem](seed)
    objective, best, budget = study.objective({}), by_both(study), SimulationBudget()
    directions = [Direction(sign, column) for column in range(len(best)) for sign in (-1, 1)]
    lowest = fresh_chi_square(study, best)
    rows = {}

    def judge(
        name: str, ends: dict[Direction, np.ndarray], seconds: float, rough: Container[Direction]
    ) -> None:
        too_high = [
            direction
            for direction, end in ends.items()
            if objective.chi_square(objective.residuals(end, JUDGING_EVENTS / 10, seed=1))
            > lowest + 2 * THRESHOLD
        ]
        rows[name] = {
            "seconds": seconds,
            "mean width": sum(each.of(end) for each, end in ends.items()) / len(best),
            "ends above twice the threshold": len(too_high),
            "those not called rough": sum(each not in rough for each in too_high),
            "ends called rough": sum(each in rough for each in ends),
        }

    began = time.process_time()
    explorer = Explorer(ResponseSurface(objective, best, budget.events, seed), best, THRESHOLD)
    explorer.explore(directions, rounds=2 * budget.steps)
    explorer.settle()
    exploring = time.process_time() - began
    judge("explorer", explorer.ends(directions, CAUTIOUS), exploring, rough=())

    began = time.process_time()
    confirmation = Confirmation(explorer, directions, seed)
    confirmation.run(budget.steps)
    confirming = time.process_time() - began
    ends = explorer.ends(directions, CAUTIOUS)
    rough = [each for each, end in ends.items() if not confirmation.holds(each, end)]
    judge("explorer, confirmed", ends, exploring + confirming, rough)

    began = time.process_time()
    emulated, point = finished(study, {}, searched_from(objective, [best], width=0.2, seed=seed))
    region = emulated_region(emulated.objective({}), point, directions, THRESHOLD, budget, seed)
    judge("emulation", region.ends, time.process_time() - began, region.unconfirmed)
    return rows


def fit_lysosomes(source: Path, folder: Path, seed: int | str) -> list[float]:
    """χ² and the processor seconds, as `tugcore init` sets the fit up, without any conclusion."""
    command = [sys.executable, "-W", "ignore", "-c", FIT_LYSOSOMES, str(folder), str(seed)]
    variables = os.environ | {"PYTHONPATH": str(source / "src")}
    said = subprocess.run(command, env=variables, check=True, capture_output=True, text=True)
    return [float(word) for word in said.stdout.split()]


def population_of_lysosomes(folder: Path, seed: int) -> list[float]:
    options = TrackOptions("unknown", 0, ["speed_spread", "diffusion", "immobile"])
    data = {
        each.name: checked_tracks(read_tracks(str(each / "*.csv")), options)
        for each in sorted(folder.iterdir())
    }
    model = motors_of(Cargo("droplet_kinesin", "dynein", 2, 2))
    asked = Asked(["unbinding_rate", "forward_velocity"], ["binding_rate"])
    demands = {name: each.demands for name, each in data.items()}
    design = checked_design(model, demands, asked, by_condition=True, effort=EFFORT, seed=seed)
    objective = Study(design, model, data).objective({})
    began = time.process_time()
    points, chi_squares = population_on(objective, seed)
    chi_square = objective.chi_square(objective.residuals(points[chi_squares.argmin()]))
    return [chi_square, time.process_time() - began]


def lysosomes(pool: ProcessPoolExecutor) -> None:
    with tempfile.TemporaryDirectory() as name:
        release = Path(name) / "source"
        unpack_release(release)
        folder = Path(os.environ.get("TRACKS") or Path(name) / "tracks")
        if "TRACKS" not in os.environ:
            write_lysosomes(folder)
        sources = [release, ROOT]
        list(pool.map(fit_lysosomes, sources, [folder] * 2, ["compile"] * 2))
        # The two run side by side, so that noise hits them alike.
        rows = [list(pool.map(fit_lysosomes, sources, [folder] * 2, [s] * 2)) for s in range(1, 4)]
        then, now = np.swapaxes(rows, 0, 1)
        populations = np.array(list(pool.map(population_of_lysosomes, [folder] * 2, [1, 2])))
    for title, found in ((RELEASE, then), ("now", now), ("a population, 2 + 2", populations)):
        print(f"Lysosomes, {title}: χ² {spread(found[:, 0])}, seconds {spread(found[:, 1])}")
    print(f"  time over that of {RELEASE}: {spread(now[:, 1] / then[:, 1])}", flush=True)


def show(rows: dict[tuple[str, str, int], dict[str, float]]) -> None:
    table = pd.DataFrame(rows).T.groupby(level=[0, 1], sort=False).agg(spread)
    print(table.to_string(), flush=True)


def searches(pool: ProcessPoolExecutor) -> None:
    for problem, (_, seeds) in PROBLEMS.items():
        cases = list(product([problem], SEARCHES, range(seeds)))
        show(dict(zip(cases, pool.map(one_search, *zip(*cases, strict=True)), strict=True)))


def intervals(pool: ProcessPoolExecutor) -> None:
    cases = list(product(PAPERS, SEEDS))
    found = pool.map(one_set_of_intervals, *zip(*cases, strict=True))
    show(
        {
            (problem, name, seed): row
            for (problem, seed), rows in zip(cases, found, strict=True)
            for name, row in rows.items()
        }
    )


def main() -> None:
    with ProcessPoolExecutor(initializer=warnings.simplefilter, initargs=("ignore",)) as pool:
        searches(pool)
        intervals(pool)
        lysosomes(pool)

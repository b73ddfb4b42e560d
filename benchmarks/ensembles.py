"""Ensembles: a closed form, their coverage, their seeds and priors, and two peers."""

import logging
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress

import numpy as np
import pandas as pd
from measure import PAPER, ROOT, WT2, report, spread

from tugcore import Cargo, Ensemble, InputError, film, fit_tracks, read_measurements
from tugcore.fitting.design import Asked
from tugcore.fitting.effort import Effort, EnsembleEffort
from tugcore.fitting.ensembles.sampling import around_its_start, population_of, shares_of
from tugcore.fitting.kinds.measurements import checked_measurements
from tugcore.fitting.models.model import checked_design
from tugcore.fitting.models.motors import motors_of
from tugcore.fitting.solution import Solution
from tugcore.fitting.study import Study
from tugcore.model.camera import QUANTITIES, Camera
from tugcore.model.cargo import parameter_of
from tugcore.model.motor import PAPER_PARAMETERS
from tugcore.simulation.quantities import quantities_of
from tugcore.targets.paper.published import MUTANTS

MEASURED = read_measurements(ROOT / "config" / "published" / "measurements.csv")
GENERIC = Cargo("generic", "generic", 6, 6)
LIKE_KINESIN = Cargo("kinesin", "kinesin", 6, 6).changed(
    {"both.stall_force": 1.1}, keep_backward_slope=False
)
BOTH = [f"{team}.{name}" for team in ("plus", "minus") for name in PAPER_PARAMETERS[1:]]
MINUS = [f"minus.{name}" for name in PAPER_PARAMETERS]
EFFORT = EnsembleEffort()
SETS = 30
SYNTHETIC_FACTOR = 1.5  # wider priors give many cargos that never make a long run


def solution_of(measured: dict, start: Cargo, free: list[str], factor: float) -> Solution:
    data = checked_measurements(measured, camera=None, default_error=0.05)
    model = motors_of(start)
    design = checked_design(
        model, {"": data.demands}, Asked(free), by_condition=False, effort=Effort(1, 1), seed=0
    )
    return around_its_start(Study(design, model, {"": data}), factor)


def sampled(solution: Solution, seed: int) -> Ensemble:
    shares = shares_of(solution, EFFORT)
    numbers = range(EFFORT.populations)
    return Ensemble(solution, [population_of(shares, EFFORT, seed, number) for number in numbers])


def linear() -> None:
    from linear import NAMES, closed_form, linear_fit

    observed = [2.0, -1.0, 3.0]
    mean, covariance = closed_form(observed)
    table = linear_fit(observed).ensemble(populations=100).table
    deviates = (np.log(table[NAMES]) - mean) / np.sqrt(np.diag(covariance))
    print(
        f"Linear, {len(table)} members: means within {deviates.mean().abs().max():.3f} of the "
        f"closed form's standard deviations; those are {spread(deviates.std())} of its"
    )


def one_synthetic_set(seed: int) -> dict[str, float]:
    random = np.random.default_rng(seed)
    drawn = {n: parameter_of(WT2, n) * SYNTHETIC_FACTOR ** random.standard_normal() for n in BOTH}
    true = quantities_of([WT2.changed(drawn)], QUANTITIES, Camera(), 3e7, [seed])[0, :, 0]
    measured = {
        name: (random.normal(value, 0.05 * value), 0.05 * value)
        for name, value in zip(QUANTITIES, true, strict=True)
        if value > 0
    }
    ensemble = sampled(solution_of(measured, WT2, BOTH, SYNTHETIC_FACTOR), seed)
    found = ensemble.summary()
    covered = pd.Series(drawn)[found.index].between(found["low"], found["high"]).mean()
    return {
        "intervals that cover the truth": covered,
        "the same in the sets without a warning": np.nan if ensemble.warnings else covered,
    }


def one_set_of_cells(seed: int) -> dict[str, float]:
    random = np.random.default_rng(seed)
    small = WT2.changed({"n_both": 2})
    scatters = {
        "minus.forward_velocity": 0.1,
        "plus.unbinding_rate": 0.2,
        "minus.unbinding_rate": 0.2,
    }
    cells = []
    for cell in range(5):
        own = {n: parameter_of(small, n) * np.exp(random.normal(0, s)) for n, s in scatters.items()}
        tracks = film(small.changed(own), 20, 300, 10, 0.02, seed=100 * seed + cell)
        cells.append(tracks.assign(replicate=f"cell {cell}"))
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        best = fit_tracks(pd.concat(cells), small, list(scatters), starts=1)
        found, profiled = best.ensemble(seed).summary(), best.intervals()
        widths = np.log(found["high"] / found["low"]) / np.log(profiled["high"] / profiled["low"])
        truth = pd.Series({name: parameter_of(small, name) for name in found.index})
        return {
            "sets that are refused": 0,
            "intervals that cover the truth": truth.between(found["low"], found["high"]).mean(),
            "their width over the profiles'": widths.mean(),
        }
    return {"sets that are refused": 1}


def wild_type(seed: int) -> pd.DataFrame:
    return sampled(solution_of(MEASURED["wt2"], GENERIC, BOTH, 3), seed).summary()


def table2(start: Cargo, power: float) -> str:
    """By the paper's protocol, with priors that are `power` times as wide as the config's."""
    first = sampled(solution_of(MEASURED["wt2"], start, BOTH, 3**power), seed=1)
    centre = start.changed(first.summary()["median"].to_dict(), keep_backward_slope=False)
    ensembles = {"wt2": first}
    for name in (*MUTANTS, "wt3"):
        cargo, free = (centre.changed({"n_both": 5}), BOTH) if name == "wt3" else (centre, MINUS)
        ensembles[name] = sampled(solution_of(MEASURED[name], cargo, free, 2**power), seed=1)
    table = pd.concat({name: each.summary() for name, each in ensembles.items()})
    printed = pd.Series(
        [parameter_of(PAPER.cargo(c), name) for c, name in table.index], table.index
    )
    off = (table["median"] / printed - 1).abs()
    said = first.predict(["motility", "mean_velocity"])
    return (
        f"{printed.between(table['low'], table['high']).sum()} of {len(table)} inside; medians off "
        f"by {off.median():.0%}, at most {off.max():.0%}, and {off['wt2'].max():.0%} in Wt II; "
        f"largest R-hat {table['r_hat'].max():.2f}; Wt II is (-0+) for "
        f"{(said['motility'] == '-0+').mean():.0%}, "
        f"and goes plus for {(said['mean_velocity'] > 0).mean():.0%}"
    )


def by_emcee(solution: Solution, seconds: float, seed: int) -> np.ndarray:
    """With differential evolution, from the prior. The second half of the chain is kept."""
    import emcee

    posterior = shares_of(solution, EFFORT)[0].posterior
    prior = posterior.prior()
    random = np.random.default_rng(seed)

    def log_density(points: np.ndarray) -> np.ndarray:
        inside = posterior.objective.box.clip(points)
        found = posterior.evaluated(inside, EFFORT.events, random.integers(2**62, size=len(points)))
        density = posterior.log_prior(points) - posterior.chi_squares(found) / 2
        return np.where((inside == points).all(axis=1), density, -np.inf)

    np.random.seed(seed)  # noqa: NPY002  emcee takes its state from there
    walkers = 3 * len(BOTH)
    sampler = emcee.EnsembleSampler(
        walkers, len(BOTH), log_density, moves=emcee.moves.DEMove(), vectorize=True
    )
    began = time.process_time()
    for _ in sampler.sample(prior.drawn(walkers, random), iterations=100_000):
        if time.process_time() - began > seconds:
            break
    return sampler.get_chain(flat=True, discard=sampler.iteration // 2)


def by_pyabc(solution: Solution, seconds: float, seed: int) -> np.ndarray:
    """With its exact acceptor for normal noise. Its last generation is kept, finished or not."""
    from datetime import timedelta

    import pyabc

    logging.getLogger("ABC").setLevel(logging.ERROR)
    objective = solution.objective()
    random = np.random.default_rng(seed)
    np.random.seed(seed)  # noqa: NPY002
    names = [f"x{column}" for column in objective.priors.columns]
    normals = zip(names, objective.priors.means, objective.priors.deviations, strict=True)
    prior = pyabc.Distribution(**{name: pyabc.RV("norm", mean, sd) for name, mean, sd in normals})

    def model(values: dict) -> dict:
        point = objective.box.clip(np.array([values[name] for name in names]))
        residuals = objective.residuals(point, EFFORT.events, int(random.integers(2**62)))
        return {"r": objective.filled(residuals)[: len(QUANTITIES)]}

    abc = pyabc.ABCSMC(
        model,
        prior,
        pyabc.IndependentNormalKernel(var=np.ones(len(QUANTITIES))),
        population_size=EFFORT.members,
        eps=pyabc.Temperature(),
        acceptor=pyabc.StochasticAcceptor(),
        sampler=pyabc.SingleCoreSampler(),
    )
    with tempfile.TemporaryDirectory() as folder:
        abc.new(f"sqlite:///{folder}/abc.db", {"r": np.zeros(len(QUANTITIES))})
        members, weights = abc.run(max_walltime=timedelta(seconds=seconds)).get_distribution()
    return members[names].sample(1000, weights=weights, replace=True, random_state=seed).to_numpy()


def peers(reference: pd.DataFrame) -> None:
    """`reference` has the logarithms of the medians and the ends, from other seeds."""
    solution = solution_of(MEASURED["wt2"], GENERIC, BOTH, 3)
    began = time.process_time()
    ours = np.log(sampled(solution, seed=99).table[BOTH].to_numpy())
    seconds = time.process_time() - began
    widths = (reference["high"] - reference["low"]).to_numpy()
    for name, sample in (("ours", lambda *_: ours), ("emcee", by_emcee), ("pyABC", by_pyabc)):
        began = time.process_time()
        points = sample(solution, seconds, 99)
        taken = time.process_time() - began if points is not ours else seconds
        median, low, high = np.quantile(points, [0.5, 0.025, 0.975], axis=0)
        off = np.abs(median - reference["median"].to_numpy()) / widths
        print(
            f"{name}, {taken:.0f} s: medians off by {spread(off)} of an interval; "
            f"intervals {spread((high - low) / widths)} as wide",
            flush=True,
        )


def main() -> None:
    linear()
    with ProcessPoolExecutor() as pool:
        report("sets drawn from the prior", pool.map(one_synthetic_set, range(SETS)))
        report("sets of five cells", pool.map(one_set_of_cells, range(SETS)))
        by_seed = pd.concat(dict(enumerate(pool.map(wild_type, range(1, 6)))))
        logarithms = np.log(by_seed[["median", "low", "high"]]).groupby(level=1, sort=False)
        moved = logarithms["median"].agg(np.ptp) / (
            logarithms["high"].mean() - logarithms["low"].mean()
        )
        print(f"Over five seeds, a median of Wt II moves by {spread(moved)} of its interval")
        print(f"  largest R-hat {by_seed['r_hat'].max():.3f}", flush=True)
        priors = {
            "the config's": (GENERIC, 1),
            "twice as wide": (GENERIC, 2),
            "like kinesin": (LIKE_KINESIN, 1),
        }
        for name, said in zip(
            priors, pool.map(table2, *zip(*priors.values(), strict=True)), strict=True
        ):
            print(f"Priors {name}: {said}", flush=True)
    peers(logarithms.mean())

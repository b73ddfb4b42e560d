import math

import mpmath as mp
import numpy as np
import pytest
from cargos import EXTREME, WT2, kinesins, mirrored, random_cargo, sigmas

from tugcore import Cargo, MissingValueWarning, probability_at, steady_state, trajectory, transport
from tugcore.model.rates import rate_table

pytestmark = pytest.mark.filterwarnings("ignore::tugcore.MissingValueWarning")


@pytest.mark.parametrize("motors", [1, 2, 3, 4, 30, 100])
def test_one_team_walks_as_far_as_klumpp_and_lipowsky_2005_say(motors):
    expected = ((1 + 5) ** motors - 1) / (motors * 5)
    assert transport(kinesins(motors, 0))["attachment_distance"] == pytest.approx(
        expected, rel=1e-10
    )
    assert transport(kinesins(0, motors))["attachment_distance"] == pytest.approx(
        -expected, rel=1e-10
    )


def test_one_motor_diffuses_like_a_telegraph_process_and_never_reverses():
    with pytest.warns(MissingValueWarning, match="reversal_time"):
        found = transport(kinesins(1, 0))
    assert found["diffusion_constant"] == pytest.approx(1 * 5 / 6**3)
    assert (found["exact_run_time_plus"], found["exact_pause_time"]) == pytest.approx((1, 0.2))
    assert math.isnan(found["reversal_time"])


@pytest.mark.parametrize("seed", range(20))
def test_mirroring_the_cargo_mirrors_every_quantity(seed):
    cargo = random_cargo(seed, loaded=True)
    found, image = transport(cargo), transport(mirrored(cargo))
    for name, value in found.items():
        other = name.replace("plus", "minus") if "plus" in name else name.replace("minus", "plus")
        sign = -1 if name in ("mean_velocity", "attachment_distance") else 1
        assert image[other] == pytest.approx(sign * value, rel=1e-9, nan_ok=True), name


def solve_banded(rows, right, width):
    """Ordinary Gaussian elimination, subtractions and all, in mpmath's precision."""
    rows, right = [dict(row) for row in rows], list(right)
    for k, pivot_row in enumerate(rows):
        for i in range(k + 1, min(k + width + 1, len(rows))):
            if factor := rows[i].pop(k, 0) / pivot_row[k]:
                right[i] -= factor * right[k]
                for j, entry in pivot_row.items():
                    if j > k:
                        rows[i][j] = rows[i].get(j, 0) - factor * entry
    for k in reversed(range(len(rows))):
        known = mp.fsum(entry * right[j] for j, entry in rows[k].items() if j > k)
        right[k] = (right[k] - known) / rows[k][k]
    return right


def in_high_precision(cargo):
    """Each quantity from its textbook linear system."""
    table, to = rate_table(cargo), rate_table(cargo).space.target
    states, v = range(len(to)), [mp.mpf(value) for value in table.velocity]
    rate = [
        {
            int(to[s, m]): table.prefactor[s, m] * mp.exp(table.exponent[s, m])
            for m in range(4)
            if to[s, m] != s
        }
        for s in states
    ]

    def passage(absorbing, right):
        rows = [
            {s: mp.mpf(1)}
            if absorbing(s)
            else {s: sum(rate[s].values())} | {t: -r for t, r in rate[s].items()}
            for s in states
        ]
        return solve_banded(rows, right, table.space.width)

    balance = [{s: sum(rate[s].values())} | {t: -rate[t][s] for t in rate[s]} for s in states]
    p = solve_banded(
        [{0: mp.mpf(1)}, *balance[1:]], [mp.mpf(s == 0) for s in states], table.space.width
    )
    total = mp.fsum(p)
    p = [weight / total for weight in p]
    drift = mp.fdot(p, v)
    lead = passage(lambda s: s == 0, [(v[s] - drift) * (s > 0) for s in states])
    stay = passage(lambda s: s == 0, [mp.mpf(s > 0) for s in states])
    to_minus = passage(lambda s: v[s] != 0, [mp.mpf(v[s] < 0) for s in states])
    run = passage(lambda s: v[s] <= 0, [max(v[s], 0) for s in states])
    entries = [(t, p[s] * r) for s in states if v[s] <= 0 for t, r in rate[s].items() if v[t] > 0]
    reversals = mp.fsum(
        p[s] * r * to_minus[t] for s in states if v[s] > 0 for t, r in rate[s].items()
    )
    return {
        "diffusion_constant": mp.fsum(p[s] * (v[s] - drift) * lead[s] for s in states),
        "attachment_time": mp.fsum(r * stay[t] for t, r in rate[0].items()) / sum(rate[0].values()),
        "exact_run_length_plus": mp.fsum(f * run[t] for t, f in entries)
        / mp.fsum(f for _, f in entries),
        "reversal_time": 1 / (2 * reversals),
    }


@pytest.mark.parametrize(
    ("cargo", "digits"),
    [(kinesins(30, 30), 100), (kinesins(14, 9), 60), (Cargo(EXTREME, EXTREME, 10, 9), 1200)],
    ids=["30 kinesins a side", "uneven", "past a double"],
)
@pytest.mark.slow
def test_stiff_cargos_against_high_precision(cargo, digits):
    with mp.workdps(digits):
        expected = {name: float(value) for name, value in in_high_precision(cargo).items()}
    found = transport(cargo)
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-10)


def measure(path):
    """The exact solver's quantities, counted off a stored trajectory."""
    stays, moves = np.diff(path.time), np.diff(path.position)
    sign, attached = np.sign(moves), (path.n_plus + path.n_minus)[:-1] > 0
    total, moving = path.time[-1], sign[sign != 0]

    def per_stretch(amounts, inside):
        return amounts[inside].sum() / np.count_nonzero(np.diff(inside.astype(int)) == 1)

    window = 100
    steps = np.diff(np.interp(np.arange(0, total, window), path.time, path.position))
    doubled = steps[: len(steps) // 2 * 2].reshape(-1, 2).sum(axis=1)
    return {
        "mean_velocity": path.position[-1] / total,
        "mean_bound_plus": stays @ path.n_plus[:-1] / total,
        "mean_bound_minus": stays @ path.n_minus[:-1] / total,
        "one_team_fraction": stays @ ((path.n_plus == 0) != (path.n_minus == 0))[:-1] / total,
        "unbound_fraction": stays @ ~attached / total,
        "event_rate": len(stays) / total,
        "exact_run_time_plus": per_stretch(stays, sign > 0),
        "exact_run_length_plus": per_stretch(moves, sign > 0),
        "exact_run_time_minus": per_stretch(stays, sign < 0),
        "exact_run_length_minus": per_stretch(-moves, sign < 0),
        "exact_pause_time": per_stretch(stays, sign == 0),
        "attachment_time": per_stretch(stays, attached),
        "attachment_distance": per_stretch(moves, attached),
        "reversal_time": total / np.count_nonzero(np.diff(moving)),
        # The difference of two windows cancels the variance's constant term.
        "diffusion_constant": (doubled.var(ddof=1) - steps.var(ddof=1)) / (2 * window),
    }


@pytest.mark.parametrize(
    "cargo",
    [WT2.changed({"n_both": 3}), kinesins(3, 2).changed({"external_force": 6, "drag": 0.7})],
    ids=["free", "loaded"],
)
def test_every_quantity_against_simulation(cargo):
    samples = [measure(trajectory(cargo, 5e4, seed, burn_in=100)) for seed in range(20)]
    exact = transport(cargo)
    assert samples[0].keys() == exact.keys()
    for name, value in exact.items():
        found = np.array([sample[name] for sample in samples])
        assert abs(found.mean() - value) < sigmas(len(exact)) * found.std(ddof=1) / 20**0.5, name


def test_the_distributions_against_simulation():
    cargo, start, lag = WT2.changed({"n_both": 2}), (1, 1), 0.3
    state = steady_state(cargo)
    velocities, chances = state.velocity_distribution()
    later = probability_at(cargo, lag, start)
    samples = []
    for seed in range(20):
        path = trajectory(cargo, 2e4, seed, burn_in=100)
        stays = np.diff(path.time)
        nearest = np.abs((np.diff(path.position) / stays)[:, None] - velocities).argmin(axis=1)
        # The chain has no memory, so each frame that finds it in `start` is a fresh experiment.
        frames = np.searchsorted(path.time, np.arange(0, 2e4, lag), "right") - 1
        seen = np.ravel_multi_index((path.n_plus[frames], path.n_minus[frames]), later.shape)
        following = seen[1:][seen[:-1] == np.ravel_multi_index(start, later.shape)]
        samples.append(
            [
                *np.bincount(nearest, stays, len(velocities)) / stays.sum(),
                *np.bincount(following, minlength=later.size) / len(following),
            ]
        )
    exact = np.append(chances, later)
    errors = np.std(samples, axis=0, ddof=1) / 20**0.5
    assert np.all(np.abs(np.mean(samples, axis=0) - exact) < sigmas(len(exact)) * errors)

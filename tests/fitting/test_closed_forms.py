"""The riskiest parts of a fit, each on its own against a closed form."""

from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from tugcore.fitting.changes.hypotheses import tested_hypotheses as hypotheses_of
from tugcore.fitting.changes.inquiry import Inquiry
from tugcore.fitting.changes.pair import Pair
from tugcore.fitting.conclusion.changes import changes_in
from tugcore.fitting.conclusion.verdict import Goodness, verdict
from tugcore.fitting.conclusion.words import Words
from tugcore.fitting.design import Design
from tugcore.fitting.effort import Effort
from tugcore.fitting.intervals.exact import SimulationBudget
from tugcore.fitting.intervals.jackknife import Refits
from tugcore.fitting.intervals.profile import Direction, Profile
from tugcore.fitting.kinds.data import Data, Miss, Prediction, Replicates
from tugcore.fitting.minimisers.least_squares import POLISHING, descend, jacobian_of
from tugcore.fitting.models.model import Model
from tugcore.fitting.parameters import FreeParameter, Roles
from tugcore.fitting.residuals.coordinates import Box
from tugcore.fitting.solution import Solution
from tugcore.fitting.study import Study

WIDE = Box(np.full(3, -50.0), np.full(3, 50.0))
NAMES = ["a.size", "b.size"]


def linear_problem(seed):
    random = np.random.default_rng(seed)
    return random.normal(size=(8, 3)) * [1, 10, 0.5], random.normal(size=8)


@pytest.mark.parametrize("seed", range(5))
def test_a_descent_solves_the_normal_equations(seed):
    slopes, observed = linear_problem(seed)
    found = descend(lambda point: slopes @ point - observed, WIDE, np.full(3, 3.0))
    expected, (least,), *_ = np.linalg.lstsq(slopes, observed)
    assert found.point == pytest.approx(expected, abs=1e-3)
    assert found.sum_of_squares == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize(("lowest", "expected"), [(-5, [1, 1]), (1.5, [1.5, 2.25])])
def test_a_descent_follows_rosenbrocks_valley_as_far_as_the_bounds(lowest, expected):
    box = Box(np.array([lowest, -5.0]), np.full(2, 5.0))
    found = descend(lambda p: np.array([100 * (p[1] - p[0] ** 2), 10 * (1 - p[0])]), box, [3, -1])
    assert found.point == pytest.approx(expected, abs=0.01)


def profile_end(residuals, best, direction):
    def refit(held, guess):
        return descend(lambda reduced: residuals(held.whole(reduced)), held.box, guess)

    minimum = descend(residuals, WIDE, best, POLISHING)
    profile = Profile(minimum, jacobian_of(residuals, WIDE, best), WIDE, threshold=4)
    return direction.of(profile.end(direction, refit, tolerance=1e-4))


@pytest.mark.parametrize("direction", [Direction(1, 0), Direction(-1, 2), Direction(1, 0, 1)])
def test_a_linear_profile_ends_at_two_standard_errors(direction):
    slopes, observed = linear_problem(0)
    best = np.linalg.lstsq(slopes, observed)[0]
    along = direction.vector(3)
    expected = along @ best + 2 * np.sqrt(along @ np.linalg.inv(slopes.T @ slopes) @ along)
    end = profile_end(lambda point: slopes @ point - observed, best, direction)
    assert end == pytest.approx(expected, rel=1e-3)


def test_a_profile_follows_a_curved_valley():
    # The second coordinate is x² to within 0.01, so it reaches 2² although its slope is zero.
    def residuals(point):
        return np.array([point[0], 100 * (point[1] - point[0] ** 2), point[2]])

    assert profile_end(residuals, np.array([1e-3, 0, 0]), Direction(1, 0)) == pytest.approx(2, 1e-3)
    assert profile_end(residuals, np.array([1e-3, 0, 0]), Direction(1, 1)) == pytest.approx(4, 0.01)


class Sizes(Model):
    name = "sizes"

    def parameters(self, scales):
        return [FreeParameter(name, 1, 1e-3, 1e3) for name in NAMES]

    own_parameters = chain = None


@dataclass(eq=False, kw_only=True)
class Logarithms(Data):
    """Of the sizes, so that the residuals are linear."""

    is_simulated = False

    def predict_with(self, model, values, events, seed):
        return Prediction(np.log([values[name] for name in NAMES]))


def of_cells(cells):
    """A row for each cell."""
    without = (cells.sum(axis=0) - cells) / (len(cells) - 1)
    replicates = Replicates(list("abcdefgh")[: len(cells)], np.ones(len(cells)), without)
    return Logarithms(
        names=NAMES, observed=cells.mean(axis=0), errors=stats.sem(cells), replicates=replicates
    )


def known(*observed):
    return Logarithms(names=NAMES, observed=np.array(observed), errors=np.full(2, 0.1))


def solved(*conditions, paired=False, candidates=()):
    names = ["control", "treated", "other"][: len(conditions)]
    changes = dict.fromkeys(names, ())
    roles = Roles({}, [], list(candidates))
    design = Design(names, "control", True, Effort(1, 2), 0, paired, True, changes, roles, [{}], {})
    study = Study(design, Sizes(), dict(zip(names, conditions, strict=True)))
    return Solution(study, {}, np.concatenate([each.observed for each in conditions]), [])


@pytest.mark.parametrize("paired", [False, True])
def test_the_jackknife_of_a_difference_of_means_is_students_test(paired):
    random = np.random.default_rng(1)
    control = random.normal(0, 0.3, (6, 2))
    treated = control + random.normal(0.1, 0.1, (6, 2))
    solution = solved(of_cells(control), of_cells(treated), paired=paired)
    refits = Refits(solution.objective(), solution.point, events=0, seed=0)
    scatter = refits.scatter(lambda point: point[2] - point[0])
    pair = treated[:, 0], control[:, 0]
    expected = stats.ttest_rel(*pair) if paired else stats.ttest_ind(*pair, equal_var=False)
    assert scatter.freedom == pytest.approx(expected.df, rel=1e-3)
    difference = solution.point[2] - solution.point[0]
    assert scatter.p_value(difference) == pytest.approx(expected.pvalue, rel=0.01)


def test_without_replicates_q_is_the_chi_square_and_the_test_is_sidaks():
    tested = hypotheses_of(solved(known(0, 0), known(0.4, 0.1)), 0.95, False)["treated"]
    squares = np.array([0.4, 0.1]) ** 2 / 0.02
    assert list(tested["q"][["none", *NAMES]]) == pytest.approx(
        [squares.sum(), *squares[::-1]], 1e-3
    )
    # A test takes a step as of size one at most, which lowers the variance by chance a little.
    expected = 1 - (1 - stats.chi2.sf(squares[0] * 1.02, 1)) ** 2
    assert tested.at["none", "p_value"] == pytest.approx(expected, abs=4 * (expected / 2e4) ** 0.5)
    ends = np.exp(0.4 + 1.96 * 0.02**0.5 * np.array([-1, 1]))
    assert list(tested.loc["a.size", ["low", "high"]]) == pytest.approx(ends, rel=1e-3)


def test_a_listed_candidate_gets_five_sixths_of_the_level_beside_one_other():
    solution = solved(known(0, 0), known(0.3, 0), candidates=["a.size"])
    p_value = hypotheses_of(solution, 0.95, False)["treated"].at["none", "p_value"]
    expected = stats.chi2.sf(4.5 * 1.02, 1) * 6 / 5
    assert p_value == pytest.approx(expected, abs=4 * (expected / 2e4) ** 0.5)


def test_the_weights_give_a_difference_of_means_its_error_widened_by_the_leverages():
    cells = np.random.default_rng(2).normal(0, 0.1, (2, 6, 2))
    cells[:, :, 1] = np.nan  # that size has an error of its own
    conditions = [
        replace(
            data, observed=np.nan_to_num(data.observed), errors=np.nan_to_num(data.errors, nan=1)
        )
        for data in map(of_cells, cells)
    ]
    solution = solved(*conditions)
    pair = Pair(solution.study.design, solution.objective(), solution.point, "treated")
    inquiry = Inquiry(pair, solution.study.design, inflation=1)

    sizes = cells[:, :, 0]
    variance = np.sum(stats.sem(sizes, axis=1) ** 2)
    # Half of the variance counts as the cells' own, and the rest as sampling.
    shares = (sizes - sizes.mean(axis=1, keepdims=True)) ** 2 / (6 * 5) / variance / 2
    optimism = 1 + np.sum(shares * ((1 - shares * 6 / 5) ** -2 - 1))
    expected = stats.t.ppf(0.975, 10) * np.sqrt(variance * optimism)
    assert inquiry.reach(inquiry.fitted(pair.changes[:1]), 0.95) == pytest.approx(expected, 2e-3)


@pytest.mark.parametrize(
    ("treated", "said"),
    [
        (
            (np.log(2), 0),
            "in 'treated', the a size is 2.0 times as large as in 'control' (1.5 to 2.6). "
            "That change alone explains the data, and no other does.",
        ),
        (
            (0, 0),
            "no change was detected from 'control' to 'treated'. The data still allow factors of "
            "0.76 to 1.32 for the a size and 0.76 to 1.32 for the b size.",
        ),
        (
            (np.log(3), np.log(2)),
            "in 'treated', more than one property changed: the a size is 3.0 times as large as in "
            "'control' (2.3 to 4.0) and the b size is 2.0 times as large as in 'control' (1.5 to "
            "2.6). No single one explains the difference from 'control'.",
        ),
    ],
)
def test_the_sentences_on_a_change(treated, said):
    solution = solved(known(0, 0), known(*treated))
    _, intervals = solution.profiled(0.95, SimulationBudget(0))
    tested = hypotheses_of(solution, 0.95, False)["treated"]
    words = Words([], SimpleNamespace(is_polar=True, has_one_team=False, others={}))
    change = changes_in("treated", tested, solution, intervals, words)
    assert f"{change.clause}. {' '.join(change.remarks)}" == said


def test_two_treated_conditions_double_the_chance_of_the_clearer():
    one = hypotheses_of(solved(known(0, 0), known(0.4, 0)), 0.95, False)
    two = hypotheses_of(solved(known(0, 0), known(0.4, 0), known(0, 0)), 0.95, False)
    chances = [each["treated"].at["none", "p_value"] for each in (one, two)]
    assert chances[1] == pytest.approx(2 * chances[0])


@pytest.mark.parametrize(
    ("p_value", "freedom", "miss", "said"),
    [
        (0.5, 9, 0, "fits these tracks within their errors."),
        (0.5, 0, 0, "can match these tracks, but they are too few to test it."),
        (0.004, 9, 0.021, "describes these tracks to within 3 %, though not within their errors"),
        (1e-9, 9, 0.3, "does not explain these tracks within their errors (it misses by 30 %; p <"),
    ],
)
def test_the_verdicts(p_value, freedom, miss, said):
    goodness = Goodness(
        "tug-of-war", "these tracks", p_value, freedom, Miss(miss, ""), miss < 0.05, 0, False, True
    )
    assert verdict(goodness).startswith(f"The tug-of-war {said}")

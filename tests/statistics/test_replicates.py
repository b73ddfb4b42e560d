import numpy as np
import pytest
from scipy import stats

from tugcore.statistics.replicates import added, jackknife_for, replicates_warning


def scatter_of(means, sizes):
    pooled = np.average(means, weights=sizes)
    without = (pooled * sizes.sum() - means * sizes) / (sizes.sum() - sizes)
    return jackknife_for(sizes).scatter(without - pooled)


def test_equal_replicates_give_welchs_test():
    random = np.random.default_rng(1)
    one, other = random.normal(0, 1, 4), random.normal(1, 3, 7)
    ours = added(scatter_of(means, np.full(len(means), 20.0)) for means in (one, other))
    theirs = stats.ttest_ind(other, one, equal_var=False)
    low, high = theirs.confidence_interval(0.9)
    assert ours.freedom == pytest.approx(theirs.df)
    assert ours.p_value(other.mean() - one.mean()) == pytest.approx(theirs.pvalue)
    assert ours.half_width(0.9) == pytest.approx((high - low) / 2)


@pytest.mark.parametrize("sizes", [(60, 25, 8, 4, 2, 1), (100, 3, 3), (5, 6, 7, 8)])
def test_unequal_replicates_match_plain_matrix_algebra(sizes):
    shares = np.array(sizes) / sum(sizes)
    to_moves = np.diag(shares / (1 - shares)) @ (shares - np.eye(len(shares)))
    covariance = to_moves @ to_moves.T
    scale, freedom = jackknife_for(np.array(sizes))
    assert scale * np.trace(covariance) == pytest.approx(shares @ shares)
    assert freedom == pytest.approx(np.trace(covariance) ** 2 / np.sum(covariance**2))


def test_too_few_replicates_and_one_that_holds_most_are_named():
    assert "treats tracks as independent" in replicates_warning(np.array([9, 9]), "tracks")
    assert "holds 90%" in replicates_warning(np.array([90, 5, 5]), "tracks")
    assert not replicates_warning(np.array([20, 22, 19]), "tracks")

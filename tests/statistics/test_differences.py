import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tugcore.statistics import differences
from tugcore.statistics.differences import FALSE_ALARM, compared

BATCHES = 20


def table(value, stderr=0.0, count=np.nan):
    return pd.DataFrame({"value": np.atleast_1d(value), "stderr": stderr, "count": count})


def test_one_pair_is_welchs_test():
    allowed = compared(table(0.0, 0.3), table(0.0, 0.1, count=5), BATCHES).at[0, "allowed"]
    test = stats.ttest_ind_from_stats(0, 0.3 * 20**0.5, 20, allowed, 0.1 * 5**0.5, 5, False)
    assert test.pvalue == pytest.approx(FALSE_ALARM, rel=1e-6)


def test_noise_alone_raises_an_alarm_as_often_as_stated_whatever_the_number(monkeypatch):
    level, runs, numbers = 0.1, 400, 200
    monkeypatch.setattr(differences, "FALSE_ALARM", level)
    random = np.random.default_rng(0)

    def means():
        batches = random.normal(size=(numbers, BATCHES))
        return table(batches.mean(axis=1), stats.sem(batches, axis=1))

    alarms = sum(compared(means(), means(), BATCHES)["differs"].any() for _ in range(runs))
    expected = runs * (1 - np.exp(-level))
    assert abs(alarms - expected) < 3 * expected**0.5


@pytest.mark.parametrize(
    ("first", "second", "differs"),
    [
        (table(1.0), table(1 + 1e-10), False),
        (table(1.0), table(1 + 1e-6), True),
        (table(1e-17), table(-3e-17), False),
        (table(np.inf), table(np.inf), False),
        (table(np.nan), table(2.0), True),
        (table(np.nan, np.nan, 0), table(2.0, 1, 3), False),  # a rare event may fail to occur
        (table(np.nan, np.nan, 0), table(2.0, 0.1, 300), True),
        (table(1.0, 0.001, 2), table(1.02, 0.001, 2), False),  # two samples give no sound error
        (table(1.0, 0.001, 500), table(1.02, 0.001, 500), True),
    ],
)
def test_exact_rare_and_missing_values(first, second, differs):
    assert compared(first, second, BATCHES).at[0, "differs"] == differs

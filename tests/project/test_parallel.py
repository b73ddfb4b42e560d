import os

import pytest

from tugcore import InputError
from tugcore.parallel import in_processes, using


def test_work_spreads_over_the_given_cores_but_not_again_within_them():
    def work(item):
        return os.getpid(), in_processes(lambda _: os.getpid(), [1, 2], "inner")

    assert {pid for pid, _ in in_processes(work, [1, 2], "alone")} == {os.getpid()}
    with using(2):
        for pid, inner in in_processes(work, [1, 2], "spread"):
            assert pid != os.getpid() and inner == [pid, pid]


def test_a_workers_refusal_reaches_the_caller():
    def refuse(item):
        raise InputError(f"not {item}")

    with using(2), pytest.raises(InputError, match="not 1"):
        in_processes(refuse, [1, 2], "refusing")


@pytest.mark.parametrize("workers", [1, 2])
def test_work_ends_with_the_first_outcome_that_is_sought_on_any_number_of_cores(workers):
    with using(workers):
        found = in_processes(lambda item: item**2, range(50), "squaring", lambda each: each > 5)
    assert found == [0, 1, 4, 9]

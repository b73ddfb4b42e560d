"""Long steps of work: spread over the cores that were given, and showing how far they are.

A result never depends on the number of workers.
"""

import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing, contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

PROGRESS = "progress: "  # how its lines begin
MAX_WORKERS = 1024
_FIRST_PAUSE = 5.0  # seconds; a shorter step says nothing
_PAUSE_GROWTH = 1.3  # so that a long step stays a few lines
_workers = ContextVar("workers", default=1)
_is_counting = ContextVar("is_counting", default=False)
_inherited: list[Callable[[int], Any]] = []  # the work of a forked process


@contextmanager
def using(workers: int) -> Iterator[None]:
    """Let the steps inside use so many cores."""
    token = _workers.set(workers)
    try:
        yield
    finally:
        _workers.reset(token)


def has_spare_cores() -> bool:
    return _workers.get() > 1


def counted(outcomes: Iterable[Item], total: int, doing: str) -> Iterator[Item]:
    """The same items. If they are slow to come, or to be used, it says how many are done."""
    if _is_counting.get():  # a step within another
        yield from outcomes
        return
    _is_counting.set(True)
    spoke_at = time.monotonic()
    pause = _FIRST_PAUSE
    try:
        for done, outcome in enumerate(outcomes, start=1):
            yield outcome
            if done < total and time.monotonic() - spoke_at >= pause:
                print(f"{PROGRESS}{doing}, {done} of {total}", file=sys.stderr, flush=True)
                spoke_at = time.monotonic()
                pause *= _PAUSE_GROWTH
    finally:
        _is_counting.set(False)


def in_threads(work: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    """For work that is mostly compiled code, such as simulations."""
    return list(_threaded(work, items))


def in_processes(
    work: Callable[[Item], Outcome],
    items: Sequence[Item],
    doing: str,
    until: Callable[[Outcome], bool] | None = None,
) -> list[Outcome]:
    """For work that is partly Python. It must change nothing, and return what can be pickled.

    The outcomes end with the first, in the order of the items, for which `until` holds.
    Only Linux can fork safely, so elsewhere it falls back on threads.
    """
    spread = _forked if sys.platform == "linux" else _threaded
    return list(counted(_ended(spread(work, items), until), len(items), doing))


def _ended(
    outcomes: Generator[Outcome, None, None], until: Callable[[Outcome], bool] | None
) -> Iterator[Outcome]:
    with closing(outcomes):  # which cancels the work that has not begun
        for outcome in outcomes:
            yield outcome
            if until and until(outcome):
                return


def _threaded(
    work: Callable[[Item], Outcome], items: Sequence[Item]
) -> Generator[Outcome, None, None]:
    workers = min(_workers.get(), len(items))
    if workers <= 1:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(workers, initializer=_work_alone) as pool:
        yield from pool.map(work, items)


def _forked(
    work: Callable[[Item], Outcome], items: Sequence[Item]
) -> Generator[Outcome, None, None]:
    workers = min(_workers.get(), len(items))
    if workers <= 1:
        yield from map(work, items)
        return
    pool = ProcessPoolExecutor(
        workers,
        mp_context=multiprocessing.get_context("fork"),
        initializer=_become_worker,
        initargs=(lambda index: work(items[index]),),
    )
    with pool:
        yield from pool.map(_do_inherited, range(len(items)))


def _work_alone() -> None:
    _workers.set(1)
    _is_counting.set(True)


def _become_worker(work: Callable[[int], Any]) -> None:
    _work_alone()
    _inherited.append(work)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _do_inherited(index: int) -> Any:
    return _inherited[-1](index)


def _end_with_parent() -> None:
    """Or a worker would wait for ever after its job was killed."""
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(1)

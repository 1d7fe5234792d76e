"""Shares independent jobs among the machine's cores. How many there are never changes a result."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

import psutil

Job = TypeVar("Job")
# No search here has work for more.
_MOST_HANDS = 8
_is_alone: ContextVar[bool] = ContextVar("is_alone", default=False)


@contextmanager
def on_one_core() -> Iterator[None]:
    token = _is_alone.set(True)
    try:
        yield
    finally:
        _is_alone.reset(token)


def hands() -> int:
    """How many threads or processes a solve may keep busy."""
    if _is_alone.get():
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else psutil.cpu_count(logical=False)
    return min(cores or 1, _MOST_HANDS)


class Crew:
    """Its threads last as long as it does. The jobs must spend their time in kernels, which release the GIL."""

    def __init__(self) -> None:
        self.size = hands()
        self._helpers = ThreadPoolExecutor(max(1, self.size - 1))

    def share(self, work: Callable[[int, Job], object], jobs: Sequence[Job]) -> None:
        """Call `work` for each job, with the number of the hand that takes it."""
        waiting = iter(jobs)

        def take_jobs(hand: int) -> None:
            for job in waiting:
                work(hand, job)

        helping = [self._helpers.submit(take_jobs, hand) for hand in range(1, min(self.size, len(jobs)))]
        try:
            take_jobs(0)
        finally:
            for _ in waiting:  # After an error the helpers take no more.
                pass
            wait(helping)
            for helper in helping:
                helper.result()

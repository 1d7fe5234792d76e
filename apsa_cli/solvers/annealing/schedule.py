"""The annealing schedule: geometric cooling over a budget of work.

Work is counted and not timed, so that a seed's plan does not depend on the machine's speed. Only a time limit that the
work would overrun makes the cooling follow the clock.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from apsa_cli.solvers.runtime.monitor import Monitor

# A stage has at least this many steps, each at one temperature. Python regains control between them.
_STEPS = 100
# Under a time limit the search is cold by this share of the time that is left, and the finishing gets the rest.
_SEARCH_TIME_SHARE = 0.93
# However short of time it is, a step has this share of the longest step's work.
_SHORTEST_STEP_SHARE = 1 / 2000


class Cooling(NamedTuple):
    """Geometric cooling: T(p) = start · (end / start)^p, as the progress p goes from 0 to 1."""

    start: float
    end: float

    def temperature(self, progress: float) -> float:
        return float(self.start * (self.end / self.start) ** progress)


class WorkSchedule:
    """Spreads a search's budget of work over its stages, and each stage's work over steps.

    `work_done` returns the search's count of work so far. A step has at most `longest_step` of it, which should take
    some 50 ms. Under a time limit, all stages together take at most `time_share` of the time that is left.
    """

    def __init__(
        self, monitor: Monitor, budget: int, work_done: Callable[[], int], longest_step: int, time_share: float = 1.0
    ) -> None:
        self._monitor, self._budget, self._work_done, self._longest_step = monitor, budget, work_done, longest_step
        self._started = monitor.seconds
        self._seconds = max(_SEARCH_TIME_SHARE * time_share * monitor.seconds_left, 1e-9)
        self._share_done, self._first_work = 0.0, work_done()
        self.was_hurried = False

    def steps(self, share: float, needed: float = 1.0) -> Iterator[tuple[float, int]]:
        """Yield the progress and the work of each step in a stage that has this share of the budget.

        Progress is the share of the work done, or of the time if that is ahead, so the stage always ends cold. A stage
        that needs only a part of its work may still take all its time.
        """
        work = max(1, round(needed * share * self._budget))
        step = max(1, min(work // _STEPS, self._longest_step))
        first_work = self._work_done()
        while not self._monitor.stop_reason():
            by_work = (self._work_done() - first_work) / work
            by_time = ((self._monitor.seconds - self._started) / self._seconds - self._share_done) / share
            # One step's tolerance keeps a limit that is far off from touching the first steps.
            if by_time > by_work + 1 / _STEPS or by_time >= 1:
                self.was_hurried = True
            progress = max(by_work, by_time) if self.was_hurried else by_work
            if progress >= 1:
                break
            yield progress, min(step, self._work_in_time(share)) if self.was_hurried else step
        self._share_done += share

    def stop_reason(self) -> str:
        return self._monitor.stop_reason() or ("time_limit" if self.was_hurried else "budget")

    def _work_in_time(self, share: float) -> int:
        """Return the work that fits in one step's time. Longer steps would leave a short stage one temperature."""
        rate = (self._work_done() - self._first_work) / max(self._monitor.seconds - self._started, 1e-6)
        return int(max(_SHORTEST_STEP_SHARE * self._longest_step, rate * self._seconds * share / _STEPS))

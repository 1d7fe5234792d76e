"""Spreads an annealer's budget of work over its stages, and hurries it where a time limit asks for that."""

from collections.abc import Callable, Iterator

from apsa_cli.solvers.monitor import Monitor

# Python regains control this often in a stage.
_STEPS = 100
# Under a time limit the search is cold by this share of the time that is left, and the finishing gets the rest.
_SEARCH_TIME_SHARE = 0.93


class Pace:
    """`work_done` counts the search's work. A step takes at most `longest_step` of it, which is some 50 ms."""

    def __init__(
        self, monitor: Monitor, budget: int, work_done: Callable[[], int], longest_step: int, time_share: float = 1.0
    ) -> None:
        self._monitor, self._budget, self._work_done, self._longest_step = monitor, budget, work_done, longest_step
        self._started = monitor.seconds
        self._seconds = max(_SEARCH_TIME_SHARE * time_share * monitor.seconds_left, 1e-9)
        self._share_done, self._first_work = 0.0, work_done()
        self.was_hurried = False

    def steps(self, share: float) -> Iterator[tuple[float, int]]:
        """The progress and the work of each step in a stage that has this share of the budget.

        Progress is the share of the work done, or of the time if that is ahead, so the stage always ends cold.
        """
        work = max(1, round(share * self._budget))
        step = max(1, min(work // _STEPS, self._longest_step))
        first_work = self._work_done()
        while not self._monitor.stop_reason():
            by_work = (self._work_done() - first_work) / work
            by_time = ((self._monitor.seconds - self._started) / self._seconds - self._share_done) / share
            # The allowance keeps a limit that is far off from touching the first steps.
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
        """Steps stay small in time too, or a short limit would leave the stage a single temperature."""
        rate = (self._work_done() - self._first_work) / max(self._monitor.seconds - self._started, 1e-6)
        return max(self._longest_step // 2000, int(rate * self._seconds * share / _STEPS))

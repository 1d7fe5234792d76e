"""The share of a time limit that a step on whole shelves may take."""

import math

from apsa_cli.solvers.monitor import Monitor

# For each second that is left. A task of so much takes about a sixth of that.
_WORK_FOR_EACH_SECOND = 5e7


class Deadline:
    """Once it `has_hurried` anything, the run may not repeat."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self._last_second, self.has_hurried = monitor, math.inf, False

    def allow(self, time_share: float) -> None:
        self._last_second = self._monitor.seconds + time_share * self._monitor.seconds_left

    def must_stop(self) -> bool:
        is_late = self._monitor.seconds >= self._last_second
        self.has_hurried |= is_late
        return is_late or self._monitor.interrupted

    def task_work(self, wanted: int) -> int:
        """The pricer's tasks cannot be stopped, so near the end they get less work."""
        affordable = _WORK_FOR_EACH_SECOND * max(0.0, self._last_second - self._monitor.seconds)
        self.has_hurried |= affordable < wanted
        return int(min(wanted, affordable))

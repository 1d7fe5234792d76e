"""The share of a time limit that a step may take."""

from apsa_cli.solvers.monitor import Monitor

# A bound takes at most this share of the time that is left. The rest is for the search.
BOUND_SHARE = 0.35


class Deadline:
    """Once it `has_hurried` anything, the run may not repeat."""

    def __init__(self, monitor: Monitor, time_share: float = 1.0) -> None:
        self._monitor, self.has_hurried = monitor, False
        self.allow(time_share)

    def allow(self, time_share: float) -> None:
        self._last_second = self._monitor.seconds + time_share * self._monitor.seconds_left

    def must_stop(self) -> bool:
        is_late = self._monitor.seconds >= self._last_second
        self.has_hurried |= is_late
        return is_late or self._monitor.interrupted

    def afford(self, work: int, work_for_each_second: float) -> int:
        """For work that cannot be stopped: near the end there is less of it."""
        affordable = work_for_each_second * max(0.0, self._last_second - self._monitor.seconds)
        self.has_hurried |= affordable < work
        return int(min(work, affordable))

"""A run's clock, its best figures so far, and the reasons for it to stop."""

import math
import os
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from apsa_cli.domain.result import TracePoint, gap_pct
from apsa_cli.domain.settings import Settings
from apsa_cli.solvers.problem import Layout

OnProgress = Callable[[TracePoint], None]
# A gap this small, in percent, is rounding.
_CLOSED_GAP = 1e-7


class Outcome(NamedTuple):
    """What a method hands back."""

    layout: Layout
    stop_reason: str
    iterations: int


def _cpu_seconds() -> float:
    """This process and its finished children, since CBC runs as one."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


class Monitor:
    def __init__(
        self, settings: Settings, on_progress: OnProgress | None = None, stop: threading.Event | None = None
    ) -> None:
        self._settings, self._on_progress = settings, on_progress
        self._stop = stop or threading.Event()
        self._started = _cpu_seconds()
        # The time of a solver that is still running, which the system adds to ours only when it ends.
        self.solver_seconds = 0.0
        self.objective, self.bound, self.bound_method = -math.inf, math.inf, "none"
        self.trace: list[TracePoint] = []

    @property
    def seconds(self) -> float:
        return _cpu_seconds() - self._started + self.solver_seconds

    @property
    def seconds_left(self) -> float:
        return self._settings.time_limit - self.seconds

    @property
    def interrupted(self) -> bool:
        return self._stop.is_set()

    @property
    def must_stop(self) -> bool:
        return self.interrupted or self.seconds_left <= 0

    def discount(self, seconds: float) -> None:
        self._started += seconds

    def overtime(self, seconds: float) -> "Monitor":
        """A monitor for a short step that must finish even though the run is over."""
        return Monitor(replace(self._settings, time_limit=seconds))

    def side_task(self, seconds: float) -> "Monitor":
        """A monitor for a step that gets at least this long, unless the user stops the run."""
        return Monitor(replace(self._settings, time_limit=max(seconds, self.seconds_left)), stop=self._stop)

    def share(self, share: float) -> "Monitor":
        """A monitor for a step that must leave time for the rest."""
        return Monitor(replace(self._settings, time_limit=max(share * self.seconds_left, 1e-9)), stop=self._stop)

    def offer_bound(self, bound: float, method: str) -> None:
        if bound < self.bound:
            self.bound, self.bound_method = bound, method

    def record(self, stage: str, objective: float = -math.inf) -> None:
        """Report progress, and add to the trace if the objective or the bound is better than before."""
        self.objective = max(self.objective, objective)
        last = self.trace[-1] if self.trace else None
        seconds = max(self.seconds, last.cpu_seconds if last else 0)
        point = TracePoint(seconds, self.objective, max(self.bound, self.objective), stage)
        is_news = last is None or (last.objective, last.bound) != (point.objective, point.bound)
        if is_news and math.isfinite(point.objective) and math.isfinite(point.bound):
            self.trace.append(point)
        if self._on_progress:
            self._on_progress(point)

    def stop_reason(self) -> str | None:
        """Why the run must stop now, for the reasons that all methods share."""
        if self.interrupted:
            return "interrupted"
        if math.isfinite(self.objective) and math.isfinite(self.bound):
            gap = gap_pct(self.objective, self.bound)
            if gap <= max(self._settings.target_gap, _CLOSED_GAP):
                return "gap" if self._settings.target_gap > 0 else "optimal"
        return "time_limit" if self.seconds_left <= 0 else None

"""A run's clock, its best figures so far, and the reasons for it to stop."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from apsa_cli.domain.plan import Plan
from apsa_cli.domain.result import TracePoint, gap_pct
from apsa_cli.domain.settings import Settings
from apsa_cli.solvers.clock import cpu_seconds

OnProgress = Callable[[TracePoint], None]
# A gap this small, in percent, is rounding.
_CLOSED_GAP = 1e-7


class Solution(NamedTuple):
    """What a model's solver hands back. `piece` is about what one product is worth, as a scale for rounding."""

    plan: Plan
    stop_reason: str
    iterations: int
    piece: float


class Monitor:
    def __init__(
        self, settings: Settings, on_progress: OnProgress | None = None, stop: threading.Event | None = None
    ) -> None:
        self._settings, self._on_progress = settings, on_progress
        self._stop = stop or threading.Event()
        self._started = cpu_seconds()
        self.solver_seconds = 0.0  # Of a solver that is still running.
        self.objective, self.bound, self.bound_method = -math.inf, math.inf, "none"
        self._shown_objective = -math.inf
        self.trace: list[TracePoint] = []
        self.of_run = self  # The monitor that the user hears from.

    @property
    def seconds(self) -> float:
        return cpu_seconds() - self._started + self.solver_seconds

    @property
    def seconds_left(self) -> float:
        return self._settings.time_limit - self.seconds

    @property
    def interrupted(self) -> bool:
        return self._stop.is_set()

    @property
    def must_stop(self) -> bool:
        return self.interrupted or self.seconds_left <= 0

    @property
    def cut_short(self) -> str:
        """The stop reason of a run that could not finish."""
        return "interrupted" if self.interrupted else "time_limit"

    def step(self, seconds: float, **changes: Any) -> "Monitor":
        """A monitor for a step with a time limit of its own. The user's stop ends it too."""
        step = Monitor(replace(self._settings, time_limit=max(seconds, 1e-9), **changes), stop=self._stop)
        step.of_run = self.of_run
        return step

    def offer_bound(self, bound: float, method: str) -> None:
        """Only a proven bound may be offered, since none is ever taken back."""
        if bound < self.bound:
            self.bound, self.bound_method = bound, method

    def record(self, stage: str, objective: float = -math.inf, unchecked: float = -math.inf) -> None:
        """Report progress, and add to the trace if the objective or the bound is better than before.

        `unchecked` is what a running solver claims for its plan. It is shown, but never ends the run.
        """
        self.objective = max(self.objective, objective)
        self._shown_objective = shown = max(self._shown_objective, objective, unchecked)
        last = self.trace[-1] if self.trace else None
        seconds = max(self.seconds, last.cpu_seconds if last else 0)
        point = TracePoint(seconds, shown, max(self.bound, shown), stage)
        is_news = last is None or (last.objective, last.bound) != (point.objective, point.bound)
        if is_news and math.isfinite(point.objective) and math.isfinite(point.bound):
            self.trace.append(point)
        if self._on_progress:
            self._on_progress(point)

    def is_close_enough(self, objective: float) -> bool:
        is_known = math.isfinite(objective) and math.isfinite(self.bound)
        return is_known and gap_pct(objective, self.bound) <= max(self._settings.target_gap, _CLOSED_GAP)

    def stop_reason(self) -> str | None:
        """Why the run must stop now, for the reasons that all methods share."""
        if self.interrupted:
            return "interrupted"
        if self.is_close_enough(self.objective):
            return "gap" if self._settings.target_gap > 0 else "optimal"
        return "time_limit" if self.seconds_left <= 0 else None

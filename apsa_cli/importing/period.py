"""A stretch of days, weeks or months in which something was sold."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from apsa_cli.domain.errors import warn
from apsa_cli.domain.sales.limits import DAYS_IN_A_WEEK

CALENDAR = "calendar"
DAYS_IN = {"day": 1.0, "week": float(DAYS_IN_A_WEEK), "month": 365.25 / 12}
_IN_A_YEAR = {"day": 365, "week": 52, "month": 12}
# From the first day up to but not including the second, as ordinals.
Span = tuple[float, float]


@dataclass(frozen=True)
class Period:
    """Periods with one `clock` can be set beside each other. One without a clock has only a length."""

    spans: tuple[Span, ...]
    clock: str = ""
    basis: str = ""
    order: str | None = None  # Of day, month and year, where the dates show it.
    is_told: bool = False

    @property
    def start(self) -> float:
        return min(start for start, _ in self.spans)

    @property
    def end(self) -> float:
        return max(end for _, end in self.spans)

    @property
    def days(self) -> float:
        return self.end - self.start

    def __str__(self) -> str:
        dates = f"{_day(self.start)} to {_day(self.end - 1)}, " if self.clock == CALENDAR else ""
        return f"{dates}{self.days:.4g} day{'s' * (self.days != 1)}{self.basis and ', ' + self.basis}"

    def warn_of_gap(self, source: str) -> None:
        """A mistyped year, or a month left out, would thin out every product's demand."""
        gaps = [(later[0] - earlier[1], earlier[1]) for earlier, later in pairwise(sorted(set(self.spans)))]
        days, start = max(gaps, default=(0, 0))
        if days >= max(2 * DAYS_IN_A_WEEK, self.days / 6):
            when = f" from {_day(start)}" * (self.clock == CALENDAR)
            warn(f"{source}: nothing was sold for {days:.0f} days{when}, which count in the period; check the dates")


def _day(ordinal: float) -> date:
    return date.fromordinal(int(ordinal))


def numbered_period(clock: str, numbers: set[int]) -> Period:
    """Of days, weeks or months without a year."""
    running, length = _past_new_year(sorted(numbers), _IN_A_YEAR.get(clock, 0)), DAYS_IN[clock]
    count = max(running) - min(running) + 1
    basis = f"{count} {clock}{'s' * (count > 1)}" * (clock != "day")
    return Period(tuple((number * length, (number + 1) * length) for number in running), clock, basis)


def pooled(periods: Sequence[Period]) -> Period:
    """They have one clock."""
    spans, clock = tuple(span for period in periods for span in period.spans), periods[0].clock
    if clock == CALENDAR:
        return Period(spans, clock)
    return numbered_period(clock, {round(start / DAYS_IN[clock]) for start, _ in spans})


def _past_new_year(numbers: list[int], in_a_year: int) -> list[int]:
    """Weeks 1, 2, 51 and 52 are four in a row."""
    gap, last_of_new_year = max(((later - earlier, earlier) for earlier, later in pairwise(numbers)), default=(0, 0))
    in_a_year = max(in_a_year, numbers[-1]) if numbers[-1] <= in_a_year + 1 else 0
    if in_a_year and gap > numbers[0] + in_a_year - numbers[-1]:
        return [number + in_a_year * (number <= last_of_new_year) for number in numbers]
    return numbers


def month_span(year: int, month: int) -> Span:
    start = date(year, month, 1).toordinal()
    return start, start + calendar.monthrange(year, month)[1]

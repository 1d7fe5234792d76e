"""A stretch of days, weeks or months in which something was sold."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import pairwise

import numpy as np

from apsa_cli.domain.errors import option, warn
from apsa_cli.domain.sales.stock import DAYS_IN_A_WEEK
from apsa_cli.files.reading.columns import Array

CALENDAR = "calendar"
DAYS_IN = {"day": 1.0, "week": float(DAYS_IN_A_WEEK), "month": 365.25 / 12}
_IN_A_YEAR = {"day": 365, "week": 52, "month": 12}
# From the first day up to but not including the second, as ordinals.
Span = tuple[float, float]


@dataclass(frozen=True)
class Period:
    """The spans of days that some sales cover.

    Periods with one `clock` can be set beside each other. One without a clock has only a length.
    """

    spans: tuple[Span, ...]
    clock: str = ""
    basis: str = ""
    order: str | None = None  # Of day, month and year, where the dates show it.
    is_explicit: bool = False
    unwanted: tuple[Span, ...] = ()  # What `--where` leaves out does not count, even between the first and last day.
    bounds: tuple[float, ...] = ()  # An earlier start or a later end than the sales show, as for a small branch.

    @cached_property
    def start(self) -> float:
        return min([*self.bounds, *(start for start, _ in self.spans)])

    @cached_property
    def end(self) -> float:
        return max([*self.bounds, *(end for _, end in self.spans)])

    @property
    def days(self) -> float:
        return float(self.days_from(np.array([self.start]))[0])

    @property
    def is_by_day(self) -> bool:
        return all(end - start == 1 for start, end in self.spans)

    @cached_property
    def _skipped(self) -> list[Span]:
        return [span for span in set(self.unwanted) - set(self.spans) if self.start <= span[0] < span[1] <= self.end]

    def days_from(self, days: Array) -> Array:
        """Return the days from each of these days to the end of the period."""
        skipped = _days_before(self._skipped, np.array([self.end])) - _days_before(self._skipped, days)
        return np.asarray(self.end - days - skipped)

    def trading_days_before(self, days: Array) -> Array:
        """Return how many of the days on which anything was sold lie before each of these."""
        return _days_before(self.spans, days)

    def day_name(self, day: float, preposition: str) -> str:
        """Return a phrase such as ` on 2026-03-02`, or nothing where the days have no dates."""
        return f"{preposition}{_day(day)}" if self.clock == CALENDAR else ""

    def __str__(self) -> str:
        dates = f"{_day(self.start)} to {_day(self.end - 1)}, " if self.clock == CALENDAR else ""
        days, notes = self.days, [self.basis]
        if self.clock in ("week", "month"):
            count = round(days / DAYS_IN[self.clock])
            notes.append(f"{count} {self.clock}{'s' * (count > 1)}")
        notes += [f"without those that {option('where')} leaves out"] * bool(self._skipped)
        return ", ".join(filter(None, [f"{dates}{days:.4g} day{'s' * (days != 1)}", *notes]))

    def warn_of_gap(self, source: str) -> None:
        """Warn of a long gap without sales.

        A mistyped year, or a month left out, would thin out every product's demand.
        """
        spans = sorted({*self.spans, *self._skipped})
        gaps = [(later[0] - earlier[1], earlier[1]) for earlier, later in pairwise(spans)]
        days, start = max(gaps, default=(0, 0))
        if days >= max(2 * DAYS_IN_A_WEEK, self.days / 6):
            when = self.day_name(start, " from ")
            warn(f"{source}: nothing was sold for {days:.0f} days{when}, which count in the period; check the dates")


def _day(ordinal: float) -> date:
    return date.fromordinal(int(ordinal))


def _days_before(spans: Sequence[Span], days: Array) -> Array:
    """Return the length of these spans that lies before each of the days."""
    if not spans:
        return np.zeros(len(days))
    starts, ends = np.array(sorted(set(spans))).T
    starts = np.maximum(starts, np.append(-np.inf, np.maximum.accumulate(ends)[:-1]))  # Overlaps count once.
    ends = np.maximum(ends, starts)
    lengths = np.cumsum(ends - starts)
    return np.asarray(np.interp(days, np.ravel([starts, ends], "F"), np.ravel([lengths - ends + starts, lengths], "F")))


def numbered_period(clock: str, numbers: Sequence[int]) -> Period:
    """Return a period of days, weeks or months without a year, with a span for each number."""
    distinct, length = sorted(set(numbers)), DAYS_IN[clock]
    running = dict(zip(distinct, _past_new_year(distinct, _IN_A_YEAR.get(clock, 0)), strict=True))
    return Period(tuple((running[number] * length, (running[number] + 1) * length) for number in numbers), clock)


def pooled(periods: Sequence[Period]) -> Period:
    """Return one period that covers all of these, which must have one clock or else one length."""
    spans, clock = tuple(span for period in periods for span in period.spans), periods[0].clock
    if len(periods) == 1 or not clock:
        return periods[0]
    if clock != CALENDAR:
        spans = numbered_period(clock, [round(start / DAYS_IN[clock]) for start, _ in spans]).spans
    unwanted = tuple(span for period in periods for span in period.unwanted)
    return Period(spans, clock, unwanted=unwanted, bounds=tuple(day for period in periods for day in period.bounds))


def _past_new_year(numbers: list[int], in_a_year: int) -> list[int]:
    """Renumber weeks or months that run past New Year, so that weeks 51, 52, 1 and 2 are four in a row."""
    gap, last_of_new_year = max(((later - earlier, earlier) for earlier, later in pairwise(numbers)), default=(0, 0))
    in_a_year = max(in_a_year, numbers[-1]) if numbers[-1] <= in_a_year + 1 else 0
    if in_a_year and gap > numbers[0] + in_a_year - numbers[-1]:
        return [number + in_a_year * (number <= last_of_new_year) for number in numbers]
    return numbers


def month_span(year: int, month: int) -> Span:
    start = date(year, month, 1).toordinal()
    return start, start + calendar.monthrange(year, month)[1]

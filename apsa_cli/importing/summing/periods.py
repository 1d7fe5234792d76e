"""The days that a table's sales cover."""

import calendar
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from apsa_cli.domain.errors import InputError, option, some_names, warn
from apsa_cli.domain.sales.limits import DAYS_IN_A_WEEK
from apsa_cli.files.reading.cells import Cell, Moment, cell_text
from apsa_cli.files.reading.dates import ORDERS, Numbered, day_readings, month_in, week_in
from apsa_cli.importing.export import Export, Pick
from apsa_cli.importing.recipe import Recipe
from apsa_cli.importing.recognising.values import is_blank
from apsa_cli.importing.summing.lines import Lines

DAYS_IN_A_MONTH = 365.25 / 12
_IN_A_YEAR = {"week": 52, "month": 12}
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{4}|\d\d?\.? [^\W\d]{3,9}\.? \d{4}|[^\W\d]{3,9} \d\d?, \d{4}"
)
_ORDER_NAMES = {"dmy": "day", "mdy": "month", "ymd": "year"}
# From the first day up to but not including the second, as ordinals.
Span = tuple[float, float]


@dataclass(frozen=True)
class Period:
    """Periods with one `clock` can be set beside each other. One without a clock has only a length."""

    spans: tuple[Span, ...]
    clock: str = ""
    basis: str = ""
    order: str | None = None  # Of day, month and year, where the dates show it.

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
        dates = f"{_day(self.start)} to {_day(self.end - 1)}, " if self.clock == "calendar" else ""
        return f"{dates}{self.days:.4g} day{'s' * (self.days != 1)}{self.basis and ', ' + self.basis}"

    def warn_of_gap(self, source: str) -> None:
        """A mistyped year, or a month left out, would thin out every product's demand."""
        gaps = [(later[0] - earlier[1], earlier[1]) for earlier, later in pairwise(sorted(set(self.spans)))]
        days, start = max(gaps, default=(0, 0))
        if days >= max(4 * DAYS_IN_A_WEEK, self.days / 4):
            when = f" from {_day(start)}" * (self.clock == "calendar")
            warn(f"{source}: nothing was sold for {days:.0f} days{when}, which count in the period; check the dates")


def _day(ordinal: float) -> date:
    return date.fromordinal(int(ordinal))


def period_of(lines: Lines, recipe: Recipe) -> Period:
    export = lines.export
    demands = export.all("demand")
    headed = next((pick.marks["period"] for pick in demands if "period" in pick.marks), None)
    if labels := [pick.marks["label"] for pick in demands if "label" in pick.marks]:
        return _period(export, demands[0].marks["label_role"], [(label, "", "") for label in labels], labels, recipe)
    when = export.one("date", "week", "month", "day")
    # A list with a row for each product may have a date that is no day of sale.
    if when and headed and len(lines) == len(lines.names):
        for pick in export.all("date", "end_date", "day", "week", "month", "year"):
            export.drop(pick)
    elif when and lines.column(when).distinct:
        by_header = {DAYS_IN_A_WEEK: "week", DAYS_IN_A_MONTH: "month"}.get(headed or 0)
        return _dated(lines, when, by_header if by_header and when.role == "date" else when.role, recipe)
    if headed:
        return Period(((0, headed),), basis=f'by the header "{demands[0].header}"')
    if recipe.period:
        return Period(((0, recipe.period),), basis=f"by {option('period')}")
    return _from_title(export, recipe.dates) or _one_week(export)


def _dated(lines: Lines, when: Pick, role: str, recipe: Recipe) -> Period:
    export = lines.export
    second = export.one("end_date") if when.role == "date" else export.one("year")
    third = export.one("day") if when.role == "month" else None
    columns = [lines.column(pick) for pick in (when, second, third) if pick]
    keys = sum((c.codes.astype(np.int64) << (20 * at) for at, c in enumerate(columns[1:], 1)), columns[0].codes)
    distinct = np.unique(keys).tolist() if len(columns) > 1 else np.flatnonzero(columns[0].counts).tolist()
    shifts = [20 * at for at, pick in enumerate(filter(None, (when, second, third)))]
    rows = [[c.cells[(key >> shift) % (1 << 20)] for c, shift in zip(columns, shifts, strict=True)] for key in distinct]
    moments = [(row[0], row[1] if second else "", row[-1] if third else "") for row in rows if not is_blank(row[0])]
    known = _NUMBERED.get(when.role, day_readings)
    unread = [cell for cell, _, _ in moments if not (known(cell) or day_readings(cell))]
    advice = f"correct it, or add {export.mapping('ignore', when.header)} and {option('period', 'DAYS')}"
    lines.refuse(when, dict.fromkeys(unread, f"is no {when.role} that apsa can read; {advice}"))
    dated = lines.distinct[when.index] + (lines.distinct[second.index] if second and when.role == "date" else [])
    period = _period(export, role, moments, dated, recipe)
    if role == "date" and not second:
        _warn_of_spacing(lines, when, period)
    return period


def _running_day(cell: Cell) -> Numbered | None:
    return Numbered(None, int(text)) if (text := cell_text(cell)).isdecimal() else None


_NUMBERED: dict[str, Callable[[Cell], Numbered | None]] = {"week": week_in, "month": month_in, "day": _running_day}


def _period(
    export: Export, role: str, moments: Sequence[tuple[Cell, Cell, Cell]], written: Collection[Cell], recipe: Recipe
) -> Period:
    """Each moment is a cell of this role, its year or last day, and its day of the month."""
    if role == "date" or all(day_readings(cell) for cell, _, _ in moments):
        order, is_shown = _order(export, [cell for cell in written if day_readings(cell)], recipe.dates)
        spans = []
        for cell, last, _ in moments:
            day = day_readings(cell)[order]
            until = day_readings(last).get(order, day).toordinal() + (DAYS_IN_A_WEEK if role == "week" else 1)
            spans.append(_month_span(day.year, day.month) if role == "month" else (day.toordinal(), until))
        return Period(tuple(spans), "calendar", order=order if is_shown else None)
    read = _NUMBERED[role]
    numbered = [(found, cell_text(year), cell_text(day)) for cell, year, day in moments if (found := read(cell))]
    try:
        if all(found.year or year for found, year, _ in numbered):
            return Period(tuple(_span(role, found, year, day) for found, year, day in numbered), "calendar")
    except (ValueError, OverflowError):
        raise InputError(f"{export.source}: its years, {role}s and days do not all make dates; correct them") from None
    length = {"week": DAYS_IN_A_WEEK, "month": DAYS_IN_A_MONTH, "day": 1}[role]
    numbers = _past_new_year(sorted({found.number for found, _, _ in numbered}), _IN_A_YEAR.get(role, 0))
    basis = f"{max(numbers) - min(numbers) + 1} {role}{'s' * (len(numbers) > 1)}" * (role != "day")
    return Period(tuple((number * length, (number + 1) * length) for number in numbers), role, basis)


def _span(role: str, found: Numbered, year_text: str, day: str) -> Span:
    year = found.year or int(year_text) + 2000 * (len(year_text) == 2)
    if role == "week":
        start = (date.fromisocalendar(year, 1, 1) + timedelta(weeks=found.number - 1)).toordinal()
        return start, start + DAYS_IN_A_WEEK
    if day:
        return (start := date(year, found.number, int(day)).toordinal()), start + 1
    return _month_span(year, found.number)


def _month_span(year: int, month: int) -> Span:
    start = date(year, month, 1).toordinal()
    return start, start + calendar.monthrange(year, month)[1]


def _past_new_year(numbers: list[int], in_a_year: int) -> list[int]:
    """Weeks 1, 2, 51 and 52 are four in a row."""
    gap, last_of_new_year = max(((later - earlier, earlier) for earlier, later in pairwise(numbers)), default=(0, 0))
    in_a_year = max(in_a_year, numbers[-1]) if numbers[-1] <= in_a_year + 1 else 0
    if in_a_year and gap > numbers[0] + in_a_year - numbers[-1]:
        return [number + in_a_year * (number <= last_of_new_year) for number in numbers]
    return numbers


def _order(export: Export, cells: Sequence[Cell], told: str | None) -> tuple[str, bool]:
    """The order of day, month and year, and whether the dates themselves show it."""
    typed = [
        cell for cell in cells if len(set(day_readings(cell).values())) > 1 or len(day_readings(cell)) < len(ORDERS)
    ]
    converted = [cell.day for cell in cells if isinstance(cell, Moment) and cell.day]
    if typed and converted and all(day.day <= 12 for day in converted):
        raise InputError(
            f'{export.source}: some dates are text, as "{cell_text(typed[0])}", and some are not, so a spreadsheet may '
            "have swapped their days and months; import the file as the till wrote it"
        )
    orders = [order for order in ORDERS if all(order in day_readings(cell) for cell in cells)]
    if not orders:
        odd = [next(cell_text(c) for c in cells if order not in day_readings(c)) for order in ("dmy", "mdy")]
        raise InputError(f"{export.source}: the dates {some_names(odd)} have day and month in different orders")

    def days(order: str) -> list[date]:
        return [day_readings(cell)[order] for cell in cells]

    # 02/03/26 could be in 2002, but then the other dates would lie years apart.
    lengths = {order: max(days(order)) - min(days(order)) for order in orders}
    if len(orders) > 1 and "ymd" in orders and told != "ymd" and lengths["ymd"] >= lengths[orders[0]]:
        orders.remove("ymd")
    if len(orders) == 1 or not typed:
        return orders[0], bool(typed)
    if told in orders:
        return str(told), False
    has_points = all("." in cell_text(cell) for cell in typed)  # Nobody writes the month first so.
    if "ymd" not in orders and (has_points or not any(lengths.values())):
        return "dmy", False
    choices = (f"{option('dates', order)} if the {_ORDER_NAMES[order]} comes first" for order in orders)
    raise InputError(
        f'{export.source}: dates like "{cell_text(typed[-1])}" can be read in several ways; add {", or ".join(choices)}'
    )


def _warn_of_spacing(lines: Lines, when: Pick, period: Period) -> None:
    """A row that is dated by a day may stand for a whole week or month."""
    export, starts = lines.export, sorted({start for start, _ in period.spans})
    steps = {later - earlier for earlier, later in pairwise(starts)}
    is_weekly = all(step % DAYS_IN_A_WEEK == 0 for step in steps) and DAYS_IN_A_WEEK in steps
    role = "week" if is_weekly else "month" if steps and min(steps) >= 28 and max(steps) <= 31 else None
    if role and not when.is_told:
        warn(
            f"{export.source}: its dates lie whole {role}s apart, and are taken for single days, {period}; "
            f"if each row is for a {role}, add {export.mapping(role, when.header)}"
        )
    elif len(lines) == len(lines.names) > 1 < len(starts) and not when.is_told:
        warn(
            f'{export.source}: has one row for each product, and "{when.header}" is taken for the day of its sales; '
            f"if it is not, add {export.mapping('ignore', when.header)} and {option('period', 'DAYS')}"
        )


def _from_title(export: Export, told: str | None) -> Period | None:
    """Reports often name their first and last day in a line above the header, or in the file's name."""
    lines = [*export.table.title, " ".join(export.table.title)]
    for text, basis in (*((line, "by its title") for line in lines), (export.path.stem, "by its name")):
        found = [day_readings(written) for written in _DATE.findall(text)]
        orders = ["dmy"] if re.search(r"\d\.\d\d?\.\d{4}", text) else ORDERS
        spans = {
            order: (found[0][order].toordinal(), found[1][order].toordinal() + 1)
            for order in orders
            if len(found) == 2 and order in found[0] and order in found[1] and found[0][order] < found[1][order]
        }
        if spans:
            choices = {spans[told]} if told in spans else set(spans.values())
            if len(choices) > 1:
                advice = f"add {option('dates', 'dmy')} or {option('dates', 'mdy')}"
                raise InputError(f'{export.source}: the dates in "{text}" can be read in several ways; {advice}')
            return Period(tuple(choices), "calendar", basis)
    return None


def _one_week(export: Export) -> Period:
    warn(
        f"{export.source}: has no dates, so its sales are taken to be for {DAYS_IN_A_WEEK} days; "
        f"if they are not, add {option('period', 'DAYS')}"
    )
    return Period(((0, DAYS_IN_A_WEEK),), basis="assumed")

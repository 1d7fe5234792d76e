"""The days that a table's sales cover."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from apsa_cli.domain.errors import InputError, option, warn
from apsa_cli.domain.sales.stock import DAYS_IN_A_WEEK
from apsa_cli.files.reading.cells import Cell, cell_text
from apsa_cli.files.reading.columns import Array, Frame
from apsa_cli.files.reading.dates import Numbered, day_readings, month_in, week_in
from apsa_cli.importing.export import Export, Field
from apsa_cli.importing.period import CALENDAR, DAYS_IN, Period, Span, month_span, numbered_period
from apsa_cli.importing.recipe import Recipe
from apsa_cli.importing.recognising.values import is_blank
from apsa_cli.importing.roles import TIMES
from apsa_cli.importing.summing.date_order import ORDER_NAMES, date_order
from apsa_cli.importing.summing.lines import Lines
from apsa_cli.importing.summing.titles import named_month, titled_period

ASSUMED = "assumed"
# A cell that says when, its year or last day, and its day of the month.
_Moment = tuple[Cell, Cell, Cell]


def _running_day(cell: Cell) -> Numbered | None:
    return Numbered(None, int(text)) if (text := cell_text(cell)).isdecimal() else None


_NUMBERED: dict[str, Callable[[Cell], Numbered | None]] = {"week": week_in, "month": month_in, "day": _running_day}


class Timing(NamedTuple):
    """A table's period, and which of its spans each line is for (-1 for none), or the column that each span has."""

    period: Period
    rows: Array | None = None
    columns: Sequence[Field] = ()


def timing_of(lines: Lines, recipe: Recipe) -> Timing:
    export = lines.export
    demands, when = export.all("demand"), export.one("date", "week", "month", "day")
    headed = next((field.qualifiers["period"] for field in demands if "period" in field.qualifiers), None)
    if demands and demands[0].covers:
        return _by_columns(lines, demands, recipe)
    if when and (moments := _readable_moments(lines, when)):
        # A list with a row for each product may have a date that is no day of sale.
        is_list = len(lines) == len(lines.names)
        if not (is_list and (headed or (recipe.period and len(moments) == 1))):
            return _dated(lines, when, moments, headed, recipe)
    for field in export.all(*TIMES):
        export.drop(field)
    if headed:
        return Timing(Period(((0, headed * len(demands)),), basis=f'by the header "{demands[0].header}"'))
    return Timing(_undated(export, recipe))


def _undated(export: Export, recipe: Recipe) -> Period:
    titled = titled_period(export, recipe.dates or ("dmy" if recipe.period else None))
    if recipe.period:
        if titled and titled.days != recipe.period:
            warn(f"{export.source}: names the period {titled}, but {option('period', f'{recipe.period:g}')} is used")
        return Period(((0, recipe.period),), basis=f"by {option('period')}", is_explicit=True)
    if titled:
        return titled
    month = named_month(export)
    advice = (
        f"they are for {month[0]}, add {option('period', f'{month[1]:g}')}"
        if month
        else f"they are not, add {option('period', 'DAYS')}"
    )
    if not export.one("weeks"):  # A store's own demand is for a week.
        warn(f"{export.source}: has no dates, so its sales are taken to be for {DAYS_IN_A_WEEK} days; if {advice}")
    return Period(((0, DAYS_IN_A_WEEK),), basis=ASSUMED)


def _by_columns(lines: Lines, demands: list[Field], recipe: Recipe) -> Timing:
    """Return the timing of a table with a column for each period.

    A report for the year so far has blank columns for the months to come.
    """
    filled = [at for at, field in enumerate(demands) if not all(map(is_blank, lines.distinct[field.index]))] or [0]
    used = slice(filled[0], filled[-1] + 1)
    covered = [field.covers for field in demands if field.covers]
    role, labels = covered[0].role, [covers.label for covers in covered]
    if None in labels:
        return Timing(Period(((0, len(labels[used]) * DAYS_IN[role]),), basis=f"a {role} for each column"))
    written = [label for label in labels if label is not None]
    moments: list[_Moment] = [(label, "", "") for label in written[used]]
    period = _period(lines.export, role, moments, written, recipe)
    if role == "date" and (spacing := _spacing(period)):
        period = _period(lines.export, spacing, moments, written, recipe)
    return Timing(period, columns=demands[used] * (len(period.spans) == len(moments)))


def _moments(export: Export, frame: Frame, when: Field) -> tuple[list[_Moment], Array]:
    """Return the distinct times, and each row's position among them."""
    second = export.one("end_date" if when.role == "date" else "year")
    third = export.one("day") if when.role == "month" else None
    rows, places = frame.distinct([field.index for field in (when, second, third) if field])
    return [(row[0], row[1] if second else "", row[-1] if third else "") for row in rows], places


def _is_readable(when: Field, cell: Cell) -> bool:
    return bool(_NUMBERED.get(when.role, day_readings)(cell) or day_readings(cell))


def _readable_moments(lines: Lines, when: Field) -> list[_Moment]:
    export, frame = lines.export, lines.selection.in_period
    moments = [moment for moment in _moments(export, frame, when)[0] if not is_blank(moment[0])]
    unread = [cell for cell, _, _ in moments if not _is_readable(when, cell)]
    advice = f"correct it, or add {export.mapping('ignore', when.header)} and {option('period', 'DAYS')}"
    lines.refuse(when, dict.fromkeys(unread, f"is no {when.role} that apsa can read; {advice}"), frame)
    return moments


def _dated(lines: Lines, when: Field, moments: list[_Moment], headed: float | None, recipe: Recipe) -> Timing:
    export = lines.export
    written = [cell for field in (when, *export.all("end_date")) for cell in lines.distinct[field.index]]
    by_header = next((role for role, days in DAYS_IN.items() if days == headed), None)
    role = by_header if by_header in ("week", "month") and when.role == "date" else when.role
    unwanted = [m for m in _moments(export, lines.selection.other_days, when)[0] if _is_readable(when, m[0])]
    period = _period(export, role, moments + unwanted, written, recipe)
    if headed and by_header != role.replace("date", "day"):  # Each row is a rate, and their mean is wanted.
        return Timing(Period(((0, len(moments) * headed),), basis=f"{len(moments)} times what its header says"))
    if len(period.spans) != len(moments + unwanted):  # Dates stand among the numbers of weeks.
        return Timing(_period(export, role, moments, written, recipe))
    period = replace(period, spans=period.spans[: len(moments)], unwanted=period.spans[len(moments) :])
    if role == "date" and not export.one("end_date"):
        _warn_of_spacing(lines, when, period)
        _warn_of_shorter_branch(lines, when, period, recipe)
    spans, (own, rows) = {moment: at for at, moment in enumerate(moments)}, _moments(export, lines.frame, when)
    return Timing(period, np.array([spans.get(moment, -1) for moment in own], np.int32)[rows])


def _period(export: Export, role: str, moments: Sequence[_Moment], written: Collection[Cell], recipe: Recipe) -> Period:
    if role == "date" or all(day_readings(cell) for cell, _, _ in moments):
        cells = [cell for cell in written if day_readings(cell)]
        order, is_shown = date_order(export, cells, recipe.dates)
        spans = []
        for cell, last, _ in moments:
            day = day_readings(cell)[order]
            until = day_readings(last).get(order, day).toordinal() + (DAYS_IN_A_WEEK if role == "week" else 1)
            if until <= day.toordinal():
                raise InputError(
                    f'{export.source}: a period from "{cell_text(cell)}" to "{cell_text(last)}" runs backward'
                )
            spans.append(month_span(day.year, day.month) if role == "month" else (day.toordinal(), until))
        is_explicit = (
            order == recipe.dates and not is_shown and any(len(set(day_readings(c).values())) > 1 for c in cells)
        )
        basis = f"{ORDER_NAMES[order]} first by {option('dates', order)}" * is_explicit
        return Period(tuple(spans), CALENDAR, basis, order if is_shown else None)
    read = _NUMBERED[role]
    numbered = [(found, cell_text(year), cell_text(day)) for cell, year, day in moments if (found := read(cell))]
    numbers, years = ({getattr(found, part) for found, _, _ in numbered} for part in ("number", "year"))
    try:
        if not numbered or len(years) > len(numbers):  # Mar-10, Mar-11 and Mar-12 are days.
            raise ValueError
        if all(found.year or year for found, year, _ in numbered):
            return Period(tuple(_span(role, found, year, day) for found, year, day in numbered), CALENDAR)
        if all(day for _, _, day in numbered):
            year = 2024 if any((found.number, day) == (2, "29") for found, _, day in numbered) else 2025
            return numbered_period(
                "day", [date(year, f.number, int(day)).timetuple().tm_yday for f, _, day in numbered]
            )
    except (ValueError, OverflowError):
        raise InputError(
            f'{export.source}: "{cell_text(moments[0][0])}" and the like make no run of {role}s; write whole dates'
        ) from None
    return numbered_period(role, [found.number for found, _, _ in numbered])


def _span(role: str, found: Numbered, year_text: str, day: str) -> Span:
    year = found.year or int(year_text) + 2000 * (len(year_text) == 2)
    if role == "week":
        start = (date.fromisocalendar(year, 1, 1) + timedelta(weeks=found.number - 1)).toordinal()
        return start, start + DAYS_IN_A_WEEK
    if day:
        return (start := date(year, found.number, int(day)).toordinal()), start + 1
    return month_span(year, found.number)


def _spacing(period: Period) -> str | None:
    steps = {later - earlier for earlier, later in pairwise(sorted({start for start, _ in period.spans}))}
    if DAYS_IN_A_WEEK in steps and all(step % DAYS_IN_A_WEEK == 0 for step in steps):
        return "week"
    return "month" if steps and min(steps) >= 28 and max(steps) <= 31 else None


def _warn_of_spacing(lines: Lines, when: Field, period: Period) -> None:
    """Warn where the dates are spaced as if each row stood for a whole week or month."""
    export = lines.export
    if (role := _spacing(period)) and not when.is_explicit:
        warn(
            f"{export.source}: its dates lie whole {role}s apart, and are taken for single days ({period}); "
            f"if each row is for a {role}, add {export.mapping(role, when.header)}"
        )
    elif len(lines.selection.in_period) == len(lines.names) > 1 and not when.is_explicit:
        warn(
            f'{export.source}: has one row for each product, and "{when.header}" is taken for the day of its sales; '
            f"if it is not, add {export.mapping('ignore', when.header)} and {option('period', 'DAYS')}"
        )


def _warn_of_shorter_branch(lines: Lines, when: Field, period: Period, recipe: Recipe) -> None:
    export = lines.export
    if export.filters and not len(lines.selection.other_days):
        dates = [cell for cell in lines.distinct[when.index] if day_readings(cell)]
        whole = _period(export, "date", [(cell, "", "") for cell in dates], dates, recipe)
        if period.days < 0.9 * whole.days:
            warn(f"{export.source}: covers {whole.days:g} days, but the chosen rows only {period}, which is used")

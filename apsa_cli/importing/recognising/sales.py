"""The columns that say how many were sold, when and where."""

import numpy as np

from apsa_cli.domain.errors import option, warn
from apsa_cli.files.reading.cells import Cell, cell_text
from apsa_cli.files.reading.columns import Array, Column
from apsa_cli.files.reading.dates import day_readings, month_in, week_in
from apsa_cli.files.reading.headers import unbracketed
from apsa_cli.importing.export import Pick
from apsa_cli.importing.recognising import values
from apsa_cli.importing.recognising.guesses import Guesses
from apsa_cli.importing.recognising.headings import heading_of, hints_in
from apsa_cli.importing.recognising.values import MOST, all_whole, rough_numbers
from apsa_cli.importing.recognising.vocabulary import VOCABULARY, key_of, keys_in, words_of
from apsa_cli.importing.roles import TIMES

_EITHER = ("sales", "selling")
_MONEY_MARKS = {"money", "with_tax", "without_tax"}
_BY_THE_CASE = ("demand", "price", "cost", "unit_cost")
_FIGURES = {"price", "cost", "sales", "revenue", "quantity", "sold", "profit", "discount", "group", "description"}
_STOCK_SIGNS = set(keys_in(VOCABULARY["stock_lists"]["signs"]))


def take_demand(guesses: Guesses) -> None:
    export = guesses.export
    counted = [pick for pick in guesses.numeric(*_EITHER, "revenue", "total") if "count" in pick.marks]
    sold = guesses.numeric("sold") + [pick for pick in counted if not pick.marks.keys() & _MONEY_MARKS]
    plain = guesses.numeric("quantity")
    if not _STOCK_SIGNS.isdisjoint(key_of(unbracketed(header)) for header in export.table.headers):
        plain = guesses.checked(plain, lambda _: False, "stock")
    units = guesses.checked(sold + plain, _may_be_units, "money or percentages")
    _take_period_columns(guesses, needs_name=any(pick in sold for pick in units))
    guesses.take_best("demand", units, lambda pick: ("net" not in pick.marks, pick not in sold, "gross" in pick.marks))
    if guesses.lacks("demand"):
        _take_sales_for_a_period(guesses)
    elif (demand := export.one("demand")) and not demand.is_told and demand.meaning == "quantity":
        _doubt_whole_sales(guesses, demand)


def _may_be_units(column: Column) -> bool:
    return not (values.shows_currency(column) or values.shows_percent(column))


def _prices(guesses: Guesses) -> list[Array]:
    return list(map(guesses.numbers, guesses.export.all("price") + guesses.numeric("price", "other_price")))


def whole_sales(guesses: Guesses) -> list[Pick]:
    """The columns like "Sales" that hold whole numbers and no sign of money."""
    either = (pick for pick in guesses.numeric(*_EITHER) if not pick.marks.keys() & _MONEY_MARKS)
    return [pick for pick in either if all_whole(guesses.numbers(pick)) and _may_be_units(guesses.column(pick))]


def _take_sales_for_a_period(guesses: Guesses) -> None:
    """Money would have cents, where the prices do. A bare "Sales" is too often money even so."""
    rates = [pick for pick in whole_sales(guesses) if "period" in pick.marks]
    if len(rates) == 1 and not all(map(all_whole, _prices(guesses))):
        guesses.add("demand", rates[0])
        warn(f'{guesses.export.source}: "{rates[0].header}" holds whole numbers, and is taken for units, not money')


def _doubt_whole_sales(guesses: Guesses, quantity: Pick) -> None:
    """Beside whole "Sales", a plain "Quantity" may be what is in stock."""
    units = guesses.numbers(quantity)
    for pick in whole_sales(guesses):
        with np.errstate(all="ignore"):
            each = (guesses.numbers(pick) / units)[units != 0]
            fits = [np.abs(each / price[units != 0] - 1) < 0.3 for price in _prices(guesses)] or [
                each == np.round(each)
            ]
        if len(each) and max(fit.mean() for fit in fits) < MOST:
            readings = {"revenue": f'is the money for the "{quantity.header}" sold', "demand": "counts the units sold"}
            guesses.questions.append(guesses.export.question(pick, **readings))


def _take_period_columns(guesses: Guesses, needs_name: bool) -> None:
    """A column for each week, month or day. Naming one of them in --map names them all."""
    export, told = guesses.export, guesses.export.one("demand")
    taken = {pick.index for pick in export.picks if pick is not told}
    families: dict[tuple[str, str], list[Pick]] = {}
    for at, cell in enumerate(export.table.header):
        if at not in taken and values.holds_numbers(guesses.head.columns[at]) and (found := _period_heading(cell)):
            name, role, label = found
            pick = Pick(at, export.table.headers[at], "demand", {"label": label, "label_role": role}, "sold")
            families.setdefault((name, role), []).append(pick)
    if told:
        for picks in families.values():
            if told.index in {pick.index for pick in picks}:
                export.picks = [pick for pick in export.picks if pick is not told] + picks
        return
    for (name, _), picks in families.items():
        heading = heading_of(name)
        is_named = heading is not None and (heading.meaning in ("sold", "quantity") or "count" in heading.marks)
        is_whole = all(all_whole(guesses.numbers(p)) and _may_be_units(guesses.column(p)) for p in picks)
        is_bare = not name and len(picks) > 1 and is_whole and not needs_name
        if guesses.lacks("demand") and ((is_named and (len(picks) > 1 or not needs_name)) or is_bare):
            export.picks += picks


def _period_heading(cell: Cell) -> tuple[str, str, Cell] | None:
    """`Sold week 12` gives `sold`, the role `week`, and `week 12`."""
    words = words_of(cell) if isinstance(cell, str) else []
    splits = [("", cell)]
    for at in range(1, len(words)):
        left, right = " ".join(words[:at]), " ".join(words[at:])
        splits += [(left, right), (right, left)]
    for name, label in splits:
        heading = heading_of(name)
        if not name or (heading and heading.meaning in ("sold", "quantity", "revenue", *_EITHER)):
            kinds = {"week": week_in(label, True), "month": month_in(label, True), "date": day_readings(label)}
            if role := next((role for role, found in kinds.items() if found), None):
                return name, role, label
    return None


def take_returns(guesses: Guesses) -> None:
    export, demand = guesses.export, guesses.export.one("demand")
    for pick in guesses.possible("returns") if demand is None or "net" not in demand.marks else ():
        column, counts = guesses.column(pick), np.abs(guesses.numbers(pick))
        is_marks = bool(column.distinct) and column.share(values.is_flag) == 1
        if is_marks and np.isnan(counts).all():
            if demand or export.has_unit_rows:
                guesses.add("kind", pick)
        elif values.holds_numbers(column) and all_whole(counts) and _may_be_units(column):
            sold = guesses.numbers(demand) if demand else np.zeros(len(counts))
            if is_marks and (sold[counts == 1] < 0).any():
                guesses.add("kind", pick)
            elif guesses.lacks("returns") and (demand or "count" in pick.marks):
                if is_marks and (sold[counts == 1] > 1).any() and _has_lines(guesses):
                    readings = {"returns": "counts the units that came back", "kind": "marks a line as a return"}
                    guesses.questions.append(export.question(pick, **readings))
                guesses.add("returns", pick)
    if export.has_sales:
        for pick in guesses.possible("void"):
            guesses.add("void", pick)
        for pick in guesses.possible("kind", "type"):
            # The first return of a long table may come after its head.
            texts = guesses.column(pick).distinct
            if any(map(values.kind_of, texts)) or (export.table.is_long and len(texts) < 2):
                guesses.add("kind", pick)


def _has_lines(guesses: Guesses) -> bool:
    return bool(guesses.named("date", "time", "parent"))


def take_times(guesses: Guesses) -> None:
    """One column says when, the finest that there is. A year or an end may go with it."""
    export = guesses.export
    if any("label" in pick.marks for pick in export.all("demand")):
        return
    if not export.one(*TIMES[:-1]):
        days = guesses.checked(guesses.filled("date", "day", "period", "time"), values.holds_days, "no dates")
        weeks = guesses.checked(guesses.filled("week"), lambda c: values.holds_weeks(c) or values.holds_days(c), "")
        weeks += guesses.checked(guesses.filled("period", "date"), lambda c: values.holds_weeks(c, True), "no dates")
        months = guesses.checked(guesses.filled("month"), lambda c: values.holds_months(c) or values.holds_days(c), "")
        months += guesses.checked(guesses.filled("period", "date"), lambda c: values.holds_months(c, True), "no dates")
        numbered = guesses.checked(guesses.filled("day"), values.holds_numbers, "no dates")
        if not days and numbered and months and guesses.filled("year"):
            guesses.take_first("day", numbered)
            guesses.take_first("month", months)
        else:
            # Dates that cannot be read are taken last of all, so that they are reported.
            found = (("date", days), ("week", weeks), ("month", months), ("day", numbered))
            role, picks = next((pair for pair in found if pair[1]), _unknown_time(guesses))
            guesses.take_first(role, picks or guesses.filled("date"))
    if export.one("date"):
        guesses.take_first("end_date", guesses.checked(guesses.filled("end_date"), values.holds_days, "no dates"))
    elif export.one("week", "month"):
        guesses.take_first("year", guesses.numeric("year"))


def _unknown_time(guesses: Guesses) -> tuple[str, list[Pick]]:
    """Where products recur, dates under any header say when. Ignoring them would put all sales into one week."""
    product = guesses.export.one("product")
    if product is None or len(guesses.column(product).distinct) == guesses.column(product).filled.sum():
        return "date", []
    dated = [
        pick for pick in guesses.unknown() if values.holds_days(column := guesses.column(pick)) and _is_no_count(column)
    ]
    hinted = [pick for pick in dated if hints_in(pick.header) & {"date", "time", "day", "week", "month"}]
    if len(dated := hinted or dated) > 1:
        choices = " or ".join(guesses.export.mapping("date", pick.header) for pick in dated)
        guesses.questions.append(f"{guesses.export.source}: several columns may hold the day of sale; add {choices}")
    for role, holds in (("week", values.holds_weeks), ("month", values.holds_months)):
        found = [pick for pick in guesses.unknown(role) if holds(guesses.column(pick))]
        found = [pick for pick in dated[:1] if role in hints_in(pick.header)] if dated else found
        if found:
            return role, found
    return "date", dated


def _is_no_count(column: Column) -> bool:
    """A receipt's number can look like a spreadsheet's number for a day."""
    return column.share(lambda cell: values.is_number(cell) and len(cell_text(cell)) != len("20260301")) < MOST


def take_case_size(guesses: Guesses) -> None:
    export = guesses.export
    if cased := next((pick for pick in export.picks if "case" in pick.marks and pick.role in _BY_THE_CASE), None):
        guesses.take_first("case_size", guesses.numeric("case_size"))
        if guesses.lacks("case_size"):
            advice = f"name the column of units in a case with {option('map', 'case_size=HEADER')}"
            guesses.questions.append(f'{export.source}: "{cased.header}" is for a case; {advice}')


def warn_of_unknown_columns(guesses: Guesses) -> None:
    """Those that would lower the sales or the takings, if they are what their headers hint at."""
    export = guesses.export
    is_net = any("net" in pick.marks for pick in export.all("demand"))
    wanted = {
        "returns": not (is_net or export.one("returns", "kind")),
        "discount": export.one("price") and not export.one("revenue"),
    }
    for role in (role for role, matters in wanted.items() if matters and guesses.lacks(role)):
        for pick in guesses.unknown(role):
            figures = np.nan_to_num(guesses.numbers(pick))
            if figures.any() and (role == "discount" or all_whole(figures)):
                advice = export.mapping(role, pick.header)
                warn(f'{export.source}: "{pick.header}" is ignored; to take it off, add {advice}')


def take_branches(guesses: Guesses) -> None:
    for pick in guesses.possible("branch", "place", "currency"):
        if pick.meaning == "branch" or guesses.column(pick).share(values.is_flag) < 1:
            guesses.add("branch", pick)
    for pick in guesses.unknown("branch") if guesses.lacks("branch") else ():
        column = guesses.column(pick)
        if len(column.distinct) < min(len(guesses.head), values.MOST_BRANCHES) and not hints_in(pick.header) & _FIGURES:
            pick.meaning = "place"
            guesses.add("branch", pick)


def doubt_price_units(guesses: Guesses) -> None:
    """A second quantity that is mostly 1 may be how many units the price is for, as in "3 for 2.85"."""
    if guesses.lacks("price_units") and guesses.export.one("price") and guesses.export.one(*TIMES):
        for pick in guesses.numeric("quantity"):
            counts = rough_numbers(guesses.column(pick))
            if all_whole(counts) and (counts == 1).mean() >= 0.5 and (counts > 1).any() and not (counts < 1).any():
                readings = {"price_units": "says how many units the price is for", "ignore": "does not"}
                guesses.questions.append(guesses.export.question(pick, **readings))

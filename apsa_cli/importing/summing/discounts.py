"""Takes a table's discounts off its lines, where they are not off already."""

import numpy as np

from apsa_cli.domain.errors import InputError, warn
from apsa_cli.files.reading.cells import cell_readings, cell_unit
from apsa_cli.files.reading.columns import Array
from apsa_cli.files.reading.units import PERCENT
from apsa_cli.importing.export import Pick
from apsa_cli.importing.recognising.values import SURE, is_percent, shows_currency
from apsa_cli.importing.roles import DISCOUNTS
from apsa_cli.importing.summing.lines import percent_rows
from apsa_cli.importing.summing.scopes import LINE, UNIT
from apsa_cli.importing.summing.till import ROUNDING, Takings, Till


def after_discounts(till: Till, takings: Takings, listed: Takings | None) -> Takings:
    """`listed` is the quantity at the price, where the table has one."""
    paid = takings.lines
    for pick in till.export.all(*DISCOUNTS):
        _settle_role(till, pick, takings)
    for pick in till.export.all(*DISCOUNTS):  # An order's comes last, and is shared by what is left of its lines.
        off = np.abs(np.nan_to_num(till.lines.numbers(pick)))
        if pick.role == "order_discount":
            off = np.abs(parts := till.orders.discounts(pick, paid, np.nan_to_num(takings.lines - paid)))
        if not off.any() or _is_off(till, pick, off, takings, listed):
            till.export.drop(pick, f'off "{takings.pick.header}" already' * bool(off.any()))
        elif pick.role == "order_discount":
            paid = paid - parts
        elif pick.role == "discount_pct":
            paid = paid * (1 - off)
        else:
            is_rate = percent_rows(pick, till.lines.column(pick))
            _ask_if_unclear(till, pick, off * ~is_rate, takings)
            amounts = np.nan_to_num(till.per_line(pick, off, UNIT if "each" in pick.marks else LINE))
            paid = np.where(is_rate, paid * (1 - off), paid - amounts)
    if till.lines.rows.is_discount.any():
        paid = paid - till.orders.discounts_in_rows(paid)
    return takings._replace(lines=paid)


def shows_discount(till: Till, takings: Array, discounted: Array) -> bool | None:
    """Whether these lines are cheaper than their products' other lines. None where there are no such to tell."""
    sold = (till.quantity > 0) & ~np.isnan(takings)
    usual = till.usual_price(takings, sold & ~discounted)
    saved = (usual * till.quantity - takings)[sold & discounted & np.isfinite(usual)]
    if not len(saved):
        return None
    return True if (saved > ROUNDING / 2).mean() >= SURE else False if (np.abs(saved) < ROUNDING / 2).all() else None


def _settle_role(till: Till, pick: Pick, takings: Takings) -> None:
    if pick.role != "discount":
        return
    column = till.lines.column(pick)
    if is_percent(pick.marks, column):
        has_amounts = column.where(lambda cell: cell_unit(cell) != PERCENT and any(cell_readings(cell))).any()
        pick.role = "discount" if has_amounts and "percent" not in pick.marks else "discount_pct"
    elif (
        till.export.one("parent") and till.export.has_sales and not (pick.is_told or till.export.one("order_discount"))
    ):
        amounts = till.lines.numbers(pick)
        is_once = "each" not in pick.marks and till.orders.is_booked_once(amounts, takings.lines)
        may_be_percent = not _is_money(till, pick, np.abs(np.nan_to_num(amounts)), takings)
        if is_once is None or (is_once and may_be_percent):
            readings = {"order_discount": "is money off the whole order", "discount": "is money off each line"}
            raise InputError(till.export.question(pick, **readings, discount_pct="is a percentage"))
        pick.role = "order_discount" if is_once else pick.role


def _is_off(till: Till, pick: Pick, off: Array, takings: Takings, listed: Takings | None) -> bool:
    """Whether the line's total has this discount off it already."""
    if listed and takings.pick is not listed.pick:
        return bool((np.abs(takings.lines - listed.lines)[off > 0] < ROUNDING / 2).mean() < SURE)
    if takings.pick.role == "price" or "gross" in takings.pick.marks:
        return False
    if "net" in takings.pick.marks and pick.role != "order_discount":
        return True
    if (is_shown := shows_discount(till, takings.lines, off > 0)) is not None:
        return is_shown
    if pick.is_told or pick.role == "order_discount":
        return False
    advice = till.export.mapping(pick.role, pick.header)
    warn(
        f'{till.export.source}: "{pick.header}" is taken to be off "{takings.pick.header}"; if it is not, add {advice}'
    )
    return True


def _ask_if_unclear(till: Till, pick: Pick, off: Array, takings: Takings) -> None:
    if not (pick.is_told or _is_money(till, pick, off, takings)):
        readings = {"discount": "is money off the line", "discount_pct": "is a percentage", "ignore": "is off already"}
        raise InputError(till.export.question(pick, **readings))


def _is_money(till: Till, pick: Pick, off: Array, takings: Takings) -> bool:
    if "money" in pick.marks or shows_currency(till.lines.column(pick)) or "gross" in takings.pick.marks:
        return True
    percents = off * (100 if off.max() <= 1 else 1)
    return not np.allclose(percents / 5, np.round(percents / 5)) and not np.allclose(off, np.round(off))

"""What headers say of weights, periods and money."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from apsa_cli.domain.errors import warn
from apsa_cli.domain.sales.stock import DAYS_IN_A_WEEK
from apsa_cli.domain.store import Shelf
from apsa_cli.files.reading.headers import bracketed
from apsa_cli.files.reading.table import Table
from apsa_cli.files.reading.table_columns import TableColumns
from apsa_cli.files.reading.units import DAYS, GRAMS, OTHER, unit_in
from apsa_cli.files.reading.words import WORDS

_HOURS_IN_A_DAY = 24


def weeks_of_demand(products: Table) -> float:
    """Return the weeks to divide the demand by. Its period matters only for stock and for `weeks`."""
    count, days = _stated_period(products)
    if count * days == DAYS_IN_A_WEEK or not _must_be_weekly(products):
        return 1.0
    warn(f'{products.source}: "{products.header("demand")}" was converted, so all sales and profits are for a week')
    return count * days / DAYS_IN_A_WEEK


def demand_period(products: Table) -> str:
    """Return the period that the demand is for once it is read, as `week` or `28 days`."""
    count, days = _stated_period(products)
    if count * days == DAYS_IN_A_WEEK or _must_be_weekly(products):
        return "week"
    name = next(names.split()[0] for own, names in WORDS["units"]["period"].items() if float(own) == days)
    return name if count == 1 else f"{count} {name}s"


def _must_be_weekly(products: Table) -> bool:
    """Return whether there is a column `weeks`, or stock may be known, which in a planogram the packs' depths give."""
    has_depths = "planogram" in products.schema.optional and "depth" in products.columns
    return has_depths or not products.columns.keys().isdisjoint(("stock_per_facing", "weeks"))


def days_per_refill_unit(products: TableColumns) -> float:
    """Return the days that a 1 in the column `refill_days` stands for: 7 under the header `refill_days (weeks)`."""
    if re.search(r"\b(h|hrs?|hours?)\b", bracketed(products.header("refill_days")).casefold()):
        return 1 / _HOURS_IN_A_DAY
    return math.prod(_stated_period(products, "refill_days", 1))


def _stated_period(
    products: TableColumns, column: str = "demand", default: float = DAYS_IN_A_WEEK
) -> tuple[int, float]:
    """Return the count and the days of the header's period: `demand (4 weeks)` gives 4 and 7."""
    words = re.findall(r"(\d*)\s*([^\W\d]+)", bracketed(products.header(column)).casefold())
    stated = ((int(count or 1), DAYS[word]) for count, word in words if word in DAYS and int(count or 1))
    return next(stated, (1, default))


def warn_of_money(products: Table) -> None:
    """Warn of money whose headers state units that differ or are no pack, since money is never converted."""
    labels = {column: bracketed(products.header(column)).casefold() for column in ("price", "cost", "unit_profit")}
    for column, label in labels.items():
        if unit_in(label) == OTHER:
            warn(f'{products.source}: "{products.header(column)}" is taken to be for one pack')
    if labels["price"] and labels["cost"] and labels["price"] != labels["cost"]:
        price, cost = products.header("price"), products.header("cost")
        warn(f'{products.source}: "{cost}" is taken from "{price}" as it is; give both in one unit, before tax')


def in_products_unit(shelves: Sequence[Shelf], products: Table, shelf_table: Table) -> list[Shelf]:
    """Return the shelves with their weight limits converted. If only one header states a unit, both share it."""
    ours, theirs = _unit(products.header("weight")), _unit(shelf_table.header("max_weight"))
    if not ours or not theirs or ours == theirs:
        return list(shelves)
    if ours not in GRAMS or theirs not in GRAMS:
        shelf_table.column_fault("max_weight", f'cannot be compared with "{products.header("weight")}"; use one unit')
        return list(shelves)
    factor = GRAMS[theirs] / GRAMS[ours]
    return [
        shelf
        if shelf.max_weight is None
        else replace(shelf, max_weight=float(Fraction(repr(shelf.max_weight)) * factor))
        for shelf in shelves
    ]


def _unit(header: str) -> str:
    label = bracketed(header).casefold()
    return next((word for word in label.replace(",", " ").replace(".", " ").split() if word in GRAMS), label)

"""What was paid for a unit of each product and earned on it, over all tables of sales."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from apsa_cli.importing.roles import PRODUCT_MONEY
from apsa_cli.importing.summing.figures import Figures
from apsa_cli.importing.summing.unit_money import TOTALS

PARTS = [role for role in PRODUCT_MONEY if role != "tax_rate"]


class Paid(NamedTuple):
    """What was paid for each product and earned on it.

    Returns at another price move the `net` means, and can take them far from any price that was paid.
    """

    net: pd.DataFrame  # The money less that of returns, over the units less those returned.
    sold: pd.DataFrame  # The means of the sales alone.
    highest_price: pd.Series
    units: pd.Series
    revenue: pd.Series


def paid_for(products: pd.Index, sales: Mapping[Figures, pd.DataFrame]) -> Paid:
    """Return what was paid for each product over all tables.

    `sales` has each table's money for one unit, before tax.
    """
    sums = ["units", "units_sold", "highest_price", *TOTALS.values()]
    empty = pd.DataFrame(columns=PARTS + sums, dtype=float)
    read = pd.concat([figures.table.reindex(columns=PARTS + sums).astype(float) for figures in sales] or [empty])
    money = pd.concat(list(sales.values()) or [empty[PARTS]])
    # Numbers are far quicker to group by than names.
    names, read, money = products.get_indexer(read.index), read.reset_index(drop=True), money.reset_index(drop=True)
    # The totals still have the tax in them that is off the means.
    untaxed, units = (money / read[PARTS]).fillna(1).where(money.notna()), read["units"].fillna(0)
    totals = money.assign(**{role: read[total] * untaxed[role] for role, total in TOTALS.items()})
    if len(sales) > 1:  # One table may state a profit, and another a cost or a margin.
        for frame in (money, totals):
            frame["unit_profit"] = profit_of(frame).where(money["cost"] != 0)
    for role in PARTS:
        totals[role] = totals[role] if role in TOTALS else money[role] * units
    sold = weighted_means(money.set_axis(names), read["units_sold"].to_numpy()).fillna(money.groupby(names).mean())
    weights = totals.notna().mul(units, axis=0).groupby(names).sum()
    net = (totals.groupby(names).sum() / weights.where(weights > 0)).fillna(sold)
    # A coupon with a code of its own has takings, but no price.
    takings = totals["price"].fillna(read[TOTALS["price"]].where(read[TOTALS["price"]] != 0))
    revenue = takings.fillna(units * sold["price"].reindex(names).to_numpy()).groupby(names).sum(min_count=1)
    highest = (read["highest_price"] * untaxed["price"]).groupby(names).max()
    parts = (net, sold, highest, read["units"].groupby(names).sum(min_count=1), revenue)
    return Paid(*(part.reindex(range(len(products))).set_axis(products) for part in parts))


def profit_of(known: pd.DataFrame) -> pd.Series:
    """Return the profit on a unit: as stated, or else from the first two known figures that give it."""
    roles = ("unit_profit", "price", "cost", "margin_pct", "markup_pct")
    profit, price, cost, margin, markup = (known[role].to_numpy(float) for role in roles)
    with np.errstate(all="ignore"):
        ways = price - cost, price * margin, cost * markup, price * markup / (1 + markup), cost * margin / (1 - margin)
    for way in ways:
        profit = np.where(np.isnan(profit) & np.isfinite(way), way, profit)
    return pd.Series(profit, known.index)


def weighted_means(money: pd.DataFrame, units: ArrayLike) -> pd.DataFrame:
    """Return each product's mean over its rows, weighted by units. It is NaN where those add up to no sale."""
    weights = money.notna().mul(units, axis=0).groupby(level=0).sum()
    return money.mul(units, axis=0).groupby(level=0).sum() / weights.where(weights > 0)

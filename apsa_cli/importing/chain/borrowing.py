"""Gives each branch the whole chain's products, with the figures and the sales that the other branches have."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
import pandas as pd

from apsa_cli.files.reading.columns import Array
from apsa_cli.importing.chain.branch_sizes import sales_elsewhere, weeks_on_sale
from apsa_cli.importing.dispersion import LEAST_RATIO
from apsa_cli.importing.imported import ImportedSales
from apsa_cli.importing.roles import PACK_LENGTHS
from apsa_cli.importing.shelves import Shelving

# What describes a product wherever it is sold. A branch's rules, such as `required` or `max_facings`, stay its own.
_TRAITS = (
    *("description", "group", "brand", "fixture", "substitutes", "image", *PACK_LENGTHS),
    *("weight", "case_size", "max_stack", "stock_per_facing", "elasticity", "transfer", "block_order"),
)
_DIGITS = 6


@dataclass(eq=False)
class Branch:
    """One branch on its way to a store. After `share_products`, its tables have a row for each product of the chain."""

    name: str
    products: pd.DataFrame
    sales: ImportedSales | None
    # The weeks for which each product could have been on sale here. NaN if they are not known, or if it has stopped.
    weeks: pd.Series
    priced: set[str]  # The products in a price list of its own.
    shelving: Shelving = field(default_factory=Shelving)

    @property
    def has_sales(self) -> bool:
        return self.sales is not None

    @property
    def facings(self) -> pd.Series:
        """Each product's facings in today's layout, or NaN if it is not there."""
        today = pd.DataFrame(self.shelving.today, columns=["shelf", "product", "facings"])
        return today.groupby("product", sort=False)["facings"].sum().astype(float).reindex(self.products.index)


def share_products(branches: Sequence[Branch], names: pd.Index) -> pd.DataFrame:
    """Give every branch all these products, and fill what it lacks. Return the chain's money for each product.

    That is the mean of the branches that sold it, by their units. Other figures come from the busiest that has them.
    """
    has_sales = any(branch.has_sales for branch in branches)
    for branch in branches:
        own = branch.products
        has_row = ~own["has_no_row"] & branch.has_sales
        flags = {"is_listed": pd.Series(True, own.index), "has_row": has_row, "sold_none": own["sold_none"]}
        own = own.reindex(names).assign(**{n: flag.reindex(names, fill_value=False) for n, flag in flags.items()})
        has_no_row = ~own.pop("has_row") & has_sales
        is_unsold = (has_no_row & own["demand"].isna()) | own["sold_none"]
        branch.products = own.assign(has_no_row=has_no_row, is_unsold=is_unsold)
    busiest = sorted(branches, key=lambda branch: -branch.products["units"].sum())
    for column in _TRAITS:
        if owners := [branch.products[column] for branch in busiest if column in branch.products]:
            known = reduce(_filled, owners)
            for branch in branches:
                branch.products[column] = _filled(branch.products.get(column, known), known)
    units = np.nan_to_num(_matrix(branches, "units")).clip(min=0)
    return pd.DataFrame({own: _mean(_matrix(branches, own), units) for own in ("price", "unit_profit")}, names)


def _filled(cells: pd.Series, others: pd.Series) -> pd.Series:
    return cells.where(cells.notna(), others)


def _matrix(branches: Sequence[Branch], column: str) -> Array:
    return np.array([branch.products[column] for branch in branches])


def _mean(figures: Array, weights: Array) -> Array:
    """Return the weighted mean of each column's known figures, or their plain mean if those have no weight."""
    is_known = ~np.isnan(figures)
    weights = np.where((weights * is_known).any(axis=0), weights, 1) * is_known
    return np.asarray((np.nan_to_num(figures) * weights).sum(axis=0) / np.where(weights.any(0), weights.sum(0), np.nan))


def borrow_sales(branches: Sequence[Branch], money: pd.DataFrame, stopped: Array) -> None:
    """Give each branch the other branches' sales, and their money and facings for what it has never sold or stocked.

    What has `stopped` throughout the chain is not lent, and nor is what has stopped wherever it was sold.
    """
    facings = np.array([branch.facings for branch in branches])
    is_unsold, stands = _matrix(branches, "is_unsold"), ~np.isnan(facings)
    demand, counted = _matrix(branches, "demand"), _matrix(branches, "weeks")
    has_stopped = (demand == 0) & (_matrix(branches, "units") > 0)
    is_gone = stopped | (has_stopped.any(axis=0) & ~((demand > 0) & ~is_unsold).any(axis=0))
    possible = np.nan_to_num([branch.weeks for branch in branches]) * is_unsold * ~is_gone
    units, weeks = np.nan_to_num(demand * counted), np.nan_to_num(counted) + possible * stands
    possible *= ~stands.any(axis=1, keepdims=True) & units.any(axis=0)
    dispersion = _mean(np.nan_to_num(_matrix(branches, "dispersion"), nan=1), units)
    weeks = weeks_on_sale(units, weeks, possible, dispersion)
    lent_dispersion = pd.Series(np.where(dispersion >= LEAST_RATIO, dispersion.round(1), np.nan), money.index)
    chain_demand, chain_weeks = (np.where(has_stopped | is_gone, np.nan, own) for own in sales_elsewhere(units, weeks))
    mean_facings = pd.Series(_mean(facings, np.ones(1)), money.index).round(2)
    for at, branch in enumerate(branches):
        own = branch.products
        is_new_here = is_unsold[at] & ~(stands[at] & branch.has_sales)
        borrows = is_new_here & ~np.isnan(chain_weeks[at])
        takes_money = is_new_here & ~own.index.isin(branch.priced) & money["unit_profit"].notna()
        # A branch that lacks only the cost has the chain's, at its own price.
        profit = own["unit_profit"].fillna(money["unit_profit"] + (own["price"] - money["price"]).fillna(0))
        lent_facings = mean_facings.where(is_new_here & ~stands[at])
        branch.weeks = branch.weeks.mask(is_gone)
        branch.products = own.assign(
            price=own["price"].mask(takes_money | own["price"].isna(), money["price"]),
            unit_profit=profit.mask(takes_money, money["unit_profit"]),
            demand=own["demand"].mask(borrows | (is_unsold[at] & is_gone), 0.0),
            weeks=own["weeks"].mask(borrows, weeks[at]),
            dispersion=own["dispersion"].fillna(lent_dispersion),
            sold_none=own["sold_none"] & ~borrows,
            facings=own["facings"].fillna(lent_facings) if "facings" in own else lent_facings,
            chain_demand=_rounded(chain_demand[at]),
            chain_weeks=_rounded(chain_weeks[at]),
        )


def _rounded(figures: Array) -> Array:
    scale = 10 ** (_DIGITS - 1 - np.floor(np.log10(np.where(figures > 0, figures, 1))))
    return np.asarray(np.round(figures * scale) / scale)

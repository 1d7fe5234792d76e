"""Joins what the tables say of each product into the store's list, and sets apart those that lack a figure."""

from collections.abc import Container, Sequence

import numpy as np
import pandas as pd

from apsa_cli.domain.errors import option, some_names, warn
from apsa_cli.files.reading.names import Names
from apsa_cli.importing.codes import joined_names
from apsa_cli.importing.defaults import Defaults
from apsa_cli.importing.demand import weekly_demand
from apsa_cli.importing.dispersion import PEARSON_SUMS
from apsa_cli.importing.launches import ChainEvents
from apsa_cli.importing.paid import weighted_means
from apsa_cli.importing.profits import unit_money
from apsa_cli.importing.recipe import Recipe
from apsa_cli.importing.roles import PACK_FIGURES, TEXTS
from apsa_cli.importing.sizes import Sizes
from apsa_cli.importing.summing.figures import Figures
from apsa_cli.importing.summing.history import SELLING_TIMES
from apsa_cli.importing.summing.unit_money import TOTALS

NEEDED = ("demand", "unit_profit", "width")
_FILLED = ["demand", *TEXTS, *PACK_FIGURES]


def rename_products(tables: Sequence[Figures]) -> dict[str, dict[str, str]]:
    """Give every table the store's codes. Return, by source, the store's code for each of the table's own."""
    names = joined_names({figures.export.source: figures.codes for figures in tables})
    renamed = {}
    for figures in tables:
        table, new = figures.table, names[figures.export.source]
        renamed[figures.export.source] = own = {code: new[at] for at, code in figures.codes[0].texts}
        table = table.set_axis(pd.Index(list(map(own.get, table.index.tolist())), dtype=object))
        figures.table = table if figures.export.branch else merged(table)  # Each branch's rows are merged apart.
        figures.coverages = {at: coverage.renamed(own) for at, coverage in figures.coverages.items()}
    return renamed


def merged(table: pd.DataFrame) -> pd.DataFrame:
    """Merge the rows that have come to share a code, as two barcodes of one product do."""
    if table.index.is_unique:
        return table
    rows = table.groupby(level=0, sort=False)
    products = rows.first()
    if "units" in table:
        money = table[table.columns.intersection(["price", "cost", "unit_profit", "margin_pct", "markup_pct"])]
        products.update(weighted_means(money, table["units_sold"]))
        sums = table.columns.intersection(["units", "units_sold", *TOTALS.values(), *PEARSON_SUMS])
        products.update(rows[list(sums)].sum(min_count=1))
        for column, combined in (SELLING_TIMES | {"highest_price": "max"}).items():
            products.update(rows[[column]].agg(combined) if column in table else {})
    return products


def joined_products(
    tables: Sequence[Figures],
    unwanted: Container[str],
    recipe: Recipe,
    defaults: Defaults,
    chain: ChainEvents | None = None,
) -> pd.DataFrame:
    """Return all products in the order of the first file that has each, with the columns that some file has.

    A list's names and sizes come before a till's. `chain` has the launches and stops of a branch's chain.
    """
    _warn_of_unmatched_codes(tables)
    parents = {name for f in tables if "is_parent" in f.table for name in f.table.index[f.table["is_parent"]]}
    demand = weekly_demand(tables, recipe, chain)
    parents = {name for name in parents if name not in demand.index}
    listed = dict.fromkeys(
        name for figures in tables if not figures.export.only_fills for name in figures.table.index.tolist()
    )
    names = pd.Index([name for name in listed if name not in parents and name not in unwanted], dtype=object)
    columns: dict[str, pd.Series] = dict(
        pd.concat([unit_money(tables, names, defaults), demand.reindex(names)], axis=1)
    )
    columns["sold_none"] = demand["sold_none"].reindex(names, fill_value=False)
    columns["has_no_row"] = pd.Series(~names.isin(demand.index) & (len(demand) > 0), names)
    for figures in sorted(tables, key=lambda figures: (figures.export.only_fills, figures.export.has_sales)):
        for role, other in figures.table[figures.table.columns.intersection(_FILLED)].reindex(names).items():
            column = columns.get(str(role), other)
            if role == "width" and (differ := list(names[(column - other).abs() > 0.01 * column])):
                warn(f"{figures.export.source}: another file's width of {some_names(differ)} is used, not this one's")
            columns[str(role)] = column if column is other else column.where(column.notna(), other)
    return pd.DataFrame(columns)


def with_defaults(products: pd.DataFrame, defaults: Defaults, sizes: Sizes) -> pd.DataFrame:
    """Return the products with all columns, with what `--set` gives, and with one spelling for each group."""
    columns: dict[str, pd.Series] = dict(products)
    columns |= {role: _with_default(products, role, defaults, sizes) for role in _FILLED}
    columns |= {role: _one_spelling(columns[role]) for role in ("group", "brand", "substitutes")}
    return pd.DataFrame(columns)


def widths_of(products: pd.DataFrame, defaults: Defaults, sizes: Sizes) -> pd.Series:
    return _with_default(products, "width", defaults, sizes)


def _with_default(products: pd.DataFrame, role: str, defaults: Defaults, sizes: Sizes) -> pd.Series:
    column = (
        products[role] if role in products else pd.Series(np.nan, products.index, object if role in TEXTS else float)
    )
    if role == "planogram" or not (amount := defaults.values.get(role)):  # That one is for the shelves.
        return column
    return column.where(column.notna(), sizes.convert(amount.value, amount.unit) if amount.unit else amount.value)


def _one_spelling(groups: pd.Series) -> pd.Series:
    spellings = Names(groups.dropna().unique()).by_folded.values()
    return groups.map({name: names[0] for names in spellings for name in names})


def _warn_of_unmatched_codes(tables: Sequence[Figures]) -> None:
    """Warn of files that seem to know the products by different codes."""
    sold = {name for figures in tables if figures.period for name in figures.table.index.tolist()}
    for figures in tables:
        if (
            sold
            and not (figures.period or figures.export.only_fills)
            and len(figures.table)
            and sold.isdisjoint(figures.table.index)
        ):
            warn(
                f'{figures.export.source}: none of its codes (as "{figures.table.index[0]}") '
                f'is among those that were sold, as "{min(sold)}"; name the same kind of code in each file with '
                f"{option('map', 'product=HEADER')}"
            )

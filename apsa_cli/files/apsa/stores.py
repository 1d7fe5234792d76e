"""A store for APSA, from its tables and back. It provides the `ModelFiles` of APSA and APSA+."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from apsa_cli.domain.errors import InputError, option
from apsa_cli.domain.result import Result
from apsa_cli.domain.store import Store
from apsa_cli.files.output import csv_text
from apsa_cli.files.reading.grid import Grid, delimited_grid
from apsa_cli.files.reading.names import Names
from apsa_cli.files.reading.units import MILLIMETRES
from apsa_cli.files.sales.articles import ARTICLES
from apsa_cli.files.store_sources import StoreSource, store_name
from apsa_cli.files.store_tables import (
    PRODUCTS,
    RULES,
    SHELVES,
    Rows,
    open_tables,
    read_products,
    read_rules,
    read_shelves,
    refuse_unstated_unit,
    store_rows,
)
from apsa_cli.files.store_warnings import warn_of_apsa_store

APSA_SCHEMAS = (PRODUCTS, SHELVES, RULES)


def read(path: Path, encoding: str | None, current: Path | None) -> Store:
    return read_from(StoreSource(path, encoding), path)


def read_from(source: StoreSource, path: Path) -> Store:
    grids: dict[str, Grid] = {}
    problems: list[str] = []
    source.load(APSA_SCHEMAS, grids, problems)
    if has_only_articles(grids.get("products")):
        raise InputError(
            f"{path}: has pack widths, which are for `apsa plan` or {option('model', 'sales')}; "
            "APSA needs the columns min_space, max_space and impulse_rate"
        )
    return apsa_store(store_name(path), grids, problems)


def tables_of(store: Store) -> dict[str, Rows]:
    return store_rows(store)


def summary_fields(store: Store, result: Result) -> dict[str, Any]:
    return {}


def store_from_tables(name: str, tables: Mapping[str, Rows]) -> Store:
    """Return the store that these tables would be if they were written and read."""
    return apsa_store(name, written_grids(name, tables), [], verbatim=True)


def written_grids(name: str, tables: Mapping[str, Rows]) -> dict[str, Grid]:
    return {table: delimited_grid(csv_text(rows), ",", f"{name}/{table}.csv") for table, rows in tables.items()}


def has_only_articles(products: Grid | None) -> bool:
    """Return whether the table has the widths of packs, and none of the columns that give APSA its potentials."""
    if products is None or not products.rows:
        return False
    header = products.rows[products.header_position(ARTICLES.header_score)][1]
    has_potential = {"impulse_rate", "potential"} & set(map(PRODUCTS.column_for, header))
    return "width" in map(ARTICLES.column_for, header) and not has_potential


def apsa_store(name: str, grids: dict[str, Grid], problems: list[str], verbatim: bool = False) -> Store:
    tables, unit = open_tables(grids, APSA_SCHEMAS, problems, verbatim)
    products, names = read_products(tables["products"]) if "products" in tables else ([], Names())
    shelves = read_shelves(tables["shelves"]) if "shelves" in tables else []
    rules = read_rules(tables["rules"], names) if "rules" in tables else []
    if problems:
        raise InputError(*problems)

    store = Store(name, tuple(products), tuple(shelves), tuple(rules), unit if unit in MILLIMETRES else None)
    refuse_unstated_unit(store, min(product.least_space for product in products), tables)
    warn_of_apsa_store(store, [row.text("product") for row in tables["products"].rows if row.cell("min_facing") == ""])
    return store

"""A store of articles, from its tables and back. It provides the sales model's `ModelFiles`."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from apsa_cli.domain.errors import InputError, warn
from apsa_cli.domain.result import Result
from apsa_cli.domain.sales.today import Today
from apsa_cli.domain.store import Store
from apsa_cli.files.plan_cells import plan_rows
from apsa_cli.files.reading.grid import Grid
from apsa_cli.files.reading.names import Names
from apsa_cli.files.reading.sources import read_grid
from apsa_cli.files.reading.units import MILLIMETRES
from apsa_cli.files.sales.articles import ARTICLES, PLANOGRAM_ARTICLES, article_rows, read_articles
from apsa_cli.files.sales.layouts import TODAY, read_layout
from apsa_cli.files.sales.shelves import PLANOGRAM_SHELVES, SALES_SHELVES, read_sales_shelves, sales_shelf_rows
from apsa_cli.files.sales.store_warnings import warn_of_planogram_columns, warn_of_planograms, warn_of_sales_store
from apsa_cli.files.sales.units import demand_period, in_products_unit
from apsa_cli.files.store_sources import StoreSource, named_in, store_name
from apsa_cli.files.store_tables import RULES, Rows, open_tables, read_rules, refuse_unstated_unit, rule_rows

SALES_SCHEMAS = (ARTICLES, SALES_SHELVES, RULES, TODAY)


def read(path: Path, encoding: str | None, current: Path | None) -> Store:
    grids: dict[str, Grid] = {}
    problems: list[str] = []
    source = StoreSource(path, encoding)
    source.load([s for s in SALES_SCHEMAS if s is not TODAY or not current], grids, problems)
    if current:
        names = named_in(grids.get("products"), "product") + named_in(grids.get("shelves"), "shelf")
        grids[TODAY.name] = read_grid(current, TODAY, encoding, names)
    return sales_store(store_name(path), grids, problems, needs_today=bool(current), folder=source.folder)


def sales_store(
    name: str,
    grids: Mapping[str, Grid],
    problems: list[str],
    verbatim: bool = False,
    needs_today: bool = False,
    folder: Path = Path(),
) -> Store:
    """Return the store of these tables. The paths of its images start at `folder`."""
    has_planograms = _has_planograms(grids.get("shelves"))
    schemas = (PLANOGRAM_ARTICLES, PLANOGRAM_SHELVES) if has_planograms else (ARTICLES, SALES_SHELVES)
    tables, unit = open_tables(grids, (*schemas, RULES), problems, verbatim)
    faults_before = len(problems)
    shelves = read_sales_shelves(tables["shelves"]) if "shelves" in tables else []
    shelf_faults, problems[faults_before:] = problems[faults_before:], []
    articles, names = read_articles(tables["products"], shelves, folder) if "products" in tables else ([], Names())
    problems += shelf_faults  # Faults are told in the order of the tables.
    if not has_planograms:
        warn_of_planogram_columns(grids)
    if articles and shelves:
        shelves = in_products_unit(shelves, tables["products"], tables["shelves"])
    rules = read_rules(tables["rules"], names) if "rules" in tables else []
    if problems:
        raise InputError(*problems)

    unit = unit if unit in MILLIMETRES else None
    store = Store(
        name,
        shelves=tuple(shelves),
        rules=tuple(rules),
        length_unit=unit,
        articles=tuple(articles),
        demand_period=demand_period(tables["products"]),
    )
    refuse_unstated_unit(store, min(article.width for article in articles), tables)
    warn_of_planograms(store)  # Before today's layout, whose faults a misspelt planogram may explain.
    if grid := grids.get(TODAY.name):
        today = read_layout(grid, store, keep_delisted=True, verbatim=verbatim) if grid.rows or needs_today else None
        if today and today.placements:
            store = replace(store, today=today)
        else:
            warn(f"{grid.source}: puts nothing on the shelves, so the store has no layout for today")
    warn_of_sales_store(store, Today(store))
    return store


def _has_planograms(shelves: Grid | None) -> bool:
    """Shelves that have levels but no names are meant as planograms too, so that the error names what they lack."""
    return bool(named_in(shelves, "planogram") or (named_in(shelves, "level") and not named_in(shelves, "shelf")))


def tables_of(store: Store) -> dict[str, Rows]:
    tables = {"products": article_rows(store), "shelves": sales_shelf_rows(store), "rules": rule_rows(store)}
    return tables if store.today is None else tables | {TODAY.name: plan_rows(store.today, with_facings=False)}


def summary_fields(store: Store, result: Result) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if result.gain:
        fields = {
            "changes": len(result.changes),
            "gain_low": result.gain.low,
            "gain_high": result.gain.high,
            "gain_from_new_products": result.gain.from_new_products,
            "gain_at_half_elasticity": result.gain.at_half_elasticity,
            "gain_at_double_elasticity": result.gain.at_double_elasticity,
            "gain_without_new_products": result.gain.without_new_products,
        }
        if result.gain.from_fewer_empty_shelves is not None:
            fields["gain_from_fewer_empty_shelves"] = result.gain.from_fewer_empty_shelves
    return fields | {"period": store.demand_period}

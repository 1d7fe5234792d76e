"""The sales model's products: their columns, and how rows become articles and back."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from apsa_cli.domain.article import ARTICLE_FIGURES, EVIDENCE_FIGURES, PLANNING_FIGURES, Article
from apsa_cli.domain.errors import some_names, warn
from apsa_cli.domain.store import DEFAULT_FACING, Shelf, Store
from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.headers import Schema
from apsa_cli.files.reading.lengths import UNIT_COLUMN
from apsa_cli.files.reading.names import Names
from apsa_cli.files.reading.row import Row
from apsa_cli.files.reading.table import Table
from apsa_cli.files.sales.units import days_per_refill_unit, warn_of_money, weeks_of_demand
from apsa_cli.files.store_tables import Rows, fixtures_in, named_rows

_OPTIONAL_FIGURES = ARTICLE_FIGURES[3:]
_TRAITS = ("description", "group", "required", "fixture")
OWN_RULES = ("on_shelf", "locked", "case_size", "refill_days", "substitutes", "transfer", "block_order")
OF_PLANOGRAMS = ("brand", "max_stack", "planogram", "min_level", "max_level")
ARTICLES = Schema(
    "products",
    required=("product", "demand"),
    optional=(
        *ARTICLE_FIGURES[1:],
        "price",
        "cost",
        "min_facing",
        *_TRAITS,
        *OWN_RULES,
        *EVIDENCE_FIGURES,
        UNIT_COLUMN,
    ),
    numeric=(
        *ARTICLE_FIGURES,
        "price",
        "cost",
        "min_facing",
        "case_size",
        "refill_days",
        "transfer",
        "block_order",
        *EVIDENCE_FIGURES,
    ),
    lengths=("min_space", "max_space", "min_facing", "width", "height", "depth"),
    unread=(*OF_PLANOGRAMS, "week", "weeks_of_supply", "weeks_of_cover", "weeks_of_stock", "weeks_cover", "backorder"),
)
PLANOGRAM_ARTICLES = replace(ARTICLES, optional=(*ARTICLES.optional, *OF_PLANOGRAMS, "image"))


def read_articles(table: Table, shelves: Sequence[Shelf], folder: Path) -> tuple[list[Article], Names]:
    """Return the articles without faults, and the names of all. The path of an image starts at `folder`."""
    columns = table.columns.keys()
    if not {"price", "cost"} <= columns:
        table.need("unit_profit", "; price and cost may stand in for it")
    if columns.isdisjoint(("min_facing", "min_space")):
        table.need("width", "; give the width of one pack")
    if "min_facing" in columns and "width" in columns:
        warn(
            f'{table.source}: the column "{table.header("min_facing")}" serves only as the width of a product that has '
            "none; the fewest facings go in min_facings"
        )
    warn_of_money(table)
    articles, weeks = [], weeks_of_demand(table)
    rows, known = named_rows(table)
    places = Names(shelf.name for shelf in shelves), Names(filter(None, (shelf.planogram for shelf in shelves)))
    for row, name in rows:
        faults_before = len(table.problems)
        demand, profit, width = row.amount("demand"), _unit_profit(row), _width(row)
        figures: dict[str, Any] = {column: row.optional_amount(column) for column in _OPTIONAL_FIGURES}
        for least, most, lowest in (("min_facings", "max_facings", 1), ("min_space", "max_space", 0)):
            if figures[most] is not None and (figures[least] or 0) > max(figures[most], lowest):
                row.fault(least, f"is above {most} {figures[most]:.10g}")
        figures["min_facings"] = int(figures["min_facings"] or 1)
        figures["max_facings"] = None if figures["max_facings"] is None else int(figures["max_facings"])
        figures |= {"description": row.text("description"), "group": row.text("group")}
        figures |= {"required": row.flag("required"), "fixtures": fixtures_in(row)} | _planning_cells(
            row, *places, folder
        )
        if demand is not None and profit is not None and width is not None and len(table.problems) == faults_before:
            articles.append(Article(name, demand / weeks, profit, width, **figures))
    if "width" not in columns and (unsized := [row.label for row in table.rows if row.cell("min_facing") == ""]):
        warn(
            f"{table.source}: gives no width for {some_names(unsized, 3)}, so a facing is taken to be "
            f"{DEFAULT_FACING} long; add a column width"
        )
    return articles, known


def _unit_profit(row: Row) -> float | None:
    has_both = {"price", "cost"} <= row.table.columns.keys()
    if not has_both or (row.cell("unit_profit") != "" and "" in (row.cell("price"), row.cell("cost"))):
        return row.amount("unit_profit")
    price, cost = row.amount("price"), row.amount("cost")
    if price is None or cost is None:
        return None
    margin = float(Decimal(repr(price)) - Decimal(repr(cost)))  # So that 1.29 less 0.92 is 0.37 to the last digit.
    stated = margin if row.cell("unit_profit") == "" else row.amount("unit_profit")
    if stated is not None and abs(stated - margin) > 0.01 * price:
        warn(f"{row.table.source}: unit_profit differs from price less cost; unit_profit is used")
    return stated


def _width(row: Row) -> float | None:
    """Return the width of one facing. In a store for APSA, `min_facing` stands in."""
    if "width" in row.table.columns:
        return row.amount("min_facing" if row.cell("width") == "" != row.cell("min_facing") else "width")
    return row.amount("min_facing", DEFAULT_FACING)


def _planning_cells(row: Row, shelves: Names, planograms: Names, folder: Path) -> dict[str, Any]:
    """Return the filled cells of the planner's own rules, of blocks, of stock and of substitution."""
    cells: dict[str, Any] = {column: row.optional_amount(column) for column in (*PLANNING_FIGURES, *EVIDENCE_FIGURES)}
    cells |= {column: cells[column] and int(cells[column]) for column in ("max_stack", "min_level", "max_level")}
    cells["refill_days"] = cells["refill_days"] and cells["refill_days"] * days_per_refill_unit(row.table)
    if cells["max_level"] and (cells["min_level"] or 1) > cells["max_level"]:
        row.fault("min_level", f"is above max_level {cells['max_level']}")
    cells |= {"brand": row.text("brand"), "substitutes": row.text("substitutes"), "locked": row.flag("locked")}
    for column, names, kind in (("on_shelf", shelves, "shelf"), ("planogram", planograms, "planogram")):
        # Without any names the shelves' own fault is reported, and every name would be unknown.
        cells[column] = row.known_name(column, names, kind) if row.cell(column) != "" and names.exact else ""
    if image := cell_text(row.cell("image")):
        cells["image"] = image if "://" in image else str(folder / image.replace("\\", "/"))
    return {column: value for column, value in cells.items() if value is not None}


def article_rows(store: Store) -> Rows:
    """Return the table. It has a later column only where that is used, so that older stores keep their hash."""
    columns = (*OWN_RULES, *OF_PLANOGRAMS * bool(store.planograms), *EVIDENCE_FIGURES)
    used = [own for own in columns if any(getattr(a, own) != getattr(Article, own) for a in store.articles)]
    rows = (
        (
            *(a.name, *(getattr(a, column) for column in ARTICLE_FIGURES)),
            *(a.description, a.group, a.required, "|".join(a.fixtures), *(getattr(a, column) for column in used)),
        )
        for a in store.articles
    )
    return [("product", *ARTICLE_FIGURES, *_TRAITS, *used), *rows]

"""The joined figures as the tables of a store."""

from collections.abc import Sequence
from itertools import compress
from math import inf
from typing import Any

import numpy as np
import pandas as pd

from apsa_cli.domain.article import EVIDENCE_FIGURES
from apsa_cli.domain.errors import InputError, option, some_names, warn
from apsa_cli.files.output import csv_text
from apsa_cli.files.reading.grid import parse_delimited
from apsa_cli.files.reading.lengths import UNIT_COLUMN
from apsa_cli.files.sales.shelves import ADDRESS
from apsa_cli.files.sales.stores import SALES_SCHEMAS, sales_store
from apsa_cli.files.store_tables import Rows
from apsa_cli.importing.products import NEEDED
from apsa_cli.importing.recipe import flag
from apsa_cli.importing.recognising.values import is_yes
from apsa_cli.importing.roles import FLAGS, MISSING_COLUMN, PACK_FIGURES, PLANNING_TEXTS, SHELF_FIGURES
from apsa_cli.importing.shelves import Shelving

INCOMPLETE = "incomplete"
_NAMING = ("description", "group")
_OPTIONAL = (*(role for role in PACK_FIGURES if role != "width"), *FLAGS, "fixture", *PLANNING_TEXTS)
_OPTIONAL += EVIDENCE_FIGURES
_ADVICE = {"demand": "demand=1", "unit_profit": "margin_pct=30", "width": "width=10"}
_MOST_NAMED = 10


def store_tables(products: pd.DataFrame, shelving: Shelving, unit: str | None) -> dict[str, Rows]:
    products = products.assign(
        **{role: products[role].map(lambda cell: "yes" if is_yes(cell) else None, "ignore") for role in FLAGS}
    )
    products["dispersion"] = products["dispersion"].where(products["weeks"].notna())
    is_complete = products[list(NEEDED)].notna().all(axis=1)
    complete, incomplete = products[is_complete], products[~is_complete]
    lacking = _lacking(incomplete)
    if not len(complete):
        raise InputError(*(f"no product has all that a plan needs: {line}" for line in lacking or ["no row is left"]))
    if shelving.today and not any(place.product in complete.index for place in shelving.today):
        raise InputError(
            *(
                f"no product on today's shelves has all that a plan needs: {line}"
                for line in lacking or ["none is wanted"]
            )
        )
    longest = max((sum(row["capacity"] for row in rows) for rows in shelving.shelves.values()), default=inf)
    if (narrowest := complete["width"].min()) > longest:
        raise InputError(
            f"no product fits on any shelf: the narrowest is {narrowest:g} {unit or 'wide'}, and the longest shelf "
            f"{longest:g}; give each length its unit, as {option('set', 'width=10cm')}, {option('shelves', '4x1.25m')} "
            f"or {flag('map', 'width (mm)=HEADER')}"
        )
    for line in lacking:
        warn(f"{line}; such products are left out, and listed in {INCOMPLETE}.csv")
    if shelved := [
        name for name in dict.fromkeys(place.product for place in shelving.today) if name in incomplete.index
    ]:
        warn(f"{some_names(shelved)} is on the shelves today, and a plan takes it off until its figures are complete")
    filled = [column for column in (*_NAMING, *NEEDED, *_OPTIONAL) if complete[column].notna().any()]
    tables = {"products": _product_rows(complete, filled, unit)}
    if shelving.shelves:
        tables["shelves"] = shelf_rows(shelving, unit)
    if shelving.today:
        tables["today"] = [("shelf", "product", "facings"), *shelving.today]
    if len(incomplete):
        missing = [" ".join(compress(NEEDED, row)) for row in incomplete[list(NEEDED)].isna().to_numpy().tolist()]
        columns = [MISSING_COLUMN, *_NAMING, "demand", "price", "cost", "unit_profit", "width"]
        tables[INCOMPLETE] = _product_rows(incomplete.assign(**{MISSING_COLUMN: missing}), columns, unit)
    return tables


def names_in(tables: dict[str, Rows]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the store's products, and those that are incomplete."""
    complete, incomplete = (tuple(str(row[0]) for row in tables.get(name, [])[1:]) for name in ("products", INCOMPLETE))
    return complete, incomplete


def without_evidence(products: Rows) -> Rows:
    """Return the table of products without the columns that say how far their demand can be trusted."""
    return list(zip(*(cells for cells in zip(*products, strict=True) if cells[0] not in EVIDENCE_FIGURES), strict=True))


def _lacking(incomplete: pd.DataFrame) -> list[str]:
    lines = []
    has_price = incomplete["price"].notna()
    for role, which, what in (
        ("demand", True, "units sold"),
        ("unit_profit", has_price, "cost or margin"),
        ("unit_profit", ~has_price, "price"),
        ("width", True, "width"),
    ):
        if names := list(incomplete.index[incomplete[role].isna() & which]):
            example = "unit_profit=0.5" if what == "price" else _ADVICE[role]
            lines.append(
                f"no file gives the {what} of {some_names(names, _MOST_NAMED)} (as {option('set', example)} would)"
            )
    return lines


def _cell(value: Any) -> object:
    """Return the value without the rounding errors that sums of cents leave in its last digits."""
    return float(f"{round(value, 9):.10g}") + 0.0 if isinstance(value, float) else value


def _cells(column: pd.Series) -> list[object]:
    places, distinct = pd.factorize(column.to_numpy())
    return list(np.array([*map(_cell, distinct.tolist()), None], object)[places])


def _with_unit(header: Sequence[str], columns: Sequence[Sequence[Any]], unit: str | None) -> Rows:
    units = [[unit] * len(columns[0])] * bool(unit)
    return [(*header, *(UNIT_COLUMN for _ in units)), *zip(*columns, *units, strict=True)]


def _product_rows(products: pd.DataFrame, columns: Sequence[str], unit: str | None) -> Rows:
    return _with_unit(
        ("product", *columns), [products.index.tolist(), *(_cells(products[own]) for own in columns)], unit
    )


def shelf_rows(shelving: Shelving, unit: str | None) -> Rows:
    rows = [(name, row) for name, own in shelving.shelves.items() for row in own]
    roles = [role for role in (*ADDRESS, "segment", *SHELF_FIGURES, "fixture") if any(role in row for _, row in rows)]
    header = ("shelf", *(role.removeprefix("shelf_") for role in roles))
    return _with_unit(
        header, [[name for name, _ in rows], *([_cell(row.get(role)) for _, row in rows] for role in roles)], unit
    )


def check_as_a_store(tables: dict[str, Rows]) -> None:
    """Report what `apsa plan` would refuse or warn of, before anything is written."""
    if "shelves" in tables:
        grids = {
            schema.name: parse_delimited(
                csv_text(tables[schema.name]), f"the new {schema.name}.csv", schema.header_score
            )
            for schema in SALES_SCHEMAS
            if schema.name in tables
        }
        sales_store("", grids, [])

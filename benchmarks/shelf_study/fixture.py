"""Reads a fixture's two tables. The fields have the names of their columns, and a blank cell is 0."""

import hashlib
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from functools import cached_property
from pathlib import Path

from apsa_cli import InputError
from apsa_cli.files.reading.headers import Schema
from apsa_cli.files.reading.row import Row
from apsa_cli.files.reading.sources import read_grid
from apsa_cli.files.reading.table import Table

PRODUCTS_FILE, SHELVES_FILE = "products.csv", "shelves.csv"
# How programs write a blank cell.
_BLANKS = ("", "na", "nan", "missing")
# The last two are listed so that the reader does not take them for a misspelt `id`.
_ID_COLUMNS = ("product_id", "id", "category_id", "brand_id")
_MAY_BE_NEGATIVE = ("unit_margin", "up_down_order_criteria")


@dataclass(frozen=True)
class StudyProduct:
    """`name` is its `product_id` or `id`. The limits on facings only bind a product that is stocked."""

    name: str
    blocking_field: str
    width: float
    height: float
    depth: float
    weight: float
    monthly_demand: float
    replenishment_interval: float
    unit_margin: float
    min_facing: float
    max_facing: float
    max_stack: float
    up_down_order_criteria: float

    @property
    def facings(self) -> range:
        """The counts of facings that it may have if it is stocked."""
        return range(max(1, math.ceil(self.min_facing)), math.floor(self.max_facing) + 1)


@dataclass(frozen=True)
class StudyShelf:
    """`name` is its row, from 1. `total_width` is the length along the front, and `total_length` the depth."""

    name: str
    module: str
    level: float
    total_width: float
    total_height: float
    total_length: float
    product_max_unit_weight: float


@dataclass(frozen=True)
class Fixture:
    name: str
    products: tuple[StudyProduct, ...]
    shelves: tuple[StudyShelf, ...]

    @cached_property
    def products_by_name(self) -> dict[str, StudyProduct]:
        return {product.name: product for product in self.products}

    @cached_property
    def shelves_by_name(self) -> dict[str, StudyShelf]:
        return {shelf.name: shelf for shelf in self.shelves}

    @cached_property
    def modules(self) -> dict[str, list[StudyShelf]]:
        """Each module's shelves, from the lowest up."""
        modules: dict[str, list[StudyShelf]] = {shelf.module: [] for shelf in self.shelves}
        for shelf in sorted(self.shelves, key=lambda shelf: shelf.level):
            modules[shelf.module].append(shelf)
        return modules

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Each shelf's place in its module by its name, where 1 is the lowest. A `level` may be 0, or be repeated."""
        return {shelf.name: rank for own in self.modules.values() for rank, shelf in enumerate(own, 1)}

    @property
    def fingerprint(self) -> str:
        """A hash of what the tables say, which tells a known fixture whatever its folder is called."""
        rows = map(astuple, (*self.products, *self.shelves))
        cells = [[cell if isinstance(cell, str) else f"{cell:.6g}" for cell in row[1:]] for row in rows]
        return hashlib.sha256(repr(sorted(cells)).encode()).hexdigest()[:16]


def read_fixture(folder: Path) -> Fixture:
    problems: list[str] = []
    rows = _rows(folder / PRODUCTS_FILE, StudyProduct, problems, optional=_ID_COLUMNS)
    products = [StudyProduct(name, *_cells(row, StudyProduct)) for name, row in zip(_names(rows), rows, strict=True)]
    rows = _rows(folder / SHELVES_FILE, StudyShelf, problems)
    shelves = [StudyShelf(str(number), *_cells(row, StudyShelf)) for number, row in enumerate(rows, 1)]
    if problems:
        raise InputError(*problems)
    return Fixture(folder.resolve().name, tuple(products), tuple(shelves))


def _rows(path: Path, record: type, problems: list[str], optional: tuple[str, ...] = ()) -> list[Row]:
    _, label, *figures = (field.name for field in fields(record))
    schema = Schema(path.stem, required=(label, *figures), optional=optional, numeric=tuple(figures))
    rows = Table(read_grid(path, schema), schema, problems, verbatim=True).rows
    if not rows:
        problems.append(f"{path}: has no rows")
    return rows


def _names(rows: Sequence[Row]) -> list[str]:
    """Return each product's id. Every row is a product of its own, so a blank or repeated id gets its row, from 1."""
    ids = [row.text("product_id") or row.text("id") for row in rows]
    counts = Counter(ids)
    return [own if own and counts[own] == 1 else f"{own} row {at}".strip() for at, own in enumerate(ids, 1)]


def _cells(row: Row, record: type) -> list:
    _, label, *figures = (field.name for field in fields(record))
    return [_label(row.text(label)), *(_figure(row, column) for column in figures)]


def _label(text: str) -> str:
    """Return a block's or a module's name. pandas writes 7 as 7.0 in a column that has a blank."""
    return "0" if text.lower() in _BLANKS else text.removesuffix(".0")


def _figure(row: Row, column: str) -> float:
    if str(row.cell(column)).lower() in _BLANKS:
        return 0.0
    value = row.table.number_in(column, row.cell(column))
    if value is None or not math.isfinite(value):
        row.fault(column, "is not a number")
    elif value < 0 and column not in _MAY_BE_NEGATIVE:
        row.fault(column, "must not be negative")
    return value or 0.0

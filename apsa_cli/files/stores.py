"""Reads a store from a folder of tables or from one workbook."""

import os
import re
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

from apsa_cli.domain.errors import InputError, did_you_mean, warn
from apsa_cli.domain.fit import misfits
from apsa_cli.domain.store import Store
from apsa_cli.files.grid import Grid
from apsa_cli.files.headers import length_unit
from apsa_cli.files.store_tables import PRODUCTS, RULES, SHELVES, read_products, read_rules, read_shelves
from apsa_cli.files.table import Schema, Table, read_grid
from apsa_cli.files.text import read_bytes
from apsa_cli.files.workbook import Workbook, is_workbook

_SCHEMAS = (PRODUCTS, SHELVES, RULES)
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_LENGTH_COLUMNS = ("min_space", "max_space", "min_facing", "capacity")
_MOST_MISFIT_WARNINGS = 10


def read_store(path: str | os.PathLike[str]) -> Store:
    """Read a store. Raises InputError with every fault found; doubts are issued as InputWarning."""
    path = Path(path)
    if not path.exists():
        siblings = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = did_you_mean(path.name, siblings) or "; give a store's folder or .xlsx file (`apsa init DIR` writes one)"
        raise InputError(f"{path}: no such store{hint}")
    loaders = _folder_loaders(path) if path.is_dir() else _workbook_loaders(path)

    problems: list[str] = []
    tables: dict[str, Table] = {}
    for schema in _SCHEMAS:
        try:
            if schema.name in loaders:
                grid = loaders[schema.name]()
                if grid.rows or schema is not RULES:
                    tables[schema.name] = Table(grid, schema, problems)
            elif schema is not RULES:
                missing = f"{schema.name}.csv" if path.is_dir() else f'sheet named "{schema.name}"'
                problems.append(f"{path}: the store has no {missing}")
        except InputError as error:
            problems += error.problems
    products, names = read_products(tables["products"]) if "products" in tables else ([], set())
    shelves = read_shelves(tables["shelves"]) if "shelves" in tables else []
    rules = read_rules(tables["rules"], names) if "rules" in tables else []
    problems += _unit_problems(tables.values())
    if problems:
        raise InputError(*problems)

    store = Store(store_name(path), tuple(products), tuple(shelves), tuple(rules))
    _warn_of_twins("products", store.products_by_name)
    _warn_of_twins("shelves", store.shelves_by_name)
    _warn_of_misfits(store)
    return store


def store_name(path: Path) -> str:
    return Path(os.path.abspath(path)).name if path.is_dir() else path.stem  # noqa: PTH100 (a link keeps its name)


def store_files(path: Path) -> list[Path]:
    """The files that a store is read from."""
    return [file for schema in _SCHEMAS for file in _files_of(path, schema)] if path.is_dir() else [path]


def _files_of(folder: Path, schema: Schema) -> list[Path]:
    names = {schema.name + suffix for suffix in _SUFFIXES}
    return sorted(entry for entry in folder.iterdir() if entry.name.lower() in names)


def _folder_loaders(folder: Path) -> dict[str, Callable[[], Grid]]:
    loaders: dict[str, Callable[[], Grid]] = {}
    for schema in _SCHEMAS:
        files = _files_of(folder, schema)
        if len(files) > 1:
            raise InputError(f"{folder}: both {files[0].name} and {files[1].name} are here; keep one")
        if files:
            loaders[schema.name] = partial(read_grid, files[0], schema)
    if not loaders:
        books = sorted(folder.glob("*.xlsx"))
        hint = f"did you mean {books[0]}?" if books else "a store needs products.csv and shelves.csv"
        raise InputError(f"{folder}: this folder is not a store; {hint}")
    _warn_of_misnamed_rules(folder, [entry.name for entry in folder.iterdir()], loaders)
    return loaders


def _workbook_loaders(path: Path) -> dict[str, Callable[[], Grid]]:
    content = read_bytes(path)
    if not is_workbook(content):
        raise InputError(f"{path}: not an .xlsx workbook; give a workbook, or the folder that holds the CSV files")
    book = Workbook(content, str(path))
    titles = {schema.name: book.find_sheet(schema.name) for schema in _SCHEMAS}
    loaders: dict[str, Callable[[], Grid]] = {
        name: partial(book.grid, title) for name, title in titles.items() if title
    }
    _warn_of_misnamed_rules(path, book.sheet_names, loaders)
    return loaders


def _warn_of_misnamed_rules(path: Path, present: list[str], found: Collection[str]) -> None:
    if RULES.name not in found:
        for name in present:
            if re.search(r"\brul", name, re.IGNORECASE):
                warn(f'{path}: "{name}" is ignored; did you mean "rules{".csv" if path.is_dir() else ""}"?')


def _unit_problems(tables: Collection[Table]) -> list[str]:
    headers = [(table, table.header(column)) for table in tables for column in _LENGTH_COLUMNS]
    by_unit = {unit: f'"{header}" in {table.source}' for table, header in headers if (unit := length_unit(header))}
    return [f"{' and '.join(by_unit.values())} differ in unit; give all lengths in one"] * (len(by_unit) > 1)


def _warn_of_twins(kind: str, names: Collection[str]) -> None:
    first: dict[str, str] = {}
    for name in names:
        if (twin := first.setdefault(" ".join(name.casefold().split()), name)) != name:
            warn(f'"{twin}" and "{name}" are taken for two {kind}; spell them alike if they are one')


def _warn_of_misfits(store: Store) -> None:
    wanted = {fixture for product in store.products for fixture in product.fixtures}
    for fixture in sorted({shelf.fixture for shelf in store.shelves} - wanted):
        warn(f'no product has the fixture "{fixture}", so its shelves stay empty{did_you_mean(fixture, wanted)}')
    reasons = list(misfits(store).items())
    for name, reason in reasons[:_MOST_MISFIT_WARNINGS]:
        warn(f'product "{name}" fits nowhere: {reason}')
    if len(reasons) > _MOST_MISFIT_WARNINGS:
        warn(f"{len(reasons) - _MOST_MISFIT_WARNINGS} more products fit nowhere; the report lists them all")

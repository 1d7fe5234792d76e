"""Reads a store from a folder of tables or from one workbook."""

import os
import re
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

from apsa_cli.domain.errors import InputError, did_you_mean, warn
from apsa_cli.domain.store import Store
from apsa_cli.files.doubts import warn_of_doubts
from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.grid import Grid, TooLargeError
from apsa_cli.files.reading.headers import Schema
from apsa_cli.files.reading.lengths import settle_units
from apsa_cli.files.reading.names import Names
from apsa_cli.files.reading.sheets.workbook import WORKBOOK_SUFFIXES, Workbook, is_workbook
from apsa_cli.files.reading.sources import read_grid
from apsa_cli.files.reading.table import Table
from apsa_cli.files.reading.text import check_encoding, read_bytes
from apsa_cli.files.reading.units import MILLIMETRES
from apsa_cli.files.store_tables import PRODUCTS, RULES, SHELVES, read_products, read_rules, read_shelves

_SCHEMAS = (PRODUCTS, SHELVES, RULES)
# A later kind is read only where no earlier one is, as a user keeps the workbook that a CSV file was saved from.
_SUFFIXES = ((".csv", ".tsv", ".txt", ".xlsx"), (".xlsm", ".xls", ".ods"))
# Gets the names that the table is likely to repeat.
_Loader = Callable[[Collection[str]], Grid]


def read_store(path: str | os.PathLike[str], *, encoding: str | None = None) -> Store:
    """Read a store. Raises InputError with every fault found; doubts are issued as InputWarning.

    `encoding` names the code page of text files that are not in Unicode. Without it that is guessed.
    """
    return _read(Path(path), encoding, verbatim=False)


def read_saved_store(path: Path) -> Store:
    """A store that apsa wrote itself, in which every row is data."""
    return _read(path, None, verbatim=True)


def _read(path: Path, encoding: str | None, verbatim: bool) -> Store:
    check_encoding(encoding)
    if not path.exists():
        siblings = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = did_you_mean(path.name, siblings) or "; give a store's folder or workbook (`apsa init DIR` writes one)"
        raise InputError(f"{path}: no such store{hint}")
    problems: list[str] = []
    grids = _grids(path, encoding, problems)
    tables: dict[str, Table] = {}
    for schema in _SCHEMAS:
        if schema.name in grids and (grids[schema.name].rows or schema is not RULES):
            other = {PRODUCTS: RULES, RULES: PRODUCTS}.get(schema)
            known = Names(_column_texts(grids.get(other.name), other) if other else ())
            try:
                tables[schema.name] = Table(grids[schema.name], schema, problems, known, verbatim)
            except InputError as error:
                problems += error.problems
    try:
        unit = settle_units(list(tables.values()))
    except InputError as error:  # Every length would be compared in the wrong unit.
        raise InputError(*problems, *error.problems) from None
    products, names = read_products(tables["products"]) if "products" in tables else ([], Names())
    shelves = read_shelves(tables["shelves"]) if "shelves" in tables else []
    rules = read_rules(tables["rules"], names) if "rules" in tables else []
    if problems:
        raise InputError(*problems)

    store = Store(
        store_name(path), tuple(products), tuple(shelves), tuple(rules), unit if unit in MILLIMETRES else None
    )
    _refuse_unstated_unit(store, tables)
    warn_of_doubts(store, [row.text("product") for row in tables["products"].rows if row.cell("min_facing") == ""])
    return store


def store_name(path: Path) -> str:
    return Path(os.path.abspath(path)).name if path.is_dir() else path.stem  # noqa: PTH100 (a link keeps its name)


def store_files(path: Path) -> list[Path]:
    """The files that a store is read from."""
    return [file for schema in _SCHEMAS for file in _files_of(path, schema)] if path.is_dir() else [path]


def _grids(path: Path, encoding: str | None, problems: list[str]) -> dict[str, Grid]:
    loaders = _folder_loaders(path, encoding) if path.is_dir() else _workbook_loaders(path)
    grids: dict[str, Grid] = {}
    for schema in _SCHEMAS:
        try:
            if schema.name in loaders:
                expected = _column_texts(grids.get(PRODUCTS.name), PRODUCTS) if schema is RULES else []
                grids[schema.name] = loaders[schema.name](expected)
            elif schema is not RULES:
                missing = f"{schema.name}.csv" if path.is_dir() else f'sheet named "{schema.name}"'
                problems.append(f"{path}: the store has no {missing}")
        except TooLargeError:  # Opening the rest of such a workbook would take long.
            raise
        except InputError as error:
            problems += error.problems
    return grids


def _column_texts(grid: Grid | None, schema: Schema) -> list[str]:
    """The product names under the header, before the table is read."""
    if grid is None or not grid.rows:
        return []
    position = grid.header_position(schema.header_score)
    columns = [at for at, cell in enumerate(grid.rows[position][1]) if schema.column_for(cell) in ("product", "other")]
    rows = (cells for _, cells in grid.rows[position + 1 :] if sum(cell != "" for cell in cells) > 1)
    return [cell_text(cells[at]) for cells in rows for at in columns if at < len(cells) and cells[at] != ""]


def _refuse_unstated_unit(store: Store, tables: dict[str, Table]) -> None:
    """Where one table states its unit, the other is taken to share it, unless nothing would then fit."""
    silent = [tables[schema.name] for schema in (PRODUCTS, SHELVES) if not tables[schema.name].states_unit]
    shortest, longest = min(p.least_space for p in store.products), max(shelf.capacity for shelf in store.shelves)
    if store.length_unit and silent and shortest > longest:
        raise InputError(
            f"{silent[0].source}: names no length unit, and in {store.length_unit} no product would fit on any shelf; "
            f'name the unit in the header, as in "{silent[0].schema.lengths[0]} (m)"'
        )


def _files_of(folder: Path, schema: Schema) -> list[Path]:
    for suffixes in _SUFFIXES:
        names = {schema.name + suffix for suffix in suffixes}
        if files := sorted(entry for entry in folder.iterdir() if entry.name.lower() in names):
            return files
    return []


def _folder_loaders(folder: Path, encoding: str | None) -> dict[str, _Loader]:
    loaders: dict[str, _Loader] = {}
    for schema in _SCHEMAS:
        files = _files_of(folder, schema)
        if len(files) > 1:
            raise InputError(f"{folder}: both {files[0].name} and {files[1].name} are here; keep one")
        if files:
            loaders[schema.name] = partial(read_grid, files[0], schema, encoding)
            for spare in (folder / (schema.name + suffix) for suffix in _SUFFIXES[-1]):
                if spare.exists() and not spare.samefile(files[0]):
                    warn(f"{folder}: {files[0].name} is read, and not {spare.name}")
    if not loaders:
        books = sorted(entry for entry in folder.iterdir() if entry.suffix.lower() in WORKBOOK_SUFFIXES)
        hint = f"did you mean {books[0]}?" if books else "a store needs products.csv and shelves.csv"
        raise InputError(f"{folder}: this folder is not a store; {hint}")
    _warn_of_misnamed_rules(folder, [entry.name for entry in folder.iterdir()], loaders)
    return loaders


def _workbook_loaders(path: Path) -> dict[str, _Loader]:
    content = read_bytes(path)
    if not is_workbook(content):
        raise InputError(
            f"{path}: not an .xlsx, .xls or .ods workbook; give one, or the folder that holds the CSV files"
        )
    book = Workbook(content, str(path))

    def load(schema: Schema, _: Collection[str]) -> Grid:
        return book.find(schema)

    loaders: dict[str, _Loader] = {s.name: partial(load, s) for s in _SCHEMAS if book.has_sheet(s.name)}
    _warn_of_misnamed_rules(path, book.sheet_names, loaders)
    return loaders


def _warn_of_misnamed_rules(path: Path, present: list[str], found: Collection[str]) -> None:
    if RULES.name not in found:
        for name in present:
            if re.search(r"\brul", name, re.IGNORECASE):
                warn(f'{path}: "{name}" is ignored; did you mean "rules{".csv" if path.is_dir() else ""}"?')

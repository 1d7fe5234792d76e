"""Finds a store's tables in a folder or in one workbook."""

import os
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from apsa_cli.domain.errors import InputError, did_you_mean, warn
from apsa_cli.files.archive import is_packed
from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.grid import Grid, TooLargeError
from apsa_cli.files.reading.headers import Schema
from apsa_cli.files.reading.sheets.workbook import WORKBOOK_SUFFIXES, Workbook, is_workbook
from apsa_cli.files.reading.sources import read_grid
from apsa_cli.files.reading.text import check_encoding, read_bytes

_NEEDED, _TABLES = ("products", "shelves"), ("products", "shelves", "rules")
# A later kind is read only where no earlier one is, as a user keeps the workbook that a CSV file was saved from.
_SUFFIXES = ((".csv", ".tsv", ".txt", ".xlsx"), (".xlsm", ".xls", ".ods"))
# What a file or sheet may be called that was meant as one of these tables.
_LOOKALIKES = {
    "rules": r"\brul",
    "today": r"\b(today|current|layout|plan(ogram)?\b)",
    "floor": r"flo+r|map\b|drawing|layout",
    "baskets": r"bask|transaction|receipt|orders|groceries",
}
# Gets the table's schema, and the names that it is likely to repeat.
_Loader = Callable[[Schema, Collection[str]], Grid]


def store_name(path: Path) -> str:
    return Path(os.path.abspath(path)).name if path.is_dir() else path.stem  # noqa: PTH100 (a link keeps its name)


def store_files(path: Path, with_today: bool = False) -> list[Path]:
    """Return the files that a store is read from."""
    if not path.is_dir():
        return [path]
    files = [file for table in _TABLES + ("today",) * with_today for file in files_of(path, table)]
    # A floor or baskets alone do not make a folder a store.
    return files and [*files, *files_of(path, "floor"), *files_of(path, "baskets")]


class StoreSource:
    def __init__(self, path: Path, encoding: str | None) -> None:
        check_encoding(encoding)
        is_folder = path.is_dir() or is_packed(path / "products.csv")
        if not is_folder and not path.exists():
            siblings = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
            advice = "; give a store's folder or workbook (`apsa init DIR` writes one)"
            raise InputError(f"{path}: no such store{did_you_mean(path.name, siblings) or advice}")
        self._path, self._encoding, self._book = path, encoding, None if is_folder else _workbook(path)
        self.folder = (path if is_folder else path.parent).absolute()
        if self._book is None and not store_files(path):
            books = sorted(entry for entry in path.iterdir() if entry.suffix.lower() in WORKBOOK_SUFFIXES)
            hint = f"did you mean {books[0]}?" if books else "a store needs products.csv and shelves.csv"
            raise InputError(f"{path}: this folder is not a store; {hint}")

    def load(self, schemas: Sequence[Schema], grids: dict[str, Grid], problems: list[str]) -> None:
        """Add each table that is there to `grids`."""
        for schema, loader in [(schema, self._loader(schema.name)) for schema in schemas]:
            try:
                if loader:
                    expected = [] if schema.name in _NEEDED else named_in(grids.get("products"), "product")
                    expected += named_in(grids.get("shelves"), "shelf") if schema.name == "today" else []
                    grids[schema.name] = loader(schema, expected)
                elif schema.name in _NEEDED:
                    problems.append(self._missing(schema.name))
                else:
                    for name in self._lookalikes(schema.name):
                        meant = schema.name + ("" if self._book else ".csv")
                        warn(f'{self._path}: "{name}" is ignored; did you mean "{meant}"?')
            except TooLargeError:  # Opening the rest of such a workbook would take long.
                raise
            except InputError as error:
                problems += error.problems

    def has(self, table: str) -> bool:
        return self._book.has_sheet(table) if self._book else bool(files_of(self._path, table))

    def grid(self, schema: Schema, expected: Collection[str], advice: str) -> Grid:
        """Return a table that one model needs. If it is missing, the error gives `advice` on what to add."""
        if loader := self._loader(schema.name):
            return loader(schema, expected)
        hints = [f'; if "{name}" is meant, rename it' for name in self._lookalikes(schema.name)]
        raise InputError(f"{self._missing(schema.name)}; {advice}{''.join(hints[:1])}")

    def _missing(self, table: str) -> str:
        missing = f'sheet named "{table}"' if self._book else f"{table}.csv"
        return f"{self._path}: the store has no {missing}"

    def _loader(self, table: str) -> _Loader | None:
        if book := self._book:
            return (lambda schema, _: book.find(schema)) if book.has_sheet(table) else None
        folder, files = self._path, files_of(self._path, table)
        if len(files) > 1:
            raise InputError(f"{folder}: both {files[0].name} and {files[1].name} are here; keep one")
        if not files:
            return None
        for spare in (folder / (table + suffix) for suffix in _SUFFIXES[-1]):
            if spare.exists() and files[0].exists() and not spare.samefile(files[0]):
                warn(f"{folder}: {files[0].name} is read, and not {spare.name}")
        return lambda schema, expected: read_grid(files[0], schema, self._encoding, expected)

    def _lookalikes(self, table: str) -> list[str]:
        names = self._book.sheet_names if self._book else sorted(entry.name for entry in self._path.glob("*"))
        return [name for name in names if re.search(_LOOKALIKES[table], name, re.IGNORECASE)]


def named_in(grid: Grid | None, *columns: str) -> list[str]:
    """Return the names under these headers, before the table is read."""
    if grid is None or not grid.rows:
        return []
    schema = Schema("", columns)
    position = grid.header_position(schema.header_score)
    places = [at for at, cell in enumerate(grid.rows[position][1]) if schema.column_for(cell)]
    rows = (cells for _, cells in grid.rows[position + 1 :] if sum(cell != "" for cell in cells) > 1)
    return [cell_text(cells[at]) for cells in rows for at in places if at < len(cells) and cells[at] != ""]


def _workbook(path: Path) -> Workbook:
    content = read_bytes(path)
    if not is_workbook(content):
        raise InputError(
            f"{path}: not an .xlsx, .xls or .ods workbook; give one, or the folder that holds the CSV files"
        )
    return Workbook(content, str(path))


def files_of(folder: Path, table: str) -> list[Path]:
    for suffixes in _SUFFIXES if folder.is_dir() else ():
        names = {table + suffix for suffix in suffixes}
        if files := sorted(entry for entry in folder.iterdir() if entry.name.lower() in names):
            return files
    return [packed] if is_packed(packed := folder / f"{table}.csv") else []

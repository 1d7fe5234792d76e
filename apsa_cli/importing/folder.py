"""Writes the store's folder, and leaves alone what the user has edited."""

import hashlib
import json
import shutil
from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from apsa_cli.domain.errors import InputError, held_warnings, option, warn
from apsa_cli.files.output import check_outputs, json_text, remove_partial_files, table_bytes, write_file
from apsa_cli.files.reading.sources import read_grid
from apsa_cli.files.sales.shelves import SALES_SHELVES
from apsa_cli.files.store_sources import files_of, named_in
from apsa_cli.files.store_tables import Rows
from apsa_cli.importing.recipe import RECIPE_FILE, Recipe, read_recipe, recipe_text

# The checksum of each file as it was last written, by which an edit shows.
LEDGER_FILE = ".imported.json"
TABLE_FILES = ("products.csv", "shelves.csv", "today.csv", "incomplete.csv")


def _checksum(content: bytes) -> str:
    """Return a checksum that ignores line ends, which Git and editors may change."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


class StoreFolder:
    def __init__(self, path: Path, inputs: Collection[Path], force: bool) -> None:
        self.path, self._force = path, force
        check_outputs(path / name for name in (*TABLE_FILES, RECIPE_FILE, LEDGER_FILE))
        there = (name for name in TABLE_FILES if (path / name).exists())
        self._inputs = {name for name in there if any(map((path / name).samefile, inputs))}
        self._written: dict[str, str] = {}
        with suppress(OSError, ValueError, TypeError):  # Without it, every file counts as the user's.
            self._written = dict(json.loads((path / LEDGER_FILE).read_bytes()))

    def _is_users(self, name: str) -> bool:
        file = self.path / name
        return file.exists() and (name in self._inputs or _checksum(file.read_bytes()) != self._written.get(name))

    @property
    def has_own_shelves(self) -> bool:
        return self.path.is_dir() and any(self._is_users(file.name) for file in files_of(self.path, "shelves"))

    @property
    def has_own_planograms(self) -> bool:
        with held_warnings(), suppress(InputError):  # Its faults are for `apsa plan` to report.
            files = (file for file in files_of(self.path, "shelves") if self._is_users(file.name))
            return any(named_in(read_grid(file, SALES_SHELVES, None, ()), "planogram") for file in files)
        return False

    @property
    def has_edits(self) -> bool:
        """Whether the user has edited a table of the last import, and that may not be replaced."""
        return not self._force and any(name in self._written and self._is_users(name) for name in TABLE_FILES)

    def last_wrote(self, table: str, rows: Rows) -> bool:
        return _checksum(table_bytes(rows)) == self._written.get(f"{table}.csv")

    def keeps_products(self, rows: Rows, recipe: Recipe) -> bool:
        """Return whether the last import wrote these rows, and further columns would be all that is new.

        Those would clash with any edits, or change the plan of a store that was imported again just as it was.
        """
        if self._force or not self.has_imported("products.csv") or not self.last_wrote("products", rows):
            return False
        is_repeated = _checksum(recipe_text(recipe, self.path).encode()) == self._written.get(RECIPE_FILE)
        return self._is_users("products.csv") or is_repeated

    def has_imported(self, name: str) -> bool:
        return name in self._written and (self.path / name).exists()

    def changes(self, tables: Mapping[str, Rows]) -> dict[str, bytes | None]:
        """Return what to write in each file, or None to keep its edits. Refuse a file that may not be replaced."""
        contents = {f"{name}.csv": table_bytes(rows) for name, rows in tables.items()}
        self._refuse_other_formats(tables)
        kept = [
            name for name in contents if self._is_users(name) and not self._force and not self._holds(name, contents)
        ]
        if clashes := [name for name in kept if _checksum(contents[name]) != self._written.get(name)]:
            raise InputError(*map(self._clash, clashes))
        return {name: None if name in kept else content for name, content in contents.items()}

    def write(self, changes: Mapping[str, bytes | None], recipe: Recipe | None = None) -> list[str]:
        """Write the store's files, and return their names. A chain's branch has no recipe of its own."""
        contents = {name: content for name, content in changes.items() if content is not None}
        contents |= self.recipe_file(recipe) if recipe else {}
        for name in (name for name in changes if name not in contents):
            warn(f"{self.path / name}: keeps your edits, since the import has nothing new for it")
        written = self.replace(contents)
        for name in set(TABLE_FILES) - changes.keys():
            self._remove_outdated(name)
        return written

    def recipe_file(self, recipe: Recipe) -> dict[str, bytes]:
        return {} if self._keeps_recipe(recipe) else {RECIPE_FILE: recipe_text(recipe, self.path).encode()}

    def replace(self, contents: Mapping[str, bytes]) -> list[str]:
        """Write these files and return their names. Any edited one is first copied."""
        remove_partial_files(self.path)
        for name, content in contents.items():
            if self._is_users(name) and not self._holds(name, contents):
                self._set_aside(name)
            write_file(self.path / name, content)
            self._note(name, _checksum(content))
        return list(contents)

    def _holds(self, name: str, contents: Mapping[str, bytes]) -> bool:
        return _checksum((self.path / name).read_bytes()) == _checksum(contents[name])

    def _note(self, name: str, checksum: str | None) -> None:
        self._written = {key: value for key, value in (self._written | {name: checksum}).items() if value}
        write_file(self.path / LEDGER_FILE, json_text(self._written))

    def _refuse_other_formats(self, tables: Collection[str]) -> None:
        """Refuse to write products.csv beside a products.xlsx, since such a store cannot be read."""
        for table in tables if self.path.is_dir() else ():
            for file in files_of(self.path, table):
                if not (self.path / f"{table}.csv").exists() or not file.samefile(self.path / f"{table}.csv"):
                    raise InputError(
                        f"{file}: would be a second table of {table} in the store; choose another {option('out')}"
                    )

    def _clash(self, name: str) -> str:
        if name in self._inputs:
            cause = f"is an input, and would be replaced; rename it, or choose another {option('out')}"
        elif name in self._written:
            cause = "was edited after the last import, and would be replaced; rename or delete it"
        else:
            cause = f"was not written by an import, and would be replaced; choose another {option('out')}"
        return f"{self.path / name}: {cause}, or add {option('force')}"

    def _keeps_recipe(self, recipe: Recipe) -> bool:
        """Return whether the saved import.yaml stays as it is, since an edited one may hold comments."""
        if self._force or not self._is_users(RECIPE_FILE):
            return False
        with suppress(InputError):
            saved = read_recipe(self.path / RECIPE_FILE)
            if len({recipe_text(r.model_copy(update={"dates": None}), self.path) for r in (saved, recipe)}) == 1:
                return True
        warn(f"{self.path / RECIPE_FILE}: keeps your edits; to save these choices instead, add {option('force')}")
        return True

    def _set_aside(self, name: str) -> None:
        copies = (self.path / f"{name}{f'.{number}' * (number > 1)}.bak" for number in count(1))
        copy = next(copy for copy in copies if not (copy.exists() or copy.is_symlink()))
        shutil.copyfile(self.path / name, copy)
        warn(f"{self.path / name}: is replaced, and what it held is kept as {copy.name}")

    def _remove_outdated(self, name: str) -> None:
        if self._is_users(name):
            if name not in self._inputs:
                warn(f"{self.path / name}: is your own, and stays as it is")
        elif (self.path / name).exists():
            (self.path / name).unlink()
            self._note(name, None)

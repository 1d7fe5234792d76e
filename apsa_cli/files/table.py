"""The one reader of users' tables: finds the header, reads typed cells, and collects every fault with its place."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from apsa_cli.domain.errors import InputError, did_you_mean, some_names, warn
from apsa_cli.domain.ranges import RATES, range_fault
from apsa_cli.files.grid import HEADER_SEARCH_ROWS, Cell, Grid, Unreadable, parse_delimited
from apsa_cli.files.headers import header_key, lookalike
from apsa_cli.files.limits import MAX_ROWS
from apsa_cli.files.numbers import decimal_marks, readings
from apsa_cli.files.text import decode, read_bytes
from apsa_cli.files.totals import total_rows
from apsa_cli.files.workbook import Workbook, is_workbook

# English, and the words that Excel writes for TRUE and FALSE in the larger European locales.
_YES = {"true", "t", "yes", "y", "1", "1.0", "1,0", "x", "✓", "✔"}
_YES |= {"ja", "oui", "sí", "wahr", "waar", "vrai", "verdadero"}
_NO = {"false", "f", "no", "n", "0", "0.0", "0,0", "-", "nee", "nein", "non", "falsch", "onwaar", "faux", "falso"}
# A suggestion searches every known name, so a file full of unknown names gets only this many.
_MOST_SUGGESTIONS = 50


@dataclass(frozen=True)
class Schema:
    """A table's name (its sheet's name in a workbook), its columns, and which of them hold numbers."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    numeric: tuple[str, ...] = ()

    @cached_property
    def _columns_by_key(self) -> dict[str, str]:
        return {header_key(column): column for column in self.required + self.optional}

    def column_for(self, header: Cell) -> str | None:
        return self._columns_by_key.get(header_key(header)) if isinstance(header, str) else None

    def header_score(self, cells: Collection[Cell]) -> int:
        return len({self.column_for(cell) for cell in cells} - {None})


def read_grid(path: Path, schema: Schema) -> Grid:
    """The cells of a delimited file, or of a workbook's sheet of the schema's name (or else with its columns)."""
    content = read_bytes(path)
    if is_workbook(content):
        book = Workbook(content, str(path))
        if title := book.find_sheet(schema.name):
            return book.grid(title)
        for grid in map(book.grid, book.sheet_names):
            headers = (set(map(schema.column_for, cells)) for _, cells in grid.rows[:HEADER_SEARCH_ROWS])
            if len(book.sheet_names) == 1 or any(header.issuperset(schema.required) for header in headers):
                return grid
        raise InputError(f'{path}: no sheet is named "{schema.name}" or has the columns {", ".join(schema.required)}')
    return parse_delimited(decode(content, str(path)), str(path), schema.header_score)


class Table:
    """Rows under a header. Faults are added to `problems`; a table that cannot be read at all raises InputError."""

    def __init__(self, grid: Grid, schema: Schema, problems: list[str]) -> None:
        self.source, self.schema, self.problems = grid.source, schema, problems
        self._delimiter, self._widths = grid.delimiter, grid.widths
        if not grid.rows:
            raise InputError(f"{self.source}: is empty; it needs the columns {', '.join(schema.required)}")
        top = grid.rows[:HEADER_SEARCH_ROWS]
        position = max(range(len(top)), key=lambda index: (schema.header_score(top[index][1]), len(top[index][1]) > 1))
        self._header_row, self._header = top[position]
        self.columns = self._find_columns()
        self.rows = self._without_totals(list(self._data_rows(grid.rows[position + 1 :])))
        if len(self.rows) > MAX_ROWS:
            raise InputError(f"{self.source}: more than the limit of {MAX_ROWS:,} rows")
        for column in schema.required:
            self.need(column)

    def need(self, column: str, alternative: str = "") -> None:
        if column not in self.columns:
            meant = self._lookalike(column, cutoff=0.6)
            hint = f'; if "{meant}" is meant, rename it' if meant else alternative
            self.problems.append(f'{self.source}, row {self._header_row}: the column "{column}" is missing{hint}')

    def header(self, column: str) -> str:
        return str(self._header[self.columns[column]]) if column in self.columns else ""

    @cached_property
    def percent_columns(self) -> set[str]:
        """The rates that are headed like `Traffic (%)` and hold 60 for 60%. A cell formatted as 60% holds 0.6."""

        def is_over_one(cell: Cell) -> bool:
            if isinstance(cell, str):
                return min(filter(None, readings(cell)), default=0) > 1
            return isinstance(cell, float) and cell > 1

        headed = (column for column in RATES if "%" in self.header(column))
        return {column for column in headed if any(is_over_one(row.cell(column)) for row in self.rows)}

    def resolve(self, column: str, text: str, point: float, comma: float) -> float | None:
        """The value of a text such as 1,234 that reads two ways, if its column or else its file shows which."""
        marks = self._decimal_marks[column] or set[str]().union(*self._decimal_marks.values())
        if marks:
            return None if len(marks) > 1 else point if "." in marks else comma
        if self._delimiter == "," and "." in text:
            return point  # A comma-separated file with no decimal comma in it is the plain format.
        allowed = [value for value in (point, comma) if range_fault(column, value) is None]
        return allowed[0] if len(allowed) == 1 else None

    @cached_property
    def _decimal_marks(self) -> dict[str, set[str]]:
        return {
            column: decimal_marks(readings(cell) for row in self.rows if isinstance(cell := row.cell(column), str))
            for column in self.schema.numeric
        }

    def _find_columns(self) -> dict[str, int]:
        columns: dict[str, int] = {}
        for index, header in enumerate(self._header):
            column = self.schema.column_for(header)
            if column in columns:
                self.problems.append(f'{self.source}, row {self._header_row}: the column "{column}" appears twice')
            elif column:
                columns[column] = index
        if not columns:
            found = some_names([cell for cell in self._header if isinstance(cell, str) and cell])
            raise InputError(
                f"{self.source}: no header row was found (row {self._header_row} has {found}); "
                f"name the columns {', '.join(self.schema.required)}"
                + f", and as needed {', '.join(self.schema.optional)}"
                * bool(self.schema.optional)
            )
        for column in self.schema.optional:
            if column not in columns and (meant := self._lookalike(column, cutoff=0.75)):
                warn(f'{self.source}: the column "{meant}" is ignored; did you mean "{column}"?')
        return columns

    def _lookalike(self, column: str, cutoff: float) -> str | None:
        unknown = (cell for cell in self._header if isinstance(cell, str) and not self.schema.column_for(cell))
        return lookalike(column, unknown, cutoff)

    def _without_totals(self, rows: list["Row"]) -> list["Row"]:
        numeric = [index for column, index in self.columns.items() if column in self.schema.numeric]
        totals = total_rows([row.cells for row in rows], numeric)
        for position in sorted(totals):
            warn(f"{self.source}, row {rows[position].number}: is taken for a row of totals, and skipped")
        return [row for position, row in enumerate(rows) if position not in totals]

    def _data_rows(self, rows: list[tuple[int, list[Cell]]]) -> Iterator["Row"]:
        for number, cells in rows:
            row = Row(self, number, cells)
            if cells == self._header or all(row.cell(column) == "" for column in self.columns):
                continue
            if len(filled := [cell for cell in cells if cell != ""]) == 1 and isinstance(filled[0], str):
                self.problems.append(
                    f'{self.source}, row {number}: holds only "{filled[0][:80]}"; fill the row in or delete it'
                )
                continue
            if self._delimiter == "," and len(cells) > len(self._header):
                # An unquoted decimal comma shifts every later cell, which must not pass as data.
                self.problems.append(
                    f"{self.source}, row {number}: {len(cells)} cells under a header of {len(self._header)}; "
                    "put quotes around any value that holds a comma, or give the last column a header"
                )
            elif self._may_be_shifted(number, cells):
                warn(f"{self.source}: some rows have more commas than the header; put quotes around any decimal comma")
            yield row

    def _may_be_shifted(self, number: int, cells: list[Cell]) -> bool:
        """A shift into a blank last column looks like a harmless comma at the end of the line."""
        is_long = self._delimiter == "," and self._widths[number] > self._widths[self._header_row]
        return is_long and not any(re.search(r"\d\.\d", str(cell)) for cell in cells)


@dataclass
class Row:
    """One row. Each reader returns None (or empty text) after it has recorded a fault."""

    table: Table
    number: int
    cells: list[Cell]

    def cell(self, column: str) -> Cell:
        index = self.table.columns.get(column)
        return self.cells[index] if index is not None and index < len(self.cells) else ""

    def fault(self, column: str, message: str) -> None:
        if column in self.table.columns:  # A missing column is reported once, not for every row.
            cell = self.cell(column)
            shown = cell.shown if isinstance(cell, Unreadable) else _as_text(cell)
            value = f'"{shown if len(shown) <= 80 else shown[:80] + "…"}" ' if shown else ""
            self.table.problems.append(f"{self.table.source}, row {self.number}, column {column}: {value}{message}")

    def text(self, column: str, needed: bool = False) -> str:
        cell = self.cell(column)
        if isinstance(cell, Unreadable):
            self.fault(column, cell.reason)
            return ""
        if needed and cell == "":
            self.fault(column, "is empty")
        return _as_text(cell)

    def known_name(self, column: str, known: Collection[str], kind: str) -> str:
        name = self.text(column, needed=True)
        if name and name not in known:
            hint = did_you_mean(name, known) if len(self.table.problems) < _MOST_SUGGESTIONS else ""
            self.fault(column, f"is not a {kind} of the store{hint}")
            return ""
        return name

    def flag(self, column: str) -> bool:
        word = self.text(column).lower()
        if word and word not in _YES and word not in _NO:
            self.fault(column, "is neither yes nor no; write yes, no, true, false, 1, 0 or x")
        return word in _YES

    def amount(self, column: str, default: float | None = None) -> float | None:
        cell = self.cell(column)
        if cell == "" and default is not None:
            return default
        value = cell if isinstance(cell, float) else self._parse(column)
        if value is not None and column in self.table.percent_columns and "%" not in str(cell):
            value /= 100
        if value is not None and (fault := range_fault(column, value)):
            self.fault(column, fault)
            return None
        return value

    def ordinal(self, column: str) -> int | None:
        value = self.amount(column)
        if value is not None and (value < 1 or value != int(value)):
            self.fault(column, "must be a whole number, 1 or more")
            return None
        return None if value is None else int(value)

    def _parse(self, column: str) -> float | None:
        text = self.text(column, needed=True)
        if not text:
            return None
        both = readings(text)
        if both.point is None and both.comma is None:
            self.fault(column, "is not a finite number")
            return None
        if both.point is None or both.comma is None or both.point == both.comma:
            return both.comma if both.point is None else both.point
        value = self.table.resolve(column, text, both.point, both.comma)
        if value is None:
            small, large = sorted((both.point, both.comma), key=abs)
            self.fault(column, f"is ambiguous; write {large:.10g} for thousands or {small:.4f} for decimals")
        return value


def _as_text(cell: str | float) -> str:
    return cell if isinstance(cell, str) else str(int(cell)) if cell.is_integer() else f"{cell:.15g}"

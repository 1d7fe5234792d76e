"""What the readers of all workbook formats share."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from typing import Protocol

from apsa_cli.domain.errors import InputError
from apsa_cli.files.limits import MAX_COLUMNS, MEGABYTE
from apsa_cli.files.reading.cells import Cell, Measure, Moment, Unreadable
from apsa_cli.files.reading.grid import Grid, check_row_count, keep_row, trim
from apsa_cli.files.reading.text import tidy
from apsa_cli.files.reading.units import PERCENT, unit_in

# Gets a table's name, and the share of it that has been read.
Progress = Callable[[str, float], None]
_ROWS_BETWEEN_REPORTS = 1_000
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')


class Reader(Protocol):
    is_hidden: dict[str, bool]  # By title, in the workbook's order.

    def read(self, title: str, sheet: "SheetBuilder") -> None: ...


class SheetBuilder:
    """Collects a sheet's rows from the top down. Rows count from 1 and columns from 0."""

    def __init__(self, source: str, most_rows: int, on_progress: Progress | None = None) -> None:
        self.grid, self._most_rows = Grid(source, []), most_rows
        self._on_progress, self._rows_expected = on_progress, 0
        self._merged: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._carried: dict[int, tuple[int, Cell]] = {}

    def merge_down(self, column: int, first_row: int, last_row: int) -> None:
        """A shelf's name merged down over its segments belongs to each of those rows."""
        self._merged[first_row].append((column, last_row))

    def add(self, number: int, cells: list[Cell]) -> None:
        if any(cell != "" for cell in cells):
            for column, (last_row, value) in self._carried.items():
                if number <= last_row:
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = value
            for column, last_row in self._merged.get(number, ()):
                if column < min(len(cells), MAX_COLUMNS):
                    self._carried[column] = (last_row, cells[column])
            keep_row(self.grid.rows, number, cells, self.grid.source, self._most_rows)
            if self._on_progress and len(self.grid.rows) % _ROWS_BETWEEN_REPORTS == 0 < self._rows_expected:
                self._on_progress(self.grid.source, min(1.0, len(self.grid.rows) / self._rows_expected))

    def check_size(self, xml: bytes, row_end: bytes, value: bytes) -> None:
        """Counting the rows that hold a value takes a fraction of the time that parsing them would."""
        self._rows_expected = xml.count(b"row>")
        if self._rows_expected > self._most_rows:
            has_value = re.compile(value).search
            check_row_count(sum(1 for row in xml.split(row_end) if has_value(row)), self.grid.source, self._most_rows)


def open_archive(content: bytes, source: str, most_bytes: int) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > most_bytes:
        raise InputError(f"{source}: unpacks to more than the limit of {most_bytes // MEGABYTE:,} MB")
    return archive


def text_cell(text: str) -> Cell:
    return trim(tidy(text))


def date_cell(shown: str, day: date | None) -> Cell:
    return Moment(shown, "is a date or time; format the column as text or number and type it again", day)


def error_cell(shown: str) -> Cell:
    return Unreadable(shown, "is a spreadsheet error; mend its formula")


def number_cell(value: float, number_format: str) -> Cell:
    """The number with what its Excel format adds to it."""
    if number_format == "General" and abs(value) < 2**53:
        return float(value)
    if (isinstance(value, int) and abs(value) >= 2**53) or (re.fullmatch("00+", number_format) and value == int(value)):
        return str(int(value)).zfill(number_format.count("0"))  # The user sees 007, not 7.
    section = re.sub(r"\[.*?\]|[_*].", "", number_format).partition(";")[0]
    if "%" in _LITERAL.sub("", section):
        return Measure(value, PERCENT)
    # Only what follows the last digit: an apostrophe between digits is Swiss thousands, and not feet.
    literal = "".join(_literals(section[_last_digit(section) :]))
    if "%" in literal:  # The sign is only shown: the cell holds 31 for 31%.
        return Measure(value / 100, PERCENT)
    return Measure(value, unit) if (unit := unit_in(literal)) else float(value)


def _last_digit(number_format: str) -> int:
    bare = _LITERAL.sub(lambda found: " " * len(found[0]), number_format)
    return max(map(bare.rfind, "0#?")) + 1


def _literals(number_format: str) -> Iterable[str]:
    return (found[1] or found[2] or "" for found in _LITERAL.finditer(number_format))

"""A file's cells before any meaning is given to them, and the reading of delimited text."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice

from apsa_cli.domain.errors import InputError
from apsa_cli.files.limits import MAX_COLUMNS, MAX_ROW_CHARACTERS, MAX_ROWS
from apsa_cli.files.reading.cells import Cell
from apsa_cli.files.reading.text import tidy

HEADER_SEARCH_ROWS = 50
_DELIMITERS = ",;\t|"
# Text that a spreadsheet would run as a formula is written behind an apostrophe, and read back without it.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_LINE = re.compile(r".*\n|.+")
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"


class TooLargeError(InputError):
    pass


class OpenQuoteError(InputError):
    pass


@contextmanager
def reading(failure: str, advice: str = "save it again as a plain .xlsx") -> Iterator[None]:
    """Turn any error inside into bad input, since the libraries have no error type for a damaged file."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{failure} ({error}); {advice}") from None


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, each with its number in the file."""

    source: str
    rows: list[tuple[int, list[Cell]]]
    delimiter: str | None = None
    # By row number: how many cells a delimited line had, the empty ones at its end included.
    widths: dict[int, int] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[tuple[range, range]] = field(default_factory=list)  # The rows and the columns of each merged cell.
    has_sep_line: bool = False

    def header_position(self, header_score: Callable[[list[Cell]], int]) -> int:
        top = [cells for _, cells in self.rows[:HEADER_SEARCH_ROWS]]
        return max(range(len(top)), key=lambda index: (header_score(top[index]), len(top[index]) > 1))


def shield_formula(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def trim(text: str) -> str:
    return text.strip().strip(_INVISIBLE).strip()


def text_cell(text: str) -> Cell:
    return trim(tidy(text))


def keep_row(
    grid: Grid, number: int, cells: list[Cell], most_rows: int = MAX_ROWS, most_columns: int = MAX_COLUMNS
) -> None:
    """Add the row unless it is empty, within the limits on a table's size."""
    while cells and cells[-1] == "":
        cells.pop()
    if len(cells) > most_columns:
        raise too_many_columns(grid.source, number, most_columns)
    if cells:
        grid.rows.append((number, cells))
    check_row_count(len(grid.rows), grid.source, most_rows)


def too_many_columns(source: str, number: int, most_columns: int) -> TooLargeError:
    return TooLargeError(f"{source}, row {number}: more than the limit of {most_columns:,} columns")


def check_row_count(count: int, source: str, most_rows: int) -> None:
    if count > most_rows + 1:  # The header is free.
        raise TooLargeError(f"{source}: more than the limit of {most_rows:,} rows")


def parse_delimited(text: str, source: str, header_score: Callable[[list[str]], int]) -> Grid:
    delimiter, table = find_delimiter(text, source, header_score)
    return replace(delimited_grid(table, delimiter, source), has_sep_line=len(table) < len(text))


def delimited_grid(
    text: str, delimiter: str, source: str, first_rows: int | None = None, most_columns: int = MAX_COLUMNS
) -> Grid:
    grid = Grid(source, [], delimiter)
    for number, cells in enumerate(split_records(text, delimiter, source), 1):
        grid.widths[number] = len(cells)
        keep_row(grid, number, list(map(clean_cell, cells)), most_columns=most_columns)
        if len(grid.rows) == first_rows:
            break
    return grid


def find_delimiter(text: str, source: str, header_score: Callable[[list[str]], int]) -> tuple[str, str]:
    """Return the delimiter that a `sep=` line names or that shows the best header, and the text without that line."""
    if text.lstrip()[:9].lower().startswith(("<?xml", "<html", "<!doctype", "<table")):
        raise InputError(f"{source}: is a web page or XML, whatever its name says; open it and save it as .xlsx or CSV")
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*(?=\n|$)', text, re.IGNORECASE):
        return declared[1], text[declared.end() :]
    head = text.lstrip("\n")[:100_000]
    return max(_DELIMITERS, key=lambda candidate: _best_header(head, candidate, header_score)), text


def split_records(text: str, delimiter: str, source: str, rows_before: int = 0) -> Iterator[list[str]]:
    """Yield the cells of each row, as they stand."""
    number, length = rows_before, 0

    def lines() -> Iterator[str]:
        """Yield the lines. A row of millions of cells is refused before it is split, which would take gigabytes."""
        nonlocal length
        for line in _LINE.finditer(text):
            if (length := length + line.end() - line.start()) > MAX_ROW_CHARACTERS:
                raise TooLargeError(
                    f"{source}, row {number + 1}: longer than the limit of {MAX_ROW_CHARACTERS:,} characters"
                )
            yield line[0]
        # A line that no quote can close shows a quote left open, which would swallow the rows after it.
        yield "\x1e\n"

    try:
        for number, cells in enumerate(_records(lines(), delimiter), rows_before + 1):
            length = 0
            if cells == ["\x1e"]:
                return
            if cells and cells[-1].endswith("\x1e\n"):
                raise OpenQuoteError(f"{source}, row {number}: a quotation mark opens here and never closes")
            yield cells
    except csv.Error as error:
        raise InputError(f"{source}, row {number + 1}: not readable as CSV ({error}); check its quotes") from None


@lru_cache(maxsize=1 << 12)  # A matrix of baskets has millions of cells, and two values.
def clean_cell(text: str) -> Cell:
    return unshield(trim(text))


def _records(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")


def _best_header(head: str, delimiter: str, header_score: Callable[[list[str]], int]) -> int:
    rows = filter(any, _records(io.StringIO(head), delimiter))
    return max(map(header_score, islice(rows, HEADER_SEARCH_ROWS)), default=0)


def unshield(text: str) -> str:
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    # ="007" is how exporters keep Excel from dropping zeros.
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1]
    return text

"""A file's cells before any meaning is given to them, and the reading of delimited text."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from apsa_cli.domain.errors import InputError
from apsa_cli.files.limits import MAX_COLUMNS, MAX_ROWS
from apsa_cli.files.reading.cells import Cell

HEADER_SEARCH_ROWS = 50
_DELIMITERS = ",;\t|"
# Text that a spreadsheet would run as a formula is written behind an apostrophe, and read back without it.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"


class TooLargeError(InputError):
    pass


class OpenQuoteError(InputError):
    pass


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, each with its number in the file."""

    source: str
    rows: list[tuple[int, list[Cell]]]
    delimiter: str | None = None
    # By row number: how many cells a delimited line had, the empty ones at its end included.
    widths: dict[int, int] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)

    def header_position(self, header_score: Callable[[list[Cell]], int]) -> int:
        top = [cells for _, cells in self.rows[:HEADER_SEARCH_ROWS]]
        return max(range(len(top)), key=lambda index: (header_score(top[index]), len(top[index]) > 1))


def shield_formula(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def trim(text: str) -> str:
    return text.strip().strip(_INVISIBLE).strip()


def keep_row(
    rows: list[tuple[int, list[Cell]]], number: int, cells: list[Cell], source: str, most_rows: int = MAX_ROWS
) -> None:
    """Add the row unless it is empty, within the limits on a table's size."""
    while cells and cells[-1] == "":
        cells.pop()
    if len(cells) > MAX_COLUMNS:
        raise TooLargeError(f"{source}, row {number}: more than the limit of {MAX_COLUMNS} columns")
    if cells:
        rows.append((number, cells))
    check_row_count(len(rows), source, most_rows)


def check_row_count(count: int, source: str, most_rows: int) -> None:
    if count > most_rows + 1:  # The header is free.
        raise TooLargeError(f"{source}: more than the limit of {most_rows:,} rows")


def parse_delimited(text: str, source: str, header_score: Callable[[list[str]], int]) -> Grid:
    delimiter, text = find_delimiter(text, source, header_score)
    return delimited_grid(text, delimiter, source)


def delimited_grid(text: str, delimiter: str, source: str, first_rows: int | None = None) -> Grid:
    grid = Grid(source, [], delimiter)
    for number, cells in enumerate(split_records(text, delimiter, source), 1):
        grid.widths[number] = len(cells)
        keep_row(grid.rows, number, list(map(clean_cell, cells)), source)
        if len(grid.rows) == first_rows:
            break
    return grid


def find_delimiter(text: str, source: str, header_score: Callable[[list[str]], int]) -> tuple[str, str]:
    """The one that a `sep=` line names, or else the one that shows the best header; and the text without that line."""
    if text.lstrip()[:9].lower().startswith(("<?xml", "<html", "<!doctype", "<table")):
        raise InputError(f"{source}: is a web page or XML, whatever its name says; open it and save it as .xlsx or CSV")
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*(?=\n|$)', text, re.IGNORECASE):
        return declared[1], text[declared.end() :]
    head = text.lstrip("\n")[:100_000]
    return max(_DELIMITERS, key=lambda candidate: _best_header(head, candidate, header_score)), text


def split_records(text: str, delimiter: str, source: str, rows_before: int = 0) -> Iterator[list[str]]:
    """The cells of each row, as they stand."""
    number = rows_before
    try:
        # A line that no quote can close shows a quote left open, which would swallow the rows after it.
        for number, cells in enumerate(_records(text.removesuffix("\n") + "\n\x1e\n", delimiter), rows_before + 1):
            if cells == ["\x1e"]:
                return
            if cells and cells[-1].endswith("\n\x1e\n"):
                raise OpenQuoteError(f"{source}, row {number}: a quotation mark opens here and never closes")
            yield cells
    except csv.Error as error:
        raise InputError(f"{source}, row {number + 1}: not readable as CSV ({error}); check its quotes") from None


def clean_cell(text: str) -> Cell:
    return unshield(trim(text))


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " ")


def _best_header(head: str, delimiter: str, header_score: Callable[[list[str]], int]) -> int:
    return max(map(header_score, islice(filter(any, _records(head, delimiter)), HEADER_SEARCH_ROWS)), default=0)


def unshield(text: str) -> str:
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    # ="007" is how exporters keep Excel from dropping zeros.
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1]
    return text

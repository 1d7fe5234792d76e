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


def keep_row(rows: list[tuple[int, list[Cell]]], number: int, cells: list[Cell], source: str) -> None:
    """Add the row unless it is empty, within the limits on a table's size."""
    while cells and cells[-1] == "":
        cells.pop()
    if len(cells) > MAX_COLUMNS:
        raise TooLargeError(f"{source}, row {number}: more than the limit of {MAX_COLUMNS} columns")
    if cells:
        rows.append((number, cells))
    check_row_count(len(rows), source)


def check_row_count(count: int, source: str) -> None:
    if count > MAX_ROWS + 1:  # The header is free.
        raise TooLargeError(f"{source}: more than the limit of {MAX_ROWS:,} rows")


def parse_delimited(text: str, source: str, header_score: Callable[[list[str]], int]) -> Grid:
    """Split `text` at the delimiter that its `sep=` line names, or else at the one that shows the best header."""
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*(?=\n|$)', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        head = text.lstrip("\n")[:100_000]
        delimiter = max(_DELIMITERS, key=lambda candidate: _best_header(head, candidate, header_score))
    rows: list[tuple[int, list[Cell]]] = []
    number, widths = 0, {}
    try:
        # A line that no quote can close shows a quote left open, which would swallow the rows after it.
        for number, cells in enumerate(_records(text + "\n\x1e\n", delimiter), 1):
            if cells == ["\x1e"]:
                break
            if cells and cells[-1].endswith("\n\x1e\n"):
                raise InputError(f"{source}, row {number}: a quotation mark opens here and never closes")
            widths[number] = len(cells)
            keep_row(rows, number, [unshield(trim(cell)) for cell in cells], source)
    except csv.Error as error:
        raise InputError(f"{source}, row {number + 1}: not readable as CSV ({error}); check its quotes") from None
    return Grid(source, rows, delimiter, widths)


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

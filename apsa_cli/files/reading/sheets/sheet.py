"""A sheet's cells, whatever the workbook's format.

A till's millions of cells hold few distinct values. So a reader hands over each cell as it was saved, such as its
piece of XML, and each distinct one is decoded once, when its column is asked for.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from apsa_cli.domain.errors import InputError
from apsa_cli.files.limits import MAX_COLUMNS, BookLimits
from apsa_cli.files.reading.cells import Cell
from apsa_cli.files.reading.grid import Grid, TooLargeError, check_row_count, keep_row, reading, too_many_columns
from apsa_cli.files.reading.numbering import Numbering

# Gets a table's name, and the share of it that has been read.
Progress = Callable[[str, float], None]
Indices = NDArray[np.integer[Any]]
_LAST_ROW = 2**24  # Of the longest sheet that any spreadsheet offers.


class Reader(Protocol):
    is_hidden: dict[str, bool]  # By title, in the workbook's order.

    def read(self, title: str, sheet: "Sheet") -> Iterator[float]:
        """Add the cells to the sheet, and yield the share that is done from time to time."""

    def decode(self, saved: Sequence[Any], is_dated: bool) -> list[Cell]:
        """Return the cells' values. Where `is_dated`, their time of day does not matter."""


class Sheet:
    """The filled cells of one sheet. Rows count from 1 and columns from 0."""

    def __init__(self, source: str, reader: Reader, limits: BookLimits) -> None:
        self.source, self._reader, self._limits = source, reader, limits
        self.hidden_rows: set[int] = set()
        self._saved, self._rows_added, self._cells_added = Numbering(), 0, 0
        self._blocks: list[Indices] = [np.zeros((3, 0), np.int32)]
        self._merged: dict[int, list[tuple[range, range]]] = defaultdict(list)  # By their first column.

    def add(self, rows: Indices, columns: Indices, saved: Sequence[Hashable], which: Indices) -> None:
        """Add the filled cells of some whole rows. `which` gives each cell's place in `saved`."""
        if not len(rows):
            return
        if rows.min() < 1 or rows.max() > _LAST_ROW:
            raise InputError(f"{self.source}: more rows than a sheet can have")
        for at in np.flatnonzero(columns >= MAX_COLUMNS):
            if self._decoded([saved[which[at]]]) != [""]:
                raise too_many_columns(self.source, int(rows[at]), MAX_COLUMNS)
        row_count = 1 + int(np.count_nonzero(np.diff(rows)))
        self.make_room(row_count, len(rows))
        self._rows_added, self._cells_added = self._rows_added + row_count, self._cells_added + len(rows)
        block = np.array([rows, columns, self._saved.numbers_of(saved)[which]], np.int32)
        self._blocks.append(block[:, columns < MAX_COLUMNS])

    def replace(self, rows: Indices, columns: Indices, saved: Hashable) -> None:
        """Give cells that were added before one other value."""
        self._blocks.append(np.array([rows, columns, self._saved.numbers_of([saved]).repeat(len(rows))], np.int32))

    def make_room(self, rows: int, cells: int) -> None:
        """Refuse the sheet if so many more rows and cells would pass a limit."""
        check_row_count(self._rows_added + rows, self.source, self._limits.rows)
        if self._cells_added + cells > self._limits.cells:
            raise TooLargeError(f"{self.source}: more than the limit of {self._limits.cells:,} cells")

    def merge(self, rows: range, columns: range) -> None:
        """Note a merged cell. Its value is repeated down its first column, as a shelf's name beside its segments."""
        self._merged[columns.start].append((rows, columns))

    @cached_property
    def _cells(self) -> Indices:
        cells = np.concatenate(self._blocks, axis=1)
        self._blocks.clear()
        return cells

    @cached_property
    def _values(self) -> list[Any]:
        return self._saved.values

    @cached_property
    def row_numbers(self) -> Indices:
        """The numbers of the rows that hold anything."""
        return np.flatnonzero(np.bincount(self._cells[0])).astype(np.int32)

    @cached_property
    def _by_column(self) -> list[Indices]:
        columns = self._cells[1]
        return np.split(np.argsort(columns.astype(np.int16), kind="stable"), np.cumsum(np.bincount(columns))[:-1])

    def column(self, at: int, rows: slice, is_dated: bool = False) -> tuple[list[Cell], Indices]:
        """Return the distinct cells in this part of `row_numbers`, from the top, and each row's place among them."""
        codes = np.full(len(self.row_numbers), -1, np.int32)
        if at < len(self._by_column):
            numbers, _, saved = self._cells[:, self._by_column[at]]
            codes[np.searchsorted(self.row_numbers, numbers)] = saved
        for merged, _ in self._merged.get(at, ()):
            start, end = np.searchsorted(self.row_numbers, [merged.start, merged.stop])
            if start < end and self.row_numbers[start] == merged.start:
                codes[start:end] = codes[start]
        used, first_rows, places = np.unique(codes[rows], return_index=True, return_inverse=True)
        cells = self._decoded([self._values[code] for code in used[used >= 0].tolist()], is_dated)
        cells, order = [""] * (len(used) - len(cells)) + cells, np.argsort(first_rows)
        return [cells[at] for at in order.tolist()], np.argsort(order)[places]

    def grid(self, first_rows: int | None = None) -> Grid:
        merged = [area for areas in self._merged.values() for area in areas]
        grid, part = Grid(self.source, [], hidden_rows=self.hidden_rows, merged=merged), slice(first_rows)
        columns = (self.column(at, part) for at in range(len(self._by_column)))
        rows = zip(*(map(cells.__getitem__, places) for cells, places in columns), strict=True)
        for number, row in zip(self.row_numbers[part].tolist(), rows, strict=True):
            keep_row(grid, number, list(row), self._limits.rows)
        return grid

    def _decoded(self, saved: Sequence[Any], is_dated: bool = False) -> list[Cell]:
        with reading(f"{self.source}: the sheet is damaged"):
            return self._reader.decode(saved, is_dated) if saved else []

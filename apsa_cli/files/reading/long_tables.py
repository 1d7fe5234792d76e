"""Every table in a file, of any length, read a chunk of rows at a time and kept as columns."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from itertools import chain, dropwhile, islice, zip_longest
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from apsa_cli.domain.errors import InputError, warn
from apsa_cli.files import limits
from apsa_cli.files.reading.blocks import LongText
from apsa_cli.files.reading.cells import Cell, cell_text
from apsa_cli.files.reading.columns import Array, ColumnBuilder, Frame, cell_key
from apsa_cli.files.reading.dates import without_time
from apsa_cli.files.reading.grid import (
    HEADER_SEARCH_ROWS,
    Grid,
    check_row_count,
    clean_cell,
    find_delimiter,
    keep_row,
    split_records,
)
from apsa_cli.files.reading.sheets.workbook import Workbook, is_workbook
from apsa_cli.files.reading.text import opened, read_bytes
from apsa_cli.files.reading.units import unit_in

CHUNK_ROWS = 5_000
HeaderScore = Callable[[Sequence[Cell]], int]
# Row numbers, the rows, and the share of the table that has been read with them.
_Chunk = tuple[Array, list[list[Any]], float]


def open_long_tables(path: Path, header_score: HeaderScore, encoding: str | None) -> list["LongTable"]:
    """A workbook's visible sheets, or a text file's one table. An empty one is left out."""
    with opened(path) as stream:
        is_book = is_workbook(stream.read(8))
    if is_book:
        book = Workbook(read_bytes(path, limits.MAX_EXPORT_BOOK_BYTES), str(path), limits.EXPORT_BOOK)
        return [_Sheet(grid, header_score) for grid in book.visible_grids() if grid.rows]
    text = _Text(LongText(path, encoding), str(path), header_score)
    return [text] if text.header else []


class LongTable:
    """`top` holds the first rows, among which the header is."""

    def __init__(self, top: Grid, header_score: HeaderScore) -> None:
        self.source, self.delimiter, self.hidden_rows = top.source, top.delimiter, top.hidden_rows
        position = top.header_position(header_score) if top.rows else 0
        self.header_row, self.header = top.rows[position] if top.rows else (0, [])
        self.title = [" ".join(map(cell_text, cells)).strip() for _, cells in top.rows[:position]]
        self.headers = [" ".join(cell_text(cell).split()) for cell in self.header]
        for number, below in top.rows[position + 1 : position + 2]:
            units = [str(cell).strip("()[]") for cell in below]
            if all(len(unit.split()) < 3 and unit_in(unit) for unit in units if unit.strip("-€$£") and unit != "EUR"):
                pairs = zip_longest(self.headers, units[: len(self.headers)], fillvalue="")
                self.headers = [f"{header} ({unit})" if unit.strip("-") else header for header, unit in pairs]
                self.header_row = number

    @cached_property
    def head(self) -> Frame:
        """All columns of the first rows."""
        return self._frame(islice(self._chunks(), 1), range(len(self.header)), (), lambda _: None)

    @property
    def is_long(self) -> bool:
        return len(self.head) == CHUNK_ROWS

    def load(self, columns: Collection[int], dated: Collection[int], on_progress: Callable[[float], None]) -> Frame:
        """`dated` columns lose their time of day, which would make every cell a distinct one."""
        return self._frame(self._chunks(), columns, dated, on_progress)

    def _frame(
        self,
        chunks: Iterator[_Chunk],
        columns: Collection[int],
        dated: Collection[int],
        on_progress: Callable[[float], None],
    ) -> Frame:
        builders, numbers = {at: ColumnBuilder() for at in columns}, [np.zeros(0, np.int32)]
        for row_numbers, rows, share in chunks:
            numbers.append(row_numbers)
            for at, builder in builders.items():
                cells = list(map(itemgetter(at), rows))
                if at in dated:
                    days = {cell: without_time(cell) for cell in set(cells)}
                    builder.add(map(days.__getitem__, cells))
                else:
                    builder.add(cells if self.delimiter else map(cell_key, cells))
            on_progress(share)
        built = {at: builder.column() for at, builder in builders.items()}
        if self.delimiter:
            built = {at: column.changed(clean_cell) for at, column in built.items()}
        return Frame(np.concatenate(numbers), built)

    def _chunks(self) -> Iterator[_Chunk]:
        """The rows below the header, each at least as long as it."""
        raise NotImplementedError


class _Sheet(LongTable):
    def __init__(self, grid: Grid, header_score: HeaderScore) -> None:
        super().__init__(grid, header_score)
        self._rows = list(dropwhile(lambda row: row[0] <= self.header_row, grid.rows))

    def _chunks(self) -> Iterator[_Chunk]:
        for start in range(0, len(self._rows), CHUNK_ROWS):
            part = self._rows[start : start + CHUNK_ROWS]
            rows = [cells + [""] * (len(self.header) - len(cells)) for _, cells in part]
            yield np.array([number for number, _ in part], np.int32), rows, (start + len(part)) / len(self._rows)


class _Text(LongTable):
    def __init__(self, text: LongText, source: str, header_score: HeaderScore) -> None:
        self._text, self.source = text, source
        self._delimiter = find_delimiter(next(text.blocks(), ""), source, header_score)[0]
        top = Grid(source, [], self._delimiter)
        for number, cells in enumerate(self._records(), 1):
            top.widths[number] = len(cells)
            keep_row(top.rows, number, list(map(clean_cell, cells)), source)
            if len(top.rows) > HEADER_SEARCH_ROWS:
                break
        super().__init__(top, header_score)
        self._width = max(top.widths.get(self.header_row, 0), len(self.header))

    def _records(self) -> Iterator[list[str]]:
        blocks = self._text.blocks()
        first = find_delimiter(next(blocks, ""), self.source, lambda _: 0)[1]
        return split_records(chain([first], blocks), self._delimiter, self.source)

    def _chunks(self) -> Iterator[_Chunk]:
        records, done = islice(self._records(), self.header_row, None), self.header_row
        while rows := list(islice(records, CHUNK_ROWS)):
            numbers = np.arange(done + 1, done + 1 + len(rows), dtype=np.int32)
            done += len(rows)
            check_row_count(done - self.header_row + 1, self.source, limits.MAX_EXPORT_ROWS)
            if "\n" in "".join(map("".join, rows)):
                self._refuse_swallowed_rows(numbers, rows)
            if set(map(len, rows)) != {self._width}:
                self._even_out(numbers, rows)
            yield numbers, rows, self._text.share_read

    def _refuse_swallowed_rows(self, numbers: Array, rows: list[list[str]]) -> None:
        """Two stray quotation marks make one cell of all the rows between them."""
        for number, row in zip(numbers, rows, strict=True):
            for cell in row:
                if cell.count(self._delimiter) == cell.count("\n") * (self._width - 1) > 1:
                    raise InputError(f"{self.source}, row {number}: a stray quotation mark swallows the rows after it")

    def _even_out(self, numbers: Array, rows: list[list[str]]) -> None:
        if self._delimiter == ",":  # An unquoted decimal comma shifts every later cell, which must not pass as data.
            long = [(number, row) for number, row in zip(numbers, rows, strict=True) if len(row) > self._width]
            if faults := [
                f"{self.source}, row {number}: {len(row)} cells under a header of {self._width}; "
                "put quotes around any value that holds a comma, or give the last column a header"
                for number, row in long
                if any(map(clean_cell, row[self._width :]))
            ]:
                raise InputError(*faults)
            if long and any(len(row) == self._width for row in rows):
                warn(f"{self.source}: some rows have more commas than the header; put quotes around any decimal comma")
        for row in rows:
            row += [""] * (self._width - len(row))

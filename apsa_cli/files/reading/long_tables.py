"""Every table in a file, of any length, read a chunk of rows at a time and kept as columns."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from apsa_cli.domain.errors import InputError
from apsa_cli.files import limits
from apsa_cli.files.reading.blocks import LongText
from apsa_cli.files.reading.cells import Cell, cell_text
from apsa_cli.files.reading.columns import Array, Column, ColumnBuilder, Frame, cell_key
from apsa_cli.files.reading.dates import to_the_hour, without_time
from apsa_cli.files.reading.grid import (
    HEADER_SEARCH_ROWS,
    Grid,
    OpenQuoteError,
    check_row_count,
    clean_cell,
    delimited_grid,
    find_delimiter,
    split_records,
)
from apsa_cli.files.reading.header_rows import in_two_rows, with_units
from apsa_cli.files.reading.regular_rows import regular_columns
from apsa_cli.files.reading.row_messages import too_many_cells, warn_of_spare_commas
from apsa_cli.files.reading.sheets.sheet import Progress
from apsa_cli.files.reading.sheets.workbook import Workbook, is_workbook
from apsa_cli.files.reading.text import opened, read_bytes

HEAD_ROWS = 5_000
_POINT_ZERO = re.compile(r"\d+[.,]0")
HeaderScore = Callable[[Sequence[Cell]], int]


class _Chunk(NamedTuple):
    row_numbers: Array
    columns: Mapping[int, Sequence[Any] | Array]
    share_read: float


def open_long_tables(
    path: Path, header_score: HeaderScore, encoding: str | None, on_progress: Progress | None = None
) -> list["LongTable"]:
    """A workbook's visible sheets, which are read at once, or a text file's one table. An empty one is left out."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is no ordinary file, and an export is read more than once; save it first")
    with opened(path) as stream:
        is_book = is_workbook(stream.read(8))
    if is_book:
        book = Workbook(read_bytes(path, limits.MAX_EXPORT_BOOK_BYTES), str(path), limits.EXPORT_BOOK)
        return [_Sheet(grid, header_score) for grid in book.visible_grids(on_progress) if grid.rows]
    text = _Text(LongText(path, encoding), str(path), header_score)
    return [text] if text.header else []


def _without_point_zero(column: Column) -> Column:
    """A program that took codes or weeks for decimals writes every one of them as 101.0."""
    numbers = (cell for cell in column.cells if isinstance(cell, str) and cell[:1].isdigit())
    if not all(map(_POINT_ZERO.fullmatch, numbers)) or not any(_POINT_ZERO.fullmatch(str(c)) for c in column.cells[:9]):
        return column
    return column.changed(lambda cell: cell[:-2] if isinstance(cell, str) and _POINT_ZERO.fullmatch(cell) else cell)


class LongTable(ABC):
    """`top` holds the first rows, among which the header is."""

    def __init__(self, top: Grid, header_score: HeaderScore) -> None:
        self.source, self.delimiter, self.hidden_rows = top.source, top.delimiter, top.hidden_rows
        position = top.header_position(header_score) if top.rows else 0
        self.header_row, self.header = top.rows[position] if top.rows else (0, [])
        self.title = [" ".join(cell_text(without_time(c)) for c in cells).strip() for _, cells in top.rows[:position]]
        above, below = (top.rows[at][1] if 0 <= at < len(top.rows) else [] for at in (position - 1, position + 1))
        if below and (joined := with_units(self.header, below) or in_two_rows(self.header, below)):
            self.header_row, self.header = top.rows[position + 1][0], joined
        elif joined := in_two_rows(above, self.header):
            self.header = joined
        self.headers = [" ".join(cell_text(cell).split()) for cell in self.header]

    @cached_property
    def _start(self) -> Frame:
        return self._frame(islice(self._chunks(range(len(self.header))), 1), range(len(self.header)), ())

    @cached_property
    def head(self) -> Frame:
        """All columns of the first rows."""
        return self._start.keep(np.arange(len(self._start)) < HEAD_ROWS)

    @cached_property
    def is_long(self) -> bool:
        """Whether there may be more rows than those of the head."""
        return len(self._start) > HEAD_ROWS or any(islice(self._chunks([0]), 1, 2))

    def load(self, columns: Collection[int], dated: Collection[int], on_progress: Callable[[float], None]) -> Frame:
        """`dated` columns lose their time of day, which would make every cell a distinct one."""

        def chunks() -> Iterator[_Chunk]:
            for chunk in self._chunks(columns):
                yield chunk
                on_progress(chunk.share_read)

        return self._frame(chunks(), columns, dated)

    def _frame(self, chunks: Iterable[_Chunk], columns: Collection[int], dated: Collection[int]) -> Frame:
        builders, numbers = {at: ColumnBuilder() for at in columns}, [np.zeros(0, np.int32)]
        for chunk in chunks:
            numbers.append(chunk.row_numbers)
            for at, builder in builders.items():
                self._add(builder, chunk.columns[at], at in dated)
        built = {at: builder.column() for at, builder in builders.items()}
        if self.delimiter:
            built = {at: column.changed(clean_cell) for at, column in built.items()}
        built = {at: _without_point_zero(column) for at, column in built.items()}
        return Frame(np.concatenate(numbers), built | {at: built[at].changed(without_time) for at in dated})

    @abstractmethod
    def _chunks(self, columns: Collection[int]) -> Iterator[_Chunk]:
        """Of the rows below the header."""

    @abstractmethod
    def _add(self, builder: ColumnBuilder, cells: Any, is_dated: bool) -> None: ...


class _Sheet(LongTable):
    def __init__(self, grid: Grid, header_score: HeaderScore) -> None:
        super().__init__(grid, header_score)
        self._rows = [row for row in grid.rows if row[0] > self.header_row]

    def _chunks(self, columns: Collection[int]) -> Iterator[_Chunk]:
        for start in range(0, len(self._rows), HEAD_ROWS):
            part = self._rows[start : start + HEAD_ROWS]
            cells = {at: [row[at] if at < len(row) else "" for _, row in part] for at in columns}
            yield _Chunk(
                np.array([number for number, _ in part], np.int32), cells, (start + len(part)) / len(self._rows)
            )

    def _add(self, builder: ColumnBuilder, cells: Any, is_dated: bool) -> None:
        builder.add(map(cell_key, cells))


class _Text(LongTable):
    def __init__(self, text: LongText, source: str, header_score: HeaderScore) -> None:
        self._delimiter, self._first_block = find_delimiter(next(text.blocks(), ""), source, header_score)
        top = delimited_grid(self._first_block, self._delimiter, source, first_rows=HEADER_SEARCH_ROWS + 1)
        super().__init__(top, header_score)
        self._text, self._width = text, max(top.widths.get(self.header_row, 0), len(self.header))

    def _chunks(self, columns: Collection[int]) -> Iterator[_Chunk]:
        done, unfinished, fault = 0, "", None
        for at, block in enumerate(self._text.blocks()):
            block = unfinished + (block if at else self._first_block)
            cells: Mapping[int, Sequence[Any] | Array] | None = None
            if done and (cells := regular_columns(block, self._delimiter, self._width, columns)):
                numbers = np.arange(done + 1, (done := done + block.count("\n")) + 1, dtype=np.int32)
            else:
                try:
                    rows = list(split_records(block, self._delimiter, self.source, done))
                except OpenQuoteError as error:  # A cell of several lines may go on in the next block.
                    unfinished, fault = block, error
                    continue
                numbers = np.arange(max(done, self.header_row) + 1, (done := done + len(rows)) + 1, dtype=np.int32)
                cells = self._irregular_columns(numbers, rows[len(rows) - len(numbers) :], columns)
            unfinished, fault = "", None
            check_row_count(done - self.header_row + 1, self.source, limits.MAX_EXPORT_ROWS)
            yield _Chunk(numbers, cells, self._text.share_read)
        if fault:
            raise fault

    def _add(self, builder: ColumnBuilder, cells: Any, is_dated: bool) -> None:
        rows, distinct = pd.factorize(np.asarray(cells, object))
        builder.add(to_the_hour(distinct.tolist()) if is_dated else distinct.tolist(), rows)

    def _irregular_columns(
        self, numbers: Array, rows: list[list[str]], columns: Collection[int]
    ) -> dict[int, list[str]]:
        if "\n" in "".join(map("".join, rows)):
            self._refuse_swallowed_rows(numbers, rows)
        if set(map(len, rows)) != {self._width}:
            self._even_out(numbers, rows)
        return {at: list(map(itemgetter(at), rows)) for at in columns}

    def _refuse_swallowed_rows(self, numbers: Array, rows: list[list[str]]) -> None:
        """Two stray quotation marks make one cell of all the rows between them."""
        for number, row in zip(numbers, rows, strict=True):
            for cell in row:
                if cell.count(self._delimiter) == cell.count("\n") * (self._width - 1) > 1:
                    raise InputError(f"{self.source}, row {number}: a stray quotation mark swallows the rows after it")

    def _even_out(self, numbers: Array, rows: list[list[str]]) -> None:
        if self._delimiter == ",":
            long = [(number, row) for number, row in zip(numbers, rows, strict=True) if len(row) > self._width]
            if faults := [
                too_many_cells(self.source, number, len(row), self._width)
                for number, row in long
                if any(map(clean_cell, row[self._width :]))
            ]:
                raise InputError(*faults)
            if long and any(len(row) == self._width for row in rows):
                warn_of_spare_commas(self.source)
        for row in rows:
            row += [""] * (self._width - len(row))

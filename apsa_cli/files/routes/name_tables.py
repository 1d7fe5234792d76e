"""What the floor and the baskets share: tables of names, which need no header and whose faults are told by cell."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

from apsa_cli.domain.routes import floor
from apsa_cli.files.reading.cells import Cell, cell_text, shown_cell
from apsa_cli.files.reading.grid import Grid
from apsa_cli.files.reading.headers import Schema
from apsa_cli.files.reading.row_messages import HIDDEN, MOST_ROWS_NAMED, warn_of_named_rows
from apsa_cli.files.store_sources import StoreSource

# A row's number, from 1, and its cells.
NumberedRow = tuple[int, list[Cell]]


@dataclass(frozen=True)
class _NameSchema(Schema):
    """A table whose delimiter is the one that gives a row the highest sum of its cells' weights."""

    weight: Callable[[Cell], int] = field(kw_only=True)

    def header_score(self, cells: Collection[Cell]) -> int:
        return sum(map(self.weight, cells))


def load_grid(
    source: StoreSource, table: str, names: Collection[str], weight: Callable[[Cell], int], advice: str
) -> Grid:
    """Return a table's cells, with the rows numbered as Excel shows them, which is without a `sep=` line."""
    grid = source.grid(_NameSchema(table, (), weight=weight), names, advice)
    warn_of_rows(grid, [row for row in grid.rows if row[0] in grid.hidden_rows], HIDDEN)
    return replace(grid, rows=[(number - 1, cells) for number, cells in grid.rows]) if grid.has_sep_line else grid


def place(grid: Grid, number: int, column: int) -> str:
    """Return where a cell is, as in `floor.csv, cell C4`."""
    return f"{grid.source}, cell {floor.Cell(number - 1, column)}"


def cell_at(cells: Sequence[Cell], column: int) -> Cell:
    return cells[column] if column < len(cells) else ""


def first_filled(cells: Sequence[Cell]) -> int:
    return next(column for column, cell in enumerate(cells) if cell != "")


def counts_from(start: int, cells: Sequence[Cell]) -> bool:
    """Return whether the cells are two or more consecutive numbers from `start`, as in a header that pandas adds."""
    return len(cells) > 1 and all(cell_text(cell) == str(number) for number, cell in enumerate(cells, start))


def warn_of_rows(grid: Grid, rows: Sequence[NumberedRow], what: str) -> None:
    named = [f'{number} "{shown_cell(cells[first_filled(cells)])}"' for number, cells in rows[:MOST_ROWS_NAMED]]
    warn_of_named_rows(grid.source, named, len(rows), what)

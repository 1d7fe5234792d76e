"""The columns of a store's table: where each stands, what its header says, and how its numbers are written."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property, partial

from apsa_cli.domain.errors import InputError, some_names, warn
from apsa_cli.domain.ranges import RATES, range_fault
from apsa_cli.files.reading.cells import Cell, cell_number, cell_readings, decimal_marks_in, is_number
from apsa_cli.files.reading.grid import Grid
from apsa_cli.files.reading.header_rows import with_units
from apsa_cli.files.reading.headers import Schema, header_key, likeness, lookalike
from apsa_cli.files.reading.units import PERCENT


class TableColumns:
    """What the rows of a table share: its header, its units and decimal marks, and the list of `problems`.

    `columns` gives the position of each of the schema's columns that the table has.
    """

    def __init__(self, grid: Grid, schema: Schema, problems: list[str]) -> None:
        self.source, self.schema, self.problems, self._delimiter = grid.source, schema, problems, grid.delimiter
        # The unit that lengths are converted to, and by column the unit of a number that states none.
        self.length_unit: str | None = None
        self.bare_units: dict[str, str | None] = {}
        self.states_unit = False
        self._decimal_marks: dict[str, set[str]] = {}
        if not grid.rows:
            raise InputError(f"{self.source}: is empty; it needs the columns {', '.join(schema.required)}")
        (self._header_row, self._header), *self._body = grid.rows[grid.header_position(schema.header_score) :]
        self._header_rows = [self._header]  # A printed list repeats them on each page.
        below = self._body[0][1] if self._body else []
        if joined := with_units(self._header, below, lambda name: schema.column_for(name) in schema.numeric):
            self._header = joined
            self._header_rows.append(self._body.pop(0)[1])
        self._near_misses: set[str] = set()
        self.columns = self._find_columns()

    def need(self, column: str, alternative: str = "") -> None:
        if column not in self.columns:
            meant = self._lookalike(column, cutoff=0.6)
            hint = f'; if "{meant}" is meant, rename it' if meant else alternative
            self.problems.append(f'{self.source}, row {self._header_row}: the column "{column}" is missing{hint}')

    def header(self, column: str) -> str:
        return " ".join(str(self._header[self.columns[column]]).split()) if column in self.columns else ""

    def header_unit(self, column: str) -> str | None:
        return self.schema.header_unit(column, self.header(column))

    def column_fault(self, column: str, message: str) -> None:
        self.problems.append(f"{self.source}, column {self.header(column)}: {message}")

    def cell_in(self, cells: list[Cell], column: str) -> Cell:
        """Return a row's cell in this column, which is blank if the table or the row lacks it."""
        index = self.columns.get(column)
        return cells[index] if index is not None and index < len(cells) else ""

    @cached_property
    def percent_columns(self) -> set[str]:
        """The rates that are headed like `Traffic (%)` and hold 60 for 60%. A cell formatted as 60% holds 0.6."""

        def smallest(column: str) -> Iterator[float]:
            return (min(filter(None, cell_readings(cell)), default=0) for cell in self._cells_of(column))

        return {
            column for column in RATES if self.header_unit(column) == PERCENT and max(smallest(column), default=0) > 1
        }

    def number_in(self, column: str, cell: Cell) -> float | None:
        """Return the cell's number, or None. One like 1,234 goes by its column, or its table, or the column's range."""
        if (number := cell_number(cell, (), None)) is not None or not is_number(cell):
            return number
        marks = self._marks_in(column) or set[str]().union(*map(self._marks_in, self.schema.numeric))
        if (number := cell_number(cell, marks, self._delimiter)) is not None or marks:
            return number
        allowed = [value for value in cell_readings(cell) if value is not None and range_fault(column, value) is None]
        return allowed[0] if len(allowed) == 1 else None

    def _cells_of(self, column: str) -> Iterator[Cell]:
        return (self.cell_in(cells, column) for _, cells in self._body)

    def _marks_in(self, column: str) -> set[str]:
        if column not in self._decimal_marks:
            self._decimal_marks[column] = decimal_marks_in(self._cells_of(column))
        return self._decimal_marks[column]

    def _find_columns(self) -> dict[str, int]:
        columns: dict[str, int] = {}
        exact = {self.schema.column_for(header) for header in self._header if self.schema.is_exact(header)}
        for index, header in enumerate(self._header):
            column = self.schema.column_for(header)
            if column in exact and not self.schema.is_exact(header):  # capacity_m beside capacity.
                continue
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
        meanings: dict[str, list[str]] = defaultdict(list)
        for column in self.schema.optional:
            if column not in columns and (meant := self._lookalike(column, cutoff=0.75)):
                meanings[meant].append(column)
        for meant, candidates in meanings.items():
            column = max(candidates, key=partial(likeness, meant))
            warn(f'{self.source}: the column "{meant}" is ignored; did you mean "{column}"?')
            self._near_misses.add(meant)
        return columns

    def _lookalike(self, column: str, cutoff: float) -> str | None:
        unknown = (cell for cell in self._header if isinstance(cell, str) and not self.schema.column_for(cell))
        unread = set(map(header_key, self.schema.unread))
        return lookalike(column, (header for header in unknown if header_key(header) not in unread), cutoff)

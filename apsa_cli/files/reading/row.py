"""Reads one row's cells as names, flags and numbers."""

from dataclasses import dataclass

from apsa_cli.domain.errors import MOST_SUGGESTIONS, did_you_mean
from apsa_cli.domain.ranges import RATES, range_fault
from apsa_cli.files.reading.cells import Cell, Unreadable, cell_readings, cell_text, cell_unit, shown_cell
from apsa_cli.files.reading.names import ROUNDED_ADVICE, Names, is_rounded_code
from apsa_cli.files.reading.numbers import number_fault
from apsa_cli.files.reading.table_columns import TableColumns
from apsa_cli.files.reading.units import PERCENT, convert
from apsa_cli.files.reading.words import NO, YES


def instead_of_percent(column: str) -> str:
    """Return the advice for a percentage in a column that cannot hold one."""
    if column == "unit_profit":
        return "money is expected; give the profit on one unit, which is the price times the margin"
    return f"{'money' if column in ('potential', 'price', 'cost') else 'a plain number'} is expected"


@dataclass
class Row:
    """One row of a table. A method that finds a fault records it, and returns None or empty text."""

    table: TableColumns
    number: int
    cells: list[Cell]

    @property
    def label(self) -> str:
        return shown_cell(next((cell for cell in (self.cell("product"), *self.cells) if cell != ""), ""))

    def cell(self, column: str) -> Cell:
        return self.table.cell_in(self.cells, column)

    def fault(self, column: str, message: str) -> None:
        if column in self.table.columns:  # A missing column is reported once, not for every row.
            value = f'"{shown}" ' if (shown := shown_cell(self.cell(column))) else ""
            place = f"{self.table.source}, row {self.number}, column {self.table.header(column)}"
            self.table.problems.append(f"{place}: {value}{message}")

    def text(self, column: str, needed: bool = False) -> str:
        cell = self.cell(column)
        if isinstance(cell, Unreadable):
            self.fault(column, cell.reason)
            return ""
        if needed and cell == "":
            self.fault(column, "is empty")
        return cell_text(cell)

    def known_name(self, column: str, known: Names, kind: str) -> str:
        name = self.text(column, needed=True)
        if not name or (match := known.match(name)):
            return name and str(match)
        if is_rounded_code(name):
            self.fault(column, f"is a code that a spreadsheet rounded to scientific notation; {ROUNDED_ADVICE}")
        else:
            hint = did_you_mean(name, known.exact) if len(self.table.problems) < MOST_SUGGESTIONS else ""
            self.fault(column, f"is not a {kind} of the store{hint}")
        return ""

    def flag(self, column: str) -> bool:
        word = self.text(column).lower()
        if word and word not in YES and word not in NO:
            self.fault(column, "is neither yes nor no; write yes, no, true, false, 1, 0 or x")
        return word in YES

    def amount(self, column: str, default: float | None = None) -> float | None:
        """Return the column's number. A length is converted to the table's `length_unit`."""
        table, cell = self.table, self.cell(column)
        if cell == "" and default is not None:
            return default
        if (value := self._parse(column)) is None:
            return None
        unit, is_length = cell_unit(cell), column in table.schema.lengths
        if unit == PERCENT and column not in RATES:
            fault: str | None = f"is a percentage, but {instead_of_percent(column)}"
        elif unit and unit != PERCENT and not is_length and isinstance(cell, str):
            fault = "is not a plain number; leave its unit out"
        else:
            if column in table.percent_columns and unit is None:
                value /= 100
            elif is_length and range_fault("", value) is None:
                value = convert(value, unit or table.bare_units.get(column), table.length_unit)
            fault = range_fault(column, value)
        if fault:
            self.fault(column, fault)
        return None if fault else value

    def optional_amount(self, column: str) -> float | None:
        return None if self.cell(column) == "" else self.amount(column)

    def ordinal(self, column: str) -> int | None:
        value = self.amount(column)
        if value is not None and (value < 1 or value != int(value)):
            self.fault(column, "must be a whole number, 1 or more")
            return None
        return None if value is None else int(value)

    def _parse(self, column: str) -> float | None:
        cell = self.cell(column)
        value = self.table.number_in(column, cell)
        if value is None and self.text(column, needed=True):
            self.fault(column, number_fault(cell_readings(cell)))
        return value

"""Reads the rows of a store's or a plan's table, and sets aside headings, repeated headers and summaries."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from apsa_cli.domain.errors import some_names, warn
from apsa_cli.domain.ranges import RATES
from apsa_cli.files.reading.cells import Cell, FormulaZero, cell_text, is_number
from apsa_cli.files.reading.grid import Grid
from apsa_cli.files.reading.headers import Schema, warn_of_instructions
from apsa_cli.files.reading.names import ROUNDED_ADVICE, Names, is_rounded_code
from apsa_cli.files.reading.row import Row, instead_of_percent
from apsa_cli.files.reading.row_messages import (
    ALL_ZERO,
    HEADING,
    HIDDEN,
    MOST_ROWS_NAMED,
    too_many_cells,
    warn_of_named_rows,
    warn_of_spare_commas,
)
from apsa_cli.files.reading.summary_rows import summary_rows
from apsa_cli.files.reading.table_columns import TableColumns
from apsa_cli.files.reading.units import PERCENT
from apsa_cli.files.reading.words import SUMMARY_WORDS, words_in

_MAY_ALL_BE_ZERO = ("min_space", "min_facings")
_MOST_SUMMARIES = 8


def _form(code: str) -> str:
    """Return what a code has in common with others. p9 is like p10, but a plain number only like one as long."""
    return re.sub(r"\d+" if any(map(str.isalpha, code)) else r"\d", "0", code)


class Table(TableColumns):
    """Rows under a header. Faults are added to `problems`; a table that cannot be read at all raises InputError.

    A row that holds one of the `known` names is data, whatever it looks like. So are all rows of a `verbatim` table.
    """

    def __init__(
        self, grid: Grid, schema: Schema, problems: list[str], known: Names | None = None, verbatim: bool = False
    ) -> None:
        super().__init__(grid, schema, problems)
        self._widths, self._known, self._is_verbatim = grid.widths, known or Names(), verbatim
        self._headings: list[Row] = []
        self._keep(self._data_rows())
        self._warn_of(self._headings, HEADING)
        if not verbatim:
            self._drop_summaries()
        hidden = [row for row in self.rows if row.number in grid.hidden_rows]
        self._warn_of(hidden, HIDDEN)
        for column in schema.required:
            self.need(column)
        self._check_number_columns()
        warn_of_instructions(self.source, self._filled_but_ignored())

    def rounded_codes(self, column: str) -> set[str]:
        """Return the names in this column that a spreadsheet has rounded.

        One alone may be a name, and is only a warning.
        """
        counts = Counter(() if self._is_verbatim else (cell_text(row.cell(column)) for row in self.rows))
        rounded = [name for name, count in counts.items() if is_rounded_code(name, count > 1)]
        said = f"rounded to scientific notation by a spreadsheet; {ROUNDED_ADVICE}"
        if (count := sum(counts[name] for name in rounded)) > 1:
            self.column_fault(column, f"{count:,} codes, such as {some_names(rounded[:2])}, were {said}")
            return set(rounded)
        if rounded:
            warn(f'{self.source}: "{rounded[0]}" looks like a code that was {said}')
        return set()

    def _keep(self, rows: Iterable[Row]) -> None:
        """Make these the table's rows, and the only ones that show how its numbers are written."""
        self.rows = list(rows)
        self._body = [(row.number, row.cells) for row in self.rows]

    def _filled_but_ignored(self) -> Iterator[str]:
        for at, header in enumerate(self._header):
            is_ignored = isinstance(header, str) and at not in self.columns.values() and header not in self._near_misses
            if is_ignored and any(row.cells[at : at + 1] not in ([], [""]) for row in self.rows):
                yield str(header)

    def _check_number_columns(self) -> None:
        for column in self.schema.numeric:
            if column not in RATES and self.header_unit(column) == PERCENT:
                self.column_fault(column, f"holds percentages, but {instead_of_percent(column)}")
            is_all_zero = len(self.rows) > 1 and all(isinstance(row.cell(column), FormulaZero) for row in self.rows)
            if is_all_zero and column not in _MAY_ALL_BE_ZERO:
                self.column_fault(column, ALL_ZERO)

    def _drop_summaries(self) -> None:
        numeric = [
            index for column, index in self.columns.items() if column in self.schema.numeric and column != "segment"
        ]
        after_heading = {row.number for row in self._headings}
        sure, likely = summary_rows(
            [row.cells for row in self.rows],
            numeric,
            starts={at for at, row in enumerate(self.rows) if row.number - 1 in after_heading},
            is_data=lambda at: self._is_data(self.rows[at]),
        )
        self._warn_of(
            [self.rows[at] for at in sorted(sure)],
            "taken by its numbers for a row of totals, means or extremes, and skipped",
        )
        self._warn_of(
            [self.rows[at] for at in sorted(likely)],
            "read as data, but may sum up the other rows; if it does, delete it",
        )
        self._keep(row for at, row in enumerate(self.rows) if at not in sure)

    def _is_data(self, row: Row) -> bool:
        if "product" in self.columns:
            name = cell_text(row.cell("product"))
            return self._known.match(name) is not None or self._is_code(name)
        is_total = SUMMARY_WORDS.issuperset(words_in(row.cell("planogram")) or [""])
        if self.number_in("level", row.cell("level")) is not None and row.cell("planogram") != "" and not is_total:
            return True
        if cell_text(row.cell("shelf")) in self._known.exact and "segment" not in self.columns:
            return True
        return self.number_in("segment", row.cell("segment")) is not None and self._rows_by_shelf[row.cell("shelf")] > 1

    def _is_code(self, name: str) -> bool:
        """Return whether the name has the form of other rows' codes, and is not the count of those rows."""
        is_count = name.isdecimal() and 0 < len(self.rows) - int(name) <= _MOST_SUMMARIES
        # A table without descriptions may have names, with subtotals such as "Aisle1". There most rows must agree.
        others = 2 if "description" in self.schema.optional else max(3, len(self.rows) / 2)
        is_alike = self._code_forms[_form(name)] > others
        return is_alike and not is_count and any(map(str.isdigit, name)) and " " not in name

    @cached_property
    def _code_forms(self) -> Counter[str]:
        return Counter(_form(cell_text(row.cell("product"))) for row in self.rows)

    @cached_property
    def _rows_by_shelf(self) -> Counter[Cell]:
        return Counter(row.cell("shelf") for row in self.rows)

    def _warn_of(self, rows: Sequence[Row], what: str) -> None:
        named = [f'{row.number} "{row.label}"' for row in rows[:MOST_ROWS_NAMED]]
        warn_of_named_rows(self.source, named, len(rows), what)

    def _data_rows(self) -> Iterator[Row]:
        for number, cells in self._body:
            row = Row(self, number, cells)
            if cells in self._header_rows or all(row.cell(column) == "" for column in self.columns):
                continue
            if len(filled := [cell for cell in cells if cell != ""]) == 1 and isinstance(filled[0], str):
                if self._is_heading(filled[0]):
                    self._headings.append(row)
                else:
                    self.problems.append(
                        f'{self.source}, row {number}: holds only "{row.label}"; fill it in or delete it'
                    )
                continue
            if self._delimiter == "," and len(cells) > len(self._header):
                self.problems.append(too_many_cells(self.source, number, len(cells), len(self._header)))
            elif self._may_be_shifted(number, cells):
                warn_of_spare_commas(self.source)
            yield row

    def _is_heading(self, text: str) -> bool:
        """Return whether a lone text is a heading: no number, no known name, and no whole row in one cell."""
        is_joined = any(text.count(mark) >= max(2, len(self._header) - 2) for mark in ",;\t|") and len(self._header) > 2
        return not (is_joined or text in self._known.exact or is_number(text))

    def _may_be_shifted(self, number: int, cells: list[Cell]) -> bool:
        """Return whether a decimal comma may have shifted the row into a blank last column."""
        is_long = self._delimiter == "," and self._widths[number] > self._widths[self._header_row]
        return is_long and not any(re.search(r"\d\.\d", str(cell)) for cell in cells)

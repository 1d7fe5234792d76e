"""An export's rows as numbers, and what they say of each product."""

from functools import cached_property
from statistics import median

import numpy as np

from apsa_cli.domain.article import EVIDENCE_FIGURES, PLANNING_FIGURES
from apsa_cli.domain.errors import InputError, some_names, warn
from apsa_cli.domain.ranges import range_fault
from apsa_cli.files.reading.cells import (
    Cell,
    FormulaZero,
    Unreadable,
    cell_number,
    cell_readings,
    cell_text,
    cell_unit,
    decimal_marks_in,
    shown_cell,
)
from apsa_cli.files.reading.columns import Array, Column, Frame
from apsa_cli.files.reading.numbers import number_fault
from apsa_cli.files.reading.row_messages import ALL_ZERO
from apsa_cli.files.reading.units import MILLIMETRES, PERCENT
from apsa_cli.importing.export import Export, Field
from apsa_cli.importing.recognising.values import has_currency, is_blank
from apsa_cli.importing.roles import (
    COSTS,
    DISCOUNTS,
    NUMBERS,
    PACK_FIGURES,
    PACK_LENGTHS,
    PERCENTAGES,
    PROFITS,
    SHELF_FIGURES,
    SHELF_LENGTHS,
    TAXES,
)
from apsa_cli.importing.summing.filters import Selection
from apsa_cli.importing.summing.left_out import row_name, warn_of_rows
from apsa_cli.importing.summing.rows import Rows

_MOST_FAULTS = 200
_MAY_ALL_BE_ZERO = ("returns", "order_total", *DISCOUNTS, *TAXES, "min_facings", *PLANNING_FIGURES, *EVIDENCE_FIGURES)
# A till writes "variable" or "on request" for what is priced at the counter.
_MAY_BE_IN_WORDS = ("price", *COSTS, *PROFITS, *PACK_LENGTHS, "weight")
# A list gives 0 for a size that it does not know.
_UNKNOWN_IF_ZERO = (
    *PACK_LENGTHS,
    *("capacity", "shelf_height", "shelf_depth"),
    "weight",
    "max_weight",
    "stock_per_facing",
    "price_units",
    *("case_size", "max_stack", "min_level", "max_level", "refill_days"),
)


class Lines:
    """An export's rows, read as numbers and grouped by product.

    `frame` has the rows that count. All `rows` may show how numbers and dates are written.
    """

    def __init__(self, export: Export, frame: Frame, selection: Selection, rows: Rows) -> None:
        self.export, self.frame, self.selection, self.rows = export, frame, selection, rows
        self.distinct = {at: column.distinct for at, column in rows.named.columns.items()}

    def of_rows(self, frame: Frame) -> "Lines":
        return Lines(self.export, frame, self.selection, self.rows)

    @property
    def plain(self) -> "Lines":
        """The same rows, grouped by product alone."""
        return self

    @property
    def branch(self) -> Array:
        """The number of each product's branch."""
        return np.zeros(len(self.names), np.int64)

    def watched(self, field: Field) -> Column:
        """Return an ignored column's cells in the rows that count."""
        return self.rows.watched.column_for(field.index, self.frame)

    def __len__(self) -> int:
        return len(self.frame)

    def column(self, field: Field) -> Column:
        return field.column_in(self.frame)

    @cached_property
    def _products(self) -> tuple[list[str], Array]:
        """The codes in the order of their first rows, and each row's place among them."""
        field = self.export.one("product")
        assert field is not None
        column = self.column(field).changed(cell_text)
        present = np.flatnonzero(column.counts)
        places = np.zeros(len(column.cells), np.int32)
        places[present] = np.arange(len(present))
        return [str(column.cells[at]) for at in present], places[column.codes]

    @property
    def names(self) -> list[str]:
        return self._products[0]

    @property
    def product(self) -> Array:
        return self._products[1]

    def total(self, by_row: Array) -> Array:
        return np.bincount(self.product, by_row, len(self.names))

    def texts(self, field: Field, times: Array | None = None) -> list[str]:
        """Return each product's newest text by these times of the rows, or else its last."""
        column = self.column(field)
        is_text = column.where(lambda cell: cell != "" and not isinstance(cell, Unreadable))
        if times is not None:
            newest = np.full(len(self.names), -1, times.dtype)
            np.maximum.at(newest, self.product[is_text], times[is_text])
            is_text &= times == newest[self.product]
        rows, chosen = np.flatnonzero(is_text), np.full(len(self.names), -1)
        chosen[self.product[rows]] = rows
        texts = np.full(len(chosen), "", object)
        texts[chosen >= 0] = column.take(chosen[chosen >= 0]).mapped(lambda c: " ".join(cell_text(c).split()), object)
        return list(texts)

    def all_texts(self, field: Field) -> list[tuple[int, str]]:
        """Return every distinct text of each product, with the product's position."""
        product = self.export.all("product")[0]
        places = {name: at for at, name in enumerate(self.names)}
        pairs = self.frame.distinct([product.index, field.index])[0]
        return [(places[cell_text(name)], cell_text(cell)) for name, cell in pairs if cell != ""]

    def agreed(self, field: Field, by_row: Array) -> Array:
        """Return each product's figure if its rows agree on it, and else NaN, with a warning."""
        least, most = np.full(len(self.names), np.nan), np.full(len(self.names), np.nan)
        np.fmin.at(least, self.product, by_row)
        np.fmax.at(most, self.product, by_row)
        if (differ := least < most).any():
            names = some_names(list(dict.fromkeys(self.names[at] for at in np.flatnonzero(differ))))
            warn(f'{self.export.source}: the rows of {names} differ in "{field.header}", so none of them is used')
        return np.where(differ, np.nan, most)

    def numbers(self, field: Field) -> Array:
        """Return the field's numbers, with NaN for a blank and a fraction for a percentage. Other cells are refused."""
        column, faults, words = self.column(field), dict[Cell, str](), list[Cell]()
        is_all_zero = len(self) > 1 and all(isinstance(cell, FormulaZero) for cell in column.distinct or [""])
        if is_all_zero and field.role not in _MAY_ALL_BE_ZERO:
            raise InputError(f"{self.export.source}, column {field.header}: {ALL_ZERO}")
        parts = column.distinct * (field.part is not None)
        marks = decimal_marks_in(self.distinct[field.index] + parts) or self._table_marks
        by_cell = {cell: cell_number(cell, marks, self.export.table.delimiter) for cell in column.distinct}
        bare = [abs(number) for cell, number in by_cell.items() if number and cell_unit(cell) != PERCENT]
        scale = 100 if "cents" in field.qualifiers or _are_whole_percents(field, bare) else 1

        def read(cell: Cell) -> float:
            number = by_cell.get(cell)
            if number is None:
                if field.role in _MAY_BE_IN_WORDS and _is_words(cell):
                    words.append(cell)
                elif not is_blank(cell):
                    faults[cell] = cell.reason if isinstance(cell, Unreadable) else number_fault(cell_readings(cell))
                return np.nan
            if number == 0 and field.role in _UNKNOWN_IF_ZERO:
                return np.nan
            number /= 1 if cell_unit(cell) == PERCENT else scale
            if fault := _fault(field.role, cell, number):
                faults[cell] = fault
            return number

        numbers = column.mapped(read, float)
        self.refuse(field, faults, self.frame)
        if words:
            said = (
                f'without a figure under "{field.header}" ({some_names(list(map(str, words)), 3)}), so that is unknown'
            )
            warn_of_rows(self.export, self.frame, column.where(set(words).__contains__), said)
        return numbers

    def refuse(self, field: Field, faults: dict[Cell, str], frame: Frame) -> None:
        column = field.column_in(frame)
        rows = np.flatnonzero(column.where(faults.__contains__))[:_MOST_FAULTS] if faults else ()
        if len(rows):
            raise InputError(
                *(
                    f"{row_name(self.export, frame.row_numbers[row])}, column {field.header}: "
                    f'"{shown_cell(column.cell(row))}" {faults[column.cell(row)]}'
                    for row in rows
                )
            )

    @cached_property
    def _table_marks(self) -> set[str]:
        return decimal_marks_in(cell for field in self.export.all(*NUMBERS) for cell in self.distinct[field.index])


def _is_words(cell: Cell) -> bool:
    """Return whether the cell is words, such as "on request", and no mistyped number or error like #REF!."""
    return isinstance(cell, str) and cell[:1].isalpha() and not (is_blank(cell) or any(map(str.isdigit, cell)))


def percent_rows(field: Field, column: Column) -> Array:
    """Return the rows that hold a percentage. A column of discounts may have 10% in one row, and money in the next."""
    return column.where(lambda cell: cell_unit(cell) == PERCENT or _is_in_percent(field))


def _is_in_percent(field: Field) -> bool:
    return field.role in PERCENTAGES or (field.role == "order_discount" and "percent" in field.qualifiers)


def _are_whole_percents(field: Field, figures: list[float]) -> bool:
    """Return whether the column holds 30 for 30%, and not 0.3. A loss may be larger than 1 in either."""
    if not (_is_in_percent(field) and figures):
        return False
    return max(figures) > 1 if field.role in ("traffic", "transfer") else median(figures) > 1 or min(figures) >= 1


def _fault(role: str, cell: Cell, number: float) -> str | None:
    unit, is_length = cell_unit(cell), role in (*PACK_LENGTHS, *SHELF_LENGTHS)
    if unit == PERCENT and role not in (*PERCENTAGES, *DISCOUNTS, "profit", "elasticity"):
        return f"is a percentage, which a {role} is not"
    if role in PERCENTAGES and has_currency(cell):
        return f"is money, which a {role} is not"
    if unit and (unit in MILLIMETRES) != is_length and unit != PERCENT:
        return f"is in a unit that a {role} cannot have"
    if role == "margin_pct" and number > 1:
        return "is above 100%, which a margin on the price cannot be"
    has_range = role in (*PACK_FIGURES, *SHELF_FIGURES, *EVIDENCE_FIGURES)
    return range_fault(role.removeprefix("shelf_") if has_range else "", number)

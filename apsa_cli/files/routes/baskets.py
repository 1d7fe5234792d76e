"""Reads the baskets from a table of any form. Each holds a product once, however often it was bought."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace

from apsa_cli.domain.errors import MOST_SUGGESTIONS, InputError, did_you_mean, warn
from apsa_cli.domain.routes.baskets import basket_faults, size_fault
from apsa_cli.domain.store import Store
from apsa_cli.files.reading.cells import Cell, Moment, Unreadable, cell_text, shown_cell
from apsa_cli.files.reading.grid import Grid
from apsa_cli.files.reading.names import ROUNDED_ADVICE, is_rounded_code
from apsa_cli.files.reading.words import SUMMARY_WORDS
from apsa_cli.files.routes.basket_cells import Catalogue, amount_bought, header_kind, plain_code
from apsa_cli.files.routes.basket_forms import BASKET_ID, HEADER_ADVICE, Form, form_of
from apsa_cli.files.routes.name_tables import NumberedRow, cell_at, first_filled, load_grid, place, warn_of_rows
from apsa_cli.files.store_sources import StoreSource

_ADVICE = "the routes model needs the columns basket and product, or a row for each basket with its products"
# In the choice of a delimiter, a header outweighs the products of any row.
_HEADER_WEIGHT = 1_000
_ROUNDED = f"is a code that a spreadsheet rounded to scientific notation; {ROUNDED_ADVICE}"
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_TIME = re.compile(r"[ T]\d+:\d.*")
_NO_PRODUCT = "skipped, since no product is named"
_EMPTY = "read as a shopper who bought none of the store's products"
_NOT_BOUGHT = "not counted as bought, since the quantity is 0 or less"


def read_baskets(source: StoreSource, store: Store) -> tuple[tuple[str, ...], ...]:
    """Return the store's baskets in the order of their first rows. Raise InputError with each fault."""
    catalogue = Catalogue(store.listed)

    def weight(cell: Cell) -> int:
        return 1 if catalogue.product(cell) else _HEADER_WEIGHT * bool(header_kind(cell))

    grid = load_grid(source, "baskets", store.listed, weight, _ADVICE)
    baskets = _Reader(grid, form_of(grid, catalogue), catalogue).baskets() if grid.rows else ()
    if not any(baskets):
        raise InputError(f"{grid.source}: has no baskets{' with a product' * bool(baskets)}; {_ADVICE}")
    if faults := list(basket_faults(replace(store, baskets=baskets), grid.source)):
        raise InputError(*faults)
    return baskets


class _Reader:
    def __init__(self, grid: Grid, form: Form, catalogue: Catalogue) -> None:
        self._grid, self._form, self._catalogue = grid, form, catalogue
        self._problems: dict[tuple[Cell, str], str] = {}  # A value with the same fault is told once, at its first cell.
        self._odd_rows: dict[str, list[NumberedRow]] = defaultdict(list)  # By the warning about them.
        number, names = form.header
        self._headers = {at: self._product(cell_at(names, at), number, at) for at in form.items if form.is_matrix}

    def baskets(self) -> tuple[tuple[str, ...], ...]:
        baskets: dict[Hashable, dict[str, None]] = {}
        first_rows: dict[Hashable, NumberedRow] = {}
        count = 0
        for row in self._form.body:
            products = list(self._bought(row) if self._form.is_matrix else self._named(row))
            if self._is_note(row, products):
                continue
            key = self._basket_of(row)
            first_rows.setdefault(key, row)
            basket = baskets.setdefault(key, {})
            count -= len(basket)
            basket |= dict.fromkeys(() if self._is_returned(row) else products)
            count += len(basket)
            if fault := size_fault(len(baskets), count, self._grid.source):
                raise InputError(fault, *self._problems.values())
        if self._problems:
            raise InputError(*self._problems.values())
        if not self._form.is_matrix:
            self._odd_rows[_EMPTY] = [first_rows[key] for key, basket in baskets.items() if not basket]
        for what, rows in self._odd_rows.items():
            warn_of_rows(self._grid, rows, what)
        self._warn_of_reused_ids(first_rows)
        if self._form.basket is None and len(self._form.items) == 1 and count == len(baskets) > 1:
            warn(f"{self._grid.source}: each row is read as a basket of one product; if it is not, {HEADER_ADVICE}")
        return tuple(map(tuple, baskets.values()))

    def _named(self, row: NumberedRow) -> Iterator[str]:
        number, cells = row
        for at in self._form.items:
            if at >= len(cells):
                return
            cell = cells[at]
            parts: list[Cell] = [cell]
            if self._form.has_lists and isinstance(cell, str) and not self._catalogue.product(cell):
                parts = [part.strip(" '\"") for part in re.split("[,;|]", cell.strip("[]{}"))]
            yield from (self._product(part, number, at) for part in parts if not self._catalogue.is_blank(part))

    def _bought(self, row: NumberedRow) -> Iterator[str]:
        number, cells = row
        for at, amount in enumerate(map(amount_bought, cells)):
            if amount != 0 and at in self._headers:
                if amount is None:
                    self._fault(cells[at], number, at, "is not an amount; write 1 or 0, true or false, or a quantity")
                elif amount > 0:
                    yield self._headers[at]

    def _product(self, cell: Cell, number: int, column: int) -> str:
        """Return the product that a cell names. If there is none, record that and return the cell's text."""
        if product := self._catalogue.product(cell):
            return product
        text, fault = cell_text(cell), "is not a product of the store"
        if cell == "":
            self._fault(cell, number, column, "is empty, but its column holds amounts; write its product here")
        elif is_rounded_code(text):
            self._fault(cell, number, column, _ROUNDED)
        elif (cell, fault) not in self._problems:
            hint = did_you_mean(text, self._catalogue.names.exact) if len(self._problems) < MOST_SUGGESTIONS else ""
            may_be_header = number == self._grid.rows[0][0] and not self._form.header[1] and not self._problems
            advice = f"; if this row is a title or a header, delete it and {HEADER_ADVICE}" * may_be_header
            self._fault(cell, number, column, fault, hint or advice)
        return text

    def _basket_of(self, row: NumberedRow) -> Hashable:
        (number, cells), at = row, self._form.basket
        if at is None:
            return number
        cell = cell_at(cells, at)
        if cell == "":
            self._fault(cell, number, at, "is empty; write the basket in each of its rows")
        elif isinstance(cell, str) and (self._catalogue.is_blank(cell) or _SPREADSHEET_ERROR.fullmatch(cell)):
            self._fault(cell, number, at, "is no basket's id; write the basket in each of its rows")
        elif isinstance(cell, Unreadable) or is_rounded_code(cell_text(cell)):
            self._fault(cell, number, at, _ROUNDED)
        return unicodedata.normalize("NFKC", plain_code(cell))

    def _is_note(self, row: NumberedRow, products: list[str]) -> bool:
        """Return whether the row is a heading or a row of totals, and note that for a warning."""
        cells, at = row[1], self._form.basket
        if self._form.is_matrix:
            is_note, what = cell_text(cells[first_filled(cells)]).lower() in SUMMARY_WORDS, "skipped as a summary"
        else:
            is_note = not products and at is not None and not BASKET_ID.fullmatch(cell_text(cell_at(cells, at)))
            what = _NO_PRODUCT
        if is_note:
            self._odd_rows[what].append(row)
        return is_note

    def _is_returned(self, row: NumberedRow) -> bool:
        at = self._form.quantity
        if at is None or self._catalogue.is_blank(cell := cell_at(row[1], at)):
            return False
        if is_returned := (amount := amount_bought(cell)) is not None and amount <= 0:
            self._odd_rows[_NOT_BOUGHT].append(row)
        return is_returned

    def _warn_of_reused_ids(self, first_rows: dict[Hashable, NumberedRow]) -> None:
        """Warn of a basket that has several dates or tills, since it may be several baskets with one number."""
        for at in self._form.occasions if self._form.basket is not None else ():
            for row in self._form.body:
                first = first_rows.get(self._basket_of(row), row)
                if len({_occasion(cell_at(cells, at)) for _, cells in (first, row)} - {""}) > 1:
                    warn(
                        f"{place(self._grid, row[0], at)}: differs from row {first[0]}, which has the same basket; "
                        "they are read as one, so give each visit its own id"
                    )
                    return

    def _fault(self, cell: Cell, number: int, column: int, fault: str, advice: str = "") -> None:
        value = f'"{shown_cell(cell)}" ' * (cell != "")
        said = cell.reason if isinstance(cell, Unreadable) else fault + advice
        self._problems.setdefault((cell, fault), f"{place(self._grid, number, column)}: {value}{said}")


def _occasion(cell: Cell) -> str:
    """Return a date without its time of day, or any other cell's text."""
    return str(cell.day) if isinstance(cell, Moment) else _TIME.sub("", cell_text(cell))

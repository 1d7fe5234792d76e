"""Tells which form a table of baskets has, and refuses one that can be read in two ways.

The long form has a row for each item. The wide form has a row for each basket, with its products across the columns.
A matrix has a column for each product. Only the wide form, and a long one of two columns, can do without a header.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from apsa_cli.domain.errors import InputError, some_names, warn
from apsa_cli.files.reading.cells import Cell, cell_text, is_number, shown_cell
from apsa_cli.files.reading.grid import HEADER_SEARCH_ROWS, Grid
from apsa_cli.files.reading.headers import header_key
from apsa_cli.files.reading.words import SUMMARY_WORDS
from apsa_cli.files.routes.basket_cells import (
    BASKET,
    NUMBERED,
    OCCASION,
    PRODUCT,
    PRODUCTS,
    QUANTITY,
    Catalogue,
    amount_bought,
    header_kind,
    is_whole_number,
    plain_code,
)
from apsa_cli.files.routes.name_tables import NumberedRow, cell_at, counts_from, first_filled, place

HEADER_ADVICE = (
    'add a header: "basket, product" for a row for each item, or "item 1, item 2, …" for a row for each basket, '
    'with "basket" over any ids'
)
# As 17, T17, 2026-0017 and "Order 17".
BASKET_ID = re.compile(r"([^\W\d]+ )?(?=\S*\d)[\w#./-]+")
# The form is judged on this many rows, where a look at all would take long.
_SAMPLE_ROWS = 1_000
# A matrix may have a few faulty cells, which are then reported as such.
_LEAST_SHARE_OF_AMOUNTS = 0.75
# Longer codes of products do not equal the baskets' ids by chance.
_MOST_ID_DIGITS = 4
# Headers that may say how often a whole basket was bought.
_WEIGHTS = ("count", "weight", "frequency", "freq", "support", "n")


@dataclass(frozen=True)
class Form:
    """Where a table has its baskets. Columns count from 0."""

    body: list[NumberedRow]
    items: Sequence[int]  # The columns that name products, or that stand for them in a matrix.
    basket: int | None = None  # The column of ids. Without one, each row is a basket.
    header: NumberedRow = (0, [])
    is_matrix: bool = False
    has_lists: bool = False  # Whether a cell may list several products.
    quantity: int | None = None
    occasions: Sequence[int] = ()  # Columns such as the date, which should not vary within a basket.


def form_of(grid: Grid, catalogue: Catalogue) -> Form:
    """Return the form of a table that has rows."""
    top = grid.rows[:HEADER_SEARCH_ROWS]
    first = next((at for at, (_, cells) in enumerate(top) if any(map(catalogue.product, cells))), len(top) - 1)
    score, header = max((_header_score(top[at][1], catalogue), at) for at in range(first + 1))
    if score > 1:
        return _with_header(grid, header, catalogue)
    if matrix := _matrix(grid, first, catalogue):
        return matrix
    form = _with_header(grid, header, catalogue) if score else _without_header(grid, catalogue)
    _refuse_amounts(grid, form)
    return form


def _matrix(grid: Grid, position: int, catalogue: Catalogue) -> Form | None:
    """Return the form of a matrix, if the row at `position` names products and the cells under those are amounts."""
    header, body = grid.rows[position], grid.rows[position + 1 :]
    names, sample = header[1], body[:_SAMPLE_ROWS]
    known = [at for at, cell in enumerate(names) if catalogue.product(cell) and header_kind(cell) != BASKET]
    under = [cell for _, cells in sample for at in known if (cell := cell_at(cells, at)) != ""]
    # Under products whose names are numbers, any number but 0 and 1 is more likely a product than a quantity.
    is_coded = all(is_number(names[at]) for at in known)
    amounts = [a for a in map(amount_bought, under) if a is not None and (a in (0, 1) or not is_coded)]
    if not any(amounts) or len(amounts) < _LEAST_SHARE_OF_AMOUNTS * len(under):
        return None
    is_full = len(known) > 2 and len(under) == len(known) * len(sample)
    if not is_full and all(map(catalogue.product, under)):
        raise InputError(f"{grid.source}: may be a matrix of amounts or lists of products; {HEADER_ADVICE}")
    ids = [at for at, cell in enumerate(names) if header_kind(cell) == BASKET]
    labels_end = ids[0] if ids else known[0]
    items = [
        at
        for at in range(max(_width(body), len(names)))
        if at in known or _holds_amounts(cell_at(names, at), _column(sample, at), is_leading=at < labels_end)
    ]
    return Form(body, items, ids[0] if len(ids) == 1 else None, header, is_matrix=True)


def _holds_amounts(header: Cell, cells: list[Cell], is_leading: bool) -> bool:
    """Return whether a matrix's column was meant for a product, and not for ids, dates or totals."""
    if header == "":
        return bool(cells) and not is_leading
    key = header_key(cell_text(header))
    is_label = key in ("id", "index", "unnamed0", *SUMMARY_WORDS) or header_kind(key) in (BASKET, OCCASION)
    is_id = is_leading and len(set(cells)) == len(cells) > 2
    return not (is_label or is_id) and 2 * list(map(amount_bought, cells)).count(None) <= len(cells)


def _header_score(cells: list[Cell], catalogue: Catalogue) -> int:
    """Return how many cells head baskets or products. It is 0 for a row that may be a basket."""
    kinds = [header_kind(cell) for cell in cells]
    if {"basket", "product"} <= {header_key(cell_text(cell)) for cell in cells}:
        return len(cells) + 1
    is_lone_code = kinds == [NUMBERED] and header_key(cell_text(cells[0])) != "item1"
    if is_lone_code or any(catalogue.product(cell) and not is_number(cell) for cell in cells):
        return 0
    return sum(kind in (BASKET, PRODUCT, PRODUCTS, NUMBERED) for kind in kinds)


def _with_header(grid: Grid, position: int, catalogue: Catalogue) -> Form:
    header = number, names = grid.rows[position]
    body = [row for row in grid.rows[position + 1 :] if row[1] != names]  # A printed list repeats its header.
    columns = range(first_filled(names), max(_width(body), len(names)))

    def headed(*kinds: str) -> list[int]:
        return [at for at, cell in enumerate(names) if header_kind(cell) in kinds]

    def exactly(key: str) -> list[int]:
        return [at for at, cell in enumerate(names) if header_key(cell_text(cell)) == key]

    ids = exactly("basket") or headed(BASKET) or exactly("id") * (len(columns) == 2)
    if len(ids) > 1:
        found = some_names([shown_cell(names[at]) for at in ids])
        raise InputError(f'{grid.source}, row {number}: {found} may each be the basket; name only one "basket"')
    form = Form(body, (), ids[0] if ids else None, header, occasions=headed(OCCASION))
    unnamed = [at for at in columns if cell_at(names, at) == "" or is_whole_number(names[at])]
    singles = headed(PRODUCT)
    is_repeated = len({header_key(cell_text(names[at])) for at in singles}) == 1 < len(singles)
    if headed(NUMBERED) or is_repeated or not singles:
        items = sorted([*headed(PRODUCT, PRODUCTS, NUMBERED), *unnamed])
        if items[1:] and header_kind(cell_at(names, items[0])) != NUMBERED and _counts_items(body, items, catalogue):
            del items[0]
        form = replace(form, items=items, has_lists=bool(headed(PRODUCTS)))
        for at in (at for key in _WEIGHTS for at in exactly(key)):
            if len(set(_column(body, at))) > 1 and not _counts_items(body, [at, *items], catalogue):
                warn(f"{place(grid, number, at)}: this column is no weight; repeat a basket to count it more than once")
    else:
        if not ids:
            raise InputError(
                f'{grid.source}, row {number}: the column "basket" is missing; '
                "give that name to the column that tells which rows were bought together"
            )
        product = _product_column(grid, form, exactly("product") or singles, catalogue)
        form = replace(form, items=[product])
        for row, cells in body if unnamed else ():
            if spare := [at for at in unnamed if cell_at(names, at) == "" != cell_at(cells, at)]:
                raise InputError(
                    f'{place(grid, row, spare[0])}: "{shown_cell(cells[spare[0]])}" has no header; '
                    'name its column, as "item 2" if it holds products, and quote a name that has a comma'
                )
    if not form.items:
        raise InputError(f'{grid.source}, row {number}: the column "product" is missing')
    for at in sorted({*range(columns.stop)} - {*form.items, *ids, *singles}):
        cells = _column(body[:_SAMPLE_ROWS], at)
        if all(map(catalogue.product, cells)) and not all(map(is_number, cells)):
            raise InputError(
                f"{place(grid, number, at)}: this column holds products, but its header does not say so; "
                'name it like "item 2" if they were bought, or else delete it'
            )
    return form if form.items[1:] else replace(form, quantity=next(iter(headed(QUANTITY)), None))


def _product_column(grid: Grid, form: Form, candidates: list[int], catalogue: Catalogue) -> int:
    """Return the one of columns such as `sku` and `description` that names the store's products."""
    named = {at: [catalogue.product(cell_at(cells, at)) for _, cells in form.body] for at in candidates}
    best = min(candidates, key=lambda at: named[at].count(None))
    rivals = [at for at in candidates if named[at].count(None) == named[best].count(None) and named[at] != named[best]]
    if rivals:
        number, names = form.header
        found = some_names([shown_cell(names[at]) for at in (best, *rivals)])
        raise InputError(f'{grid.source}, row {number}: {found} may each be the product; name one "product"')
    return best


def _without_header(grid: Grid, catalogue: Catalogue) -> Form:
    (number, top), body = grid.rows[0], grid.rows
    left, width = min(first_filled(cells) for _, cells in body), _width(body)
    start = first_filled(top)
    if len(top) == width and counts_from(0, top[start:]):  # The header that pandas writes, perhaps after its index.
        if start == left and all(map(catalogue.product, top[start:])):
            raise InputError(f"{grid.source}, row {number}: may be a basket or the columns' numbers; {HEADER_ADVICE}")
        body, left = body[1:], start
    columns, firsts = range(left, width), [cell_at(cells, left) for _, cells in body]
    if len(columns) < 2 or not body:
        return Form(body, columns)
    if any(map(catalogue.product, firsts)):
        if all(map(is_whole_number, firsts)) and _may_be_ids(body, columns, catalogue):
            raise InputError(
                f"{place(grid, body[0][0], left)}: the numbers in this column may be products or the baskets' ids; "
                + HEADER_ADVICE
            )
        return Form(body, columns)
    if 2 * sum(bool(BASKET_ID.fullmatch(cell_text(cell))) for cell in firsts) <= len(firsts):
        return Form(body, columns)
    if len(columns) > 2 and _counts_items(body, columns, catalogue):
        return Form(body, columns[1:])
    if len(columns) > 2 and len(set(firsts)) < len(firsts):
        raise InputError(
            f"{place(grid, body[0][0], left)}: the ids in this column recur, so a row may be an item or a basket; "
            + HEADER_ADVICE
        )
    for (row, _), cell in zip(body, firsts, strict=True):
        if cell != "" and not BASKET_ID.fullmatch(cell_text(cell)):
            raise InputError(f'{place(grid, row, left)}: "{shown_cell(cell)}" is unlike the other ids; {HEADER_ADVICE}')
    return Form(body, columns[1:], basket=left)


def _may_be_ids(body: list[NumberedRow], columns: range, catalogue: Catalogue) -> bool:
    """Return whether the first column's numbers, which name products too, run as ids or counts of items would."""
    ids = [plain_code(cells[columns.start]) for _, cells in body]
    lengths = {len(cells) - columns.start for _, cells in body}
    steps = {int(after) - int(before) for before, after in pairwise(ids) if len(before + after) < 100}
    others = (cell for _, cells in body for cell in cells[columns.start + 1 :])
    if steps == {1} or not any(map(is_number, others)) or _counts_items(body, columns, catalogue):
        return True
    if len(lengths) == 1 and steps == {0, 1}:
        return True
    is_short = max(map(len, ids)) <= _MOST_ID_DIGITS
    return is_short and min(lengths) > 1 and (len(lengths) == 1 or len(set(ids)) == len(ids))


def _counts_items(body: list[NumberedRow], columns: Sequence[int], catalogue: Catalogue) -> bool:
    """Return whether the first of these columns holds the number of filled cells in the others."""
    first, *others = columns
    return all(
        plain_code(cell_at(cells, first)) == str(sum(not catalogue.is_blank(cell_at(cells, at)) for at in others))
        for _, cells in body[:_SAMPLE_ROWS]
    )


def _refuse_amounts(grid: Grid, form: Form) -> None:
    """Refuse rows of numbers with gaps or many repeats, which a matrix has and lists of products have not."""
    rows = [[cells[at] for at in form.items if at < len(cells)] for _, cells in form.body[:_SAMPLE_ROWS]]
    filled = [[cell for cell in row if cell != ""] for row in rows]
    is_named = any(header_kind(cell) in (PRODUCT, PRODUCTS, NUMBERED) for cell in form.header[1])
    if is_named or not all(is_number(cell) for row in filled[1:] for cell in row):
        return
    has_gaps = any(row[: len(own)] != own for row, own in zip(rows, filled, strict=True))
    if has_gaps or 3 * sum(len(set(row)) for row in filled[1:]) < 2 * sum(map(len, filled[1:])):
        raise InputError(
            f"{grid.source}: its numbers may be amounts or products; "
            f"write a matrix with the products as its header and 0 or 1 under them, or {HEADER_ADVICE}"
        )


def _column(rows: list[NumberedRow], at: int) -> list[Cell]:
    """Return a column's filled cells."""
    return [cell for _, cells in rows if (cell := cell_at(cells, at)) != ""]


def _width(rows: list[NumberedRow]) -> int:
    return max((len(cells) for _, cells in rows), default=0)

"""Which rows are sales, which are returns, and which are neither."""

from collections import Counter
from collections.abc import Callable
from functools import reduce

import numpy as np

from apsa_cli.domain.errors import InputError, some_names, warn
from apsa_cli.files.reading.cells import cell_readings
from apsa_cli.files.reading.columns import Array, Frame
from apsa_cli.files.reading.dates import day_readings
from apsa_cli.files.reading.numbers import Readings
from apsa_cli.importing.export import Export, Field
from apsa_cli.importing.recipe import flag
from apsa_cli.importing.recognising.values import (
    OTHER,
    RETURN,
    SALE,
    VOID,
    has_letter_for_returns,
    is_blank,
    is_flag,
    is_yes,
    kind_named,
    kind_of,
    marked_rows,
    rough_numbers,
    usual_text,
)
from apsa_cli.importing.roles import DISCOUNTS, PRICES, TIMES
from apsa_cli.importing.summing.left_out import leave_out, warn_of_rows


def sales_and_returns(export: Export, frame: Frame) -> Frame:
    voids, others = voided(export, frame), np.zeros(len(frame), bool)
    for field in export.all("kind"):
        if not export.wanted_values(field):
            _check_unknown_kinds(export, frame, field)
            others |= frame.columns[field.index].where(lambda cell: kind_of(cell) == OTHER)
    voids[voids] = ~_undo_others(export, frame.keep(voids))
    frame = leave_out(export, frame, voids, "void or cancelled", "marked as void, cancelled or refunded, and left out")
    warning = "marked as a delivery, waste or the like, and left out"
    return _without_free_rows(export, leave_out(export, frame, others[~voids], "for other stock movements", warning))


def voided(export: Export, frame: Frame) -> Array:
    voids = np.zeros(len(frame), bool)
    for field in export.all("void"):
        column = frame.columns[field.index]
        voids |= column.where(lambda c: is_yes(c) or day_readings(c) or kind_of(c) == VOID)
        voids |= marked_rows(column)
    for field in export.all("kind"):
        voids |= frame.columns[field.index].where(lambda cell: kind_of(cell) == VOID)
    return voids


def _without_free_rows(export: Export, frame: Frame) -> Frame:
    """Leave out the rows at a price of 0.

    A till books breakage and stock counts at a price of 0. A product that never has a price merely lacks one.
    """
    prices, product, demands = export.all(*PRICES), export.one("product"), export.all("demand")
    if not (prices and product and export.has_sales) or len(demands) > 1:
        return frame

    def rows_with(holds: Callable[[Readings], bool], *roles: str) -> Array:
        found = (frame.columns[field.index].where(lambda c: holds(cell_readings(c))) for field in export.all(*roles))
        return reduce(np.logical_or, found, np.zeros(len(frame), bool))

    is_paid = rows_with(any, *PRICES)
    is_free = rows_with(lambda found: 0 in found, *PRICES) & ~is_paid & ~rows_with(any, *DISCOUNTS)
    is_free &= rows_with(any, "demand") | (not demands)
    codes = frame.columns[product.index].codes
    has_price = (np.bincount(codes, is_paid) > 0)[codes] if is_free.any() else is_free
    if export.one(*TIMES) and is_paid.any():
        warn_of_rows(export, frame, is_free & ~has_price, "counted as sold, though its product's price is always 0")
    warning = "at a price of 0, so it is taken for a stock correction or a gift, and left out"
    return leave_out(export, frame, is_free & has_price, "at a price of 0", warning)


def _undo_others(export: Export, voids: Frame) -> Array:
    """Return which voids stay: one with a negative quantity undoes another row, so the two cancel."""
    demand, product = export.one("demand"), export.one("product")
    if demand is None or product is None:
        return np.zeros(len(voids), bool)
    products = voids.combinations([field.index for field in (product, export.branch) if field])
    pairs = list(zip(products, rough_numbers(voids.columns[demand.index]), strict=True))
    undoing = Counter((code, -units) for code, units in pairs if units < 0)
    stays = []
    for pair in pairs:
        stays.append(pair[1] < 0 or undoing[pair] > 0)
        undoing[pair] -= 1
    return np.array(stays, bool)


def _check_unknown_kinds(export: Export, frame: Frame, field: Field) -> None:
    """Refuse or warn of an unknown kind of row. Beside a word for a sale, it is likely to mean something else."""
    column = frame.columns[field.index]
    kinds = {text: kind_of(text) for text in column.texts}
    unknown = [text for text, kind in kinds.items() if kind is None]
    if SALE in kinds.values() and unknown:
        wanted = (flag("where", f"{field.header}={text}") for text, kind in kinds.items() if kind in (SALE, RETURN))
        raise InputError(
            f'{export.source}: it is not known whether a "{field.header}" of {some_names(unknown)} is a sale; '
            f"name each kind that is a sale or a return, as {' '.join(wanted)}"
        )
    usual = usual_text(column)
    rare = [text for text in unknown if text != usual and not is_blank(text)]
    if rare and any(kinds.values()):
        warn(
            f'{export.source}: rows with {some_names(rare)} under "{field.header}" count as sales; '
            f"to leave some out, add {flag('where', f'{field.header}!={rare[0]}')}"
        )


def marked_returns(export: Export, frame: Frame) -> Array:
    marked = np.zeros(len(frame), bool)
    for field in export.all("kind"):
        column = frame.columns[field.index]
        if has_letter_for_returns(column):
            marked |= (rows := column.where(lambda cell: cell in ("R", "r")))
            warn_of_rows(export, frame, rows, f'taken for a return, by the R under "{field.header}"')
        elif column.share(is_flag) == 1 and field.meaning not in ("kind", "type"):
            marked |= column.where(is_yes)
        elif kind_named(field.header) == RETURN and SALE not in map(kind_of, column.distinct):
            marked |= marked_rows(column) | column.where(lambda cell: kind_of(cell) == RETURN)
        else:
            marked |= column.where(lambda cell: kind_of(cell) == RETURN)
    return marked

"""Fills the cells that an export leaves blank because another row has them, and names a product's variants."""

from collections import Counter

import numpy as np

from apsa_cli.files.reading.cells import cell_text
from apsa_cli.files.reading.columns import Array, Column, ColumnBuilder, Frame, ranked
from apsa_cli.importing.codes import code_key
from apsa_cli.importing.export import Export, Field
from apsa_cli.importing.recognising.values import MOST, holds_days, is_code_like
from apsa_cli.importing.roles import SHELF_PARTS, TIMES


def filled_down(export: Export, frame: Frame) -> Frame:
    """Return the rows with blanks filled from the rows above.

    A web shop names a product or dates an order only in its first row, and a planogram names a shelf only once.
    """
    parent, name = export.one("parent"), _name(export, frame)
    is_variant = np.logical_or.reduce([np.zeros(len(frame), bool), *(c.filled for c in _variants(export, frame))])
    if parent:
        frame = frame.with_column(parent.index, column := carried(frame.columns[parent.index]))
        families = np.where(column.filled, column.codes, -1 - np.arange(len(frame)))
    elif name and is_variant.any():
        families = np.cumsum(~is_variant | frame.columns[name.index].filled)
    else:
        families = None
    if families is not None and (export.one(*TIMES) or (parent and parent.meaning == "receipt")):
        frame = _with_orders_filled(export, frame, families)
    elif families is not None:
        for field in export.all("description", "group", "brand"):
            frame = frame.with_column(field.index, _shared(frame.columns[field.index], families))
        if name and name.role == "product":  # A row that holds only a further picture stays without a name.
            frame = frame.with_column(name.index, _shared(frame.columns[name.index], families, is_variant))
    parts = export.all("planogram", *SHELF_PARTS) if export.one(*SHELF_PARTS) else []
    for field in parts if export.one("product") else parts[:-1]:
        frame = frame.with_column(field.index, carried(frame.columns[field.index]))
    return frame


def order_numbers(export: Export, frame: Frame) -> Array:
    """Number each row's order from 0. A receipt's number may recur on another day, or in another branch."""
    for field in export.all("branch"):  # "North" and "NORTH" are one.
        frame = frame.with_column(field.index, frame.columns[field.index].changed(lambda c: code_key(cell_text(c))))
    keys = frame.combinations([field.index for field in export.all("parent", "branch", *TIMES)])
    return ranked(np.where(frame.columns[export.all("parent")[0].index].filled, keys, -1 - np.arange(len(frame))))


def with_variants(export: Export, frame: Frame, key: Field) -> Frame:
    """Add each variant's options to its product's name, so that a small and a large tea are two products."""
    variants = export.all("variant")
    if not variants or (_is_coded(frame, key) and key.meaning != "listing"):
        return frame
    combinations, rows = frame.distinct([key.index, *(field.index for field in variants)])
    counts, builder = Counter(name for name, *_ in combinations), ColumnBuilder()
    builder.add(
        (" ".join(filter(None, map(cell_text, cells))) if counts[cells[0]] > 1 else cells[0] for cells in combinations),
        rows,
    )
    return frame.with_column(key.index, builder.column())


def _is_coded(frame: Frame, key: Field) -> bool:
    return frame.columns[key.index].share(is_code_like) >= MOST


def _name(export: Export, frame: Frame) -> Field | None:
    product = export.one("product")
    if product and product.meaning in ("item", "description") and not _is_coded(frame, product):
        return product
    return export.one("description")


def _variants(export: Export, frame: Frame) -> list[Column]:
    return [frame.columns[field.index] for field in export.all("variant")]


def _with_orders_filled(export: Export, frame: Frame, receipts: Array) -> Frame:
    for field in export.all("branch", *TIMES):
        frame = frame.with_column(field.index, _shared(frame.columns[field.index], receipts))
    blank = [field for field in export.all("kind", "void") if not frame.columns[field.index].filled.all()]
    orders = order_numbers(export, frame) if blank and export.one("parent") else ranked(receipts)
    for field in blank:
        column = frame.columns[field.index]
        # A status on one row of each order is the order's, and so is the day on which it was cancelled.
        if (np.bincount(orders, column.filled) == 1).all() or holds_days(column):
            frame = frame.with_column(field.index, _shared(column, orders))
    return frame


def _shared(column: Column, families: Array, wanted: Array | bool = True) -> Column:
    """Fill each blank with the value that the other rows of its family agree on, or else with that of the row above."""
    filled = column.filled
    if filled.all():
        return column
    families, rows = ranked(families), np.arange(len(filled))
    sample = np.full(len(rows), -1)
    sample[families[filled]] = rows[filled]
    differs = np.bincount(families, filled & (column.codes != column.codes[sample[families]]), len(rows)) > 0
    above = np.maximum.accumulate(np.where(filled | (np.diff(families, prepend=-1) != 0), rows, 0))
    sources = np.where(differs[families] | (sample[families] < 0), above, sample[families])
    return column.take(np.where(~filled & wanted, sources, rows))


def carried(column: Column) -> Column:
    return column.take(np.maximum.accumulate(np.where(column.filled, np.arange(len(column.codes), dtype=np.int32), 0)))

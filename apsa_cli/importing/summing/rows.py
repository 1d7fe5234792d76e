"""An export's rows that count: without its totals and notes, and with blanks filled down."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from apsa_cli.domain.errors import InputError, some_names
from apsa_cli.files.reading.cells import Cell, cell_text, is_number
from apsa_cli.files.reading.columns import Array, Frame
from apsa_cli.files.reading.names import ROUNDED_ADVICE, is_rounded_code
from apsa_cli.files.reading.row_messages import HEADING, HIDDEN
from apsa_cli.importing.export import Export, Field
from apsa_cli.importing.recognising.headings import hints_in
from apsa_cli.importing.recognising.values import is_blank, is_code_like, rough_numbers
from apsa_cli.importing.roles import NUMBERS, SHELF_PARTS
from apsa_cli.importing.summing.filling import filled_down, with_variants
from apsa_cli.importing.summing.left_out import leave_out, warn_of_rows
from apsa_cli.importing.summing.order_rows import discount_rows
from apsa_cli.importing.summing.repeats import without_overlap
from apsa_cli.importing.summing.totals import total_rows


class Rows(NamedTuple):
    named: Frame  # Those with a product or a shelf.
    every_line: Frame  # Also those without, such as a line for shipping.
    is_discount: Array  # Which of those are an order's discount.
    totals: Frame
    summed: Frame  # The rows that those are the totals of, even where another file has them too.
    watched: Frame  # The ignored columns that may hold money, for all rows.


def data_rows(
    export: Export, loaded: Frame, keep_overlap: bool, with_branches: Callable[[Frame, Frame], Frame] | None = None
) -> Rows:
    """Return the rows. `with_branches` gets them with and without their headings, and says which branch each has."""
    key = export.one("product", *reversed(SHELF_PARTS))
    assert key is not None
    watched = [field.index for field in export.watched]
    frame = loaded.only(at for at in loaded.columns if at not in watched or at in export.filters)
    frame = frame.keep(frame.filled_cells > 0)
    is_header = frame.columns[key.index].where(lambda cell: cell == export.table.header[key.index])
    frame = leave_out(export, frame, is_header, "repeating the header")
    totals = frame.keep(is_total := total_rows(export, frame, key))
    frame = leave_out(export, frame, is_total, "with totals", "taken for a total or a mean of other rows, and skipped")
    data = _without_notes(export, frame, key)
    summed = filled_down(export, with_branches(frame, data) if with_branches else data)
    every_line = summed if keep_overlap else without_overlap(export, summed)
    warning = "taken for a discount, which comes off the other lines of its order"
    frame = leave_out(export, every_line, is_discount := discount_rows(export, every_line), "with a discount", warning)
    frame = with_variants(export, _without_nameless(export, frame, key), key)
    _refuse_rounded_codes(export, frame)
    warn_of_rows(export, frame, np.isin(frame.row_numbers, list(export.table.hidden_rows)), HIDDEN)
    return Rows(frame, every_line, is_discount, totals, summed, loaded.only(watched))


def _without_notes(export: Export, frame: Frame, key: Field) -> Frame:
    """Leave out the rows that hold only a heading or a note.

    A code or a shelf alone is one that lacks its figures. A shelf alone in a planogram heads its products.
    """
    filled = frame.filled_cells
    notes = (filled == 1) & (len(frame.columns) > 1)
    alone = frame.keep(notes)
    is_note, parents = np.zeros(len(alone), bool), [field.index for field in export.all("parent")]
    heads = [field.index for field in export.all("planogram", *SHELF_PARTS, "branch") if export.one("product")]
    for at, column in alone.columns.items():
        is_code = column.where(is_code_like) & (at == key.index)
        if at not in parents and not (at in heads and not (frame.columns[at].filled & (filled > 1)).any()):
            is_note |= column.filled & ~column.where(is_number) & ~is_code
    notes[notes] = is_note
    if export.has_sales and is_note.any():
        _refuse_branch_sections(export, [text for c in alone.keep(is_note).columns.values() for text in c.texts])
    return leave_out(export, frame, notes, "with a heading or a note", HEADING)


def _refuse_branch_sections(export: Export, notes: list[str]) -> None:
    headings = (text for text in dict.fromkeys([*export.table.title, *notes]) if re.match(r"\w+\W+\w", text))
    if len(branches := [text for text in headings if "branch" in hints_in(text.split()[0])]) > 1:
        raise InputError(
            f"{export.source}: has a section for each branch ({some_names(branches, 3)}); "
            "keep only one, or give the branches a column"
        )


def _without_nameless(export: Export, frame: Frame, key: Field) -> Frame:
    def is_nameless(cell: Cell) -> bool:
        """Return whether the cell names nothing. NA stands for a missing figure, but may be a code."""
        text = cell_text(cell)
        return (
            is_blank(cell) and (not text.isalpha() or text.casefold() == "null") if export.one("product") else not text
        )

    nameless = frame.columns[key.index].where(is_nameless)
    if nameless.any():
        lost = frame.keep(nameless)
        figures = (rough_numbers(lost.columns[field.index]) for field in export.all(*NUMBERS))
        holds_figures = sum((np.nan_to_num(numbers) != 0 for numbers in figures), np.zeros(len(lost), bool))
        what = f'left out, since it has no "{key.header}"'
        if (name := export.one("description")) and (names := lost.keep(holds_figures).columns[name.index].texts):
            what += f" ({some_names(names, 3)}); to go by names, add {export.mapping('product', name.header)}"
        warn_of_rows(export, lost, holds_figures, what)
    return leave_out(export, frame, nameless, f'without a "{key.header}"')


def _refuse_rounded_codes(export: Export, frame: Frame) -> None:
    for field in export.all("product", "other_code"):
        column = frame.columns[field.index]
        is_list = not export.has_sales and not export.has_layout
        repeated = {cell_text(column.cells[at]) for at in np.flatnonzero(column.counts > 1)} if is_list else set()
        if rounded := [text for text in column.texts if is_rounded_code(text, text in repeated)]:
            said = f"codes such as {some_names(rounded[:2])} were rounded to scientific notation by a spreadsheet"
            if field.role == "product":
                raise InputError(f"{export.source}, column {field.header}: {said}; {ROUNDED_ADVICE}")
            export.drop(field, "rounded by a spreadsheet")

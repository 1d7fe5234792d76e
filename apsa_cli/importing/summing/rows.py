"""An export's rows that count: without its totals and notes, and with blanks filled down."""

import re
from collections import Counter

import numpy as np

from apsa_cli.domain.errors import InputError, some_names
from apsa_cli.files.reading.cells import Cell, cell_text
from apsa_cli.files.reading.columns import Array, Column, ColumnBuilder, Frame
from apsa_cli.files.reading.names import ROUNDED_ADVICE, is_rounded_code
from apsa_cli.files.reading.row_messages import HEADING, HIDDEN, MOST_ROWS_NAMED, warn_of_named_rows
from apsa_cli.importing.export import Export, Pick
from apsa_cli.importing.recognising.headings import hints_in
from apsa_cli.importing.recognising.values import MOST, holds_days, is_blank, is_code_like, is_number, rough_numbers
from apsa_cli.importing.roles import NUMBERS, SHELF_PARTS, TIMES
from apsa_cli.importing.summing.totals import total_rows


def data_rows(export: Export, frame: Frame) -> Frame:
    key = export.one("product", *reversed(SHELF_PARTS))
    assert key is not None
    names = frame.columns[key.index]
    frame = frame.keep((frame.filled_cells > 0) & ~names.where(lambda cell: cell == export.table.header[key.index]))
    totals = total_rows(export, frame, key)
    warn_of_rows(export, frame, totals, "taken for a total or a mean of other rows, and skipped")
    frame = _filled_down(export, _without_notes(export, frame.keep(~totals), key))
    frame = _with_variants(export, _without_nameless(export, frame, key), key)
    _refuse_rounded_codes(export, frame)
    hidden = np.isin(frame.row_numbers, list(export.table.hidden_rows))
    warn_of_rows(export, frame, hidden, HIDDEN)
    return frame


def warn_of_rows(export: Export, frame: Frame, which: Array, what: str) -> None:
    numbers = frame.row_numbers[which]
    warn_of_named_rows(export.source, list(map(str, numbers[:MOST_ROWS_NAMED])), len(numbers), what)


def _without_notes(export: Export, frame: Frame, key: Pick) -> Frame:
    """A code or a shelf alone is one that lacks its figures. A shelf alone in a planogram heads its products."""
    filled = frame.filled_cells
    notes = (filled == 1) & (len(frame.columns) > 1)
    alone = frame.keep(notes)
    is_note, parents = np.zeros(len(alone), bool), [pick.index for pick in export.all("parent")]
    heads = [pick.index for pick in export.all(*SHELF_PARTS, "branch") if export.one("product")]
    for at, column in alone.columns.items():
        is_code = column.where(is_code_like) & (at == key.index)
        if at not in parents and not (at in heads and not (frame.columns[at].filled & (filled > 1)).any()):
            is_note |= column.filled & ~column.where(is_number) & ~is_code
    notes[notes] = is_note
    if export.has_sales and is_note.any():
        _refuse_branch_sections(export, [text for c in alone.keep(is_note).columns.values() for text in c.texts])
    warn_of_rows(export, frame, notes, HEADING)
    return frame.keep(~notes)


def _refuse_branch_sections(export: Export, notes: list[str]) -> None:
    headings = (text for text in dict.fromkeys([*export.table.title, *notes]) if re.match(r"\w+\W+\w", text))
    if len(branches := [text for text in headings if "branch" in hints_in(text.split()[0])]) > 1:
        raise InputError(
            f"{export.source}: has a section for each branch ({some_names(branches, 3)}); "
            "keep only one, or give the branches a column"
        )


def _filled_down(export: Export, frame: Frame) -> Frame:
    """A web shop names a product only in its first variant's row, and a planogram a shelf only once."""
    continues = np.zeros(len(frame), bool)
    if parent := export.one("parent"):
        column = frame.columns[parent.index]
        continues[1:] = (column.codes[1:] == column.codes[:-1]) | ~column.filled[1:]
    elif (variant := export.one("variant")) and (name := export.one("description")):
        continues = frame.columns[variant.index].filled & ~frame.columns[name.index].filled
    is_order = export.one(*TIMES) or (parent and parent.meaning == "receipt")
    shared = export.all("branch", *TIMES) if is_order else export.all("description", "group")
    shared += (
        pick for pick in export.all("kind", "void") if is_order and _is_the_orders(frame.columns[pick.index], continues)
    )
    for pick in shared if continues.any() else ():
        frame = frame.with_column(pick.index, _carried(frame.columns[pick.index], continues))
    parts = export.all(*SHELF_PARTS)
    for pick in parts if export.one("product") else parts[:-1]:
        frame = frame.with_column(pick.index, _carried(frame.columns[pick.index], np.ones(len(frame), bool)))
    return frame


def _is_the_orders(column: Column, continues: Array) -> bool:
    """A status on each order's first row and on no other, or the day on which it was cancelled."""
    return bool((column.filled == ~continues).all()) or holds_days(column)


def _with_variants(export: Export, frame: Frame, key: Pick) -> Frame:
    """Where products go by their names, a small and a large tea are two."""
    variant, names = export.one("variant"), frame.columns[key.index]
    if variant is None or names.share(is_code_like) >= MOST:
        return frame
    pairs, rows = frame.distinct([key.index, variant.index])
    counts, builder = Counter(name for name, _ in pairs), ColumnBuilder()
    builder.add(
        (f"{cell_text(name)} {cell_text(kind)}".strip() if counts[name] > 1 else name for name, kind in pairs), rows
    )
    return frame.with_column(key.index, builder.column())


def _carried(column: Column, continues: Array) -> Column:
    sources = np.where(continues & ~column.filled, 0, np.arange(len(continues), dtype=np.int32))
    return column.take(np.maximum.accumulate(sources))


def _without_nameless(export: Export, frame: Frame, key: Pick) -> Frame:
    def is_nameless(cell: Cell) -> bool:
        """NA is a missing figure, but may be a code."""
        text = cell_text(cell)
        return (
            is_blank(cell) and (not text.isalpha() or text.casefold() == "null") if export.one("product") else not text
        )

    nameless = frame.columns[key.index].where(is_nameless)
    if nameless.any():
        lost = frame.keep(nameless)
        figures = (rough_numbers(lost.columns[pick.index]) for pick in export.all(*NUMBERS))
        holds_figures = sum((np.nan_to_num(numbers) != 0 for numbers in figures), np.zeros(len(lost), bool))
        what = f'left out, since it has no "{key.header}"'
        if (name := export.one("description")) and (names := lost.keep(holds_figures).columns[name.index].texts):
            what += f" ({some_names(names, 3)}); to go by names, add {export.mapping('product', name.header)}"
        warn_of_rows(export, lost, holds_figures, what)
    return frame.keep(~nameless)


def _refuse_rounded_codes(export: Export, frame: Frame) -> None:
    for pick in export.all("product", "other_code"):
        column = frame.columns[pick.index]
        is_list = not export.has_sales and not export.has_layout
        repeated = {cell_text(column.cells[at]) for at in np.flatnonzero(column.counts > 1)} if is_list else set()
        if rounded := [text for text in column.texts if is_rounded_code(text, text in repeated)]:
            said = f"codes such as {some_names(rounded[:2])} were rounded to scientific notation by a spreadsheet"
            if pick.role == "product":
                raise InputError(f"{export.source}, column {pick.header}: {said}; {ROUNDED_ADVICE}")
            export.drop(pick, "rounded by a spreadsheet")

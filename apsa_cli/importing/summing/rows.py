"""An export's rows that count: without its totals and notes, with blanks filled down, and as `--where` wants."""

import re

import numpy as np

from apsa_cli.domain.errors import InputError, some_names, warn
from apsa_cli.files.reading.cells import Cell, cell_text
from apsa_cli.files.reading.columns import Array, Column, Frame
from apsa_cli.files.reading.names import ROUNDED_ADVICE, is_rounded_code
from apsa_cli.files.reading.totals import summary_rows
from apsa_cli.files.reading.words import WORDS, word_set
from apsa_cli.importing.codes import code_key
from apsa_cli.importing.export import Export, Pick
from apsa_cli.importing.recognising.values import is_blank, is_code_like, is_number, rough_numbers
from apsa_cli.importing.recognising.vocabulary import value_words
from apsa_cli.importing.roles import NUMBERS, SHELF_PARTS, TIMES

_LABELS = word_set(WORDS["summary"]) | value_words("values", "totals")
_BESIDE_A_LABEL = value_words("values", "beside_totals")
# Summary rows are sought by their numbers up to this length, and beyond it by their labels alone.
_LONGEST_WEIGHED = 20_000
_MOST_ROWS_NAMED = 5


def data_rows(export: Export, frame: Frame) -> Frame:
    key = export.one("product", *reversed(SHELF_PARTS))
    assert key is not None
    names = frame.columns[key.index]
    frame = frame.keep((frame.filled_cells > 0) & ~names.where(lambda cell: cell == export.table.header[key.index]))
    frame = _without_notes(export, _without_totals(export, frame, key), key)
    frame = _without_nameless(export, _filled_down(export, frame), key)
    _refuse_rounded_codes(export, frame)
    hidden = np.isin(frame.row_numbers, list(export.table.hidden_rows))
    warn_of_rows(export, frame, hidden, "hidden, by a filter or by hand, but read too; delete what should not count")
    return frame


def warn_of_rows(export: Export, frame: Frame, which: Array, what: str) -> None:
    if numbers := frame.row_numbers[which][: _MOST_ROWS_NAMED + 1].tolist():
        listed = ", ".join(map(str, numbers[:_MOST_ROWS_NAMED])) + ", …" * (len(numbers) > _MOST_ROWS_NAMED)
        rows = f"row {listed}: is" if len(numbers) == 1 else f"{which.sum():,} rows ({listed}): each is"
        warn(f"{export.source}, {rows} {what}")


def _label_words(cell: Cell) -> list[str]:
    return re.findall(r"[^\W\d_]+", cell.casefold()) if isinstance(cell, str) else []


def _has_label(cell: Cell) -> bool:
    return not _LABELS.isdisjoint(_label_words(cell))


def _without_totals(export: Export, frame: Frame, key: Pick) -> Frame:
    names = frame.columns[key.index]
    are_codes, texts = names.share(is_code_like) > 0.5, set(names.texts)
    groups = {text for pick in export.all("group") for text in frame.columns[pick.index].texts}

    def is_total(cell: Cell) -> bool:
        """A product may be called Colgate Total, but a code has no such word, and no name is only such words."""
        if not _has_label(cell):
            return False
        rest = [
            word for word in str(cell).split() if not (_LABELS | _BESIDE_A_LABEL).issuperset(_label_words(word) or [""])
        ]
        is_sum_of_others = " ".join(rest).strip(":- ") in texts | groups
        return not rest or is_sum_of_others or (are_codes and not is_code_like(cell))

    totals = names.where(is_total)
    for pick in export.all(*TIMES, "branch", *SHELF_PARTS):
        totals |= frame.columns[pick.index].where(_has_label)
    for pick in export.all("description", "group", "kind"):
        totals |= frame.columns[pick.index].where(_has_label) & ~names.filled
    if len(frame) <= _LONGEST_WEIGHED and export.one("product"):
        totals[~totals] = _unlabelled_totals(export, frame.keep(~totals), key)
    warn_of_rows(export, frame, totals, "taken for a total or a mean of other rows, and skipped")
    return frame.keep(~totals)


def _unlabelled_totals(export: Export, frame: Frame, key: Pick) -> Array:
    """In a language whose word for a total is not known. A row with a code, or a name that recurs, is data."""
    names, found = frame.columns[key.index], np.zeros(len(frame), bool)
    is_data = names.where(is_code_like) | ((names.counts[names.codes] > 1) & names.filled)
    if not is_data.all():
        picks = [pick for pick in export.picks if pick.role != "ignore"]
        columns = (frame.columns[pick.index] for pick in picks)
        rows = list(zip(*([column.cells[code] for code in column.codes] for column in columns), strict=True))
        numeric = [at for at, pick in enumerate(picks) if pick.role in NUMBERS]
        found[list(summary_rows(rows, numeric, (), lambda at: bool(is_data[at]))[0])] = True
    return found


def _without_notes(export: Export, frame: Frame, key: Pick) -> Frame:
    """A code or a shelf alone is one that lacks its figures. A shelf alone in a planogram heads its products."""
    filled = frame.filled_cells
    notes = (filled == 1) & (len(frame.columns) > 1)
    alone = frame.keep(notes)
    is_note, parents = np.zeros(len(alone), bool), [pick.index for pick in export.all("parent")]
    heads = [pick.index for pick in export.all(*SHELF_PARTS, "branch") if export.one("product")]
    for at, column in alone.columns.items():
        is_code = column.where(is_code_like) & (at == key.index and not export.has_sales)
        if at not in parents and not (at in heads and not (frame.columns[at].filled & (filled > 1)).any()):
            is_note |= column.filled & ~column.where(is_number) & ~is_code
    notes[notes] = is_note
    warn_of_rows(export, frame, notes, "taken for a heading or a note, and skipped, since it holds nothing else")
    return frame.keep(~notes)


def _filled_down(export: Export, frame: Frame) -> Frame:
    """A web shop names a product only in its first variant's row, and a planogram a shelf only once."""
    continues = np.zeros(len(frame), bool)
    if parent := export.one("parent"):
        column = frame.columns[parent.index]
        continues[1:] = (column.codes[1:] == column.codes[:-1]) | ~column.filled[1:]
    elif (variant := export.one("variant")) and (name := export.one("description")):
        continues = frame.columns[variant.index].filled & ~frame.columns[name.index].filled
    for pick in export.all("description", "group", "branch", "kind", "void", *TIMES) if continues.any() else ():
        if pick.role not in ("kind", "void") or (export.one("parent") and _only_on_first_rows(frame, pick, continues)):
            frame = frame.with_column(pick.index, _carried(frame.columns[pick.index], continues))
    parts = export.all(*SHELF_PARTS)
    for pick in parts if export.one("product") else parts[:-1]:
        frame = frame.with_column(pick.index, _carried(frame.columns[pick.index], np.ones(len(frame), bool)))
    return frame


def _only_on_first_rows(frame: Frame, pick: Pick, continues: Array) -> bool:
    """Then it is the whole order's, and not one line's."""
    return not (frame.columns[pick.index].filled & continues).any()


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


def wanted_rows(export: Export, frame: Frame, at: int) -> Array:
    """Those that `--where` wants by this column."""
    keys = set(map(code_key, export.filters[at]))
    return frame.columns[at].where(lambda cell: code_key(cell_text(cell)) in keys)

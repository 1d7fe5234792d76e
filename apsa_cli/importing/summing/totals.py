"""Finds the rows of an export that sum up others. The checks work on whole columns, so they suit millions of rows."""

import re
from collections.abc import Iterator

import numpy as np

from apsa_cli.files.reading.cells import Cell, is_number
from apsa_cli.files.reading.columns import Array, Column, Frame
from apsa_cli.files.reading.summary_rows import summary_rows
from apsa_cli.files.reading.words import SUMMARY_WORDS, words_in
from apsa_cli.importing.export import Export, Field
from apsa_cli.importing.recognising.values import SURE, is_code_like, rough_numbers
from apsa_cli.importing.recognising.vocabulary import value_words
from apsa_cli.importing.roles import NUMBERS, SHELF_PARTS, TIMES

_LABELS = SUMMARY_WORDS | value_words("values", "totals")
_FILLERS = _LABELS | value_words("values", "beside_totals")
# Summary rows are sought by their numbers up to this length, and beyond it by their labels alone.
_LONGEST_WEIGHED = 20_000
# Totals of receipts, of days and of weeks may stand in one table.
_MOST_LEVELS = 3
_LEAST_EVIDENCE = 4
_COUNTED = re.compile(r"\S \((\d{1,7})\)$")


def total_rows(export: Export, frame: Frame, key: Field) -> Array:
    if export.is_psa:
        return np.zeros(len(frame), bool)
    names = frame.columns[key.index]
    groups = [text for field in export.all("group") for text in frame.columns[field.index].texts]
    totals = _labelled(names, groups)
    if names.share(is_code_like) > 0.5:
        totals |= names.where(lambda cell: _has_label(cell) and not is_code_like(cell))
    for field in export.all(*TIMES):
        totals |= frame.columns[field.index].where(_has_label)
    for field in export.all("branch", "planogram", *SHELF_PARTS):
        totals |= _labelled(frame.columns[field.index], [])
    for field in export.all("description", "group", "kind", "branch"):
        totals |= frame.columns[field.index].where(_has_label) & ~names.filled
    if export.one("product"):
        parts = export.table.locate(frame.row_numbers)[0]
        for place in range(len(export.table.parts)):
            for find in (_group_rows, _running_totals, _unlabelled_totals, _last_row):
                rows = ~totals & (parts == place)
                totals[rows] = find(export, frame.keep(rows), key) if rows.any() else False
    return totals


def _labelled(column: Column, groups: list[str]) -> Array:
    """Return the rows named like "Grand total", or "Total Dairy" where there is a Dairy, but not Colgate Total."""
    texts = {"", *column.texts, *groups}

    def is_total(cell: Cell) -> bool:
        words = str(cell).split()
        rest = [word for word in words if is_code_like(word) or not _FILLERS.issuperset(words_in(word) or [""])]
        return len(rest) < len(words) and " ".join(rest).strip(":- ") in texts

    return column.where(lambda cell: _has_label(cell) and is_total(cell))


def _has_label(cell: Cell) -> bool:
    return not _LABELS.isdisjoint(words_in(cell))


def _is_dated(export: Export, frame: Frame) -> Array:
    when = export.one("date", "week", "month", "day")
    return frame.columns[when.index].filled if when else np.zeros(len(frame), bool)


def _group_rows(export: Export, frame: Frame, key: Field) -> Array:
    """Return the rows of sums above or below the groups of a list. They have no date, or a name like "Bath (4)"."""
    names, is_dated = frame.columns[key.index], _is_dated(export, frame)
    counts = names.mapped(lambda cell: int(found[1]) if (found := _COUNTED.search(str(cell))) else 0, int)
    rows = np.flatnonzero((counts > 0) & ~is_dated | ((~is_dated | ~names.filled) & is_dated.any()))
    found = np.zeros(len(frame), bool)
    if not 0 < len(rows) < len(frame):
        return found
    found[rows] = True
    # Each group ends at a later row of this kind, or at the table's end. Groups may lie within each other.
    ends, before = np.append([0, *rows], len(frame)), np.append(0, np.cumsum(~found))
    is_counted = (counts[rows] > 0) & np.isin(before[rows] + counts[rows], before[ends]) & (rows[0] == 0)
    is_sum = np.full(len(rows), bool(export.one("demand")))
    for field in export.all("demand"):
        figures = np.nan_to_num(rough_numbers(frame.columns[field.index]))
        sums = np.append(0, np.cumsum(figures * ~found))
        is_sum &= np.any(
            [np.isin(np.round(sums[rows] + s * figures[rows], 4), np.round(sums[ends], 4)) for s in (1, -1)], 0
        )
    # A line that merely lacks its date has a price, which a row of sums has not.
    for field in export.all("price"):
        is_sum &= ~frame.columns[field.index].filled[rows] | (counts[rows] > 0) | (len(rows) > 2)
    fits = is_counted | (is_sum & (is_dated.any() | (rows[0] == 0) | (rows[-1] == len(frame) - 1)))
    found[rows] = fits & (fits.mean() >= SURE) & (is_dated.any() | (len(rows) > 1) | (is_counted & is_sum))
    return found


def _running_totals(export: Export, frame: Frame, key: Field) -> Array:
    """Return the rows of one name, such as "Daily total", that each add up the rows since the last or to the next."""
    names, found = frame.columns[key.index], np.zeros(len(frame), bool)

    def figures(*roles: str) -> Iterator[Array]:
        fields = filter(None, map(export.one, roles))
        return (np.nan_to_num(rough_numbers(frame.columns[field.index])) for field in fields)

    for sizes in [np.bincount(names.codes, own) for own in figures("demand", "revenue")]:
        for code in np.argsort(-sizes)[:_MOST_LEVELS]:
            is_level = sizes >= SURE * sizes[code]
            if sizes[code] <= 0 or not SURE <= sizes[~is_level].sum() / sizes[code] <= 1 / SURE:
                continue
            rows, is_data = names.codes == code, ~is_level[names.codes]
            shares = [_share_of_sums(own, rows, is_data) for own in figures("demand", "revenue") if own[rows].any()]
            # Each coincidence is evidence: a row more in a section, a second column that adds up, and a label.
            evidence = (is_data.sum() - rows.sum()) * len(shares) + 2 * _has_label(names.cells[code])
            may_be_deposit = len(shares) < 2 and any(prices[rows].any() for prices in figures("price"))
            if min(shares) >= SURE and rows.sum() > 1 and evidence >= _LEAST_EVIDENCE and not may_be_deposit:
                found |= rows
    return found


def _share_of_sums(figures: Array, is_total: Array, is_data: Array) -> float:
    """Return the share of these totals that equal the data above them, or else the data below."""
    sums = np.cumsum(figures * is_data)
    sections = np.diff([0, *sums[is_total], sums[-1]])
    return max(float(np.isclose(own, figures[is_total], atol=0.05).mean()) for own in (sections[:-1], sections[1:]))


def _last_row(export: Export, frame: Frame, key: Field) -> Array:
    """Mark the last row if it has the largest quantity but no name or date.

    It is a total even if it does not add up.
    """
    found = np.zeros(len(frame), bool)
    texts = (frame.columns[field.index].cell(-1) for field in export.all("product", "description", *TIMES))
    if (demand := export.one("demand")) and len(frame) > 2 and not any(texts):
        units = np.nan_to_num(rough_numbers(frame.columns[demand.index]))
        found[-1] = units[-1] > units[:-1].max()
    return found


def _unlabelled_totals(export: Export, frame: Frame, key: Field) -> Array:
    """Return the summary rows that the store reader finds by their numbers, whatever their language.

    A row is data if it has a code, a name that recurs, or a name with a date or a description beside it.
    """
    names, found = frame.columns[key.index], np.zeros(len(frame), bool)
    if len(frame) > _LONGEST_WEIGHED:
        return found
    has_more = _is_dated(export, frame)
    for field in export.all("description"):
        has_more = has_more | frame.columns[field.index].where(
            lambda c: c != "" and not (is_number(c) or _has_label(c))
        )
    has_more = has_more & ~names.where(_has_label)
    is_data = names.where(is_code_like) | (((names.counts[names.codes] > 1) | has_more) & names.filled)
    if not is_data.all():
        fields = [field for field in export.fields if field.role != "ignore"]
        columns = (frame.columns[field.index] for field in fields)
        rows = list(zip(*([column.cells[code] for code in column.codes] for column in columns), strict=True))
        numeric = [at for at, field in enumerate(fields) if field.role in NUMBERS]
        found[list(summary_rows(rows, numeric, (), lambda at: bool(is_data[at]))[0])] = True
    return found

"""The rows of an export that sum up others."""

import re

import numpy as np

from apsa_cli.files.reading.cells import Cell
from apsa_cli.files.reading.columns import Array, Column, Frame
from apsa_cli.files.reading.totals import summary_rows
from apsa_cli.files.reading.words import WORDS, word_set
from apsa_cli.importing.export import Export, Pick
from apsa_cli.importing.recognising.values import is_code_like
from apsa_cli.importing.recognising.vocabulary import value_words
from apsa_cli.importing.roles import NUMBERS, SHELF_PARTS, TIMES

_LABELS = word_set(WORDS["summary"]) | value_words("values", "totals")
_FILLERS = _LABELS | value_words("values", "beside_totals")
# Summary rows are sought by their numbers up to this length, and beyond it by their labels alone.
_LONGEST_WEIGHED = 20_000


def total_rows(export: Export, frame: Frame, key: Pick) -> Array:
    names = frame.columns[key.index]
    groups = [text for pick in export.all("group") for text in frame.columns[pick.index].texts]
    totals = _labelled(names, groups)
    if names.share(is_code_like) > 0.5:
        totals |= names.where(lambda cell: _has_label(cell) and not is_code_like(cell))
    for pick in export.all(*TIMES):
        totals |= frame.columns[pick.index].where(_has_label)
    for pick in export.all("branch", *SHELF_PARTS):
        totals |= _labelled(frame.columns[pick.index], [])
    for pick in export.all("description", "group", "kind", "branch"):
        totals |= frame.columns[pick.index].where(_has_label) & ~names.filled
    if len(frame) <= _LONGEST_WEIGHED and export.one("product"):
        totals[~totals] = _unlabelled_totals(export, frame.keep(~totals), key)
    return totals


def _labelled(column: Column, groups: list[str]) -> Array:
    """As "Grand total", or "Total Dairy" where there is a Dairy. A product may be called Colgate Total."""
    texts = {"", *column.texts, *groups}

    def is_total(cell: Cell) -> bool:
        words = str(cell).split()
        rest = [word for word in words if is_code_like(word) or not _FILLERS.issuperset(_label_words(word) or [""])]
        return len(rest) < len(words) and " ".join(rest).strip(":- ") in texts

    return column.where(lambda cell: _has_label(cell) and is_total(cell))


def _label_words(cell: Cell) -> list[str]:
    return re.findall(r"[^\W\d_]+", cell.casefold()) if isinstance(cell, str) else []


def _has_label(cell: Cell) -> bool:
    return not _LABELS.isdisjoint(_label_words(cell))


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

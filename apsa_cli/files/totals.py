"""Tells a spreadsheet's rows of totals from its data. A product may be called Total, so the figures must agree too."""

import math
import re
from collections.abc import Sequence
from itertools import accumulate

from apsa_cli.files.grid import Cell, Unreadable
from apsa_cli.files.numbers import Readings, readings

_WORD = re.compile(r"\b(grand |sub)?(totals?|sum|totaal|summe|gesamt|totale)\b:?", re.IGNORECASE)
# These keep the search quick in a file that is full of the word.
_MOST_CANDIDATES, _LONGEST_SECTION = 100, 300


def total_rows(rows: Sequence[Sequence[Cell]], numeric: Sequence[int]) -> set[int]:
    """The positions of subtotals, and of a total in the last row. `numeric` holds the positions of number columns."""
    labelled = [at for at, row in enumerate(rows) if at and any(_WORD.search(c) for c in row if isinstance(c, str))]
    found: set[int] = set()
    for at in labelled[:_MOST_CANDIDATES]:
        above = rows[max(0, at - _LONGEST_SECTION, max(found, default=-1) + 1) : at]
        counts = [count for column in numeric for count in _summed(rows[at], above, column) if count > 1]
        if len(counts) > len(set(counts)):  # Two columns are the sums of the same rows.
            found.add(at)
    last = len(rows) - 1
    if last in labelled and any(isinstance(cell, str) and _WORD.fullmatch(cell) for cell in rows[last]):
        data = [row for at, row in enumerate(rows[:last]) if at not in found]
        has_formula = any(isinstance(cell, Unreadable) for cell in rows[last])
        if has_formula or any(len(data) in _summed(rows[last], data, column) for column in numeric):
            found.add(last)
    return found


def _summed(row: Sequence[Cell], above: Sequence[Sequence[Cell]], column: int) -> set[int]:
    """Each count of rows just above whose sum the row holds in this column, under either decimal mark."""
    return {
        count
        for total, *values in zip(*(_readings(cells, column) for cells in (row, *reversed(above))), strict=True)
        for count, running in enumerate(accumulate(value or 0.0 for value in values), 1)
        if total and math.isclose(total, running, rel_tol=1e-3)
    }


def _readings(row: Sequence[Cell], column: int) -> Readings:
    cell = row[column] if column < len(row) else ""
    return Readings(cell, cell) if isinstance(cell, float) else readings(cell if isinstance(cell, str) else "")

"""Tells a spreadsheet's summary rows from its data: totals, means and extremes, at the ends or after each section."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from itertools import accumulate

from apsa_cli.files.cells import UNSAVED_FORMULA, Cell, cell_readings
from apsa_cli.files.numbers import decimal_marks
from apsa_cli.files.summary_evidence import Values, is_near, is_sum, weigh
from apsa_cli.files.words import WORDS, word_set

_LABELS = word_set(WORDS["summary"])
# The chance of a real row looking so, below which a last row is skipped or doubted. A summary is rarer further up.
_SURE, _LIKELY, _SURE_ABOVE = 3e-4, 1e-2, 1e-5
# How much rarer a real row is with a word like "total", or with a blank where all the others are filled.
_LABEL_CHANCE, _BLANK_CHANCE, _MOST_BLANKS = 1e-4, 1e-2, 2
# Two or three rows agree by design too: think of a small, a large and a medium pack.
_FEW_ROWS_ODDS = {2: 30.0, 3: 3.0}
_LONGEST_BLOCK = 8
# These keep the search quick in a file that is full of the word "total".
_MOST_LABELLED, _LONGEST_SECTION = 100, 300


def summary_rows(
    rows: Sequence[Sequence[Cell]], numeric: Sequence[int], starts: Collection[int], is_data: Callable[[int], bool]
) -> tuple[set[int], set[int]]:
    """The positions of the rows that are summaries, and of those that may be.

    `numeric` holds the positions of number columns, and `starts` those of the rows that follow a heading.
    """
    if len(rows) < 2 or not numeric:
        return set(), set()
    search = _Search(rows, numeric, is_data)
    has_top = search.chance(0, range(1, len(rows))) <= _SURE_ABOVE
    sure = {0} if has_top else set()
    sure |= set(search.subtotals(int(has_top), starts))
    doubted = set()
    for first in range(max(1, len(rows) - _LONGEST_BLOCK), len(rows)):
        data = [at for at in range(first) if at not in sure]
        chances = (search.chance(at, data) for at in range(first, len(rows)))
        if (chance := next(chances)) <= _LIKELY:
            block = dict(enumerate([chance, *chances], first))
            is_block = max(block.values()) <= _LIKELY
            if is_block and min(block.values()) <= _SURE:
                return sure | set(block), set()
            if chance <= _SURE_ABOVE:
                sure |= {at for at, own in block.items() if own <= _SURE}
            doubted |= set(block) if is_block else set()
    return sure, doubted - sure


class _Search:
    def __init__(self, rows: Sequence[Sequence[Cell]], numeric: Sequence[int], is_data: Callable[[int], bool]) -> None:
        self._rows, self._numeric, self._is_data = rows, numeric, is_data

    @cached_property
    def _numbers(self) -> list[Values]:
        both = [[cell_readings(row[at] if at < len(row) else "") for at in self._numeric] for row in self._rows]
        has_commas = decimal_marks(readings for row in both for readings in row) == {","}
        orders = ((readings[::-1] if has_commas else readings for readings in row) for row in both)
        return [[second if first is None else first for first, second in row] for row in orders]

    def chance(self, at: int, others: Sequence[int]) -> float:
        """How likely a real row is to look as much like a summary of the others as the one at `at` does."""
        if not others or self._is_data(at):
            return 1.0
        numbers, has_label, blanks = self._numbers[at], self._has_label(at), self._blanks(at, others)
        if has_label and UNSAVED_FORMULA in self._rows[at] and all(number is None for number in numbers):
            return 0.0
        evidence = weigh(numbers, [self._numbers[other] for other in others])
        is_marked = has_label or blanks >= _MOST_BLANKS
        if evidence.agreeing < (1 if is_marked and not evidence.unexplained else 2):
            return 1.0
        signs = _LABEL_CHANCE**has_label * _BLANK_CHANCE ** min(blanks, _MOST_BLANKS)
        return evidence.chance * signs * _FEW_ROWS_ODDS.get(len(others), 1.0)

    def subtotals(self, first: int, starts: Collection[int]) -> Iterator[int]:
        """A section runs from a heading or from the last subtotal."""
        start, labelled, has_sections = first, 0, False
        for at in range(first, len(self._rows)):
            start = at if at in starts else start
            # A section of one product has its twin for a subtotal, which only the other sections give away.
            after_twins = [start + 2] if at > start + 2 and self._is_twin(start + 1) else []
            begins = [start, *after_twins]
            if has_label := self._has_label(at):
                labelled += 1
                begins += range(max(start, at - _LONGEST_SECTION), at) if labelled <= _MOST_LABELLED else ()
            limit = _LIKELY if has_sections else _SURE if has_label else _SURE_ABOVE
            sections = (range(begin, at) for begin in begins if self._may_sum_up(at, begin))
            if section := next((section for section in sections if self.chance(at, section) <= limit), None):
                yield from [start + 1] * (section.start in after_twins) + [at]
                start, has_sections = at + 1, True
            elif at == start + 1 and self._is_twin(at):
                ends_section = at + 1 == len(self._rows) or at + 1 in starts
                if (has_sections and ends_section) or has_label > self._has_label(start):
                    yield at
                    start = at + 1

    def _may_sum_up(self, at: int, begin: int) -> bool:
        """A quick test by running sums: a sum or a new figure that is a mean, and a second column if it has one."""
        if at - begin < 2:
            return False
        ends = zip(self._numbers[at], self._sums[begin], self._sums[at], self._first_rows, strict=True)
        columns = [(number, after - before, first[number] == at) for number, before, after, first in ends if number]
        sums = [is_sum(number, total) for number, total, _ in columns]
        means = [is_new for number, total, is_new in columns if is_near(number, total / (at - begin))]
        return any(sums + means) and sum(sums) + len(means) >= min(2, len(columns))

    @cached_property
    def _sums(self) -> list[tuple[float, ...]]:
        """Of the rows above each position."""
        columns = zip(*self._numbers, strict=True)
        return list(zip(*(accumulate((n or 0.0 for n in column), initial=0.0) for column in columns), strict=True))

    @cached_property
    def _first_rows(self) -> list[dict[float | None, int]]:
        """By column, where each figure first stands."""
        columns = zip(*self._numbers, strict=True)
        return [{number: at for at, number in reversed(list(enumerate(column)))} for column in columns]

    def _is_twin(self, at: int) -> bool:
        pairs = zip(self._numbers[at], self._numbers[at - 1], strict=True)
        return (
            all(number in (None, above) for number, above in pairs) and any(self._numbers[at]) and not self._is_data(at)
        )

    def _has_label(self, at: int) -> bool:
        texts = (cell for cell in self._rows[at] if isinstance(cell, str))
        return not _LABELS.isdisjoint(re.findall(r"\w+", " ".join(texts).casefold()))

    def _blanks(self, at: int, others: Sequence[int]) -> int:
        """How many of the row's cells are blank in a column that all the others fill."""

        def is_blank(position: int, column: int) -> bool:
            return column >= len(self._rows[position]) or self._rows[position][column] == ""

        blank = (column for column in range(len(self._rows[others[0]])) if is_blank(at, column))
        return sum(not any(is_blank(other, column) for other in others) for column in blank)

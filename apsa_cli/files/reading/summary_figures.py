"""A table's numbers and labels, with the quick tests that pick the rows worth weighing as summaries."""

import re
import statistics
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

from apsa_cli.files.reading.cells import UNSAVED_FORMULA, Cell, cell_readings
from apsa_cli.files.reading.numbers import decimal_marks
from apsa_cli.files.reading.summary_evidence import Values, is_near, is_sum, weigh
from apsa_cli.files.reading.words import WORDS, word_set

# How much rarer a real row is if it is called "Total", has that word in its name, or has a blank that no other has.
_LABEL_CHANCE, _WORD_CHANCE, _BLANK_CHANCE, _MOST_BLANKS = 1e-5, 1e-3, 1e-2, 2
# Variants of a product share their figures, so a row that repeats another's is at most doubted.
_VARIANT_CHANCE = 8e-3
# Two or three rows agree by design too: think of a small, a large and a medium pack.
_FEW_ROWS_ODDS = {2: 30.0, 3: 3.0}
# In a longer table a row is weighed only if its figures lie near some statistic of the rows far from its ends.
_SHORT_TABLE, _END_ROWS, _NEAR = 200, 10, 0.2
_LONGEST_SECTION = 5_000


def figures_of(rows: Sequence[Sequence[Cell]], numeric: Sequence[int], is_data: Callable[[int], bool]) -> "Figures":
    both = [[cell_readings(row[at] if at < len(row) else "") for at in numeric] for row in rows]
    has_commas = decimal_marks(readings for row in both for readings in row) == {","}
    orders = ((readings[::-1] if has_commas else readings for readings in row) for row in both)
    numbers = [[second if first is None else first for first, second in row] for row in orders]
    words = [_words(" ".join(cell for cell in row if isinstance(cell, str))) for row in rows]
    return Figures(rows, numbers, words, word_set(WORDS["summary"]), is_data)


def _words(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"[^\W\d]+", text.casefold()))


@dataclass(frozen=True)
class Figures:
    rows: Sequence[Sequence[Cell]]
    numbers: Sequence[Values]
    words: Sequence[frozenset[str]]
    labels: frozenset[str]
    is_data: Callable[[int], bool]

    def chance(self, at: int, others: Sequence[int]) -> float:
        """How likely a real row is to look as much like a summary of the others as the one at `at` does."""
        if not others or self.is_data(at):
            return 1.0
        numbers, has_label, blanks = self.numbers[at], self.has_label(at), self._blanks(at, others)
        if has_label and UNSAVED_FORMULA in self.rows[at] and all(number is None for number in numbers):
            return 0.0
        other_numbers, is_named_so = [self.numbers[other] for other in others], self._is_named_by_label(at)
        evidence = weigh(numbers, other_numbers)
        is_marked = is_named_so or blanks + has_label >= _MOST_BLANKS
        if evidence.agreeing < (1 if is_marked and not evidence.unexplained else 2):
            return 1.0
        if evidence.unexplained and not (evidence.has_sum or has_label or blanks):  # An average product, no more.
            return 1.0
        label = _LABEL_CHANCE if is_named_so else _WORD_CHANCE if has_label else 1.0
        signs = label * _BLANK_CHANCE ** min(blanks, _MOST_BLANKS)
        is_variant = not (blanks or is_named_so) and numbers in other_numbers
        return max(evidence.chance * signs * _FEW_ROWS_ODDS.get(len(others), 1.0), _VARIANT_CHANCE * is_variant)

    def has_label(self, at: int) -> bool:
        return not self.labels.isdisjoint(self.words[at])

    def with_labels_of(self, summaries: Collection[int]) -> "Figures | None":
        """With the words of these rows that few other rows have. None if there are none."""
        new = frozenset[str]().union(*(self.words[at] for at in summaries)) - self.labels
        others = [words & new for at, words in enumerate(self.words) if at not in summaries]
        rare = {word for word in new if 0 < sum(word in words for words in others) <= len(others) / 4}
        return replace(self, labels=self.labels | rare) if rare else None

    def is_twin(self, at: int, other: int) -> bool:
        pairs = zip(self.numbers[at], self.numbers[other], strict=True)
        return all(number in (None, its) for number, its in pairs) and any(self.numbers[at]) and not self.is_data(at)

    def stands_out(self, at: int) -> bool:
        if len(self.rows) <= _SHORT_TABLE or self.has_label(at):
            return True
        verdicts = [
            not least < number < greatest or any(abs(number - mark) <= _NEAR * abs(mark) for mark in marks)
            for number, (least, greatest, *marks) in zip(self.numbers[at], self._inner_statistics, strict=True)
            if number is not None
        ]
        is_beyond = any(
            number is not None and not least <= number <= greatest
            for number, (least, greatest, *_) in zip(self.numbers[at], self._inner_statistics, strict=True)
        )
        return verdicts.count(False) <= is_beyond * len(verdicts) / 3

    def running_sums(self, order: Sequence[int]) -> "RunningSums":
        return RunningSums([self.numbers[at] for at in order])

    @cached_property
    def _inner_statistics(self) -> list[tuple[float, ...]]:
        found: list[tuple[float, ...]] = []
        for column in zip(*self.numbers[_END_ROWS:-_END_ROWS], strict=True):
            values = [number for number in column if number is not None] or [0.0]
            mean = statistics.fmean(values)
            deviation = statistics.fmean((value - mean) ** 2 for value in values) ** 0.5
            found.append((min(values), max(values), mean, statistics.median(values), deviation, float(len(values))))
        return found

    def _is_named_by_label(self, at: int) -> bool:
        texts = (_words(cell) for cell in self.rows[at] if isinstance(cell, str))
        return any(words and words <= self.labels for words in texts)

    def _blanks(self, at: int, others: Sequence[int]) -> int:
        """How many of the row's cells are blank in a column that all the others fill."""

        def is_blank(position: int, column: int) -> bool:
            return column >= len(self.rows[position]) or self.rows[position][column] == ""

        blank = (column for column in range(len(self.rows[others[0]])) if is_blank(at, column))
        return sum(not any(is_blank(other, column) for other in others) for column in blank)


class RunningSums:
    def __init__(self, numbers: Sequence[Values]) -> None:
        self._numbers, columns = numbers, list(zip(*numbers, strict=True))
        self._above = list(
            zip(*(accumulate((n or 0.0 for n in column), initial=0.0) for column in columns), strict=True)
        )
        self._first_places = [{n: place for place, n in reversed(list(enumerate(column)))} for column in columns]

    def may_sum_up(self, place: int, begin: int) -> bool:
        """Whether the row holds a sum and agrees in a second column, if it has one, or is all means with a new one."""
        if not 2 <= place - begin <= _LONGEST_SECTION:
            return False
        filled = sums = means = new_means = 0
        ends = zip(self._numbers[place], self._above[begin], self._above[place], self._first_places, strict=True)
        for number, before, after, first_places in ends:
            if number:
                filled += 1
                if is_sum(number, after - before):
                    sums += 1
                elif is_near(number, (after - before) / (place - begin)):
                    means, new_means = means + 1, new_means + (first_places[number] == place)
        return sums + means >= min(2, filled) if sums else new_means > 0 and means == filled

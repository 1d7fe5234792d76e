"""Tells a spreadsheet's summary rows from its data: totals, means and extremes, at the ends or around each section."""

from collections.abc import Callable, Collection, Sequence
from itertools import takewhile

from apsa_cli.files.reading.cells import Cell
from apsa_cli.files.reading.summary_figures import Figures, figures_of

# The chance of a real row looking so, below which a last row is skipped or doubted. A summary is rarer elsewhere.
_SURE, _LIKELY, _SURE_ELSEWHERE, _AMONG_SUBTOTALS = 3e-4, 1e-2, 1e-5, 5e-3
# Subtotals come in numbers, so one alone without a label must be beyond doubt.
_SURE_ALONE = 1e-9
_LONGEST_BLOCK, _LONGEST_FAR_BLOCK, _USUAL_SECTION = 8, 2, 20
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
    figures = figures_of(rows, numeric, is_data)
    sure, doubted = _search(figures, starts)
    # "Snacks Max" among the summaries makes "Dairy Max" likelier one too, in any language.
    if sure and (taught := figures.with_labels_of(sure)):
        more, doubted = _search(taught, starts)
        sure |= more
    return sure, doubted - sure


def _search(figures: Figures, starts: Collection[int]) -> tuple[set[int], set[int]]:
    """From the top down for summaries below their rows, and then from the bottom up for those above."""
    everything = list(range(len(figures.rows)))
    below = _subtotals(figures, everything, starts)
    upward = [at for at in reversed(everything) if at not in below]
    sure = below | _subtotals(figures, upward, {at - 1 for at in starts})
    block, doubted = _last_block(figures, [at for at in everything if at not in sure], _SURE)
    sure |= block
    sure |= _last_block(figures, [at for at in upward if at not in sure], _SURE_ELSEWHERE)[0]
    # A few rows after the only total are more likely its quartiles than a new section.
    if len(below) == 1 and len(everything) - min(below) <= min(_LONGEST_BLOCK, min(below) / 2):
        doubted |= set(everything[min(below) :])
    return sure, doubted


def _last_block(figures: Figures, order: list[int], limit: float) -> tuple[set[int], set[int]]:
    """The summaries at the end of these rows, and the rows there that may be some."""
    doubted: set[int] = set()
    far_block = list(takewhile(figures.stands_out, order[:_LONGEST_FAR_BLOCK]))  # It may hold summaries too.
    for skipped in range(len(far_block) + 1):
        for first in range(max(skipped + 1, len(order) - _LONGEST_BLOCK), len(order)):
            data, block = order[skipped:first], order[first:]
            if not figures.stands_out(block[0]) or figures.chance(block[0], data) > _LIKELY:
                continue
            chances = {at: figures.chance(at, data) for at in block}
            is_whole = not skipped and max(chances.values()) <= _LIKELY
            if is_whole and min(chances.values()) <= limit:
                return set(block), set()
            if chances[block[0]] <= _SURE_ELSEWHERE:  # What stands below a total is suspect, whatever its figures.
                return {at for at in block if chances[at] <= limit}, set(block)
            doubted |= set(block) if is_whole else set()
    return set(), doubted


def _subtotals(figures: Figures, order: list[int], starts: Collection[int]) -> set[int]:
    """A section runs from a heading or from the last subtotal."""
    sums = figures.running_sums(order)
    start, labelled = 0, 0
    sections: dict[int, list[int]] = {}
    last_section: list[int] = []
    # A section of one product has its twin for a subtotal, which only other sections give away.
    twins: set[int] = set()
    for place, at in enumerate(order):
        start = place if at in starts else start
        after_twins = [start + 2] if place > start + 2 and figures.is_twin(order[start + 1], order[start]) else []
        after_total = [1] if start == 0 else []  # The first row may be the grand total.
        begins = [begin for begin in (start, *after_twins, *after_total) if sums.may_sum_up(place, begin)]
        if has_label := figures.has_label(at):
            labelled += 1
        if has_label and labelled <= _MOST_LABELLED:
            window = range(max(start, place - _LONGEST_SECTION), place)
            begins += [begin for begin in window[:-1] if begin == start or sums.may_sum_up(place, begin)]
        limit = _AMONG_SUBTOTALS if sections else _SURE if has_label else _SURE_ELSEWHERE
        limit /= max(1.0, (place - start) / _USUAL_SECTION)  # Each row of a long section is one more try.
        begin = next((begin for begin in begins if figures.chance(at, order[begin:place]) <= limit), None)
        if begin is not None:
            twins.update([order[start + 1]] * (begin in after_twins))
            start, last_section = place + 1, order[begin:place]
            sections[at] = last_section
        elif place == start and figures.chance(at, last_section) <= _SURE:  # A mean below a sum.
            start, sections[at] = start + 1, last_section
        elif place == start + 1 and figures.is_twin(at, order[start]):
            is_last = place + 1 == len(order) or order[place + 1] in starts
            if has_label > figures.has_label(order[start]) or (is_last and sections):
                twins.add(at)
                start = place + 1 if has_label else start
    is_sure = len(sections) > 1 or any(
        figures.has_label(at) or figures.chance(at, section) <= _SURE_ALONE for at, section in sections.items()
    )
    return sections.keys() | twins if is_sure else set()

"""Today's layout as a start for the annealer over sequences."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from apsa_cli.domain.sales.blocks import Block, blocks_of
from apsa_cli.domain.sales.places import Place
from apsa_cli.solvers.runtime.records import Records
from apsa_cli.solvers.sales.blocks.build import Numbering
from apsa_cli.solvers.sales.blocks.data import BlockData, Placed
from apsa_cli.solvers.sales.problem import NONE, Problem


class _Entry(NamedTuple):
    """An item at its place of today. The `order` of a tidy layout has each block's items together."""

    order: tuple[float, ...]
    item: int
    shelf: int
    facings: int
    start: float
    blocks: tuple[Block, ...]


def todays_layout(problem: Problem, data: BlockData, numbering: Numbering) -> Records[Placed]:
    """Return the layout, and tell each home which item it follows. Without a limit on changes, gather each block."""
    by_planogram, centres = defaultdict(list), {name: _centres(problem, name) for name in numbering.planograms}
    for index, place, facings in _places(problem, data, numbering):
        s = problem.shelf_index[place.shelf]
        name, start = problem.shelves[s].planogram, data.shelves[s].left + place.start
        blocks = tuple(
            own for own in blocks_of(problem.store.articles_by_name[place.product]) if own in numbering.blocks
        )
        order = (*(figure for own in blocks for figure in (centres[name][own], numbering.blocks[own])), 2 * start)
        by_planogram[name].append(_Entry(order, index, s, facings, start, blocks))
    rows = []
    for name, entries in by_planogram.items():
        for entry in _in_sequence(problem, name, entries) if problem.has_change_limit else sorted(entries):
            is_uneven = data.shelves[entry.shelf].end_segment > data.shelves[entry.shelf].first_segment
            rows.append((entry.item, numbering.planograms[name], entry.shelf, entry.facings, entry.start * is_uneven))
    last = {planogram: len(data.items) + planogram for planogram in numbering.planograms.values()}
    for index, planogram, *_ in rows:
        if index in numbering.homes:
            data.items[index].home.previous, last[planogram] = last[planogram], index
    return Placed.from_rows(_with_those_left_out(data, rows))


def _centres(problem: Problem, planogram: str) -> dict[Block, float]:
    """Return twice each block's centre today. Without a limit on changes, siblings out of order are sorted by rank."""
    shop = problem.part.shop
    centres = {block: box.left + box.right for block, box in shop.blocking_today.boxes[planogram].items()}
    for within in () if problem.has_change_limit else {own.first.within for own in shop.inversions_today[planogram]}:
        ranked = sorted((own for own in centres if own.within == within and own in shop.ranks), key=centres.__getitem__)
        centres |= zip(sorted(ranked, key=shop.ranks.__getitem__), [centres[own] for own in ranked], strict=True)
    return centres


def _places(problem: Problem, data: BlockData, numbering: Numbering) -> Iterator[tuple[int, Place, int]]:
    """Yield each item that starts on a shelf, with its place and its facings. One without a home gets the nearest."""
    for index, home in numbering.homes.items():
        yield index, home.place, data.items[index].home.facings
    for j, article in enumerate(problem.articles if not problem.has_change_limit else ()):
        if j not in numbering.homes and (place := problem.main_places.get(article.name)):
            option = data.options[j, data.shelves[problem.shelf_index[place.shelf]].kind]
            if option.most:
                yield j, place, max(option.fewest, min(round(place.length / article.width), option.most))


def _in_sequence(problem: Problem, planogram: str, entries: list[_Entry]) -> Iterator[_Entry]:
    """Yield the entries in a topological order: of each shelf, and if possible of the blocks side by side."""
    sizes = Counter(block for entry in entries for block in entry.blocks)
    to_the_right = _blocks_to_the_right(problem, planogram, list(sizes))
    waiting_for = Counter(right for own in to_the_right.values() for right in own)
    rows: dict[int, deque[_Entry]] = defaultdict(deque)
    for entry in sorted(entries, key=lambda entry: entry.start):
        rows[entry.shelf].append(entry)

    def urgency(entry: _Entry) -> tuple[object, ...]:
        return (1, entry.start) if any(waiting_for[block] for block in entry.blocks) else (0, entry.order)

    for _ in entries:
        entry = min((row[0] for row in rows.values() if row), key=urgency)
        yield rows[entry.shelf].popleft()
        sizes.subtract(entry.blocks)
        waiting_for.subtract(right for block in entry.blocks if not sizes[block] for right in to_the_right[block])


def _blocks_to_the_right(problem: Problem, planogram: str, blocks: list[Block]) -> dict[Block, list[Block]]:
    found, siblings = defaultdict(list), defaultdict(list)
    shop = problem.part.shop
    today, boxes = shop.blocking_today, shop.blocking_today.boxes[planogram]
    for block in sorted(blocks):
        siblings[block.within].append(block)
    for pair in (pair for own in siblings.values() for pair in combinations(own, 2)):
        if today.must_be_beside(*pair, boxes) and (planogram, *pair) not in today.overlaps:
            left, right = sorted(pair, key=lambda block: boxes[block].left + boxes[block].right)
            found[left].append(right)
        elif all(block in shop.ranks for block in pair) and shop.ranks[pair[0]] != shop.ranks[pair[1]]:
            first, second = sorted(pair, key=shop.ranks.__getitem__)
            is_in_order = (planogram, first, second) not in shop.inversions_today[planogram]
            if is_in_order and boxes[first].highest < boxes[second].lowest:
                found[first].append(second)
    return found


def _with_those_left_out(data: BlockData, rows: list[tuple[int, int, int, int, float]]) -> Iterator[tuple[object, ...]]:
    """Yield the rows, and each other product after the last of its brand, or else of its group, or else at the end."""
    last: dict[tuple[int, ...], int] = {}
    for at, (index, *_) in enumerate(rows):
        last |= {tuple(data.blocks_of[index, :depth]): at for depth in (1, 2)}
    placed, following = {row[0] for row in rows}, defaultdict(list)
    for j in data.members:
        if j not in placed:
            outer, inner = data.blocks_of[j]
            following[last.get((outer, inner), last.get((outer,), NONE)), (outer, inner) not in last].append(j)
    for at, row in enumerate(rows):
        yield row
        yield from ((j, row[1], NONE, 0, 0.0) for j in following[at, False] + following[at, True])
    for j in following[NONE, True]:
        yield j, data.shelves[max(0, data.items[j].some_shelf)].planogram, NONE, 0, 0.0

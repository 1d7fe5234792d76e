"""Whether blocks stand in the order that the products' `block_order` gives them.

Of two sibling blocks in a planogram, the one of lower rank stands to the left of the other or wholly above it. That is
the first sequence of a sequence pair (Murata et al., 1996). A fixture's list of shelves is read as one long shelf.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from apsa_cli.domain.article import Article
from apsa_cli.domain.checks import exceeds
from apsa_cli.domain.errors import some_names
from apsa_cli.domain.evaluation import Violation
from apsa_cli.domain.sales.blocks import Block, Box, block_tolerance, shared_blocks_of
from apsa_cli.domain.sales.places import Rows
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store

# By shelf: the product, start and end of each place or piece, from the left.
Extents = dict[str, list[tuple[str, float, float]]]
# A product with its left edge, its right edge and its elevation.
_Located = tuple[str, tuple[float, float, float]]


class Inversion(NamedTuple):
    """Two blocks that are out of order in a planogram, or on a fixture's shelves. `first` has the lower rank."""

    where: str
    first: Block
    second: Block


def block_ranks(store: Store, settings: Settings) -> dict[Block, float]:
    """Return the rank of each block that has one, which is the lowest `block_order` of its products."""
    ranks = lowest_numbers((own, own.block_order) for own in store.articles) if settings.groups != "free" else {}
    return {block: rank for block, rank in ranks.items() if block.kind == "group" or store.planograms}


def lowest_numbers(numbered: Iterable[tuple[Article, float | None]]) -> dict[Block, float]:
    """Return the lowest number among the products of each group and brand that has any."""
    lowest: dict[Block, float] = {}
    for article, number in numbered:
        if number is not None:
            for block in shared_blocks_of(article):
                lowest[block] = min(number, lowest.get(block, math.inf))
    return lowest


def sibling_boxes(store: Store, rows: Extents) -> Iterator[tuple[str, dict[Block, Box]]]:
    """Yield each planogram or fixture once for each set of siblings in it, with the boxes of those groups or brands."""
    for where, products in (_in_planograms if store.planograms else _on_lists)(store, rows):
        members = defaultdict(list)
        for name, box in products:
            if article := store.articles_by_name.get(name):
                members[article.group, article.brand if store.planograms else ""].append(box)
        parts: dict[Block, list[tuple[float, float, float]]] = defaultdict(list)
        for (group, brand), boxes in members.items():
            for block in [Block("group", group)] * bool(group) + [Block("brand", brand, group)] * bool(brand):
                parts[block] += boxes
        siblings: dict[str, dict[Block, Box]] = defaultdict(dict)
        for block, boxes in parts.items():
            lefts, rights, elevations = zip(*boxes, strict=True)
            siblings[block.within][block] = Box(min(lefts), max(rights), min(elevations), max(elevations))
        yield from ((where, own) for own in siblings.values())


def sideways_tolerance(store: Store, settings: Settings) -> float:
    """Return how far one of those boxes may reach past the left edge of the next."""
    return block_tolerance(store, settings) if store.planograms else 0.0


def extents_of(rows: Rows) -> Extents:
    return {shelf: [(place.product, place.start, place.end) for place in row] for shelf, row in rows.items()}


def _in_planograms(store: Store, rows: Extents) -> Iterator[tuple[str, list[_Located]]]:
    for planogram in store.planograms.values():
        shelves = ((s.name, bay.left, planogram.elevations[s.name]) for bay in planogram.bays for s in bay.shelves)
        yield (
            planogram.name,
            [
                (product, (left + start, left + end, elevation))
                for shelf, left, elevation in shelves
                for product, start, end in rows[shelf]
            ],
        )


def _on_lists(store: Store, rows: Extents) -> Iterator[tuple[str, list[_Located]]]:
    """Yield each fixture with all its places in one row, where each is 1 long.

    The shelves are so far apart that the boxes' centres go by their shelves first, and only then by their positions.
    """
    pitch = 2 * max(map(len, rows.values()))
    for fixture, shelves in store.shelves_by_fixture.items():
        places = (
            place for number, shelf in enumerate(shelves) for place in enumerate(rows[shelf.name], number * pitch)
        )
        yield fixture, [(product, (start, start + 1, 0)) for start, (product, _, _) in places]


def inversions(store: Store, rows: Rows, settings: Settings) -> Iterator[Inversion]:
    """Yield the pairs that are out of order."""
    ranks, tolerance = block_ranks(store, settings), sideways_tolerance(store, settings)
    for where, boxes in sibling_boxes(store, extents_of(rows)) if ranks else ():
        blocks, rightmost = sorted(boxes.keys() & ranks.keys(), key=lambda block: (ranks[block], block)), -math.inf
        for at, second in enumerate(blocks):
            box, is_column = boxes[second], settings.groups == "vertical" and not second.within
            for first in blocks[:at] if rightmost - box.left > tolerance else ():
                is_above = boxes[first].lowest > box.highest and not is_column
                if ranks[first] < ranks[second] and not is_above and exceeds(boxes[first].right - box.left, tolerance):
                    yield Inversion(where, first, second)
            rightmost = max(rightmost, box.right)


def order_faults(store: Store, rows: Rows, today: Rows, settings: Settings) -> Iterator[tuple[Violation, bool]]:
    """Yield each fault, and whether today's layout has it too."""
    found = list(inversions(store, rows, settings))
    todays = set(inversions(store, today, settings) if found and settings.max_changes is not None else ())
    for is_todays in (False, True):
        for where, block, later, earlier in _culprits(own for own in found if (own in todays) == is_todays):
            yield Violation("block_order", _message(store, settings, where, block, later, earlier)), is_todays


def _culprits(found: Iterable[Inversion]) -> Iterator[tuple[str, Block, list[Block], list[Block]]]:
    """Yield few blocks that account for all the pairs, each with those that it should precede and should follow.

    This is a greedy vertex cover, so a single misplaced block makes a single fault.
    """
    is_later: dict[tuple[str, Block], dict[Block, bool]] = defaultdict(dict)
    for where, first, second in found:
        is_later[where, first][second], is_later[where, second][first] = True, False
    for (where, block), others in sorted(is_later.items(), key=lambda item: -len(item[1])):
        for other in others:
            del is_later[where, other][block]
        if others:
            yield where, block, [own for own in others if others[own]], [own for own in others if not others[own]]


def _message(
    store: Store, settings: Settings, where: str, block: Block, later: list[Block], earlier: list[Block]
) -> str:
    if not store.planograms:
        place, sides = f"on the {where} shelves", ("before", "after")
    elif settings.groups == "vertical" and not block.within:
        place, sides = f'in planogram "{where}"', ("left of", "right of")
    else:
        place, sides = f'in planogram "{where}"', ("left of or above", "right of or below")
    names = ([own.name for own in others] for others in (later, earlier))
    wanted = ", and ".join(f"{side} {some_names(own)}" for side, own in zip(sides, names, strict=True) if own)
    return f"{block} is out of order {place}: by block_order it must stand {wanted}"

"""One order of blocks for all branches of a chain, from a layout of each.

Each layout votes twice on each pair of sibling blocks. Its **firm** vote is cast only if it would break the opposite
order, which a block that is both left of and below the other does not. Its **preference** is its own reading order. The
blocks are sorted topologically by the majorities of the firm votes. The preferences' majorities decide what those leave
open, and a Borda count decides the rest.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

import numpy as np

from apsa_cli.domain.article import Article
from apsa_cli.domain.checks import TOLERANCE, collect_spaces
from apsa_cli.domain.plan import Plan
from apsa_cli.domain.sales.blocks import Block, Box, shared_blocks_of
from apsa_cli.domain.sales.places import rows_of
from apsa_cli.domain.sales.reading_order import Extents, extents_of, sibling_boxes, sideways_tolerance
from apsa_cli.domain.settings import Settings
from apsa_cli.domain.store import Store

# The boxes of some siblings in one planogram or fixture, and how far they may overlap.
_Ballot = tuple[dict[Block, Box], float]


def common_order(layouts: Sequence[tuple[Store, Plan]], articles: Iterable[Article]) -> dict[str, float]:
    """Return a `block_order` for each product, which gives all sibling blocks distinct ranks.

    The numbers count the brands from 1, group by group, so a branch that lists only some products has the same order.
    A product without a brand has its group's first number.
    """
    nested = {a.name: shared_blocks_of(a) for a in articles}
    siblings: dict[str, dict[Block, None]] = defaultdict(dict)
    for block in (block for blocks in nested.values() for block in blocks):
        siblings[block.within][block] = None
    ballots, settings = defaultdict[str, list[_Ballot]](list), Settings(model="sales")
    for store, plan in layouts:
        for _, boxes in sibling_boxes(store, _extents(store, plan)):
            ballots[next(iter(boxes)).within].append((boxes, sideways_tolerance(store, settings) + TOLERANCE))

    numbers, number = dict[Block, int](), 1
    for outer in _consensus(list(siblings[""]), ballots[""]):
        brands = _consensus(list(siblings[outer.name]), ballots[outer.name]) if outer.kind == "group" else []
        numbers |= {outer: number} | {brand: own for own, brand in enumerate(brands, number)}
        number += max(1, len(brands))
    return {name: float(numbers[blocks[-1]] if blocks else number) for name, blocks in nested.items()}


def _extents(store: Store, plan: Plan) -> Extents:
    """Return the plan's pieces at their stated positions, which is quick. A shelf without true ones is arranged."""
    rows: Extents = {shelf.name: [] for shelf in store.shelves}
    edges = {s.name: list(accumulate((part.capacity for part in s.segments), initial=0.0)) for s in store.shelves}
    untrue = set()
    for piece in plan.placements:
        row, own, start = rows.get(piece.shelf, []), edges.get(piece.shelf, []), piece.start
        if start is None or not 0 < piece.segment < len(own):
            untrue.add(piece.shelf)
            continue
        least, most = max(row[-1][2] if row else 0.0, own[piece.segment - 1]), own[piece.segment] - piece.space
        if not least - TOLERANCE <= start <= most + TOLERANCE:
            untrue.add(piece.shelf)
        elif piece.space > 0:
            row.append((piece.product, start, start + piece.space))
    if untrue:
        rest = Plan(tuple(piece for piece in plan.placements if piece.shelf in untrue))
        # This refuses an unknown shelf.
        collect_spaces(store, rest, delisted={piece.product for piece in rest.placements})
        rows |= extents_of({shelf: row for shelf, row in rows_of(store, rest).items() if shelf in untrue})
    return rows


def _consensus(blocks: list[Block], ballots: list[_Ballot]) -> list[Block]:
    """Return the siblings in order. Those that stand in no layout come last."""
    standing = {block for boxes, _ in ballots for block in boxes}
    index = {block: at for at, block in enumerate(block for block in blocks if block in standing)}
    firm, preferred = np.zeros((2, len(index), len(index)), np.int32)
    positions: list[list[float]] = [[] for _ in index]
    for boxes, tolerance in ballots:
        if order := _reading_order([block for block in boxes if block in index], boxes, tolerance):
            left, right, lowest, highest = np.array([boxes[block] for block in order]).T
            may_precede = (right[:, None] - left <= tolerance) | (lowest[:, None] > highest)
            own = np.array([index[block] for block in order])
            firm[own[:, None], own] += may_precede
            preferred[own[:, None], own] += np.tri(len(order), dtype=bool).T
            for at, block in enumerate(order):
                positions[index[block]].append((at + 0.5) / len(order))
    borda = np.array([math.fsum(own) / len(own) for own in positions])
    voted_on = list(index)
    ordered = _sorted_by_majorities(np.maximum(firm - firm.T, 0), np.maximum(preferred - preferred.T, 0), borda)
    return [*(voted_on[at] for at in ordered), *(block for block in blocks if block not in index)]


def _sorted_by_majorities(firm: np.ndarray, preferred: np.ndarray, borda: np.ndarray) -> list[int]:
    """Sort by the margins with which each row should precede each column.

    The next block is always one that the fewest firm votes put after a waiting block. That is none, unless the
    majorities form a cycle.
    """
    order, is_placed = [], np.zeros(len(borda), bool)
    firm_against, preferred_against = firm.sum(axis=0), preferred.sum(axis=0)
    for _ in borda:
        best = int(np.lexsort((borda, preferred_against, firm_against, is_placed))[0])
        order.append(best)
        is_placed[best] = True
        firm_against, preferred_against = firm_against - firm[best], preferred_against - preferred[best]
    return order


def _reading_order(blocks: list[Block], boxes: dict[Block, Box], tolerance: float) -> list[Block]:
    """Return the blocks from left to right if they are groups in columns, and otherwise by slicing."""
    across = sorted(blocks, key=lambda block: (boxes[block].left + boxes[block].right, block))
    if not blocks or (not blocks[0].within and len(_columns(across, boxes, tolerance)) == len(blocks)):
        return across
    return _sliced(across, boxes, tolerance)


def _sliced(across: list[Block], boxes: dict[Block, Box], tolerance: float) -> list[Block]:
    """Return the blocks as the leaves of a slicing tree, with the left and the upper parts first.

    A clean cut is preferred to one that needs the tolerance. Blocks that no cut separates stay from left to right.
    """
    if len(across) < 2:
        return across
    parts = _columns(across, boxes, TOLERANCE)
    if len(parts) == 1:
        down = sorted(across, key=lambda block: -boxes[block].highest)
        bands = _cut(down, [(-boxes[block].highest, -boxes[block].lowest) for block in down], 0.0)
        parts = [sorted(band, key=across.index) for band in bands]
    if len(parts) == 1:
        parts = _columns(across, boxes, tolerance)
    return across if len(parts) == 1 else [block for part in parts for block in _sliced(part, boxes, tolerance)]


def _columns(across: list[Block], boxes: dict[Block, Box], tolerance: float) -> list[list[Block]]:
    return _cut(across, [(boxes[block].left, boxes[block].right) for block in across], tolerance)


def _cut(blocks: list[Block], extents: list[tuple[float, float]], tolerance: float) -> list[list[Block]]:
    """Cut the list wherever the extents on the two sides overlap by less than the tolerance."""
    ends = list(accumulate((end for _, end in extents), max))
    starts = list(accumulate((start for start, _ in reversed(extents)), min))[::-1]
    cuts = [at for at in range(1, len(blocks)) if ends[at - 1] - starts[at] < tolerance]
    return [blocks[begin:end] for begin, end in pairwise([0, *cuts, len(blocks)])]

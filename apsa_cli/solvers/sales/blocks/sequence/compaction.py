"""Pushes the products of a planogram to the left, and finds what their positions break and earn.

A product starts at the end of the one before it on its shelf, or further right: its block starts no further left than
the right edge of each earlier block that it must stand beside, less the tolerance. One pass along the sequence does
that where each block's products are consecutive. A block that is scattered in the sequence, as in an untidy layout of
today's, is checked against the definition afterwards, and may need further passes.

A block must also stand to the right of each sibling of lower rank that is not wholly above it. So a sequence that is
sorted by rank keeps the blocks' order. In any other, each pair that ends up out of order is a violation.
"""

import math

from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.blocks.data import AS_TODAY, INNER, OUTER
from apsa_cli.solvers.sales.blocks.sequence.edits import is_at_home, set_item_profit
from apsa_cli.solvers.sales.blocks.sequence.rules import parted_neighbours
from apsa_cli.solvers.sales.blocks.sequence.state import Box, Faults, Search
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.profit import profit_with_stock

_MOST_PASSES = 4
# As a share of a position, a smaller length is rounding noise.
_NOISE = 1e-13
# Lifting a product with several places counts as this many changes, since it would take all of them out of order.
_SCATTERED_WEIGHT = 2**42
_ITEM_WORK, _PROFIT_WORK = 3, 12


@outlined
def compact(search: Search, planogram: int, faults: Faults) -> None:
    """Set the stocked items' starts, and their profits where those depend on it."""
    search.counters.compactions += 1
    count = _list_stocked(search, planogram)
    scattered, overlap = _measure_blocks(search, count), 0.0
    for _ in range(_MOST_PASSES):
        _push_left(search, planogram, count)
        overlap = _separate_scattered(search, planogram, scattered) if scattered else 0.0
        if overlap == 0:
            break
    faults.overflow, faults.overfull, faults.violations, faults.reordered = overlap, int(overlap > 0), 0, 0
    for s in range(search.data.first_shelves[planogram], search.data.first_shelves[planogram + 1]):
        overflow = search.rows[s].end - search.data.shelves[s].right
        faults.overflow += max(overflow, 0.0)
        faults.overfull += overflow > 0
    for at in range(scattered):
        if not search.data.blocks[search.scattered[at]].is_single:
            faults.violations += _extra_pieces(search, planogram, search.scattered[at])
    if search.data.constants.has_order:
        faults.violations += _inversions(search, planogram)
    if search.data.constants.has_neighbour_rules:
        for at in range(count):
            if search.data.items[search.stocked[at]].has_neighbour_rule:
                faults.violations += parted_neighbours(search, search.stocked[at])
    if search.data.constants.has_today:
        faults.reordered = _reordered(search, planogram, count)
    if len(search.data.segments):
        _set_profits(search, count)


@inlined
def _list_stocked(search: Search, planogram: int) -> int:
    spots, head = search.spots, len(search.data.items) + planogram
    count, index = 0, spots[head].next
    while index != head:
        search.stocked[count] = index
        count += spots[index].shelf != NONE
        index = spots[index].next
        search.counters.work += 1
    return count


@inlined
def _measure_blocks(search: Search, count: int) -> int:
    """Set each block's span in the sequence and its elevations, and list the scattered ones. Return their number."""
    root, scattered = search.boxes[len(search.data.blocks)], 0
    root.latest = root.latest_shared = root.highest_rank = NONE
    root.has_unsorted_children = False
    for at in range(count if len(search.data.blocks) else 0):
        index = search.stocked[at]
        elevation = search.data.shelves[search.spots[index].shelf].elevation
        for depth in range(2):
            block = search.data.blocks_of[index, depth]
            if block == NONE:
                break
            box = search.boxes[block]
            if box.compaction != search.counters.compactions:
                _begin_box(search, block, at, elevation)
            elif box.last != at - 1 and not box.is_scattered:
                box.is_scattered, search.scattered[scattered] = True, block
                search.boxes[search.data.blocks[block].parent].has_unsorted_children = True
                scattered += 1
            box.last, box.lowest, box.highest = at, min(box.lowest, elevation), max(box.highest, elevation)
    return scattered


@inlined
def _begin_box(search: Search, block: int, at: int, elevation: int) -> None:
    box, parent = search.boxes[block], search.boxes[search.data.blocks[block].parent]
    box.compaction, box.first, box.lowest, box.highest = search.counters.compactions, at, elevation, elevation
    box.least_left, box.is_scattered, box.latest, box.latest_shared = 0.0, False, NONE, NONE
    box.earlier, box.earlier_shared, parent.latest = parent.latest, parent.latest_shared, block
    if not search.data.blocks[block].is_single:
        parent.latest_shared = block
    if search.data.constants.has_order:
        rank, box.highest_rank, box.has_unsorted_children = search.data.blocks[block].rank, NONE, False
        parent.has_unsorted_children |= NONE < rank < parent.highest_rank
        parent.highest_rank = max(parent.highest_rank, rank)


@inlined
def _push_left(search: Search, planogram: int, count: int) -> None:
    data, boxes = search.data, search.boxes
    for s in range(data.first_shelves[planogram], data.first_shelves[planogram + 1]):
        search.rows[s].end, search.rows[s].packed = data.shelves[s].left, 0
    for at in range(count):
        index = search.stocked[at]
        spot, outer, inner = search.spots[index], data.blocks_of[index, OUTER], data.blocks_of[index, INNER]
        row = search.rows[spot.shelf]
        start = max(row.end, spot.earliest)
        if outer != NONE:
            if boxes[outer].first == at:
                _start_block(search, planogram, outer)
            start = max(start, boxes[outer].least_left)
            if inner != NONE:
                if boxes[inner].first == at:
                    _start_block(search, planogram, inner)
                start = max(start, boxes[inner].least_left)
        spot.start, spot.rank, row.end = start, row.packed, start + spot.length
        row.packed += 1
        if outer != NONE:
            # Overflow stays in its own bay, and does not push the blocks of the next.
            right = min(row.end, data.shelves[spot.shelf].right)
            boxes[outer].left, boxes[outer].right = min(boxes[outer].left, start), max(boxes[outer].right, right)
            if inner != NONE:
                boxes[inner].left, boxes[inner].right = min(boxes[inner].left, start), max(boxes[inner].right, right)
    search.counters.work += _ITEM_WORK * count + data.first_shelves[planogram + 1] - data.first_shelves[planogram]


@inlined
def _start_block(search: Search, planogram: int, block: int) -> None:
    """Find how far left the block may start, beside the siblings that have ended before it in the sequence."""
    box, is_single = search.boxes[block], search.data.blocks[block].is_single
    mark, edge = _mark_exemptions(search, planogram, block), -math.inf
    sibling = box.earlier_shared if is_single else box.earlier
    while sibling != NONE:
        other = search.boxes[sibling]
        is_in_the_way = other.last < box.first and other.right > edge
        if is_in_the_way and (
            _must_be_beside(search, block, sibling, mark) or _must_be_left(search, sibling, block, mark)
        ):
            edge = other.right
        sibling = other.earlier_shared if is_single else other.earlier
        search.counters.work += 1
    box.least_left = max(box.least_left, edge - search.data.constants.tolerance)
    box.left, box.right = math.inf, -math.inf
    search.counters.work += 4


@inlined
def _mark_exemptions(search: Search, planogram: int, block: int) -> int:
    mark = search.counters.compactions * len(search.boxes) + block
    for at in range(search.data.blocks[block].first_exemption, search.data.blocks[block].end_exemption):
        exemption = search.data.exemptions[at]
        if exemption.planogram == planogram:
            search.boxes[exemption.other].unordered_with = mark
            if exemption.may_overlap:
                search.boxes[exemption.other].exempt_from = mark
    return mark


@inlined
def _must_be_beside(search: Search, block: int, sibling: int, mark: int) -> bool:
    box, other, blocks = search.boxes[block], search.boxes[sibling], search.data.blocks
    share_an_elevation = (box.lowest <= other.highest) & (other.lowest <= box.highest)
    return (share_an_elevation | (blocks[block].is_column & blocks[sibling].is_column)) & (other.exempt_from != mark)


@inlined
def _must_be_left(search: Search, sibling: int, block: int, mark: int) -> bool:
    """Return whether the blocks' order puts the sibling to the left of the block whose exemptions have this mark."""
    other, blocks = search.boxes[sibling], search.data.blocks
    if not NONE < blocks[sibling].rank < blocks[block].rank or other.unordered_with == mark:
        return False
    return blocks[block].is_column or other.lowest <= search.boxes[block].highest


@outlined
def _inversions(search: Search, planogram: int) -> int:
    """Return how many pairs of blocks are out of order."""
    root = search.boxes[len(search.data.blocks)]
    count, group = _inversions_within(search, planogram, root), root.latest_shared
    while group != NONE:
        count += _inversions_within(search, planogram, search.boxes[group])
        group = search.boxes[group].earlier_shared
    return count


@inlined
def _inversions_within(search: Search, planogram: int, parent: Box) -> int:
    count, block = 0, parent.latest_shared if parent.has_unsorted_children else NONE
    while block != NONE:
        box, mark, sibling = search.boxes[block], _mark_exemptions(search, planogram, block), parent.latest_shared
        while sibling != NONE:
            other = search.boxes[sibling]
            if other.right - box.left - search.data.constants.tolerance > _NOISE * other.right:
                count += _must_be_left(search, sibling, block, mark)
            sibling = other.earlier_shared
            search.counters.work += 1
        block = box.earlier_shared
    return count


@outlined
def _separate_scattered(search: Search, planogram: int, scattered: int) -> float:
    """Return by how much the scattered blocks overlap others, and push the right one of each pair further right."""
    overlap, tolerance = 0.0, search.data.constants.tolerance
    for at in range(scattered):
        block = search.scattered[at]
        box, mark = search.boxes[block], _mark_exemptions(search, planogram, block)
        parent, is_single = search.boxes[search.data.blocks[block].parent], search.data.blocks[block].is_single
        sibling = parent.latest_shared if is_single else parent.latest
        while sibling != NONE:
            other = search.boxes[sibling]
            are_interleaved = sibling != block and other.first < box.last and box.first < other.last
            if are_interleaved and _must_be_beside(search, block, sibling, mark):
                to_the_right, to_the_left = box.right - other.left, other.right - box.left
                excess = min(to_the_right, to_the_left) - tolerance
                if excess > _NOISE * max(box.right, other.right):
                    overlap += excess
                    if to_the_right < to_the_left:
                        other.least_left = max(other.least_left, box.right - tolerance)
                    else:
                        box.least_left = max(box.least_left, other.right - tolerance)
            sibling = other.earlier_shared if is_single else other.earlier
            search.counters.work += 1
    return overlap


@outlined
def _extra_pieces(search: Search, planogram: int, block: int) -> int:
    """Return how many more pieces a scattered block has than it may."""
    data, box = search.data, search.boxes[block]
    depth, extra = OUTER if data.blocks[block].parent == len(data.blocks) else INNER, 0
    for s in range(data.first_shelves[planogram], data.first_shelves[planogram + 1]):
        search.rows[s].pieces, search.rows[s].last_rank = 0, -2
    for at in range(box.first, box.last + 1):
        if data.blocks_of[search.stocked[at], depth] == block:
            spot = search.spots[search.stocked[at]]
            row = search.rows[spot.shelf]
            if spot.rank != row.last_rank + 1:
                row.pieces += 1
                extra += row.pieces > data.allowed_pieces[block, spot.shelf]
            row.last_rank = spot.rank
    search.counters.work += box.last - box.first + data.first_shelves[planogram + 1] - data.first_shelves[planogram]
    return extra


@inlined
def _reordered(search: Search, planogram: int, count: int) -> int:
    """Return how many of the products at home must be lifted, so that the others keep today's order."""
    first, end, lifted = search.data.first_shelves[planogram], search.data.first_shelves[planogram + 1], 0
    for s in range(first, end):
        search.rows[s].last_rank, search.rows[s].is_reordered = NONE, False
    for at in range(count):
        index = search.stocked[at]
        if is_at_home(search, index):
            row, rank = search.rows[search.spots[index].shelf], search.data.items[index].home.rank
            row.is_reordered, row.last_rank = row.is_reordered | (rank < row.last_rank), rank
    for s in range(first, end):
        if search.rows[s].is_reordered:
            lifted += _lifted_from(search, s)
    search.counters.work += count
    return lifted


@outlined
def _lifted_from(search: Search, s: int) -> int:
    """Return the weight of the shelf's products at home that are outside the heaviest increasing subsequence."""
    count, total, heaviest = search.rows[s].count, 0, 0
    for slot in range(count):
        index = search.occupants[s, slot]
        search.in_order[search.spots[index].rank] = index
    for at in range(count):
        item, before = search.data.items[search.in_order[at]], 0
        search.weights[at] = 0
        if is_at_home(search, search.in_order[at]):
            for earlier in range(at):
                if search.data.items[search.in_order[earlier]].home.rank < item.home.rank:
                    before = max(before, search.weights[earlier])
            weight = _SCATTERED_WEIGHT if item.is_scattered else 1
            search.weights[at], total = before + weight, total + weight
            heaviest = max(heaviest, before + weight)
    search.counters.work += count * count // 2
    return total - heaviest


@outlined
def _set_profits(search: Search, count: int) -> None:
    """Give each item on a shelf with uneven traffic the profit of its position."""
    data = search.data
    for at in range(count):
        index = search.stocked[at]
        spot, item = search.spots[index], data.items[index]
        shelf = data.shelves[spot.shelf]
        if shelf.first_segment == shelf.end_segment:
            continue
        start, exposure = min(spot.start, shelf.right - spot.length), 0.0
        for number in range(shelf.first_segment, shelf.end_segment):
            segment = data.segments[number]
            length = min(start + spot.length, segment.right) - max(start, segment.left)
            # The curve is so steep at 0 that an exposure of mere noise would earn real money.
            exposure += segment.traffic * length * (length > 10 * _NOISE * shelf.right)
        search.counters.work += shelf.end_segment - shelf.first_segment
        if abs(exposure - spot.exposure) > 10 * _NOISE * exposure:
            search.counters.work += _PROFIT_WORK
            if spot.facings == AS_TODAY:
                profit = profit_with_stock(item.home.curve, exposure, item.home.stock)
            else:
                profit = profit_with_stock(item.curve, exposure, spot.facings * data.options[index, shelf.kind].packs)
            set_item_profit(search, index, profit)
            spot.exposure = exposure

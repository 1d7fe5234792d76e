"""Chooses places in the sequence. A run is a longest stretch of it whose items have the same block."""

from apsa_cli.solvers.annealing.random_stream import below, uniform
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.blocks.data import INNER, OUTER
from apsa_cli.solvers.sales.blocks.sequence.edits import is_at_home, link_after, touch
from apsa_cli.solvers.sales.blocks.sequence.state import Search
from apsa_cli.solvers.sales.problem import NONE

# A search for a product of the same block looks at no more than this many.
_MOST_LOOKS = 32


@inlined
def shared_blocks(search: Search, one: int, other: int) -> int:
    """Return 0 if the two items' outer blocks differ, 1 if only their inner blocks do, and otherwise 2."""
    blocks_of = search.data.blocks_of
    if blocks_of[one, OUTER] != blocks_of[other, OUTER]:
        return 0
    return 1 + int(blocks_of[one, INNER] == blocks_of[other, INNER])


@outlined
def link_edited(search: Search) -> None:
    """Put each item that the move has edited in the sequence of its planogram, and note the planograms."""
    data, random = search.data, search.random
    for at in range(search.move.edit_count):
        edit = search.edits[at]
        index, spot = edit.item, search.spots[edit.item]
        touch(search, spot.planogram)
        if spot.shelf == NONE or spot.shelf == edit.shelf:
            continue
        is_astray = spot.planogram != data.shelves[spot.shelf].planogram
        block = max(data.blocks_of[index, OUTER], data.blocks_of[index, INNER])
        is_single = block != NONE and data.blocks[block].is_single
        share = 0.7 if is_single or data.items[index].has_neighbour_rule else search.parameters.relink_share
        if is_astray or uniform(random) < share:
            if is_at_home(search, index) and uniform(random) < 0.7:
                link_at_home(search, index)
            else:
                link_beside_block(search, index)


@outlined
def link_at_home(search: Search, index: int) -> None:
    """Put the item after the nearest one that it follows today, and that is at home."""
    previous = search.data.items[index].home.previous
    while previous < len(search.data.items) and not _is_linked_at_home(search, previous):
        previous = search.data.items[previous].home.previous
        search.counters.work += 1
    link_after(search, index, previous)


@inlined
def _is_linked_at_home(search: Search, index: int) -> bool:
    spot = search.spots[index]
    return is_at_home(search, index) and spot.planogram == search.data.shelves[spot.shelf].planogram


@outlined
def link_beside_block(search: Search, index: int) -> None:
    """Put a stocked item beside one of its own block, or else between two runs. One on its shelf is preferred."""
    item, s, random = search.data.items[index], search.spots[index].shelf, search.random
    planogram, count = search.data.shelves[s].planogram, search.rows[s].count
    anchor, shared, slot = NONE, -1, below(random, count)
    for _ in range(count):
        slot = slot + 1 if slot + 1 < count else 0
        other = search.occupants[s, slot]
        if other != index and search.spots[other].planogram == planogram:
            rank = shared_blocks(search, index, other) + 3 * _must_be_neighbours(search, index, other)
            if rank > shared:
                anchor, shared = other, rank
    search.counters.work += 2 * count
    scatters = uniform(random) < search.parameters.scatter_share
    if shared < 2 and not scatters:
        near = _draw_member(search, index, planogram, item.first_near, item.end_near)
        if near == NONE:
            near = _draw_member(search, index, planogram, item.first_far, item.end_far)
        if near != NONE and shared_blocks(search, index, near) > shared:
            anchor = near
    if anchor == NONE:
        head = len(search.data.items) + planogram
        link_after(search, index, search.spots[head].previous if below(random, 2) else head)
        return
    goes_after = below(random, 2) == 1
    if not scatters and shared < 3:
        anchor = end_of_run(search, anchor, shared_blocks(search, index, anchor), goes_after)
    link_after(search, index, anchor if goes_after else search.spots[anchor].previous)


@inlined
def _must_be_neighbours(search: Search, index: int, other: int) -> bool:
    item = search.data.items[index]
    for edge in range(item.first_edge, item.end_edge if item.has_neighbour_rule else 0):
        if search.data.edges[edge].needs_neighbours and search.data.edges[edge].partner == other:
            return True
    return False


@inlined
def _draw_member(search: Search, index: int, planogram: int, first: int, end: int) -> int:
    """Return another product of this range of members that is stocked in the planogram, or NONE."""
    at = first + below(search.random, end - first)
    for _ in range(min(end - first, _MOST_LOOKS)):
        at = at + 1 if at + 1 < end else first
        other = int(search.data.members[at])
        if other != index and search.spots[other].shelf != NONE and search.spots[other].planogram == planogram:
            return other
    return NONE


@outlined
def end_of_run(search: Search, index: int, depth: int, is_forward: bool) -> int:
    """Return the last or the first item of this one's run. A run at depth 2 is one item."""
    while True:
        following = search.spots[index].next if is_forward else search.spots[index].previous
        if following >= len(search.data.items) or shared_blocks(search, index, following) <= depth:
            return index
        index = following
        search.counters.work += 1


@inlined
def _has_lower_rank(search: Search, index: int, other: int, depth: int) -> bool:
    """Return whether both items' blocks at this depth have a rank, and the first one's is lower."""
    blocks, block, others = search.data.blocks, search.data.blocks_of[index, depth], search.data.blocks_of[other, depth]
    return bool(block != NONE and others != NONE and NONE < blocks[block].rank < blocks[others].rank)


@outlined
def move_run(search: Search, index: int, depth: int, steps: int, is_forward: bool) -> None:
    """Move the item's run past some of the runs beside it, within the run of its parent block."""
    first, last = end_of_run(search, index, depth, False), end_of_run(search, index, depth, True)
    passed = start = last if is_forward else first
    for _ in range(steps):
        following = search.spots[passed].next if is_forward else search.spots[passed].previous
        if following >= len(search.data.items) or shared_blocks(search, index, following) < depth:
            break
        before, after = (index, following) if is_forward else (following, index)
        if search.parameters.keeps_ranks_sorted and _has_lower_rank(search, before, after, depth):
            break
        passed = end_of_run(search, following, depth, is_forward)
    if passed == start:
        return
    previous = passed if is_forward else search.spots[passed].previous
    while previous != last:
        following = search.spots[first].next
        link_after(search, first, previous)
        previous, first = first, following

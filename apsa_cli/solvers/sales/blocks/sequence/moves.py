"""The move operators. Each edits the current layout, which the kernel then keeps or undoes."""

from apsa_cli.domain.rules import HERE
from apsa_cli.solvers.annealing.random_stream import below, uniform
from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.blocks.data import AS_TODAY, INNER, OUTER
from apsa_cli.solvers.sales.blocks.sequence.edits import is_changed, link_after, put, set_earliest
from apsa_cli.solvers.sales.blocks.sequence.linking import link_at_home, link_beside_block, move_run, shared_blocks
from apsa_cli.solvers.sales.blocks.sequence.rules import is_broken
from apsa_cli.solvers.sales.blocks.sequence.state import Operator, Search
from apsa_cli.solvers.sales.problem import NONE

# Rules draw no further products into a move that has this many edits.
_MOST_FOLLOWING = 12


@inlined
def propose_move(search: Search, operator: int, j: int) -> None:
    is_stocked = search.spots[j].shelf != NONE
    if operator == Operator.RESTORE.value:
        _restore(search, j)
    elif operator == Operator.SWAP.value:
        _swap(search, j)
    elif operator == Operator.RELOCATE.value or not is_stocked:
        _relocate(search, j)
    elif operator == Operator.RESIZE.value:
        _resize(search, j)
    elif operator == Operator.EXCHANGE_PIECES.value:
        _exchange_pieces(search, j)
    elif operator == Operator.MOVE_BLOCK.value:
        depth = INNER if search.data.blocks_of[j, INNER] != NONE and below(search.random, 3) else OUTER
        move_run(search, j, depth, 1 + below(search.random, 1 + below(search.random, 6)), below(search.random, 2) == 1)
    elif operator == Operator.REORDER.value:
        _reorder(search, j)
    else:
        _slide(search, j)
    if search.data.constants.has_rules:
        follow_rules(search)


@inlined
def _resize(search: Search, j: int) -> None:
    """Give the product more or fewer facings. Below its fewest it leaves."""
    s, facings, used = search.spots[j].shelf, _facings_of(search, j), search.rows[search.spots[j].shelf].used
    step = 1 if below(search.random, 4) else 1 + below(search.random, facings + 1)
    _set_facings(search, j, s, facings + step if below(search.random, 2) else facings - step)
    _compensate(search, j, s, used)


@inlined
def _relocate(search: Search, j: int) -> None:
    """Put the product on another shelf, or stock one that is left out."""
    source, target, random = search.spots[j].shelf, _draw_shelf(search, j), search.random
    if target == NONE:
        return
    used_at_source, used_at_target = search.rows[max(source, 0)].used, search.rows[target].used
    facings = _facings_of(search, j)
    if source == NONE or below(random, 2):
        facings += below(random, 3) - 1 + (source == NONE)
    _place(search, j, target, facings)
    _compensate(search, j, target, used_at_target)
    _compensate(search, j, source, used_at_source)


@inlined
def _swap(search: Search, j: int) -> None:
    """Exchange the shelves of two products, of which one may be left out. They keep their facings or their lengths."""
    other, items = _draw_partner(search, j), search.data.items
    shelf, others_shelf = search.spots[j].shelf, search.spots[other].shelf
    if shelf == others_shelf or not (_takes(search, others_shelf, j) and _takes(search, shelf, other)):
        return
    used, others_used = search.rows[max(shelf, 0)].used, search.rows[max(others_shelf, 0)].used
    facings, others_facings = _facings_of(search, j), _facings_of(search, other)
    if shelf == NONE or others_shelf == NONE or below(search.random, 2):
        facings = int(search.spots[other].length / items[j].width + 0.8 * uniform(search.random))
        others_facings = int(search.spots[j].length / items[other].width + 0.8 * uniform(search.random))
    _place(search, j, others_shelf, facings)
    _place(search, other, shelf, others_facings)
    if below(search.random, 2):
        _compensate(search, other, shelf, used)
        _compensate(search, j, others_shelf, others_used)


@outlined
def _exchange_pieces(search: Search, j: int) -> None:
    """Move all that the product's block has on its shelf to another, and mostly a block's piece from there back."""
    source, target, random = search.spots[j].shelf, _draw_shelf(search, j), search.random
    if target == NONE:
        return
    depth, count = below(random, 2), search.rows[target].count
    other = j if count == 0 or below(random, 2) else search.occupants[target, below(random, count)]
    moving = _list_piece(search, j, source, depth, 0)
    total = _list_piece(search, other, target, depth, moving) if below(random, 4) else moving
    for at in range(total):
        index, s = search.in_order[at], target if at < moving else source
        if _takes(search, s, index):
            _place(search, index, s, _facings_of(search, index))


@inlined
def _list_piece(search: Search, index: int, s: int, depth: int, count: int) -> int:
    """Add the shelf's products that share the item's block at this depth to the list, and return its new length."""
    for slot in range(search.rows[s].count):
        other = search.occupants[s, slot]
        if other < search.data.constants.product_count and shared_blocks(search, index, other) > depth:
            search.in_order[count] = other
            count += 1
    return count


@inlined
def _reorder(search: Search, j: int) -> None:
    if uniform(search.random) < search.parameters.scatter_share:
        previous = below(search.random, len(search.spots))
        if search.spots[previous].planogram == search.spots[j].planogram:
            link_after(search, j, previous)
    else:
        link_beside_block(search, j)


@outlined
def _slide(search: Search, j: int) -> None:
    """Change how far left the product may start: to no limit, to a segment's end, or by a little."""
    spot, random = search.spots[j], search.random
    shelf, choice = search.data.shelves[spot.shelf], below(random, 4)
    if shelf.first_segment == shelf.end_segment or choice == 0:
        for slot in range(search.rows[spot.shelf].count):
            if slot == spot.slot or below(random, 2):
                set_earliest(search, search.occupants[spot.shelf, slot], 0.0)
        return
    if choice == 1:
        earliest = spot.start + (uniform(random) - 0.5) * spot.length * 2.0 ** -below(random, 12)
    else:
        segment = search.data.segments[shelf.first_segment + below(random, shelf.end_segment - shelf.first_segment)]
        earliest = segment.left if below(random, 2) else segment.right - spot.length
    after = 0.0
    for slot in range(search.rows[spot.shelf].count):
        other = search.spots[search.occupants[spot.shelf, slot]]
        after += other.length * (other.rank >= spot.rank)
    set_earliest(search, j, max(0.0, min(earliest, search.data.segments[shelf.end_segment - 1].right - after)))


@outlined
def _restore(search: Search, j: int) -> None:
    """Make a changed product as it is today, and at times the other changed ones on the shelves that it concerns."""
    for _ in range(search.data.constants.product_count // 8):
        if is_changed(search, j):
            break
        j = below(search.random, search.data.constants.product_count)
        search.counters.work += 1
    left, home = search.spots[j].shelf, search.data.items[j].home.shelf
    _send_home(search, j)
    for s in (left, home):
        if s != NONE and below(search.random, 3):
            for slot in range(search.rows[s].count - 1, -1, -1):
                other = search.data.items[search.occupants[s, min(slot, search.rows[s].count - 1)]].product
                if is_changed(search, other) and below(search.random, 4):
                    _send_home(search, other)


@outlined
def _send_home(search: Search, j: int) -> None:
    home, spot = search.data.items[j].home, search.spots[j]
    was_on_its_shelf = spot.shelf == home.shelf
    put(search, j, home.shelf, home.facings)
    if spot.shelf == home.shelf != NONE and (not was_on_its_shelf or below(search.random, 2)):
        link_at_home(search, j)


@outlined
def follow_rules(search: Search) -> None:
    """Mend rules that the move has broken, by taking the partner along or by leaving it out."""
    at = 0
    while at < min(search.move.edit_count, _MOST_FOLLOWING):
        j, at = search.edits[at].item, at + 1
        item, s = search.data.items[j], search.spots[j].shelf
        for index in range(item.first_edge, item.end_edge):
            edge = search.data.edges[index]
            if is_broken(search, j, edge) and below(search.random, 16):
                can_follow = edge.allowed & HERE > 0 and _takes(search, s, edge.partner)
                if can_follow and (edge.allowed == HERE or uniform(search.random) < search.parameters.follow_share):
                    used = search.rows[max(s, 0)].used
                    _place(search, edge.partner, s, _facings_of(search, edge.partner) * below(search.random, 2))
                    _compensate(search, edge.partner, s, used)
                else:
                    put(search, edge.partner, NONE, 0)


@outlined
def _compensate(search: Search, j: int, s: int, used_before: float) -> None:
    """Mostly let another product on the shelf give up about the length that it has gained, or take what it has lost."""
    if s == NONE:
        return
    random, row, parameters = search.random, search.rows[s], search.parameters
    gained = row.used - used_before
    if gained == 0 or uniform(random) > (parameters.make_room_share if gained > 0 else parameters.fill_gap_share):
        return
    other, best = NONE, -1
    for _ in range(3 if row.count else 0):
        drawn = search.data.items[search.occupants[s, below(random, row.count)]].product
        # Another edit of a product that has changed already is no further change.
        merit = shared_blocks(search, j, drawn) + search.parameters.prefers_changed * is_changed(search, drawn)
        if drawn != j and merit > best:
            other, best = drawn, merit
    search.counters.work += 6
    if other != NONE:
        spare = (search.data.shelves[s].room - used_before) * below(random, 2)
        facings = _facings_of(search, other) + (spare - gained) / search.data.items[other].width
        _set_facings(search, other, s, int(facings + uniform(random) * (0.6 if spare == 0 else 0.1)))
    if len(search.data.segments) and gained > 0 and below(random, 2):
        for slot in range(row.count):
            set_earliest(search, search.occupants[s, slot], 0.0)


@inlined
def _facings_of(search: Search, j: int) -> int:
    spot = search.spots[j]
    return int(spot.length / search.data.items[j].width + 0.5) if spot.facings == AS_TODAY else spot.facings


@inlined
def _takes(search: Search, s: int, j: int) -> bool:
    """Return whether the product may go to this shelf, or to NONE."""
    return s == NONE or search.data.options[j, search.data.shelves[s].kind].most > 0


@inlined
def _place(search: Search, j: int, s: int, facings: int) -> None:
    """Put the product on a shelf that takes it, with the facings nearest to these that it may have."""
    if s == NONE:
        put(search, j, NONE, 0)
    else:
        option = search.data.options[j, search.data.shelves[s].kind]
        put(search, j, s, max(option.fewest, min(facings, option.most)))


@inlined
def _set_facings(search: Search, j: int, s: int, facings: int) -> None:
    """Do the same, but leave the product out if these facings are too few."""
    option = search.data.options[j, search.data.shelves[s].kind]
    leaves = option.most == 0 or (facings < option.fewest and (facings < 1 or _facings_of(search, j) == option.fewest))
    _place(search, j, NONE if leaves else s, facings)


@inlined
def _draw_partner(search: Search, j: int) -> int:
    """Draw a product, mostly from this one's block."""
    item, draw = search.data.items[j], uniform(search.random)
    first, end = item.first_near, item.end_near
    if draw < search.parameters.anywhere_share:
        first, end = 0, len(search.data.members)
    elif draw < search.parameters.anywhere_share + search.parameters.far_share:
        first, end = item.first_far, item.end_far
    return int(search.data.members[first + below(search.random, end - first)])


@outlined
def _draw_shelf(search: Search, j: int) -> int:
    """Draw another shelf that takes the product, mostly one at or beside its block. Return NONE if none is found."""
    data, random = search.data, search.random
    for _ in range(3):
        s = search.spots[_draw_partner(search, j)].shelf
        if s == NONE or uniform(random) < search.parameters.anywhere_share:
            planogram = search.spots[j].planogram if below(random, 2) else below(random, len(search.faults))
            first = data.first_shelves[planogram]
            s = first + below(random, data.first_shelves[planogram + 1] - first)
        elif s == search.spots[j].shelf or uniform(random) < search.parameters.next_shelf_share:
            shelf = data.shelves[s]
            s = (shelf.above, shelf.below, shelf.before, shelf.after)[below(random, 4)]
        search.counters.work += 6
        if s != search.spots[j].shelf and _takes(search, s, j):
            return s
    return NONE if data.items[j].some_shelf == search.spots[j].shelf else data.items[j].some_shelf

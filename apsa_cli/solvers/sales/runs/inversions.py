"""Counts the **inversions**: the pairs of groups in a fixture that break the order of `block_order`.

A pair is inverted on a shelf if a piece of the later group stands left of one of the earlier group there. It is
inverted across shelves if the earlier group's last shelf comes after the later one's first. So only a group whose first
or last shelf changes has to be compared with all others.
"""

from apsa_cli.solvers.runtime.compiling import inlined, outlined
from apsa_cli.solvers.sales.problem import NONE
from apsa_cli.solvers.sales.runs.state import NO_SHELF, Search, SpanUpdate


@inlined
def are_in_order(search: Search, one: int, other: int) -> bool:
    """Return whether the groups of two items in one fixture are bound to an order, and their shelves keep it."""
    items, shelf_of = search.groups.items, search.rows.current.shelf_of
    if not search.rows.data.has_order or NONE in (items[one].group, items[other].group):
        return False
    side = search.order.sides[_block_at(search, items[one].group, shelf_of[one]), items[other].group]
    return bool(side != 0 and side * (shelf_of[other] - shelf_of[one]) >= 0)


@outlined
def inversions_on(search: Search, s: int) -> int:
    """Return how many pairs of pieces on the shelf are inverted."""
    slots, items, count, highest = search.rows.current.slots, search.groups.items, 0, NONE
    for at in range(search.rows.current.rows[s].count):
        rank = search.rows.data.items[slots[s, at].item].block_rank
        if NONE < rank < highest and slots[s, at].block != slots[s, at - 1].block:
            block = _block_at(search, items[slots[s, at].item].group, s)
            for left in range(at):
                if slots[s, left].block not in (NONE, slots[s, left + 1].block):
                    count += search.order.sides[block, items[slots[s, left].item].group] > 0
        highest = max(highest, rank)
    return count


@outlined
def recount_spans(search: Search, saves_counts: bool) -> int:
    """Return how many more pairs are inverted across shelves than before the move."""
    journal, order, count, more = search.rows.journal, search.order, 0, 0
    for k in range(journal.move.touched_count):
        s = journal.touched[k]
        for at in range(journal.rows_before[s].count):
            count = _list_update(search, journal.slots_before[s, at].item, s, count)
        for at in range(search.rows.current.rows[s].count):
            count = _list_update(search, search.rows.current.slots[s, at].item, s, count)
    for k in range(count):
        update = order.updates[k]
        _narrow(search, update)
        if update.after.first != update.before.first or update.after.last != update.before.last:
            more += _more_inversions(search, update)
            order.spans[update.block] = update.after
    for k in range(0 if saves_counts else count):
        order.spans[order.updates[k].block] = order.updates[k].before
    return more


@inlined
def _block_at(search: Search, group: int, s: int) -> int:
    return group * search.groups.fixture_count + search.groups.shelves[s].fixture


@inlined
def _list_update(search: Search, index: int, s: int, count: int) -> int:
    """List the span of the item's group if that has a rank, and widen it to this shelf. Return the list's length."""
    if search.rows.data.items[index].block_rank == NONE:
        return count
    order, block = search.order, _block_at(search, search.groups.items[index].group, s)
    if order.update_of[block] >= count or order.updates[order.update_of[block]].block != block:
        update, order.update_of[block] = order.updates[count], count
        update.block, update.before, update.after = block, order.spans[block], order.spans[block]
        count += 1
    span = order.updates[order.update_of[block]].after
    span.first, span.last = min(span.first, s), max(span.last, s)
    return count


@inlined
def _narrow(search: Search, update: SpanUpdate) -> None:
    """Take the shelves that do not hold the group off both ends of its new span."""
    span, group = update.after, update.block // search.groups.fixture_count
    while span.first <= span.last and not _holds_group(search, span.first, group):
        span.first += 1
    while span.first < span.last and not _holds_group(search, span.last, group):
        span.last -= 1
    if span.first > span.last:
        span.first, span.last = NO_SHELF, NONE


@inlined
def _holds_group(search: Search, s: int, group: int) -> bool:
    for at in range(search.rows.current.rows[s].count):
        if search.groups.items[search.rows.current.slots[s, at].item].group == group:
            return True
    return False


@inlined
def _more_inversions(search: Search, update: SpanUpdate) -> int:
    order, fixtures, before, after = search.order, search.groups.fixture_count, update.before, update.after
    fixture, more = update.block % fixtures, 0
    for group in range(order.sides.shape[1]):
        side, other = order.sides[update.block, group], order.spans[group * fixtures + fixture]
        if side > 0:
            more += int(after.last > other.first) - int(before.last > other.first)
        elif side < 0:
            more += int(other.last > after.first) - int(other.last > before.first)
    search.rows.counters.work += order.sides.shape[1] // 4
    return more
